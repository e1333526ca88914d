"""One tiny plan per rule and per cost term, with no solver."""

from dataclasses import replace

import pytest

from floorcycle.model.audit import revision_faults
from floorcycle.model.costs import floor_costs
from floorcycle.model.delays import Delays
from floorcycle.model.plan import Place
from floorcycle.model.rules import link_faults, plan_faults
from floorcycle.model.slack import buffer_days
from floorcycle.model.work import finish_day
from tests.builders import activity, agreed_cycle, baseline_revision, resource, typical, zone

Z1, Z2, A2 = Place("Z", 1), Place("Z", 2), Place("A", 2)


def tower(**supplier):
    """Ten-day floors with a one-day window. The site's a takes days 0-2 and b 4-6; A's second floor ends on day 8."""
    site = zone(
        "Z",
        activity("a", 2, penalty=3, planned_start=0),
        activity("b", 2, planned_start=4),
        resources=[resource(max=2)],
    )
    factory = zone("A", activity("c", 2, planned_start=0), end_penalty=5, transit_days=1, **supplier)
    return baseline_revision(agreed_cycle(typical(10, site, factory)), 2)


def edited(revision, place, **changes):
    return {**revision.plan, place: revision.plan[place]._replace(**changes)}


def faults(place, delays=None, today=None, revision=None, **changes):
    revision = revision or tower()
    return list(plan_faults(revision.baseline.tower(delays), edited(revision, place, **changes), today))


def test_the_baseline_breaks_no_rule():
    assert faults(Z1) == []
    assert list(revision_faults(tower())) == []


@pytest.mark.parametrize(
    ("place", "changes", "delays", "fault"),
    [
        (Z1, {"starts": (0, 1)}, None, '"b" overloads labour on day 1: "a", "b" need 2, the crew is 1'),
        (Z1, {"starts": (0, 9)}, None, '"b" finishes after the floor\'s end'),
        (Z2, {"starts": (9, 14)}, None, '"a" starts before the floor below has ended'),
        (Z1, {"starts": (-1, 4)}, None, '"a" starts before day 0'),
        (Z1, {"extra": (2,)}, None, "a labour crew of 1 + 2 is outside its limits"),
        (A2, {"end": 10}, None, '"a" starts before A has delivered'),
        (Z1, {}, Delays(transport={("A", 1): 2}), '"a" starts before A has delivered'),
        (Z1, {}, Delays(hold={("Z", 1, "b"): 5}), '"b" starts while on hold'),
        (Z1, {}, Delays(stopped={"Z": frozenset({4})}), '"b" starts on a stopped day'),
        (Z1, {}, Delays(overrun={("Z", 1, "b"): 5}), '"b" finishes after the floor\'s end'),
    ],
)
def test_each_rule_is_caught(place, changes, delays, fault):
    (found,) = faults(place, delays, **changes)
    assert found.endswith(fault)


def test_extra_crew_lets_work_overlap():
    assert faults(Z1, starts=(0, 1), extra=(1,)) == []


def test_only_the_named_activity_waits_for_a_delivery():
    revision = tower(needed_by="b")
    assert revision.plan[A2].end == 12
    assert faults(A2, revision=revision, end=13) == []
    assert faults(A2, revision=revision, end=14) == ['Z floor 2: "b" starts before A has delivered']


def test_a_delivery_may_be_too_early_only_once_dispatched():
    early = {"revision": tower(max_early_days=1), "starts": (4,), "end": 6}
    assert faults(A2, today=6, **early) == ["A floor 2: arrives 2 days before its window, where 1 are allowed"]
    assert faults(A2, today=7, **early) == []


@pytest.mark.parametrize(
    ("link", "first_start", "lapses"),
    [("aFS+1", 4, False), ("aSS+1", 1, False), ("aFF+1", 2, True), ("aSF+4", 2, True), ("aFS-1", 2, True)],
)
def test_links_are_minimums_and_some_lapse(link, first_start, lapses):
    pair = zone("Z", activity("a", 3), activity("b", 2, link))

    def holds(start, today=None):
        return not list(link_faults(pair, (0, start), (3, start + 2), today))

    assert (holds(first_start - 1), holds(first_start)) == (False, True)
    assert holds(first_start - 1, today=first_start) == lapses


@pytest.mark.parametrize(
    ("place", "changes", "expected"),
    [
        (Z1, {"starts": (2, 5)}, {"shift": 2 * 3 + 1}),
        (Z1, {"end": 8}, {"end_shift": 2 * 20}),
        (Z1, {"starts": (0, 4), "extra": (1,)}, {"extra_crew": 10 * 10}),
        (A2, {"starts": (4,), "end": 6}, {"shift": 2, "end_shift": 2 * 5, "early": 2 * 3}),
        (A2, {"end": 11}, {"end_shift": 3 * 5, "late": 2 * 8}),
    ],
)
def test_each_cost_term(place, changes, expected):
    revision = tower()
    costs = floor_costs(revision.tower[place], edited(revision, place, **changes))
    assert {kind: amount for kind, amount in costs.items() if amount} == expected


def test_the_window_follows_the_sites_new_end():
    revision = tower()
    assert floor_costs(revision.tower[A2], edited(revision, Z1, end=12))["early"] == 2 * 3


def test_work_pauses_over_stopped_days_but_does_not_wait_for_them_to_end():
    assert [finish_day(0, days, frozenset({2, 3})) for days in range(4)] == [0, 1, 2, 5]


def test_a_buffer_counts_links_crews_and_the_end_but_no_stopped_day():
    work = zone("Z", activity("a", 1), activity("b", 1, needs=0), activity("c", 1, "bFS+1"))
    assert buffer_days(work, (1,), (0, 0, 4), (1, 1, 5), 7) == [3, 2, 2]
    assert buffer_days(work, (2,), (0, 0, 4), (1, 1, 5), 7, frozenset({6})) == [5, 2, 1]


def test_the_audit_refuses_a_wrong_cost_or_an_unproven_optimum():
    revision = tower()
    cost = revision.outcome.objective
    for wrong in ({"objective": cost + 1}, {"bound": cost - 1}, {"bound": cost + 1}):
        assert len(list(revision_faults(replace(revision, outcome=replace(revision.outcome, **wrong))))) == 1
