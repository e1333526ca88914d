"""A sheet of activities as a `Programme`, so that its summaries and inactive tasks are treated as an import's are."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction

from floorcycle.files.programme.links import TooManyLinksError, around_inactive, carry_to_activities
from floorcycle.files.programme.model import Duration, Group, Programme, ProgrammeTask, Relation
from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.network import Edge
from floorcycle.files.readers.outline import Tree


def links_between_activities(
    ids: Sequence[str],
    edges: Sequence[Edge],
    summaries: Tree,
    inactive: Collection[int],
    efforts: Collection[int],
    steps_per_day: int,
) -> list[Edge]:
    """The links that are left once such rows are. Rows go by their index in `ids`."""
    programme = _programme(ids, summaries, efforts)
    kept = {name for n, name in enumerate(ids) if n not in summaries and n not in inactive and n not in efforts}
    dropped, off = ({ids[n] for n in rows} - kept for rows in (efforts, inactive))
    for n, edge in enumerate(edges):
        before, after = edge.link.predecessor, edge.successor
        if before not in dropped and after not in dropped:
            lag = Duration(Fraction(edge.link.lag, steps_per_day), bool(edge.link.elapsed))
            programme.relations.append(Relation(before, after, edge.link.kind, lag, edge.link.floors_up, n))
    try:
        links = _of_activities(programme, edges)
        for link, instead in list(around_inactive(links, off)):
            source, waits = edges[link.origin].source, quoted(link.after)
            if instead is None:
                cure = "Link it to the activity that it should now wait for"
                source.fault(f"{waits} waits for the inactive {quoted(link.before)}. {cure}")
            else:
                source.table.warn(f"{waits} now waits for {quoted(instead)}, in place of an inactive task", source.row)
                links.append(link._replace(before=instead))
    except TooManyLinksError as error:
        raise UnreadableError(str(error)) from None
    left = ((edges[link.origin], link) for link in links if off.isdisjoint(link[:2]))
    return [replace(edge, successor=k.after, link=replace(edge.link, predecessor=k.before)) for edge, k in left]


def _programme(ids: Sequence[str], summaries: Tree, efforts: Collection[int]) -> Programme:
    """A row's key is its id. Where floors that differ repeat an id, the first activity has it."""
    keys: dict[int, str] = {}
    first: dict[str, int] = {}
    for n in sorted(range(len(ids)), key=lambda n: n in summaries or n in efforts):
        keys[n] = ids[n] if ids[n] and first.setdefault(ids[n], n) == n else f"\n{n}"
    parents: dict[int, str] = {}
    programme = Programme({"\n": Group("\n", None, "", "", "")})
    for top in sorted(summaries, key=lambda top: -len(summaries[top])):
        programme.groups[keys[top]] = Group(keys[top], parents.get(top, "\n"), ids[top], ids[top], "")
        parents |= dict.fromkeys(summaries[top], keys[top])
    for n in (n for n in range(len(ids)) if n not in summaries and n not in efforts):
        programme.tasks[keys[n]] = ProgrammeTask(
            keys[n], parents.get(n, "\n"), ids[n], "", Duration(Fraction(0)), "work", ""
        )
    return programme


def _of_activities(programme: Programme, edges: Sequence[Edge]) -> list[Relation]:
    """A sheet has no dates that could settle a doubtful link of a summary, so that is a fault."""
    tasks, groups = programme.tasks, programme.groups
    for key in {key for link in programme.relations for key in link[:2] if key not in tasks and key not in groups}:
        tasks[key] = ProgrammeTask(
            key, "\n", key, "", Duration(Fraction(0)), "work", ""
        )  # a row too misshapen to be read
    found: list[Relation] = []
    for relation, links, is_narrowed in carry_to_activities(programme, programme.relations, programme.work_by_group()):
        links = [link._replace(before=tasks[link.before].code, after=tasks[link.after].code) for link in links]
        is_inside = relation.before != relation.after and any(k.before == k.after and not k.floors_up for k in links)
        if is_narrowed or is_inside or not links:
            name = quoted(relation.before if relation.before in groups else relation.after)
            edges[relation.origin].source.fault(
                f"the summary task {name} cannot have this link. Give it to one of its tasks"
            )
        else:
            found += links
    return found
