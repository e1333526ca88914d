"""The planner prices a what-if, and publishes the very plan that she saw."""

import html
import re
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from floorcycle.app.workflow import pipeline, priced_plans
from floorcycle.errors import BrokenPlanError
from floorcycle.files.listings.advice import money_booked
from floorcycle.files.listings.wording import money
from floorcycle.files.store import codec
from floorcycle.files.store.folder import Store
from tests.projects import edit, file_rows, revisions
from tests.web.support import DELAY, PROJECT, TODAY, overrun, words


def when_done(planner):
    deadline = time.monotonic() + 120
    while "<progress" in (answer := planner.get(PROJECT)).text:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return answer


def priced(planner, fields=DELAY, query=""):
    assert planner.post(f"{PROJECT}/what-if{query}", json=fields).json() == {}
    return when_done(planner)


def button(answer, text):
    return html.unescape(re.search(f'data-address="([^"]*{text}[^"]*)"', answer.text)[1])


def publish(planner, answer, option, later_runs="as_before"):
    assert planner.post(f"{button(answer, f'option={option}')}&later_runs={later_runs}").json() == {}
    return words(when_done(planner))


def cheap_overtime(web):
    edit(web.folder / "project.toml", 'id = "Z"', 'id = "Z"\novertime_per_day = 5')


def test_nothing_is_filed_until_it_is_published_and_only_on_the_plan_it_was_priced_on(web):
    planner = web.client(None)
    first = button(priced(planner), "option=push")
    second = button(priced(planner, DELAY | {"floor": "4"}, "?adds=1"), "option=push")
    assert (web.inbox(), revisions(web.folder)) == ({}, ["000000"])
    assert "no longer the newest" in planner.post(first).json()["problems"][0]

    web.client("A").post("/api/projects/north/reports", json=overrun("MEANWHILE"))
    assert "has changed since" in planner.post(second).json()["problems"][0]
    answer = priced(planner, {}, "?adds=1")
    for _ in range(2):  # the second time, as if the answer had been lost
        assert "Published revision 1" in publish(planner, answer, "push")
    assert "problems" in planner.post(button(answer, "option=recover")).json()
    revision = web.run().revision
    assert (revision.number, revision.chosen.option, len(revision.in_force), len(web.inbox())) == (1, "push", 3, 3)
    assert f"let it slip. Cost of the delays {money(revision.chosen.cost)} " in words(answer)
    assert "filed by the planner, link" in words(planner.get(PROJECT))


@pytest.mark.parametrize("option", ["overtime", "recover"])
def test_an_option_is_published_as_priced_with_no_second_search(web, monkeypatch, option):
    cheap_overtime(web)
    file_rows(web.folder, "late.csv", f"R1,{TODAY},overrun,Z,2,set,4,,")
    before, planner = web.run("overtime").revision, web.client(None)
    assert "Overtime is booked on Sat" in words(web.client("Z").get("/"), "changes")
    answer = priced(planner, DELAY | {"floor": "3"})
    monkeypatch.delattr(pipeline, "revise")
    assert "Published revision 2" in publish(planner, answer, option)
    after = Store(web.folder / "out").newest()
    card = words(answer).partition(f" {option} ")[2]
    added = money(after.chosen.cost - before.chosen.cost)
    assert (
        re.search("Cost of the delays (.*?) today's plan", card)[1] == f"{money(after.chosen.cost)} {added} more than"
    )
    days = after.finish_day - before.finish_day
    assert re.search(r"Finish .*? \d{4} (on|\d+)", card)[1] == (str(days) if days else "on")
    assert bool(after.days_off) == (option == "overtime")


def test_one_supposition_can_be_removed(web):
    planner = web.client(None)
    priced(planner, DELAY | {"report_id": "W-1"})
    both = priced(planner, DELAY | {"floor": "4"}, "?adds=1")
    planner.post(button(both, "without=W-1"), json={})
    publish(planner, when_done(planner), "recover")
    assert [report.floor for report in web.in_force().values()] == [4]


@pytest.mark.parametrize("stop", ["before the run", "before the reports are filed", "before a report came"])
def test_after_a_stop_the_priced_plan_and_its_reports_are_both_there_or_neither(web, monkeypatch, stop):
    store, planner = Store(web.folder / "out"), web.client(None)
    answer = priced(planner)
    with monkeypatch.context() as killed:
        killed.setattr(priced_plans, "settle", lambda *_: False)
        if stop != "before the reports are filed":
            killed.setattr(web.runners[0], "run", lambda: SimpleNamespace(revision=store.newest()))
        publish(planner, answer, "push")
    assert not web.inbox()
    if stop == "before a report came":
        file_rows(web.folder, "other.csv", f"R1,{TODAY},overrun,A,6,a-cast,1,,")
    run = web.run()
    if stop == "before a report came":
        assert (list(web.in_force()), list(web.inbox())) == (["R1"], ["other.csv"])
        assert any("was not published" in warning for warning in run.warnings)
    else:
        assert (run.revision.number, run.revision.chosen.option, len(web.in_force()), len(web.inbox())) == (
            1,
            "push",
            1,
            1,
        )
    assert not (store.out / priced_plans.CHOSEN).exists()


def test_a_priced_plan_is_judged_again_and_one_that_fails_holds_up_no_later_run(web):
    store, [plan] = Store(web.folder / "out"), [p.plan for p in web.runners[0].price([], lambda _: None).options[:1]]
    [revision] = plan.revisions
    place, timing = next(iter(revision.plan.items()))
    broken = replace(revision, plan=revision.plan | {place: timing._replace(starts=timing.starts[::-1])})
    priced_plans.choose(store, replace(plan, states=(codec.to_state(broken).decode(),)))
    with pytest.raises(BrokenPlanError):
        web.run()
    assert web.run().revision.number == 0


def test_her_choice_stands_if_she_says_so_and_a_run_that_books_money_says_so(web):
    cheap_overtime(web)
    planner = web.client(None)

    def next_report(floor):
        web.client("Z").post("/api/projects/north/reports", json=overrun(f"R{floor}", "Z", floor=floor, days=3))
        return web.run().revision, words(planner.get(PROJECT), "figures")

    publish(planner, priced(planner), "recover", "keep")
    revision, figures = next_report(3)
    assert (revision.chosen.option, revision.days_off, "later runs keep to recover" in figures) == ("recover", (), True)
    assert "booked money" not in publish(planner, priced(planner, {}), "overtime")
    assert next_report(4)[0].chosen.option == "recover"
    publish(planner, priced(planner, {}), "recover", "choose")
    assert "This run booked money without being asked. Overtime: Z works Sat" in next_report(5)[1]
    file_rows(web.folder, "small.csv", f"R9,{TODAY},overrun,A,6,a-cure,-1,,")
    assert not money_booked(web.run().revision)
    assert "This run booked money" in words(planner.get(PROJECT), "figures")


def test_a_new_option_in_project_toml_ends_her_choice(web):
    planner = web.client(None)
    publish(planner, priced(planner), "recover", "keep")
    edit(web.folder / "project.toml", "[site]", 'reschedule.option = "push"\n[site]')
    file_rows(web.folder, "late.csv", f"R1,{TODAY},overrun,Z,4,set,4,,")
    revision = web.run().revision
    assert (revision.chosen.option, revision.standing_option) == ("push", None)
