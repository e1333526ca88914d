"""Hypothesis strategies for small random zones."""

from hypothesis import strategies as st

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
