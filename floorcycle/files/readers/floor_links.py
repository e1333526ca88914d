"""What must hold of a zone's links as a whole: no loop, and no chain that reaches past its open floors."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats.floors import floors_text
from floorcycle.files.readers.records import Record
from floorcycle.tower.model.project import Link, natural_key

LONGEST_CHAIN_SHOWN = 30
MOST_LOOPS_SHOWN = 10
Links = Mapping[str, Sequence[Link]]


def check(kinds: Mapping[tuple[int, ...], Sequence[Record]], open_floors: int) -> None:
    """Fault the rows at which a chain of links returns to its activity, or reaches `open_floors` floors up.

    `kinds` has the rows of the typical floor first, and then those of each set of special floors.
    """
    for floors, records in kinds.items():
        by_id = {record["activity"]: record for record in reversed(records) if record["activity"]}
        links: dict[str, list[Link]] = {name: [] for name in by_id}
        for record in records:
            if record["activity"]:
                links[record["activity"]] += (link for link in record["links"] or () if link.predecessor in by_id)
        faults = list(_loops({name: [link for link in each if not link.floors_up] for name, each in links.items()}))
        if not faults and not floors and _reach_upward(records):
            faults = list(_faults_upward(links, open_floors))
        for name, cause in faults:
            where = f"on floor {floors_text(floors)} " * bool(floors)
            by_id[name].table.fault(where + cause, by_id[name].row, "predecessors")
        if faults:
            return
    if len(kinds) > 1 and any(map(_reach_upward, kinds.values())):
        _check_real_floors(kinds, open_floors)


def _reach_upward(records: Sequence[Record]) -> bool:
    return any(link.floors_up > 0 for record in records for link in record["links"] or ())


def _check_real_floors(kinds: Mapping[tuple[int, ...], Sequence[Record]], open_floors: int) -> None:
    """Where floors differ, a chain must be followed through the rows that each floor really has."""
    rows = {floors: {r["activity"]: r for r in records if r["activity"]} for floors, records in kinds.items()}
    on = {floor: each for floors, each in rows.items() for floor in floors}
    tower = {
        (floor, name): record
        for floor in range(1, max(on) + open_floors + 1)
        for name, record in on.get(floor, rows[()]).items()
    }
    waits = {
        (floor, name): [at for k in record["links"] or () if (at := (floor + k.floors_up, k.predecessor)) in tower]
        for (floor, name), record in tower.items()
    }
    # Work never overtakes itself, so a chain that returns on a higher floor is a loop too.
    after_below = {at: [*each, *{(at[0] - 1, at[1])} & tower.keys()] for at, each in waits.items()}
    try:
        order = list(TopologicalSorter(after_below).static_order())
    except CycleError as error:
        loop = error.args[1]
        record = next((tower[at] for at in loop if tower[at]["floors"]), tower[loop[0]])
        shown = " -> ".join(f"{name} (floor {floor})" for floor, name in loop[:LONGEST_CHAIN_SHOWN])
        record.table.fault(f"the links form a loop: {shown}", record.row, "predecessors")
        return
    highest: dict[tuple[int, str], tuple[int, str]] = {}
    for at in order:
        highest[at] = max([at, *(highest[before] for before in waits[at])], key=lambda each: each[0])
    floor, name = at = max(order, key=lambda at: highest[at][0] - at[0])
    if (reach := highest[at][0] - floor) >= open_floors:
        cause = f"{quoted(name)} on floor {floor} waits for {quoted(highest[at][1])} on floor {floor + reach}"
        cure = f"Set open_floors = {reach + 1} or more for this zone"
        cause = f"{cause}, which cannot begin until floor {floor} has ended. {cure}"
        tower[at].table.fault(cause, tower[at].row, "predecessors")


def _faults_upward(links: Links, open_floors: int) -> Iterator[tuple[str, str]]:
    """Find how many floors up each activity's chains reach (Bellman and Ford). Without loops that settles."""
    reach, via = dict.fromkeys(links, 0), dict[str, Link]()
    order = list(
        TopologicalSorter(
            {n: [k.predecessor for k in each if not k.floors_up] for n, each in links.items()}
        ).static_order()
    )
    ordered = [(name, link) for name in order for link in links[name]]
    for _ in range(sum(bool(link.floors_up) for each in links.values() for link in each) + 2):
        before = dict(reach)
        for name, link in ordered:
            if reach[link.predecessor] + link.floors_up > reach[name]:
                reach[name], via[name] = reach[link.predecessor] + link.floors_up, link
        if loops := list(_loops({name: [link] for name, link in via.items()})):
            yield from loops
            return
        if reach == before:
            break
    tight = {n: [k for k in each if reach[k.predecessor] + k.floors_up == reach[n]] for n, each in links.items()}
    yield from (loops := list(_loops(tight)))
    furthest = max(order, key=reach.__getitem__)
    if not loops and reach[furthest] >= open_floors:
        chain, name = [], furthest
        while name in via:
            chain.append(via[name])
            name = via[name].predecessor
        floors = f"{reach[furthest]} floor{'s' * (reach[furthest] > 1)}"
        cause = f"{quoted(furthest)} waits for work {floors} up ({_shown(furthest, chain)}), which cannot begin until"
        yield (
            furthest,
            f"{cause} its own floor has ended. Set open_floors = {reach[furthest] + 1} or more for this zone",
        )


def _loops(links: Links) -> Iterator[tuple[str, str]]:
    left = {name: list(each) for name, each in links.items()}
    for _ in range(MOST_LOOPS_SHOWN):  # each loop found is cut, to find the next
        try:
            TopologicalSorter({name: [link.predecessor for link in each] for name, each in left.items()}).prepare()
        except CycleError as error:
            loop = error.args[1][:-1]
        else:
            return
        first = loop.index(min(loop, key=natural_key))
        loop = [*loop[first:], *loop[:first], loop[first]][::-1]
        chain = [next(k for k in left[a] if k.predecessor == b) for a, b in pairwise(loop)]
        left[loop[0]] = [link for link in left[loop[0]] if link.predecessor != loop[1]]
        yield loop[0], f"the links form a loop: {_shown(loop[0], chain)}"


def _shown(last: str, chain: Sequence[Link]) -> str:
    """A chain of links, which is given from its last activity back, with each floor counted from that one's."""
    names, floors_up = [last], 0
    for link in chain:
        floors_up += link.floors_up
        names.insert(0, link.predecessor + f"@{floors_up:+}" * bool(floors_up))
    return " -> ".join(
        names if len(names) <= LONGEST_CHAIN_SHOWN else [*names[: LONGEST_CHAIN_SHOWN - 3], "...", *names[-2:]]
    )
