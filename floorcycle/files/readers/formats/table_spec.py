"""Matches the cells of a header row to the columns that a table may have."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from floorcycle.files.readers.formats.durations import unit_named

NEED = "need:"  # as in the schema


@lru_cache(maxsize=4096)
def fold(heading: str) -> str:
    """Without case, spacing and punctuation."""
    return re.sub(r"[^\w#%+]|_", "", unicodedata.normalize("NFKC", heading[:300]).casefold())


@dataclass(frozen=True)
class Heading:
    """Of several headings for one column, the lowest `rank` is used."""

    column: str
    rank: int
    unit: str | None = None


@dataclass(frozen=True)
class TableSpec:
    """The columns of one kind of table. `aliases` gives each column's other headings, best first, parted by commas.

    A column in `lists` may be continued in further rows and columns. A heading in `next_table` begins another table.
    """

    name: str
    aliases: Mapping[str, str]
    required: tuple[str, ...]
    lists: tuple[str, ...] = ()
    next_table: tuple[str, ...] = ()
    resources: Mapping[str, str] = field(default_factory=dict)

    def with_resources(self, names: Iterable[str]) -> "TableSpec":
        """This spec, with a column for each of the named resources."""
        return replace(self, resources={fold(name) or name: NEED + name for name in names})

    @cached_property
    def _known(self) -> dict[str, Heading]:
        known = {
            fold(alias): Heading(column, rank)
            for column, aliases in self.aliases.items()
            for rank, alias in enumerate([column, *aliases.split(",")])
        }
        for folded, column in self.resources.items():
            known.setdefault(folded.replace("labour", "labor"), Heading(column, 1))
            known.setdefault(folded.replace("labor", "labour"), Heading(column, 1))
        return known | {folded: Heading(column, 0) for folded, column in self.resources.items()}

    def heading(self, cell: str) -> Heading | None:
        """Also with a remark or translation beside it: "Duration (days)", "Duration days", "工期 Duration"."""
        if not cell or len(cell) > 300:
            return None
        if found := self._known.get(fold(cell) or cell):
            return found
        parts = _parts(cell)
        named = [found for part in parts if (found := self._known.get(fold(part)))]
        if not named or len({found.column for found in named}) > 1 or fold(parts[0]) not in self._known:
            return None
        return Heading(named[0].column, named[0].rank + 100, unit_of(cell))

    def count(self, cells: list[str]) -> int:
        """How many of the spec's columns these headings name."""
        return len({found.column for cell in cells if (found := self.heading(cell))})


@lru_cache(maxsize=4096)
def _parts(cell: str) -> tuple[str, ...]:
    cell = unicodedata.normalize("NFKC", cell).removeprefix("(*)")
    cell = re.sub(
        r"(?i)[ _](?:in[ _])?((?:(?:working|calendar)[ _])?(?:days|hours|hrs|weeks|wks|months))$", r"(\1)", cell
    )
    cell = re.sub(r" ?%$", "(%)", cell)
    between_scripts = r"(?<=[一-鿿]) ?(?=[A-Za-z])|(?<=[A-Za-z]) ?(?=[一-鿿])"
    return tuple(part for part in re.split(rf"[()\[\]/\n]|{between_scripts}", cell) if part.strip())


def unit_of(heading: str) -> str | None:
    """The unit that a heading's remark names."""
    return next(filter(None, map(_unit, _parts(heading)[1:])), None)


def _unit(remark: str) -> str | None:
    remark = re.sub(r"(?i)^(in |units?:|单位:?)", "", remark.strip())
    return "%" if remark == "%" else unit_named(remark.replace("_", ""))
