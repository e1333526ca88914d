"""Lorries, rework and doubtful dates on a firm's page."""

import datetime as dt
import re

import pytest

from floorcycle.files.readers import read_project
from tests.projects import edit
from tests.web.support import PROJECT, TODAY, Web, overrun, tower, words

LATE = {"kind": "late_load", "floor": "2", "days": "2"}


def send(client, zone, fields, query=""):
    return client.post(f"{PROJECT}/reports?zone={zone}{query}", json=fields).json()


def load(client, floor=2, zone="A"):
    rows = client.get("/api/projects/north/deliveries").json()
    return next(row for row in rows if (row["zone"], row["floor"]) == (zone, floor))


def buttons(client, card):
    found = re.search(f'data-card="{re.escape(card)}".*?</li>', client.get("/").text, re.DOTALL)
    return found and re.findall('data-opens="([a-z]+)"', found[0])


@pytest.mark.usefixtures("clock")
@pytest.mark.parametrize("has_left", [False, True])
def test_a_load_due_on_wednesday_and_two_days_late_arrives_on_friday_and_never_leaves_sooner(tmp_path, has_left):
    folder = tower(tmp_path / "north", dt.date(2026, 12, 2))
    edit(folder / "project.toml", 'id = "A"', 'id = "A"\ntransit_days = 1')
    (web := Web(folder)).run()
    firm = web.client("A")
    before = load(firm, 1)
    assert (before["dispatch_at"][:10], before["arrival_at"][:10]) == (TODAY, "2026-12-02")
    if has_left:
        send(firm, "A", {"kind": "left", "floor": "1", "date": TODAY})
    assert "message" in send(firm, "A", LATE | {"floor": "1", "date": TODAY})
    kinds, after = {report.kind for report in web.in_force().values()}, load(firm, 1)
    assert (after["dispatch_at"][:10], after["arrival_at"][:10]) == (TODAY if has_left else "2026-12-03", "2026-12-04")
    assert kinds == ({"left", "transport"} if has_left else {"late_load"})


def test_a_late_load_is_corrected_from_its_own_date_and_a_card_that_is_out_of_date_gets_a_question(web):
    firm = web.client("A")
    for days, leaves in (("2", "2026-12-09"), ("3", "2026-12-10")):
        send(firm, "A", LATE | {"report_id": "W-1", "days": days})
        web.run()
        assert load(firm)["dispatch_at"].startswith(leaves)
    assert "now has this lorry leave on Thu 10 Dec" in send(firm, "A", LATE | {"date": "2026-12-07"})["question"]
    assert "both count" in send(firm, "A", LATE | {"date": "2026-12-10", "days": "3"})["question"]
    assert send(firm, "A", LATE | {"floor": "9"}) == {"problems": ["Floor: the plan has no such lorry."]}
    assert firm.post(f"{PROJECT}/reports?zone=A", json=LATE | {"zone": "B", "floor": "9"}).status_code == 403


def test_an_overdue_lorry_stays_until_the_site_says_that_it_has_arrived_or_has_used_it(web, clock):
    clock(2026, 12, 22, 12)
    site, firm = web.client("Z"), web.client("A")
    assert (buttons(site, "load|A|1|"), buttons(firm, "load|A|1|")) == (["arrived"], ["left", "arrived", "late"])
    arrived = {"kind": "arrived", "zone": "A", "floor": "2", "date": "2026-12-07", "report_id": "W-1"}
    assert send(site, "Z", arrived) == {"message": "Sent: The load of A floor 2 arrived on 7 Dec 2026."}
    send(site, "Z", {"kind": "progress", "floor": "1", "activity": "set", "started": "2026-11-30"})
    web.run()
    assert [bool(buttons(site, card)) for card in ("load|A|1|", "load|A|2|", "load|B|2|")] == [False, False, True]
    assert "arrived on 7 Dec 2026 In the plan" in words(firm.get("/"), "reports")
    for client, zone, fields in ((site, "Z", {"kind": "left"}), (web.client("B"), "B", {})):
        answer = client.post(f"{PROJECT}/reports?zone={zone}", json=arrived | {"report_id": "W-2"} | fields)
        assert answer.status_code == 403
    assert send(site, "Z", {"report_id": "W-1", "days": "0"}) == {"message": "Withdrawn."}
    assert "W-1" not in web.in_force()


def test_work_that_a_later_start_proves_is_not_asked_about(web, clock):
    clock(2026, 12, 7, 12)
    site = web.client("Z")
    assert "not reported as finished" in words(site.get("/"), "work")
    send(site, "Z", {"kind": "progress", "floor": "2", "activity": "set", "started": "2026-12-07"})
    web.run()
    assert "not reported as finished" not in words(site.get("/"), "work")


def test_rework_has_the_buttons_of_any_work(web):
    firm = web.client("A")
    firm.post("/api/projects/north/reports", json=overrun("R1", kind="rework", needed_by="set", date=TODAY))
    web.run()
    assert buttons(firm, "work|A|3|a-cast#R1") == ["started", "finished", "late"]
    said = send(firm, "A", {"kind": "progress", "floor": "3", "activity": "a-cast#R1", "started": TODAY})
    assert said == {"message": 'Sent: Floor 3, "Rework: Cast panels" started on 1 Dec 2026.'}
    web.run()
    assert buttons(firm, "work|A|3|a-cast#R1") == ["finished", "late"]


def test_a_fact_far_from_the_plan_is_filed_only_once_it_is_confirmed(web):
    site, started = web.client("Z"), {"kind": "progress", "floor": "5", "activity": "set", "started": "2026-11-24"}
    assert "working days before the plan's 28 December 2026" in send(site, "Z", started, "&sending=1")["question"]
    assert not web.inbox()
    assert "message" in send(site, "Z", started, "&sending=1&confirmed=true")
    assert [report.floor for report in read_project(web.folder).reports] == [5]
