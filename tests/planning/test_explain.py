import pytest

from floorcycle.errors import NoPlanError, OutOfTimeError
from floorcycle.solve.engines.search import Search
from floorcycle.tower.planning import plan_static
from tests.builders import activity, resource, typical, zone


def why_not(floor, seconds=30):
    with pytest.raises(NoPlanError) as raised:
        plan_static(floor, Search(seconds))
    return str(raised.value).splitlines()


def three_jobs(id, *resources):
    return zone(id, *(activity(name, 2, needs=[2] * len(resources)) for name in "abc"), resources=resources)


def test_a_chain_of_links_is_shown():
    site = zone("Z", activity("a", 3), activity("b", 1), activity("c", 4, "aSS+2,b"), activity("d", 1, "cFF+1"))
    assert why_not(typical(5, site)) == [
        "No plan fits cycle_days = 5.",
        'Z: the chain of links "a" -> "c" -> "d" takes 7 days, whatever the crews.',
        "  open_floors = 2 for Z would do: its floors then overlap.",
        "With the crews allowed now, the shortest cycle_days that works is 7.",
    ]


def test_the_resource_at_fault_and_its_smallest_max_are_named():
    assert why_not(typical(5, three_jobs("Z", resource("cranes", max=3), resource("labour", max=5)))) == [
        "No plan fits cycle_days = 5.",
        "Z: too little cranes (max = 3). With the largest crews allowed, a floor takes 6 days.",
        "  The smallest that would do: cranes max = 4.",
        "With the crews allowed now, the shortest cycle_days that works is 6.",
    ]


def test_limits_that_only_help_together_are_raised_together():
    site = three_jobs("Z", resource("cranes", max=3), resource("labour", size=2))
    assert "  The smallest that would do: cranes max = 4 and labour size = 4." in why_not(typical(5, site))


def test_every_zone_at_fault_is_named_and_no_other():
    floor = typical(5, zone("Z", activity("a", 1)), three_jobs("A", resource(max=2)), zone("B", activity("a", 9)))
    lines = why_not(floor)
    assert [line[:2] for line in lines if line[1] == ":"] == ["A:", "B:"]
    assert lines[-1].endswith("works is 9.")


def test_a_need_above_the_limit_is_named():
    lines = why_not(typical(5, zone("Z", activity("a", 1, needs=4), resources=[resource(size=3)])))
    assert lines[1].startswith('Z: "a" alone needs 4 labour, but its size is 3.')


def test_figures_that_were_not_proven_are_not_called_least():
    lines = why_not(typical(3, three_jobs("Z", resource(max=3))), seconds=0)
    assert "at least 4 days (the shortest found takes 6)" in lines[1]
    assert lines[2].startswith("  labour max = 6 would do; less may too")
    assert lines[3].endswith("cycle_days = 6 works, and none below 4 can.")


@pytest.mark.parametrize("search", [Search(0), Search(0.1, "anneal")])
def test_running_out_of_time_is_not_called_impossible(search):
    with pytest.raises(OutOfTimeError, match=r"no proof that there is none.*Z 6 days"):
        plan_static(typical(5, three_jobs("Z", resource(max=3))), search)
