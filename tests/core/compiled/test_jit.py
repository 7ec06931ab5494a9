import re

from helpers import ROOT, random_instance

from clrp import solve
from clrp.core.compiled import jit
from clrp.core.routing.descent import descend
from clrp.search.parameters import PRESETS


def test_a_hot_kernel_counts_no_references():
    # A cached kernel cannot show its code, so this one is compiled afresh, callees linked in.
    fresh = jit._dispatcher(descend.py_func)
    fresh.compile(fresh.declared)
    (code,) = fresh.inspect_llvm().values()
    assert re.search(r"^define .*best_move", code, re.MULTILINE)
    assert not re.search(r"call .*NRT_incref", code)


def test_no_preset_compiles_a_second_version_of_a_kernel():
    for preset in PRESETS:
        solve(random_instance(1, n=12), preset=preset, iterations=1500)
    assert {len(kernel.signatures) for kernel in jit.ENTRIES} == {1}


def test_the_package_imports_itself_only_in_the_form_that_source_hashes_follow():
    hidden = r"^\s*(import clrp|from \.|from clrp(\.(?!fingerprint)\w+)? import)"
    for file in (ROOT / "src").rglob("*.py"):
        assert not re.search(hidden, file.read_text(), re.MULTILINE), file
