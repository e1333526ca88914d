"""A zone's links, gathered from every cell that states some."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from floorcycle.config import limits
from floorcycle.model.project import Link, natural_key
from floorcycle.readers.extra_columns import AS_NOTE
from floorcycle.readers.findings import UnreadableError, quoted
from floorcycle.readers.formats import cells
from floorcycle.readers.formats.durations import Units
from floorcycle.readers.formats.tables import Table
from floorcycle.readers.link_types import items, type_and_lag
from floorcycle.readers.links import Entry, LinkReader


@dataclass(frozen=True)
class Detail:
    """A cell of link types or of lags, beside the cell that names the other activities."""

    heading: str
    cell: str
    is_lag: bool
    unit: str | None


@dataclass(frozen=True)
class WrittenLinks:
    """A cell that lists the predecessors of the activity `owner`, or its successors."""

    table: Table
    row: int
    heading: str
    owner: str
    cell: str
    lists_successors: bool = False
    details: tuple[Detail, ...] = ()

    def fault(self, cause: str, heading: str | None = None) -> None:
        self.table.fault(cause, self.row, heading or self.heading)


@dataclass(frozen=True)
class Edge:
    """A link and where it is written. It `is_bare` if that place gives neither type nor lag."""

    successor: str
    link: Link
    source: WrittenLinks
    is_bare: bool = False


class Network:
    def __init__(self, written: Iterable[WrittenLinks], reader: LinkReader) -> None:
        self._reader = reader
        pairs: defaultdict[tuple[str, str, int], list[Edge]] = defaultdict(list)
        for source in written:
            try:
                for edge in list(self._edges(source)):
                    pairs[edge.link.predecessor, edge.successor, edge.link.floors_up].append(edge)
            except ValueError as error:
                source.fault(*error.args)
        self.edges = [edge for edges in pairs.values() for edge in _reconciled(edges)]

    def by_successor(self) -> dict[str, tuple[Link, ...]]:
        links: defaultdict[str, set[Link]] = defaultdict(set)
        for edge in self.edges:
            links[edge.successor].add(edge.link)
        return {name: tuple(sorted(each, key=_link_key)) for name, each in links.items()}

    def remove(self, names: set[str]) -> None:
        """Takes out these rows' links."""
        self.edges = [e for e in self.edges if e.successor not in names and e.link.predecessor not in names]

    def bypass(self, names: Sequence[str]) -> list[Edge]:
        """Takes out these rows, and lets what waited for one wait for its predecessors. Gives the new links."""
        before: defaultdict[str, list[Edge]] = defaultdict(list)
        gone = set(names)
        for edge in self.edges:
            before[edge.successor].append(edge)
        added: list[Edge] = []
        steps = 0
        for last in (e for e in self.edges if e.link.predecessor in gone and e.successor not in gone):
            waiting, seen = [last.link.predecessor], {last.link.predecessor}
            while waiting:
                for edge in before[waiting.pop()]:
                    _check_count(steps := steps + 1)
                    if any(each.link != Link(each.link.predecessor) for each in (edge, last)):
                        cure = "Link it to the activity that it should now wait for"
                        last.source.fault(
                            f"{quoted(last.successor)} waits for the inactive {quoted(last.link.predecessor)}. {cure}"
                        )
                    elif edge.link.predecessor not in gone:
                        added.append(replace(last, link=edge.link))
                    elif edge.link.predecessor not in seen:
                        seen.add(edge.link.predecessor)
                        waiting.append(edge.link.predecessor)
        self.remove(gone)
        self.edges += added
        return added

    def hand_down(self, summaries: dict[str, list[str]]) -> None:
        """Gives each summary task's links to its activities, where that means the same."""
        edges: list[Edge] = []
        for edge in self.edges:
            link = edge.link
            before, after = (summaries.get(name, [name]) for name in (link.predecessor, edge.successor))
            # "All have finished" and "none has started" hold for each activity. "The first has started" does not.
            is_lost = (len(before) > 1 and link.kind[0] == "S") or (len(after) > 1 and link.kind[1] == "F")
            if (
                is_lost
                or not before
                or not after
                or (not link.floors_up and edge.successor != link.predecessor and set(before) & set(after))
            ):
                name = link.predecessor if link.predecessor in summaries else edge.successor
                edge.source.fault(f"the summary task {quoted(name)} cannot have this link. Give it to one of its tasks")
                continue
            _check_count(len(edges) + len(before) * len(after))
            edges += (replace(edge, successor=b, link=replace(link, predecessor=a)) for a in before for b in after)
        self.edges = edges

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
            link = self._reader.link(before, kind, lag, -floors_up if source.lists_successors else floors_up, unit)
            yield Edge(after, link, source, not kind and not lag)

    def _completed(self, entry: Entry, kind: str, lag: str, unit: str | None) -> Entry:
        name, own_kind, own_lag, floors_up = entry
        days = self._reader.link(name, kind, lag, 0, unit).lag
        other_lag = own_lag and days and self._reader.link(*entry).lag != days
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


def _reconciled(edges: list[Edge]) -> list[Edge]:
    """The links between one pair. A place that lists only the id yields to one that gives the type or lag."""
    if len(edges) == 1:
        return edges
    detailed = {_place(edge) for edge in edges if not edge.is_bare}
    edges = [edge for edge in edges if _place(edge) in detailed] or edges
    places: defaultdict[str, dict[tuple[str | None, str], Edge]] = defaultdict(dict)
    for edge in sorted(edges, key=lambda edge: edge.link.lag):
        places[edge.link.kind][_place(edge)] = edge
    for first, *rest in (list(each.values()) for each in places.values()):
        for edge in (edge for edge in rest if edge.link.lag != first.link.lag):
            edge.source.fault(
                f"the link from {quoted(edge.link.predecessor)} to {quoted(edge.successor)} has the lag "
                f"{edge.link.lag} here, but {first.link.lag} under {quoted(first.source.heading)} in row "
                f"{first.source.row}. Make them agree"
            )
    return edges


def _place(edge: Edge) -> tuple[str | None, str]:
    return edge.source.table.sheet, edge.source.heading


def _check_count(links: int) -> None:
    if links > limits.LINKS:
        raise UnreadableError(f"has more than the limit of {limits.LINKS:,} links")


def _link_key(link: Link) -> tuple[object, ...]:
    return natural_key(link.predecessor), link.kind, link.lag, link.floors_up
