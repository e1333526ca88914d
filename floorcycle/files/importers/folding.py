"""Many floors as one: the typical rows, the links between floors, and rows for the floors that differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from floorcycle.config import limits
from floorcycle.files.importers import names
from floorcycle.files.importers.crews import Crew, resources_of
from floorcycle.files.importers.repeats import Repeats
from floorcycle.files.importers.work import ImportedWork, Source, activity, site
from floorcycle.files.programme.notes import Topic, figure
from floorcycle.tower.model.project import Activity, Link, Zone, natural_key


class FoldedWork(NamedTuple):
    """One kind of work on one floor. Its links name kinds."""

    duration: int
    needs: tuple[int, ...]
    links: frozenset[Link]


def fold(source: Source, work: ImportedWork, repeats: Repeats, crews: Sequence[Crew]) -> tuple[Zone, dict[str, str]]:
    """The site, still with no starts, and each kind's id."""
    return _Folding(source, work, repeats, crews).zone()


class _Folding:
    def __init__(self, source: Source, work: ImportedWork, repeats: Repeats, crews: Sequence[Crew]) -> None:
        self._source, self._work, self._repeats, self._crews = source, work, repeats, crews
        self._top = len(repeats.floors)
        self._places = {key: (n, kind) for n, floor in enumerate(repeats.floors, 1) for kind, key in floor.items()}
        self._typical = repeats.typical
        # A typical row cannot be taken off a floor, so there it takes no time.
        absent = FoldedWork(0, (0,) * len(crews), frozenset())
        self._rows: defaultdict[str, dict[int, FoldedWork]] = defaultdict(dict)
        self._rows.update((kind, dict.fromkeys(range(1, self._top + 1), absent)) for kind in self._typical)
        for key, (floor, kind) in self._places.items():
            needs = tuple(crew.need(key) for crew in crews)
            self._rows[kind][floor] = FoldedWork(work.durations[key], needs, frozenset(self._links(key)))

    def zone(self) -> tuple[Zone, dict[str, str]]:
        typical = {kind: self._usual(kind) for kind in self._typical}
        special: defaultdict[tuple[str, FoldedWork], list[int]] = defaultdict(list)
        for kind, rows in self._rows.items():
            for floor, row in rows.items():
                if kind not in typical or self._on(row, kind, floor) != self._on(typical[kind], kind, floor):
                    special[kind, row].append(floor)
        lists = [list(row.links) for row in (*typical.values(), *(row for _, row in special))]
        per_day, notes = self._work.time.steps_per_day, self._source.notes
        ids = names.activity_ids(self._repeats.codes, lists, per_day, notes)

        def written(kind: str, row: FoldedWork, floors: Sequence[int] = ()) -> Activity:
            links = sorted(names.with_ids(row.links, ids), key=lambda k: (natural_key(k.predecessor), str(k)))
            name = names.activity_name(self._repeats.names[kind])
            return replace(activity(ids[kind], name, row.duration, row.needs, tuple(links)), floors=tuple(floors))

        for (kind, row), floors in special.items():
            how = self._difference(kind, row, floors[0], typical.get(kind))
            where = self._repeats.floor_names.labels(floors)
            notes.add(Topic.FLOOR_DIFFERS, f'{ids[kind]} "{self._repeats.names[kind]}" {how} on {where}')
        zone = site([written(*each) for each in typical.items()], resources_of(self._crews, notes), per_day)
        return replace(zone, special=tuple(written(*each, floors) for each, floors in special.items())), ids

    def _links(self, key: str) -> Iterator[Link]:
        """Our own export also spells out the model's rules as links: handovers, and that no work overtakes itself."""
        floor, kind = self._places[key]
        for link in self._work.links[key]:
            if link.predecessor not in self._places:
                continue
            other, before = self._places[link.predecessor]
            folded = replace(link, predecessor=before, floors_up=other - floor)
            if other > floor and link.lapses:
                gap = link.lag + self._work.durations[link.predecessor] * (link.kind[0] == "F")
                gap -= self._work.durations[key] * (link.kind[1] == "F")
                folded = replace(folded, kind="SS", lag=gap)
            if abs(other - floor) >= limits.OPEN_FLOORS or (other > floor and folded.lapses):
                self._source.notes.add(
                    Topic.LINK_UPWARD, self._source.programme.link_label(link.predecessor, key, link.kind)
                )
            elif not (self._repeats.ends and folded == Link(kind, "SS", 0, -1)):
                yield folded

    def _usual(self, kind: str) -> FoldedWork:
        """The commonest duration and crew, and each link that most floors have where they could."""
        rows = {floor: row for floor, row in self._rows[kind].items() if kind in self._repeats.floors[floor - 1]}
        (duration, needs), _ = Counter(row[:2] for row in reversed(rows.values())).most_common(1)[0]
        links = set()
        for link in set().union(*(row.links for row in rows.values())):
            kept = [there in row.links for floor, row in rows.items() if (there := self._link_on(link, kind, floor))]
            if 2 * sum(kept) > len(kept):
                links.add(link)
        return FoldedWork(duration, needs, frozenset(links))

    def _on(self, row: FoldedWork, kind: str, floor: int) -> FoldedWork:
        """What a typical row comes to on one floor. At the top two links may become one, and the longer lag holds."""
        links = sorted(filter(None, (self._link_on(link, kind, floor) for link in row.links)), key=lambda k: k.lag)
        longest = {(k.predecessor, k.kind, k.floors_up, bool(k.elapsed)): k for k in links}
        return row._replace(links=frozenset(longest.values()))

    def _link_on(self, link: Link, kind: str, floor: int) -> Link | None:
        other = min(floor + link.floors_up, self._top)
        if other not in self._rows[link.predecessor] or (link.predecessor, other) == (kind, floor):
            return None
        return replace(link, floors_up=other - floor)

    def _difference(self, kind: str, row: FoldedWork, floor: int, usual: FoldedWork | None) -> str:
        if usual is None:
            return "is only"
        if kind not in self._repeats.floors[floor - 1]:
            return "is not in the file, and takes no time,"
        if row.duration != usual.duration:
            return f"has the duration {figure(row.duration / self._work.time.steps_per_day)}"
        return "has another crew" if row.needs != usual.needs else "has other links"
