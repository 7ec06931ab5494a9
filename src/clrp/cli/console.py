"""What commands share of the terminal: its streams and its signals."""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class Stream:
    """It notes a failure to write and goes on, so that a plan is still found and saved."""

    def __init__(self, stream: TextIO | None) -> None:
        self.stream, self.fault = stream, ""

    def write(self, text: str) -> int:
        self._try("write", text)
        return len(text)

    def flush(self) -> None:
        if self.stream is not None:
            self._try("flush")

    def isatty(self) -> bool:
        return self.stream is not None and self.stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def _try(self, method: str, *text: str) -> None:
        if self.stream is None:
            self.fault = "it is closed"
            return
        try:
            getattr(self.stream, method)(*text)
        except OSError as fault:
            closed = isinstance(fault, BrokenPipeError)
            self.fault = self.fault or (
                "it is closed" if closed else (fault.strerror or str(fault)).lower()
            )
            # Or Python would try again at its exit, and complain.
            with suppress(OSError), open(os.devnull, "w") as null:  # noqa: PTH123
                os.dup2(null.fileno(), self.stream.fileno())


@contextmanager
def safe_streams() -> Iterator[Stream]:
    """Yields standard output."""
    before = sys.stdout, sys.stderr
    output, messages = map(Stream, before)
    sys.stdout, sys.stderr = output, messages
    try:
        yield output
    finally:
        output.flush()
        sys.stdout, sys.stderr = before


@contextmanager
def caught_signals() -> Iterator[list[int]]:
    """Note Ctrl-C, SIGTERM and a closed terminal instead of dying, so that the work is saved."""
    caught: list[int] = []
    numbers = [
        getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
    ]
    # Under nohup a hang-up is ignored, and stays so.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
    previous = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in numbers}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def lasting_objects() -> Iterator[None]:
    """What is made within stays until the end, so the collector need never look at it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
