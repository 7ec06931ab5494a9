"""Random numbers (SplitMix64), with the state in an array that callers pass along."""

from typing import Annotated

import numba
import numpy as np
from numpy.typing import NDArray

from clrp.core.compiled.arrays import Indices
from clrp.core.compiled.jit import inline

Rng = Annotated[NDArray[np.uint64], numba.uint64[::1]]


def new_rng(*seeds: int) -> Rng:
    # Padded to a cache line's length, so that two threads never share one.
    return np.random.SeedSequence(seeds).generate_state(16, np.uint64).astype(np.uint64)


@inline
def scrambled(value: int) -> int:
    """A hash of 53 bits."""
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(bits >> np.uint64(11)))


@inline
def uniform(rng: Rng) -> float:
    """A number from 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return scrambled(int(np.int64(rng[0]))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)


@inline
def biased_below(rng: Rng, count: int, bias: float) -> int:
    """A rank that leans towards 0, the more so the higher the bias."""
    return int(uniform(rng) ** bias * count)


@inline
def shuffle(rng: Rng, items: Indices, count: int) -> None:
    for i in range(1, count):
        j = below(rng, i + 1)
        items[i], items[j] = items[j], items[i]
