"""One tiny plan per rule and per cost term, with no solver."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.core.costs import charges
from floorcycle.core.judge import breaches
from floorcycle.core.problem import Schedule
from floorcycle.core.slack import buffers
from floorcycle.tower.model.delays import Delays
from floorcycle.tower.model.plan import Booking, Place, finish_step
from floorcycle.tower.model.project import Milestone
from floorcycle.tower.records.audit import revision_faults
from floorcycle.tower.rules.formulation import FormulationOptions, formulate
from floorcycle.tower.rules.plans import schedule_of
from floorcycle.tower.rules.typical_floor import run_of_floors
from tests.builders import (
    MONDAY,
    activity,
    agreed_cycle,
    baseline_revision,
    floor_buffers,
    resource,
    typical,
    zone,
)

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


def faults(place, delays=None, today=None, revision=None, bookings=(), **changes):
    revision = revision or tower()
    problem = formulate(revision.baseline.tower(revision.calendars, delays), FormulationOptions(bookings))
    now = None if today is None else revision.time.begins(today)
    schedule = schedule_of(problem, edited(revision, place, **changes), bookings)
    return [breach.describe(problem) for breach in breaches(problem, schedule, now)]


def costs(revision, place, plan, bookings=()):
    problem = formulate(revision.tower, FormulationOptions(bookings))
    found = charges(problem, schedule_of(problem, plan, bookings))
    return {charge.kind: charge.amount for charge in found if charge[:2] == place and charge.amount}


def test_the_baseline_breaks_no_rule():
    assert faults(Z1) == []
    assert list(revision_faults(tower())) == []


@pytest.mark.parametrize(
    ("place", "changes", "delays", "fault"),
    [
        (Z1, {"starts": (0, 1)}, None, '"b" overloads labour on day 1: "a", "b" need 2, the crew is 1'),
        (Z2, {"starts": (10, 19)}, None, '"b" finishes after the floor\'s end'),
        (Z2, {"starts": (9, 14)}, None, '"a" starts before floor 1 has ended'),
        (Z1, {"starts": (-1, 4)}, None, '"a" starts before day 0, the first that is allowed'),
        (Z1, {"extra": (2,)}, None, "has 1 + 2 labour, outside its limits"),
        (A2, {"end": 10}, None, '"a" starts before A has delivered'),
        (Z1, {}, Delays(transport={("A", 1, ""): 2}), '"a" starts before A has delivered'),
        (Z1, {}, Delays(hold={("Z", 1, "b"): 5}), '"b" starts before day 5, the first that is allowed'),
        (Z1, {}, Delays(stopped={"Z": frozenset({4})}), '"b" starts on a stopped day'),
        (Z2, {}, Delays(overrun={("Z", 2, "b"): 5}), '"b" finishes after the floor\'s end'),
    ],
)
def test_each_rule_is_caught(place, changes, delays, fault):
    (found,) = faults(place, delays, **changes)
    assert found.endswith(fault)


def test_extra_crew_lets_work_overlap():
    assert faults(Z1, starts=(0, 1), extra=(1,)) == []


def test_only_the_named_activity_waits_for_a_delivery():
    revision = tower(needed_by=("b",))
    assert revision.plan[A2].end == 12
    assert faults(A2, revision=revision, end=13) == []
    assert faults(A2, revision=revision, end=14) == ['Z floor 2: "b" starts before A has delivered']


def test_a_delivery_may_be_too_early_only_once_dispatched():
    early = {"revision": tower(max_early_days=1), "starts": (4,), "end": 6}
    assert faults(A2, today=6, **early) == ["A floor 2: its end is earlier than max_early_days allows"]
    assert faults(A2, today=7, **early) == []


@pytest.mark.parametrize(
    ("link", "first_start", "lapses"),
    [("aFS+1", 4, False), ("aSS+1", 1, False), ("aFF+1", 2, True), ("aSF+4", 2, True), ("aFS-1", 2, True)],
)
def test_links_are_minimums_and_some_lapse(link, first_start, lapses):
    pair = zone("Z", activity("a", 3), activity("b", 2, link))

    def holds(start, today=None):
        problem = run_of_floors(pair, (2,), (0, start), 99)
        now = today and problem.tasks[0].time.begins(today)
        return not list(breaches(problem, Schedule(problem.baseline, [0]), now))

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
    assert costs(revision, place, edited(revision, place, **changes)) == expected


def test_the_window_follows_the_sites_new_end():
    revision = tower()
    assert costs(revision, A2, edited(revision, Z1, end=12))["early"] == 2 * 3


def test_work_pauses_over_stopped_days_but_does_not_wait_for_them_to_end():
    assert [finish_step(0, days, frozenset({2, 3})) for days in range(4)] == [0, 1, 2, 5]


def test_a_buffer_counts_links_crews_and_the_end_but_no_stopped_day():
    work = zone("Z", activity("a", 1), activity("b", 1, needs=0), activity("c", 1, "bFS+1"))
    assert floor_buffers(work, (1,), (0, 0, 4), 7) == [3, 2, 2]
    problem = run_of_floors(work, (2,), (0, 0, 4), 7)
    problem = replace(problem, tasks=[task._replace(stopped=frozenset({6})) for task in problem.tasks])
    assert buffers(problem, Schedule(problem.baseline, [0]))[:3] == [5, 2, 1]


def overlapping():
    """Four-day floors, two open. a takes days 0-1 of a floor and b 5-6, after the next floor's a. A delivers for b."""
    work = activity("a", 1, "b@-2", planned_start=0), activity("b", 1, "a@+1", planned_start=5)
    site = zone("Z", *work, resources=[resource(size=1, max=2)], open_floors=2)
    factory = zone("A", activity("c", 1, planned_start=0), needed_by=("b",), max_early_days=1)
    return baseline_revision(agreed_cycle(typical(4, site, factory)), 3)


@pytest.mark.parametrize(
    ("place", "changes", "fault"),
    [
        (Z1, {"starts": (0, 4)}, '"b" breaks its FS link from "a@+1": it cannot start before day 5'),
        (Z2, {"starts": (5, 9)}, 'overloads labour on day 5: "b", "a" need 2, the crew is 1'),
        (Z1, {"end": 9}, 'Z floor 3: "a" starts before floor 1 has ended'),
        (Z2, {"end": 15}, "Z floor 3: its end comes before that of the floor below"),
        (Z2, {"starts": (0, 9)}, None),
        (Z1, {"starts": (4, 5)}, None),
        (Z1, {"starts": (6, 5), "end": 7}, 'Z floor 2: "a" starts before the same work on the floor below'),
    ],
)
def test_each_rule_of_overlapping_floors_is_caught(place, changes, fault):
    found = faults(place, revision=overlapping(), **changes)
    assert any(text.endswith(fault or "need 2, the crew is 1") for text in found), found
    assert faults(place, revision=overlapping()) == []


def test_a_link_above_the_top_means_the_top_floor():
    found = faults(Place("Z", 3), revision=overlapping(), starts=(14, 13), end=15)
    assert 'Z floor 3: "b" breaks its FS link from "a": it cannot start before day 15' in found


def test_where_floors_overlap_the_window_follows_the_work_that_it_is_for():
    revision = overlapping()
    later = edited(revision, Place("Z", 3), starts=(8, 15), end=16)
    assert costs(revision, Place("A", 3), later) == {"early": 2 * 3}
    assert faults(Place("Z", 3), revision=revision, starts=(8, 15), end=16) == [
        "A floor 3: its end is earlier than max_early_days allows"
    ]


def test_crew_hired_by_date_is_there_and_paid_for_its_period_alone():
    revision, booked = overlapping(), [Booking("Z", "labour", 1, 0, 4)]
    assert faults(Z2, revision=revision, bookings=booked, starts=(0, 9)) == []
    assert faults(Z1, revision=revision, bookings=booked, starts=(4, 5)) != []
    assert costs(revision, ("Z", None), revision.plan, booked) == {"extra_crew": 4 * 10}


def test_a_contract_date_costs_for_each_day_after_it():
    due = Milestone("Topping out", 2, MONDAY + dt.timedelta(19), Decimal(70))
    revision = replace(tower(), project=replace(tower().project, milestones=(due,)))
    assert costs(revision, Z2, revision.plan) == {}
    assert costs(revision, Z2, edited(revision, Z2, end=23)) == {"end_shift": 3 * 20, "milestone": 3 * 70}


def test_the_audit_refuses_a_wrong_cost_or_an_unproven_optimum():
    revision = tower()
    cost = revision.outcome.objective
    for wrong in ({"objective": cost + 1}, {"bound": cost - 1}, {"bound": cost + 1}):
        assert len(list(revision_faults(replace(revision, outcome=replace(revision.outcome, **wrong))))) == 1
