import errno
import fcntl
import os
import time
from pathlib import Path

import pytest
from helpers import python

from clrp.core.compiled import cache

ONE_KERNEL = """
import numpy as np
from clrp.core.compiled.jit import load_kernels
from clrp.core.solution.storage import copy_genome

load_kernels(copy_genome)
target = np.zeros((2, 1), np.uint16)
copy_genome(target + 7, target)
print(target.sum())
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "numba-1.0-this"
    monkeypatch.setattr(cache, "cache_folder", lambda: folder)
    cache._warn_once.cache_clear()
    return folder


def compiles(root, before="", **environment):
    done = python(before + ONE_KERNEL, CLRP_CACHE=root, **environment)
    assert done.stdout == "14\n", done.stderr
    return "compiling the solver" in done.stderr


def test_a_damaged_kernel_is_rebuilt(tmp_path):
    assert compiles(tmp_path)
    (file,) = tmp_path.rglob("*.kernel")
    whole = file.read_bytes()
    for damaged in whole[:500], whole[:1000] + bytes(2000) + whole[3000:]:
        file.write_bytes(damaged)
        assert compiles(tmp_path)
    assert not compiles(tmp_path)


def test_a_complete_cache_is_used_without_a_write(tmp_path):
    assert compiles(tmp_path)
    # Permissions would not bind root.
    read_only = (
        "import os, sys\n"
        "def refuse(event, arguments):\n"
        "    writes = event == 'open' and arguments[2] & (os.O_WRONLY | os.O_RDWR)\n"
        "    if writes or event in ('os.mkdir', 'tempfile.mkdtemp'):\n"
        "        sys.exit(f'{event} {arguments}')\n"
        "sys.addaudithook(refuse)\n"
    )
    assert not compiles(tmp_path, read_only, PYTHONDONTWRITEBYTECODE="1")


def test_another_processor_has_its_own_kernels(tmp_path):
    assert compiles(tmp_path)
    assert compiles(tmp_path, NUMBA_CPU_NAME="generic")
    assert len(list(tmp_path.rglob("*.kernel"))) == 2


def test_a_cache_that_cannot_be_made_costs_a_warning(tmp_path):
    (tmp_path / "file").touch()
    done = python(ONE_KERNEL, CLRP_CACHE=tmp_path / "file")
    assert done.stdout == "14\n"
    assert done.stderr.count("cannot keep the compiled solver") == 1


def test_a_full_disk_costs_one_warning_and_leaves_nothing(folder, monkeypatch, recwarn):
    def full(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.warns(RuntimeWarning, match="No space left") as caught:
        cache.write("a", b"code")
    cache.write("b", b"code")
    assert len(caught) + len(recwarn) == 1
    assert list(folder.iterdir()) == []


def test_a_kernel_under_another_name_is_a_miss(folder):
    cache.write("a", b"code")
    assert cache.read("a") == b"code"
    (folder / "a.kernel").rename(folder / "b.kernel")
    assert cache.read("b") is None


def test_the_lock_keeps_others_out(folder):
    with cache.compile_lock(), (folder / "lock").open() as other, pytest.raises(BlockingIOError):
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_a_lock_that_cannot_be_had_costs_a_warning(folder):
    (folder / "lock").mkdir(parents=True)
    with pytest.warns(RuntimeWarning, match="going on without it"), cache.compile_lock():
        cache.write("a", b"code")
    assert cache.read("a") == b"code"


def test_only_kernels_that_were_long_unused_are_pruned(folder):
    cache.write("used", b"code")
    cache.write("unused", b"code")
    old = folder.with_name("numba-0.1-old") / "core"
    old.mkdir(parents=True)
    (theirs := folder.with_name("numba-0.1-source") / "empty").mkdir(parents=True)
    for file in (
        old / "kernel.nbc",
        theirs.with_name("lock"),
        folder / "notes.txt",
        *folder.iterdir(),
    ):
        file.touch()
        os.utime(file, (time.time() - 40 * 24 * 3600,) * 2)

    cache.read("used")
    cache.prune()

    left = {path.name for path in folder.parent.rglob("*")}
    assert left == {folder.name, "used.kernel", "notes.txt", theirs.parent.name, "empty", "lock"}
