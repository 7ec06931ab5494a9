"""The processor's name, which each run records beside its times, and a run's share of it."""

import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

FAIR_SHARE = 0.75
_NOISE_SECONDS = 0.1


def is_starved(seconds: float, cpu_seconds: float, threads: int = 1) -> bool:
    """Whether a run got far less CPU than its wall time. Further threads often wait by design."""
    due = seconds * (1 + (threads - 1) / 2)
    return cpu_seconds < min(FAIR_SHARE * due, due - _NOISE_SECONDS)


@cache
def processor_name() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()
