"""The one random generator of the compiled builder's users: SplitMix64 (Steele, Lea and Flood 2014)."""

import numpy as np
from numpy.typing import NDArray

from floorcycle.solve.engines.compiling import compiled, inlined

GOLDEN, FIRST_MIX, SECOND_MIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
RANDOM_BITS = 53
# A seed, and how many numbers have been taken. It is a search's own, so threads cannot disturb it.
Rng = NDArray[np.int64]


def new_rng(seed: int) -> Rng:
    """The state of a random number generator for compiled code."""
    return np.array([np.random.SeedSequence(seed).generate_state(1)[0], 0], np.int64)


@inlined
def random_bits(seed: int, count: int) -> int:
    """The `count`-th number of a seed's stream. It has no state, so that work can be split anyhow."""
    bits = np.uint64(seed) + np.uint64(count + 1) * GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * SECOND_MIX
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(64 - RANDOM_BITS))  # type: ignore[return-value]


@compiled
def uniform(rng: Rng) -> float:
    """The next number, from 0 up to 1."""
    rng[1] += 1
    return random_bits(rng[0], rng[1]) * 2.0**-RANDOM_BITS


@inlined
def integer(rng: Rng, count: int) -> int:
    """The next number, from 0 up to `count`."""
    return int(uniform(rng) * count)
