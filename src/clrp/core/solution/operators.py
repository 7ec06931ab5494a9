"""The operators that change a plan, and the checked mode's count of their tries and gains."""

import numpy as np

from clrp.core.compiled.arrays import IntegerTable
from clrp.core.compiled.jit import CHECKED, inline

# Each is one bit, so that a set of them is their sum. These moves join a customer u and a node v.
RELOCATE, RELOCATE_TWO, RELOCATE_TWO_REVERSED = 1, 2, 4
SWAP, SWAP_TWO_ONE, SWAP_TWO_TWO, SWAP_TWO_TWO_REVERSED = 8, 16, 32, 64
TWO_OPT, CROSS_TAILS, CROSS_HEADS = 128, 256, 512
# These take u, or part or all of its route, to a new route at the depot v.
DETACH_CUSTOMER, DETACH_HEAD, DETACH_TAIL, REROOT = 1024, 2048, 4096, 8192
# The steps of the annealing.
STRING_STEP, REROOT_STEP, CROSSING_STEP = 16384, 32768, 65536

NAMES = {bit: name.lower() for name, bit in [*vars().items()] if type(bit) is int}
TEN_MOVES = 2 * CROSS_HEADS - 1
"""The paper's."""
DETACHMENTS = DETACH_CUSTOMER + DETACH_HEAD + DETACH_TAIL

TRIES, GAINS = 0, 1
_UNREPORTED: list[IntegerTable] = []


def _no_counts() -> IntegerTable:
    return np.zeros((len(NAMES), 2), np.int64)


def new_counts() -> IntegerTable:
    counts = _no_counts()
    if CHECKED:
        _UNREPORTED.append(counts)
    return counts


@inline
def count(counts: IntegerTable, operator: int, kind: int) -> None:
    row = 0
    while operator >> row > 1:
        row += 1
    counts[row, kind] += 1


def report_counts() -> str:
    """A table for all plans that were made since the last report."""
    totals = sum((_UNREPORTED.pop() for _ in range(len(_UNREPORTED))), _no_counts())
    rows = [("operator", "tries", "gains"), *zip(NAMES.values(), *totals.T, strict=True)]
    return "\n".join(f"{name:22}{tries:>14}{gains:>12}" for name, tries, gains in rows)
