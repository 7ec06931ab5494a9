"""One workflow at a time in a folder.

Snakemake's own lock outlives a killed run and has to be removed by hand. This one is the operating
system's, and goes with the process.
"""

import fcntl
import os
import sys
from pathlib import Path


def hold_lock(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(path, os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit("clrp: another snakemake is running in this folder")
    except OSError as fault:  # some cluster file systems have no locks
        print(f"clrp: cannot lock {path} ({fault}); run one snakemake at a time", file=sys.stderr)
