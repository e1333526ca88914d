"""What the page says. test_page_browser.py opens it."""

import datetime as dt
import html
import json
import re
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.app.views import page_answer, page_firms
from floorcycle.app.views.page import render
from floorcycle.app.views.page_risk import chance
from floorcycle.app.workflow.steps import present
from floorcycle.errors import Fault
from floorcycle.files.listings.dates import Today
from floorcycle.files.store.folder import Store
from floorcycle.tower.model.cycle import Outcome
from floorcycle.tower.model.plan import Place
from floorcycle.tower.model.reports import Report
from tests.builders import MONDAY
from tests.exports.revisions import agreed, lapsed, mixed_and_delayed, rebaselined
from tests.views.page_cases import forecast_of, rescheduled, run_of, tall_tower


def text(page, section):
    markup = re.search(rf'<section id="{section}".*?</section>', page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?strong>", "", markup))).split())


def data(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def test_the_answer_gives_finish_cost_option_and_reason():
    revision = rescheduled()
    answer = text(render(run_of(revision)), "answer")
    assert "Finish 29 Mar 2027 ▲ 1 working day after the baseline's 26 Mar 2027." in answer
    assert f"(Q) {revision.outcome.objective} " in answer
    assert "Chosen option add_crew" in answer
    assert "Why: add_crew was asked for." in answer


def test_a_renewed_baseline_is_pointed_out():
    assert "From floor 2 on, delay and cost count from a renewed" in text(render(run_of(rebaselined())), "answer")
    assert "renewed" not in text(render(run_of(rescheduled())), "answer")


def test_only_a_proof_is_called_proven():
    def proof(bound, status):
        outcome = Outcome(Decimal(100), Decimal(bound), status, "auto", 0.0)
        return page_answer.proof(replace(rescheduled(), outcome=outcome))

    assert proof(100, "optimal")[0] == "Proven best"
    assert proof(100, "feasible")[0] == proof(80, "feasible")[0] == "Not proven best"
    assert "less than 80, so at most 20 could be saved" in proof(80, "feasible")[1]


def test_the_cost_splits_add_up_to_the_cost():
    revision = rescheduled()
    for parts in page_answer.cost_split(revision):
        assert sum(amount for _, amount in parts) == revision.outcome.objective > 0


def test_warnings_and_rejected_rows_stand_with_the_answer():
    waiting = (Report("later", dt.date(2027, 6, 1), "overrun", "Z", 9, "none", days=2),)
    rejected = (Fault("reports/a.csv", "there is no floor 9.", 4, "floor"),)
    page = render(run_of(agreed(), warnings=("Pieces pile up.",), rejected=rejected, waiting=waiting))
    assert "Pieces pile up." in text(page, "answer")
    assert "reports/a.csv, row 4, floor: there is no floor 9." in text(page, "answer")
    assert "later Z floor 9, activity none takes 2 days longer 1 Jun 2027" in text(page, "reports")


def test_a_forecast_is_missing_current_or_old():
    revision = rescheduled()
    forecast = forecast_of(revision)
    assert "no forecast yet. floorcycle risk" in text(render(run_of(revision)), "risk")
    current = render(run_of(revision, forecast=forecast))
    assert "assumes push" in text(current, "risk")
    assert "not of this plan" not in text(current, "risk")
    assert "date is 25%, and four runs in five finish by 1 Apr 2027" in text(current, "answer")
    old = render(run_of(revision, forecast=replace(forecast, revision=0)))
    assert "forecast is of revision 0, not of this plan" in text(old, "risk")
    assert "25%" not in text(old, "answer")


def test_rounding_makes_nothing_certain():
    assert [chance(p) for p in (0, 0.004, 0.5, 0.996, 1)] == ["0%", "under 1%", "50%", "over 99%", "100%"]


def test_a_later_forecast_moves_today_on():
    revision = rescheduled()
    assert data(render(run_of(revision)))["currentFloor"] == 1
    later = data(render(run_of(revision, forecast=replace(forecast_of(revision), as_of_day=15))))
    assert (later["today"], later["currentFloor"]) == ({"day": 15, "date": "2027-03-22"}, 2)


def test_the_look_ahead_holds_work_under_way_and_three_weeks_more():
    site, factory = page_firms.look_aheads(agreed(floors=4), Today(3, dt.date(2027, 3, 5)))
    assert (site.first, site.last) == (dt.date(2027, 3, 5), dt.date(2027, 3, 25))
    assert [(job.floor, job.what) for job in site.jobs] == [
        *((1, "2 Hoist walls"), (1, "3 Grout"), (1, "4 Inspect"), (1, "Floor ends"), (1, "5 Signed off")),
        *((2, "01 Set out"), (2, "Delivery from A"), (2, "2 Hoist walls"), (2, "3 Grout"), (2, "4 Inspect")),
    ]
    dispatches = [(job.floor, job.start.date, job.note) for job in factory.jobs if job.what == "Dispatch"]
    assert dispatches == [(2, dt.date(2027, 3, 13), "arrives Tue 16 Mar, in its window")]


def test_the_look_ahead_tells_of_moves_stoppages_and_extra_crew():
    ahead = text(render(run_of(rescheduled())), "ahead")
    assert "3 Grout moved 1 day later" in ahead
    assert "Stopped on Fri 5 Mar, Mon 8 Mar." in ahead
    assert "Extra crew on floor 2: +2 labour" in ahead


def test_a_baseline_looks_ahead_from_each_firms_first_day():
    assert [sheet.first for sheet in page_firms.look_aheads(agreed(), None)] == [MONDAY, dt.date(2027, 2, 18)]


@pytest.mark.parametrize("make", [agreed, rescheduled, lapsed, rebaselined, mixed_and_delayed])
def test_shared_layouts_give_back_every_floors_own_plan(make):
    revision = make()
    drawn, places = data(render(run_of(revision))), set()
    for firm in drawn["firms"]:
        calendar, own = drawn["calendars"][firm["calendar"]], revision.calendars.of(firm["id"]).calendar
        for day, offset in enumerate(calendar["offsets"], calendar["firstDay"]):
            assert dt.date.fromisoformat(calendar["firstDate"]) + dt.timedelta(offset) == own.date(day)
        for floor in firm["floors"]:
            places.add(place := Place(firm["id"], floor["floor"]))
            layout, cycle = drawn["layouts"][floor["layout"]], drawn["cycles"][floor["cycle"]]
            timing, work = revision.plan[place], revision.tower[place]
            assert tuple(floor["first"] + step for step in layout["starts"]) == timing.starts
            assert [floor["first"] + step for step in layout["finishes"]] == work.finishes(timing)
            assert tuple(floor["baselineFirst"] + step for step in cycle["starts"]) == work.baseline.starts
            assert layout["buffers"] == revision.buffers[place]
    assert places == set(revision.tower)


def test_a_tall_tower_embeds_each_layout_once():
    drawn = data(render(run_of(tall_tower())))
    assert (len(drawn["layouts"]), len(drawn["firms"])) == (2, 21)
    assert len(json.dumps(drawn)) < 400_000


def test_a_run_with_no_news_leaves_the_file_alone(tmp_path):
    store, revision = Store(tmp_path), rescheduled()
    store.publish(revision, {})
    present(store, replace(run_of(revision), made=(revision,)))
    written = (store.latest / "report.html").stat()
    present(store, run_of(store.newest()))
    assert (store.latest / "report.html").stat().st_ino == written.st_ino


def test_plotlys_python_side_is_never_imported():
    script = "import sys; from floorcycle.app.views import page; page._scripts(); sys.exit('plotly' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
