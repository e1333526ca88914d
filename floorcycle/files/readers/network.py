"""A zone's links, gathered from every cell that states some."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from floorcycle.files.readers import part_steps
from floorcycle.files.readers.extra_columns import AS_NOTE
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import PartStepError, Units
from floorcycle.files.readers.formats.tables import Table
from floorcycle.files.readers.link_types import items, type_and_lag
from floorcycle.files.readers.links import Entry, LinkReader
from floorcycle.tower.model.project import Link, natural_key

RowKey = tuple[str, str]  # an activity's id, and its `floors` cell


@dataclass(frozen=True)
class Detail:
    """A cell of link types or of lags, beside the cell that names the other activities."""

    heading: str
    cell: str
    is_lag: bool
    unit: str | None


@dataclass(frozen=True)
class WrittenLinks:
    """A cell that lists the predecessors of the activity `owner`, or its successors.

    `floors` is that cell of the owner's row. Links on another sheet have None.
    """

    table: Table
    row: int
    heading: str
    owner: str
    cell: str
    lists_successors: bool = False
    details: tuple[Detail, ...] = ()
    floors: str | None = None

    def fault(self, cause: str, heading: str | None = None) -> None:
        """Record a fault at the cell where these links are written."""
        self.table.fault(cause, self.row, heading or self.heading)


@dataclass(frozen=True)
class Edge:
    """A link and where it is written. It `is_bare` if that place gives neither type nor lag."""

    successor: str
    link: Link
    source: WrittenLinks
    is_bare: bool = False

    @property
    def floors(self) -> str | None:
        """The `floors` cell of the row that waits. None if the link is written elsewhere, and so names no one row."""
        return None if self.source.lists_successors else self.source.floors


class LinkGraph:
    def __init__(self, written: Iterable[WrittenLinks], reader: LinkReader) -> None:
        self._reader = reader
        pairs: defaultdict[tuple[str, str, int, str], list[Edge]] = defaultdict(list)
        for source in written:
            try:
                for edge in list(self._edges(source)):
                    pairs[*_pair(edge), edge.floors or ""].append(edge)
            except ValueError as error:
                source.fault(*error.args)
        self._of_typical_rows = {_pair(edge) for edges in pairs.values() for edge in edges if edge.floors == ""}
        self.edges = [edge for edges in pairs.values() for edge in _reconciled(edges, reader)]

    def by_row(self, rows: Collection[RowKey]) -> dict[RowKey, tuple[Link, ...]]:
        """A link written elsewhere holds for every row of its successor, unless it only repeats the typical row's."""
        links: defaultdict[RowKey, set[Link]] = defaultdict(set)
        shared: defaultdict[str, set[Link]] = defaultdict(set)
        typical = {name for name, floors in rows if not floors}
        everywhere = {_pair(edge) for edge in self.edges if not edge.source.floors}
        for edge in self.edges:
            links[edge.successor, edge.floors or ""].add(edge.link)
            if edge.floors is not None:
                continue
            if edge.source.floors and edge.link.predecessor in typical and _pair(edge) not in everywhere:
                cure = f"Give {quoted(edge.successor)} a row for these floors, with this predecessor"
                edge.source.fault(f"a successor cannot be added on some floors only. {cure}")
            elif _pair(edge) not in self._of_typical_rows:
                shared[edge.successor].add(edge.link)
        found = {row: links[row] | shared[row[0]] for row in rows}
        return {row: tuple(sorted(each, key=_link_key)) for row, each in found.items() if each}

    def _edges(self, source: WrittenLinks) -> Iterator[Edge]:
        cells.check_formula(source.cell)
        entries = self._reader.entries(cells.identifier(source.cell))
        units: list[str | None] = [None] * len(entries)
        for detail in source.details:
            try:
                for n, (kind, lag) in enumerate(_listed(detail, len(entries), source)):
                    units[n] = detail.unit if lag and not entries[n][2] else units[n]
                    entries[n] = self._completed(entries[n], kind, lag, detail.unit)
            except ValueError as error:
                raise ValueError(str(error), detail.heading) from None
        if not entries or not (owner := cells.plain(source.owner)):
            return
        for (name, kind, lag, floors_up), unit in zip(entries, units, strict=True):
            before, after = (owner, name) if source.lists_successors else (name, owner)
            try:
                link = self._reader.link(before, kind, lag, -floors_up if source.lists_successors else floors_up, unit)
            except PartStepError as error:
                source.fault(str(error), next((d.heading for d in source.details if d.is_lag), None))
                part_steps.note(source.table.findings, error)
            else:
                yield Edge(after, link, source, not kind and not lag)

    def _completed(self, entry: Entry, kind: str, lag: str, unit: str | None) -> Entry:
        name, own_kind, own_lag, floors_up = entry
        other_lag = False
        with suppress(PartStepError):  # reported once the link is whole
            beside = self._reader.link(name, own_kind or kind, lag, 0, unit)
            other_lag = bool(own_lag and beside.lag) and _lag(self._reader.link(*entry)) != _lag(beside)
        if other_lag or (own_kind and kind and own_kind != kind):
            raise ValueError(
                f"disagrees with the link {quoted(''.join(entry[:3]))}. Give its type and lag in one place"
            )
        return name, own_kind or kind, own_lag or lag, floors_up


def _listed(detail: Detail, links: int, source: WrittenLinks) -> list[tuple[str, str]]:
    """A type and a lag for each of a cell's links. Either may be empty."""
    cells.check_formula(detail.cell)
    written = items(detail.cell)
    if detail.is_lag and links < 2 and re.fullmatch(r"[-+]?\d+,\d+\D*", detail.cell):
        written = [detail.cell]
    said = []
    for item in written:
        both = ("", "") if cells.is_blank(item) else type_and_lag(item)
        if both is None and not detail.is_lag:
            raise ValueError(f"{quoted(item)} is no link type. Write FS, SS, FF or SF. {AS_NOTE}")
        said.append(both or ("", item))
    has_lag = any(lag and Units.amount(lag.replace(" ", "")) != 0 for _, lag in said)
    if not has_lag and all(kind in ("", "FS") for kind, _ in said) and len(said) != links:
        return [said[0]] * links
    if not links:
        if has_lag:
            raise ValueError(f"{quoted(detail.cell)} belongs to no link. Fill in {quoted(source.heading)}, or clear it")
        return []
    if len(said) == 1 and links > 1:
        source.table.warn(f"{quoted(detail.cell)} was read for each of the {links} links", source.row, detail.heading)
        return said * links
    if len(said) != links:
        raise ValueError(
            f"lists {len(said)} values, but {quoted(source.heading)} lists {links}. Give one for each link"
        )
    return said


def _reconciled(edges: list[Edge], reader: LinkReader) -> list[Edge]:
    """The links between one pair. A place that lists only the id yields to one that gives the type or lag."""
    if len(edges) == 1:
        return edges
    detailed = {_place(edge) for edge in edges if not edge.is_bare}
    edges = [edge for edge in edges if _place(edge) in detailed] or edges
    places: defaultdict[str, dict[tuple[str | None, str], Edge]] = defaultdict(dict)
    for edge in sorted(edges, key=lambda edge: _lag(edge.link)):
        places[edge.link.kind][_place(edge)] = edge
    for first, *rest in (list(each.values()) for each in places.values()):
        for edge in (edge for edge in rest if _lag(edge.link) != _lag(first.link)):
            edge.source.fault(
                f"the link from {quoted(edge.link.predecessor)} to {quoted(edge.successor)} has the lag "
                f"{reader.lag_text(edge.link)} here, but {reader.lag_text(first.link)} under "
                f"{quoted(first.source.heading)} in row {first.source.row}. Make them agree"
            )
    return edges


def _pair(edge: Edge) -> tuple[str, str, int]:
    return edge.link.predecessor, edge.successor, edge.link.floors_up


def _lag(link: Link) -> tuple[int, int]:
    return link.lag, link.elapsed or 0


def _place(edge: Edge) -> tuple[str | None, str]:
    return edge.source.table.sheet, edge.source.heading


def _link_key(link: Link) -> tuple[object, ...]:
    return natural_key(link.predecessor), link.kind, _lag(link), link.floors_up
