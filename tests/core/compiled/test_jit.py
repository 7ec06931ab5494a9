import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, python

from clrp.core.compiled.arrays import FloatTable, Integers
from clrp.core.compiled.jit import _Kernel, inline
from clrp.core.compiled.struct import Struct


class Inner(Struct):
    counts: Integers


class Outer(Struct):
    scale: float
    doubled: bool
    table: FloatTable
    inner: Inner


@inline
def _cell(outer: Outer, row: int, column: int) -> float:
    return outer.table[row, column] * outer.scale * (2 if outer.doubled else 1)


@_Kernel
def _last_cell(outer: Outer) -> float:
    outer.inner.counts[1] += 1
    return _cell(outer, outer.table.shape[0] - 1, outer.table.shape[1] - 1)


def test_a_kernel_reads_a_struct_and_writes_into_its_arrays():
    outer = Outer(0.5, False, np.arange(6.0).reshape(2, 3), Inner(np.zeros(2, np.int64)))
    assert _last_cell(outer) == 2.5
    assert _last_cell(replace(outer, doubled=True)) == 5
    assert outer.inner.counts.tolist() == [0, 2]


@pytest.mark.parametrize("counts", [np.zeros(4, np.int32), np.zeros(4, np.int64)[::2]])
def test_a_struct_refuses_an_array_of_another_type_or_layout(counts):
    with pytest.raises(TypeError, match="counts is array"):
        Inner(counts)


def test_python_cannot_call_a_helper():
    with pytest.raises(TypeError, match="only a kernel"):
        _cell(None, 0, 0)


LOADED = """
import gc, sys
from helpers import random_instance
from clrp import solve
from clrp.core.compiled.jit import _Kernel
from clrp.search.parameters import PRESETS
from clrp.search.solver import load_solver

def loaded():
    kernels = [item for item in gc.get_objects() if type(item) is _Kernel]
    return sorted(kernel.py_func.__name__ for kernel in kernels if kernel.overloads)

load_solver(PRESETS[sys.argv[1]])
before = loaded()
solve(random_instance(1, n=12), preset=sys.argv[1], iterations=1500)
assert loaded() == before
print(*before)
"""


@pytest.mark.parametrize(
    ("preset", "needed", "needless"),
    [("hgamp-plus", "recombine", "evolve"), ("hgamp-m", "evolve", "recombine")],
)
def test_a_preset_loads_what_it_needs_before_its_clock_starts(preset, needed, needless):
    done = python(LOADED, preset)
    assert done.returncode == 0, done.stderr
    assert needed in done.stdout.split()
    assert needless not in done.stdout.split()


def test_the_package_imports_itself_only_in_the_form_that_source_hashes_follow():
    hidden = r"^\s*(import clrp|from \.|from clrp import)"
    for file in (ROOT / "src").rglob("*.py"):
        assert not re.search(hidden, file.read_text(), re.MULTILINE), file
