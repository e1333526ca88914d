"""Hypothesis strategies for small random zones."""

from dataclasses import replace

from hypothesis import strategies as st

from floorcycle.tower.model.project import Link
from tests.builders import activity, resource, zone


@st.composite
def zones(draw, id="Z", most=5, longest=4, **more):
    """Up to two resources, all four link types, lags of either sign, and milestones."""
    resources = [resource(f"crew{k}", draw(st.integers(0, 9)), max=6) for k in range(draw(st.integers(1, 2)))]
    ids = draw(st.permutations([str(n + 1) for n in range(draw(st.integers(1, most)))]))
    activities = []
    for n, name in enumerate(ids):
        before = draw(st.lists(st.sampled_from(ids[:n]), max_size=2, unique=True)) if n else []
        kinds = st.sampled_from(["FS", "FS", "FS", "SS", "FF", "SF"])
        lags = st.sampled_from([0, 0, 0, 1, 2, -1])
        after = ",".join(f"{other}{draw(kinds)}{draw(lags):+}" for other in sorted(before))
        needs = [draw(st.integers(0, 3)) for _ in resources]
        duration = draw(st.sampled_from([*range(1, longest + 1), 0]))
        activities.append(activity(name, duration, after, needs, penalty=draw(st.sampled_from([1, 2, 5, 0]))))
    activities.sort(key=lambda a: int(a.id))
    return zone(id, *activities, resources=resources, end_penalty=draw(st.sampled_from([20, 2, 0])), **more)


@st.composite
def overlapping_zones(draw, id="Z", most=4, longest=3, upward=True, **more):
    """As `zones`, with up to three open floors, and links to other floors that make no loop."""
    z = draw(zones(id, most, longest, open_floors=draw(st.sampled_from([2, 2, 3, 1])), **more))
    activities, ids = list(z.activities), st.sampled_from(list(z.position))
    for _ in range(draw(st.integers(0, 2))):
        n, kind = z.position[draw(ids)], draw(st.sampled_from(["FS", "FS", "SS", "FF"]))
        link = Link(draw(ids), kind, draw(st.sampled_from([0, 0, 1, 3, -1])), draw(st.sampled_from([-1, -1, -2])))
        activities[n] = replace(activities[n], links=(*activities[n].links, link))
    z = replace(z, activities=tuple(activities))
    # Work that nothing waits for may itself wait for the floor above.
    free = [n for n in range(len(activities)) if all(arc.before != n for arc in z.all_arcs)]
    if upward and free and len(activities) > 1 and z.open_floors > 1 and draw(st.integers(0, 3)) == 3:
        n = draw(st.sampled_from(free))
        link = Link(draw(ids.filter(lambda id: id != activities[n].id)), draw(st.sampled_from(["FS", "SS"])), 0, 1)
        activities[n] = replace(activities[n], links=(*activities[n].links, link))
    return replace(z, activities=tuple(activities))
