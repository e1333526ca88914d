"""The published cycle of the Wuhan tower."""

from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.plan import Place, Timing
from tests.builders import DATA
from tests.rescheduling.support import after, planned, priced, report

AUTO = Search(20)


@pytest.fixture(scope="module")
def inputs():
    return read_project(DATA / "wuhan-published")


@pytest.fixture(scope="module")
def baseline(inputs):
    return planned(inputs.project.typical, 22)


def replayed(baseline, inputs, search):
    revision = baseline
    for row in inputs.reports:
        revision = after(revision, baseline.calendar.day(row.reported_on), row, option=None, search=search)
        yield revision


@pytest.mark.parametrize(
    ("zone", "buffers"),
    [
        ("Z", [0, 3, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]),
        ("A", [0, 1, 1, 1, 1, 1, 1, 3, 1, 0]),
        ("B", [0, 0, 2, 2, 0, 0, 1, 1, 0, 0, 1, 0]),
    ],
)
def test_buffers(baseline, zone, buffers):
    assert baseline.buffers[Place(zone, 1)] == buffers


def test_the_papers_cost_and_shortest_floors(baseline):
    crews = sum(z.crew_cost(baseline.cycle.static.zones[z.id].crew) for z in baseline.cycle.typical.suppliers)
    assert crews == 560 + 595
    assert Decimal("0.6") * 755 + Decimal("0.4") * crews == 915
    assert {id: plan.shortest_days for id, plan in baseline.cycle.static.zones.items()} == {"Z": 30, "A": 24, "B": 25}


def test_the_papers_recovery_over_three_floors_costs_975(baseline):
    plan = dict(baseline.plan)
    for floor, late in ((2, 3), (3, 2), (4, 1)):
        starts, end, extra, _ = plan[Place("Z", floor)]
        shifted = tuple(day + late - (n >= 9) for n, day in enumerate(starts))
        plan[Place("Z", floor)] = Timing(shifted, end + late - 1, extra)
    assert sum(charge.amount for charge in replace(baseline, plan=plan).charges if charge.zone == "Z") == 975


def test_one_more_worker_for_29_days_costs_2900(baseline):
    place = Place("Z", 2)
    starts, end, *_ = baseline.plan[place]
    plan = {**baseline.plan, place: Timing(tuple(max(day, end - 29) for day in starts), end, (1,))}
    assert (*place, "extra_crew", 2900) in replace(baseline, plan=plan).charges


def test_all_six_reports_known_on_day_0(baseline, inputs):
    known = [report(r.report_id, 0, r.zone, r.floor, r.activity, r.days) for r in inputs.reports]
    revision = after(baseline, 0, *known, search=AUTO)
    assert (revision.outcome.objective, revision.outcome.status) == (709, "optimal")
    assert [entry.report.report_id for entry in revision.ledger if entry.absorbed] == ["R2", "R3"]


@pytest.mark.parametrize("search", [AUTO, Search(20, "exact")])
def test_the_replay_is_proven_step_by_step_and_repeats_exactly(baseline, inputs, search):
    first = list(replayed(baseline, inputs, search))
    assert [revision.outcome.objective for revision in first] == [321, 321, 597, 623, 1150, 1204]
    assert {(revision.chosen.option, revision.outcome.status) for revision in first} == {("recover", "optimal")}
    assert [revision.plan for revision in replayed(baseline, inputs, search)] == [revision.plan for revision in first]


def test_annealing_alone_comes_within_five_percent(baseline, inputs):
    *_, last = replayed(baseline, inputs, Search(0.5, "anneal"))
    assert last.outcome.objective <= 1204 * 1.05


def test_recovering_beats_the_common_program(baseline):
    late = report("R", 27, "Z", 1, "14", 3)
    options = priced(after(baseline, 27, late, search=AUTO))
    assert options["recover"].chosen
    assert options["recover"].cost < min(options["push"].cost, options["add_crew"].cost)
    hired = after(baseline, 27, late, option="add_crew", search=AUTO)
    assert (hired.chosen.recovered_by_floor, hired.outcome.status) == (2, "optimal")
    assert {place: timing.extra for place, timing in hired.plan.items() if any(timing.extra)} == {("Z", 2): (1,)}


@pytest.mark.parametrize("engine", ["auto", "exact", "anneal"])
def test_a_search_with_no_time_still_gives_a_valid_plan(baseline, engine):
    revision = after(baseline, 8, report("R", 8, "Z", 1, "3", 40), search=Search(1e-6, engine))
    assert revision.outcome.status == "feasible"
    assert 0 < revision.outcome.bound < revision.outcome.objective <= priced(revision)["push"].cost
