"""What a firm's page shows and files. The tests named `browser` click through them."""

import re
import shutil
from pathlib import Path
from typing import get_args

import pytest
from fastapi.testclient import TestClient

from floorcycle.app.web.forms import KINDS
from floorcycle.files.store.folder import Store
from floorcycle.tower.model.reports import ReportKind
from tests.projects import file_rows
from tests.web.support import BAD, DELAY, GOOD, PROJECT, TODAY, Web, overrun, token_command, words

FORMAT_1 = Path(__file__).parents[1] / "store/versions/1"


def test_the_form_has_every_kind():
    assert KINDS.keys() == set(get_args(ReportKind))


def test_a_firm_sees_three_weeks_and_its_call_offs(web):
    page = web.client("A").get("/")
    assert "1 Dec 2026 to 21 Dec 2026" in words(page, "work")
    assert set(re.findall(r"Floor (\d) Cast panels", words(page, "work").partition("Under way")[2])) == set("2345")
    assert "Floor 2 Delivery: the whole floor leaves Mon 7 Dec, on site Mon 7 Dec" in words(page, "loads")


def test_what_has_moved_is_shown_to_each_link_until_it_says_got_it(web):
    often, seldom = web.client("Z"), web.client("Z")
    for client in (often, seldom):
        client.get("/")
    for report_id, floor in (("R1", 2), ("R2", 5)):
        often.post("/api/projects/north/reports", json=overrun(report_id, "Z", floor=floor, days=1))
        web.run()
    for revision in (1, 0, 7):  # the second comes late, and the third was never shown
        often.post(f"{PROJECT}/got-it?zone=Z&revision={revision}").raise_for_status()
    changes = words(often.get("/"), "changes")
    assert ("Floor 5 Erect walls Now" in changes, "Floor 2" in changes) == (True, False)
    for _ in range(2):
        assert "Erect walls Now: Mon 7 Dec to Wed 9 Dec Before: Mon 7 Dec to Tue 8 Dec" in words(seldom.get("/"))
    seldom.post(f"{PROJECT}/got-it?zone=Z&revision=2")
    assert "Nothing more has moved. Earlier changes" in words(seldom.get("/"))


def test_what_has_moved_in_the_past_is_no_news(web, clock):
    site = web.client("Z")
    site.get("/")
    site.post("/api/projects/north/reports", json=[overrun(f"R{n}", "Z", floor=n, days=1) for n in (2, 5)])
    web.run()
    clock(2026, 12, 14, 12)
    assert set(re.findall(r"Floor (\d)", words(site.get("/"), "changes"))) == {"5"}


def test_a_sending_counts_once_even_after_someone_has_corrected_it_and_serve_was_restarted(web):
    site, address = web.client("Z"), f"{PROJECT}/reports?zone=Z"
    site.post(f"{address}&sending=one", json=DELAY | {"report_id": "W-1"})
    site.post(f"{address}&sending=two", json={"report_id": "W-1", "days": "1"})
    site = TestClient(Web(web.folder).app, headers=site.headers)
    assert "message" in site.post(f"{address}&sending=one", json=DELAY | {"report_id": "W-1"}).json()
    site.post(f"{address}&sending=four&cancels=three", json={"report_id": "W-2", "days": "0"})
    site.post(f"{address}&sending=three", json=DELAY | {"report_id": "W-2", "floor": "4"})
    assert {id: report.days for id, report in web.in_force().items()} == {"W-1": 1}


def test_half_a_percent_is_not_a_half(web):
    fields = {"kind": "progress", "floor": "1", "activity": "set", "started": TODAY, "percent": "0.5"}
    assert "was 0.5% done" in web.client("Z").post(f"{PROJECT}/reports?zone=Z", json=fields).json()["message"]
    assert [report.percent for report in web.in_force().values()] == [0.5]


def test_a_foreman_reads_labels_and_names_and_nothing_of_files_settings_or_ids(web, clock):
    firm, work = web.client("A"), {"floor": "1", "activity": "a-cast"}

    def answer(**fields):
        said = firm.post(f"{PROJECT}/reports?zone=A", json=work | fields).json()
        return " ".join(said.get("problems") or [said["message"]])

    assert answer(kind="overrun", days="1.5") == 'Days longer: "1.5" will not do. Give whole days, up to 3,650.'
    assert answer(kind="hold", date="") == "Not before: this is needed. Choose a day, and check its year."
    said = [answer(kind="progress", started=TODAY)]
    clock(2026, 12, 1, 13)
    said.append(answer(kind="progress", finished="2026-11-30"))
    assert said[1].startswith("Finished on: the work would finish on 30 Nov 2026")
    said += [answer(kind="overrun", days=days) for days in ("0", "4h", "3ed", "1,234", "99999", "#REF!")]
    said += [answer(kind="overrun", days="1", floor=floor) for floor in ("1.5", "2027-01-03", "3-1", "99")]
    said += [answer(kind="progress", finished="2027-01-01"), answer(kind="rework", needed_by="set", activity="a-cure")]
    web.run()
    text = " ".join([*said, words(firm.get("/"))])
    assert not re.findall(r"(?i)csv|excel|\brow\b|\w+_\w+|\[calendar|a-cast|a-cure|revision|\bW-|R26\d+", text)


def test_a_form_sent_twice_counts_once_and_a_mistake_is_named(web):
    site, address = web.client("Z"), f"{PROJECT}/reports?zone=Z"
    for _ in range(2):
        answer = site.post(address, json=DELAY | {"report_id": "W-1"}).json()
    assert (answer, len(web.inbox())) == ({"message": 'Sent: Floor 2, "Erect walls" takes 3 days longer.'}, 1)
    assert (
        site.post(address, json=DELAY | {"floor": "9"}).json()["problems"][0].startswith("Floor: there is no floor 9")
    )
    assert "Give a start" in site.post(address, json=DELAY | {"kind": "progress", "days": ""}).json()["problems"][0]


def test_a_firm_sees_and_corrects_its_rows_of_todays_sheet(web):
    file_rows(web.folder, "today.csv", GOOD.strip(), BAD.strip())
    web.run()
    site = web.client("Z")
    assert "Rejected there is no floor 99" in words(site.get("/"), "reports")
    for fields in ({"report_id": "S1", "days": "2"}, {"report_id": "S2", "floor": "4"}):
        assert site.post(f"{PROJECT}/reports?zone=Z", json=fields).json()["message"].startswith("Corrected")
    assert [(report.floor, report.days) for report in web.in_force().values()] == [(2, 2), (4, 1)]


def test_a_firm_withdraws_progress_of_a_sheet_that_has_no_ids(web):
    (web.folder / "reports/week.csv").write_text("zone,floor,activity,started\nZ,1,set,2026-11-30\n")
    [report_id], site = web.in_force(), web.client("Z")
    assert "started on 30 Nov 2026 In the plan" in words(site.get("/"), "reports")
    assert site.post(f"{PROJECT}/reports?zone=Z", json={"report_id": report_id, "days": "0"}).json()["message"]
    assert (web.in_force(), "It no longer counts" in words(site.get("/"), "reports")) == ({}, True)


def test_started_and_finished_show_on_the_item(web):
    site, work = web.client("Z"), {"kind": "progress", "floor": "1", "activity": "set"}
    for fields, shown in (
        ({"report_id": "W-1", "started": TODAY}, "Tue 1 Dec to Wed 2 Dec Started In the plan started Tue 1 Dec"),
        ({"report_id": "W-2", "finished": TODAY}, "Tue 1 Dec Finished In the plan finished Tue 1 Dec"),
    ):
        site.post(f"{PROJECT}/reports?zone=Z", json=work | fields)
        web.run()
        assert f"Floor 1 Erect walls {shown}" in words(site.get("/"), "work")


@pytest.mark.usefixtures("clock")
def test_a_plan_of_the_first_stored_format_is_shown(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "revisions/000002/inputs", tmp_path / "old")
    shutil.copytree(FORMAT_1, folder / "out")
    web = Web(folder)
    assert "Late by" in words(web.client(Store(folder / "out").newest().project.typical.site.id).get("/"), "work")


def test_a_damaged_project_does_not_hide_the_others(web, tmp_path):
    token = token_command(web.folder, tmp_path / "south", "--planner").splitlines()[-1]
    (web.folder / "out/revisions/000000/schedule.parquet").write_bytes(b"garbage")
    north, _, south = words(TestClient(web.app).get(f"/?token={token}")).rpartition("south")
    assert ("schedule.parquet" in north, "Finish 8 Jan 2027 on the baseline" in south) == (True, True)
