"""The compiled steps of the schedule builder, shared by the fitting of buffers and the forecast.

They do what `serial.Builder` does, on flat arrays and without allocating.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from floorcycle.engines.compiling import step
from floorcycle.model.project import Zone

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
WORD_BITS = 63
LONG_AGO = -(2**60)
# The odd constants of SplitMix64 (Steele, Lea and Flood 2014).
GOLDEN, FIRST_MIX, SECOND_MIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
RANDOM_BITS = 53
# An index that cannot be negative spares the test for counting from the end.
unsigned = cast(Callable[[int], int], np.uint64)


class Network(NamedTuple):
    """The links and needs of one or more zones, one row per activity.

    A row's incoming links are `links[first_link[row]:first_link[row + 1]]`: the predecessor's position in its zone,
    from finish, to finish, and lag. All resources are packed into the bit fields of a few words, so that one addition
    tries them all: a day has room if its load plus the row's `probes` sets none of its `guards`.
    `uses` has the guard of each resource that the row needs.
    """

    first_link: Ints
    links: Ints
    needs: Ints
    probes: Ints
    guards: Ints
    uses: Ints


def network(zones: Sequence[tuple[Zone, Sequence[int], bool]]) -> Network:
    """The rows of each (zone, crew, mirrored) in turn. A mirrored zone runs from its end back to its start."""
    first_link = [0]
    links: list[tuple[int, bool, bool, int]] = []
    packed = []
    for zone, crew, mirrored in zones:
        for n in range(len(zone.activities)):
            if mirrored:
                links += [(a.after, not a.to_finish, not a.from_finish, a.lag) for a in zone.outgoing[n]]
            else:
                links += [(a.before, a.from_finish, a.to_finish, a.lag) for a in zone.incoming[n]]
            first_link.append(len(links))
        packed.append(_packed(zone, crew))
    words = max(part.shape[2] for part in packed)
    fields = np.concatenate([np.pad(p, ((0, 0), (0, 0), (0, words - p.shape[2]))) for p in packed], 1)
    return Network(ints(first_link), ints(links).reshape(-1, 4), *map(ints, fields))


def ints(values: Any) -> Ints:
    """The one integer array type that kernels are compiled for."""
    return np.array(values, dtype=np.int64, order="C")


def _packed(zone: Zone, crew: Sequence[int]) -> Ints:
    packed = np.zeros((4, len(zone.activities), max(len(crew), 1)), np.int64)
    word = offset = 0
    for k, size in enumerate(crew):
        bits = size.bit_length()
        if offset + bits + 1 > WORD_BITS:
            word, offset = word + 1, 0
        # A milestone takes no workers, whatever it names. If it overruns, it can take no more than there are.
        needs = ints([min(a.needs[k], size) for a in zone.activities])
        packed[0, :, word] += needs << offset
        packed[1, :, word] += (needs + 2**bits - 1 - size) << offset
        packed[2, :, word] += 1 << (offset + bits)
        packed[3, :, word] += np.sign(needs) << (offset + bits)
        offset += bits + 1
    return packed[:, :, : word + 1]


@step
def last_clash(net: Network, row: int, load: Ints, start: int, finish: int) -> int:
    """The last of the days that has no room for the row's activity, else the day before `start`."""
    clash = start - 1
    for word in range(load.shape[0]):
        probe, guard = net.probes[row, word], net.guards[row, word]
        day = finish - 1
        while day > clash and not (load[word, unsigned(day)] + probe) & guard:
            day -= 1
        clash = day
    return clash


@step
def first_room(net: Network, row: int, load: Ints, start: int, days: int) -> int:
    """The first day from `start` on with room for `days` of work."""
    while True:
        clash = last_clash(net, row, load, start, start + days)
        if clash < start:
            return start
        start = clash + 1


@step
def occupy(net: Network, row: int, load: Ints, start: int, finish: int) -> None:
    for word in range(load.shape[0]):
        need = net.needs[row, word]
        for day in range(start, finish):
            load[word, unsigned(day)] += need


@step
def vacate(load: Ints, start: int, finish: int) -> None:
    for word in range(load.shape[0]):
        for day in range(start, finish):
            load[word, unsigned(day)] = 0


@step
def random_bits(seed: int, count: int) -> int:
    """The `count`-th number of a seed's stream, with no state, so that work can be split anyhow."""
    bits = np.uint64(seed) + np.uint64(count + 1) * GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * SECOND_MIX
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(64 - RANDOM_BITS))  # type: ignore[return-value]
