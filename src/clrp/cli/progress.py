"""The progress bar of the commands that search. It shows only on a terminal."""

import threading
from typing import NoReturn

from tqdm import tqdm


def progress_bar(remark: str = "{desc}") -> "tqdm[NoReturn]":
    """From 0 to 1. The `remark` follows it, in tqdm's format."""
    tqdm.set_lock(threading.RLock())  # its own lock is for processes too, and slow to make
    layout = "{percentage:3.0f}%|{bar}| {elapsed}, " + remark
    return tqdm(
        total=1.0,
        bar_format=layout,
        desc="starting",
        leave=False,
        disable=None,
        smoothing=0,
        miniters=0,
    )
