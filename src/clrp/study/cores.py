"""The cores that this process really has, and Snakemake held to them."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any


def usable_cores(root: Path = Path("/")) -> int:
    """The least of its affinity and of the quotas of its control groups, in whole cores."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([allowed or 1, *_quotas(root)]))


def limit_cores(workflow: Any) -> None:
    """Lower `--cores` to those that there are, if jobs run on this machine.

    Snakemake must have chosen its executor, and must not yet have given any job its threads.
    """
    try:
        cores, jobs = workflow.resource_settings.cores, workflow.resource_settings.nodes
        # A dry run is always local, but one with `--jobs` stands for a cluster's.
        here = workflow.is_main_process and workflow.local_exec and not (workflow.dryrun and jobs)
    except AttributeError:  # these have moved; runs that starve for it are marked
        return
    if here and (asked := jobs or cores or 1) > (usable := usable_cores()):
        print(
            f"clrp: using {usable} of the {asked} cores asked for: no more are here",
            file=sys.stderr,
        )
        if workflow.scheduler is None:  # one that is made with `--jobs` would count no threads
            workflow.register_resource("_nodes", None)
        workflow.register_resource("_cores", usable)


def _quotas(root: Path) -> Iterator[int]:
    for folder in _control_groups(root):
        for files in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:  # version 2, and 1
            with suppress(OSError, ValueError):  # "max" is no quota, and nor is -1
                words = " ".join((folder / file).read_text() for file in files).split()
                quota, period = map(int, words)
                if quota > 0:
                    yield quota // period


def _control_groups(root: Path) -> Iterator[Path]:
    """This process's, and all above them: a quota anywhere holds. A container sees only the top."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                mount, path = root / "sys/fs/cgroup" / controllers, Path(group.lstrip("/"))
                yield from (mount / part for part in (path, *path.parents))
