"""Packs a zone's resources into the bit fields of a few words, so that one addition tries them all.

A field's bias is its largest value less the capacity. So load + need + bias carries into the guard bit above the
field exactly where there is no room. Capacity that comes and goes is biased at its largest, and booked as load
where it is less. A field is wide enough for whatever history and a shortage may overload it by.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from floorcycle.core.elements import FloorTasks
from floorcycle.core.problem import Problem

WORD_BITS = 62


class Field(NamedTuple):
    """A resource's row of the load, and the lowest of its `bits` there."""

    row: int
    shift: int
    bits: int


class ResourceBits:
    """Floors that have their crews to themselves take turns in one set of rows, and those that overlap share another.

    `spare` is the capacity that a resource may gain for a period, and that counts as load until it does.
    `history_takes` is the most that the work under way needs of each pool.
    """

    def __init__(self, problem: Problem, most_hired: Sequence[int], history_takes: Mapping[int, int]) -> None:
        self._groups: dict[tuple[str, bool], int] = {}
        self.spare = {n: sum(more for _, more in r.changes) for n, r in enumerate(problem.resources) if r.changes}
        extra = [0] * len(problem.resources)
        for hire, most in zip(problem.hires, most_hired, strict=False):
            if hire.period is None:
                extra[hire.resource] = most
            else:
                self.spare[hire.resource] = self.spare.get(hire.resource, 0) + most
        largest: dict[tuple[int, str], int] = {}
        keys = []
        for n, resource in enumerate(problem.resources):
            keys.append((self._group(problem.first_user(n)), resource.name))
            overload = history_takes.get(resource.pool, 0) + max((s.amount for s in resource.shortages), default=0)
            largest[keys[n]] = max(largest.get(keys[n], 0), resource.size + extra[n] + self.spare.get(n, 0) + overload)
        places = _places(largest)
        self.words = 1 + max((place.row for place in places.values()), default=0)
        self.rows = self.words * max(len(self._groups), 1)
        self.fields = [places[key]._replace(row=key[0] * self.words + places[key].row) for key in keys]
        self.guards, self.all_ones = np.zeros((2, self.rows), np.int64)
        for field in set(self.fields):
            self.guards[field.row] += 1 << (field.shift + field.bits)
            self.all_ones[field.row] += (2**field.bits - 1) << field.shift
        self.biases = np.array([self._bias(problem, floor) for floor in problem.floors], np.int64)

    def row_of(self, floor: FloorTasks) -> int:
        """The first row of the load that a floor works in."""
        return self._groups.get((floor.place.zone, floor.open_floors > 1), 0) * self.words

    def packed(self, floor: FloorTasks, amounts: Sequence[tuple[int, int]]) -> list[int]:
        """Amounts of a floor's resources, by their position, as words."""
        words = [0] * self.words
        for k, amount in amounts:
            field = self.fields[floor.resources[k]]
            words[field.row % self.words] += amount << field.shift
        return words

    def _group(self, floor: FloorTasks) -> int:
        return self._groups.setdefault((floor.place.zone, floor.open_floors > 1), len(self._groups))

    def _bias(self, problem: Problem, floor: FloorTasks) -> list[int]:
        room = [
            2 ** self.fields[n].bits - 1 - problem.resources[n].size - self.spare.get(n, 0) for n in floor.resources
        ]
        return self.packed(floor, list(enumerate(room)))


def _places(largest: dict[tuple[int, str], int]) -> dict[tuple[int, str], Field]:
    """Each resource's word among those of its group, and its bits."""
    places, free = {}, dict[int, tuple[int, int]]()
    for key, size in largest.items():
        (word, shift), bits = free.get(key[0], (0, 0)), size.bit_length()
        if shift + bits + 1 > WORD_BITS:
            word, shift = word + 1, 0
        places[key], free[key[0]] = Field(word, shift, bits), (word, shift + bits + 1)
    return places
