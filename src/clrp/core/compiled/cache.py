"""Where compiled kernels are kept: a file for each, named for all that its code depends on.

numba's own cache does not notice a changed callee in another file, and loads a damaged file.
Nothing that goes wrong here may cost more than a compilation.
"""

import hashlib
import os
import re
import sys
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
from numba.core.registry import cpu_target
from platformdirs import user_cache_path

_DAY = 24 * 3600
_KEPT_UNUSED = 30 * _DAY
_LONGEST_WAIT = 300
"""Seconds. Whoever holds the lock for longer has been suspended."""
_SUFFIXES = ".kernel", ".partial", ".nbi", ".nbc"  # the last two are those of release 0.1
_DIGEST_BYTES = 32


@cache
def cache_folder() -> Path:
    """This machine's part of `CLRP_CACHE`, or else of the user's cache folder."""
    triple, processor, features = cpu_target.target_context.codegen().magic_tuple()
    python = sys.implementation.cache_tag
    machine = repr((triple, features, llvmlite.__version__, int(numba.config.OPT)))
    digest = hashlib.sha256(machine.encode()).hexdigest()[:8]
    root = Path(os.environ.get("CLRP_CACHE") or user_cache_path("clrp")).absolute()
    return root / f"numba-{numba.__version__}-{python}-{processor}-{digest}"


def read(name: str) -> bytes | None:
    """None if the file is missing, unreadable or damaged."""
    file = cache_folder() / f"{name}.kernel"
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    if digest != _digest(name, content):
        return None
    with suppress(OSError):
        if file.stat().st_mtime < time.time() - _DAY:
            file.touch()  # in use, so not to be pruned
    return content


def write(name: str, content: bytes) -> None:
    partial = cache_folder() / f"{uuid.uuid4().hex}.partial"
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        partial.write_bytes(_digest(name, content) + content)
        partial.replace(cache_folder() / f"{name}.kernel")
    except OSError as fault:
        _warn_once(
            f"cannot keep the compiled solver in {cache_folder()} ({fault.strerror}), so the next "
            "run will compile it again; CLRP_CACHE can name another folder"
        )
        with suppress(OSError):
            partial.unlink()


@contextmanager
def compile_lock() -> Iterator[None]:
    """Let one process compile while the others wait. That saves work; files are safe without it."""
    with ExitStack() as stack:
        # If the folder cannot be made, `write` says so. Windows has no such locks.
        with suppress(OSError, ImportError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            try:
                # Reading is enough for a lock on most file systems, and another user's allows it.
                file = cache_folder() / "lock"
                writable = os.access(file, os.W_OK) or not file.exists()
                _wait_for(stack.enter_context(file.open("ab" if writable else "rb")).fileno())
            except OSError as fault:
                if os.access(cache_folder(), os.W_OK):
                    _warn_once(f"cannot lock {file} ({fault.strerror}); going on without it")
        yield


def _wait_for(descriptor: int) -> None:
    import fcntl

    for waited in range(5 * _LONGEST_WAIT):
        with suppress(BlockingIOError):
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if waited == 0:
            print("clrp: waiting for another process that compiles the solver", file=sys.stderr)
        time.sleep(0.2)
    raise TimeoutError(0, "another process keeps it")


def prune() -> None:
    """Delete the kernels, of any version or machine, that no run has used for a month."""
    with suppress(OSError):
        for folder in cache_folder().parent.glob("numba-*"):
            if not _is_cache(folder):  # CLRP_CACHE may name a folder with other things in it
                continue
            for path in sorted([folder, *folder.rglob("*")], reverse=True):
                with suppress(OSError):
                    ours = path.suffix in _SUFFIXES or path.name == "lock"
                    if path.is_dir():
                        path.rmdir()  # only an empty one goes
                    elif ours and path.stat().st_mtime < time.time() - _KEPT_UNUSED:
                        path.unlink()


def _is_cache(folder: Path) -> bool:
    """It is named by version and processor, and holds kernels."""
    named = re.fullmatch(r"numba-\d[\w.+]*-.+", folder.name) is not None
    return named and any(path.suffix in (".kernel", ".nbc") for path in folder.rglob("*"))


def _digest(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


@cache
def _warn_once(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=1)
