"""The planner's inbox: sheets, withdrawals, and finding a report."""

import re

import pytest
from fastapi.testclient import TestClient

from tests.projects import HEADER, edit, file_rows
from tests.web.support import BAD, GOOD, PROJECT, TODAY, Web, overrun, token_command, words

PROGRESS = "zone,floor,activity,started,finished\n"


@pytest.fixture
def planner(web):
    return web.client(None)


def upload(planner, rows, name="week.csv", header=HEADER, **query):
    return planner.post(f"{PROJECT}/sheets", params={"file": name, **query}, content=header + rows).json()


def remove(planner, name):
    return planner.post(f"{PROJECT}/sheets/remove", params={"file": name}).json()["message"]


def days_in_force(web):
    return {id: report.days for id, report in web.in_force().items()}


def test_a_sheet_with_bad_rows_or_a_taken_name_waits_to_be_confirmed(web, planner):
    assert "week.csv, row 3, floor: there is no floor 99" in upload(planner, GOOD + BAD)["problems"][1]
    assert not web.inbox()
    assert upload(planner, GOOD + BAD, confirmed=True)["message"] == "Filed week.csv, with 1 good row."
    assert "1 rejected row reports/week.csv, row 3" in words(planner.get(PROJECT))
    assert upload(planner, GOOD)["confirm"].startswith("Replace it")
    assert "confirm" not in upload(planner, BAD, confirmed=True)
    assert "is not a report file" in upload(planner, GOOD, "week.pdf")["problems"][0]
    upload(planner, GOOD, "../../.hidden.csv")
    assert web.inbox() == {"week.csv": (HEADER + GOOD + BAD).encode(), "hidden.csv": (HEADER + GOOD).encode()}


def test_the_upload_check_finds_a_finish_in_the_future_that_the_run_would_reject(web, planner):
    rows = "Z,1,set,2026-11-30,\nA,1,a-cast,2026-11-23,2026-12-09\n"
    assert "week.csv, row 3, finished" in upload(planner, rows, header=PROGRESS)["problems"][1]
    upload(planner, rows, header=PROGRESS, confirmed=True)
    assert [fault.row for fault in web.run().rejected] == [3]


def test_a_sheet_that_is_replaced_or_removed_counts_no_more_and_what_it_corrected_is_back(web, planner):
    upload(planner, "S1,2026-11-30,overrun,Z,2,set,1,,\n", "old.csv")
    first = web.run().revision
    wrong = f"S1,{TODAY},overrun,Z,2,set,5,,\nS2,{TODAY},overrun,Z,3,set,2,,\nS3,{TODAY},overrun,Z,4,set,2,,\n"
    upload(planner, wrong)
    assert days_in_force(web) == {"S1": 5, "S2": 2, "S3": 2}
    upload(planner, f"S3,{TODAY},overrun,Z,4,set,2,,\n", confirmed=True)
    assert "2 to be applied" in words(planner.get(PROJECT), "figures")
    assert days_in_force(web) == {"S1": 1, "S3": 2}
    assert [remove(planner, name)[:7] for name in ("week.csv", "week.csv", "../project.toml")] == [
        "Removed",
        *["The inb"] * 2,
    ]
    assert (days_in_force(web), web.run().revision.plan) == ({"S1": 1}, first.plan)
    assert len(list(web.folder.glob("reports/removed/*week.csv"))) == 2

    upload(planner, wrong)
    web.run()
    (web.folder / "reports/week.csv").unlink()  # which is no removal
    assert days_in_force(web) == {"S1": 5, "S2": 2, "S3": 2}


def test_progress_of_a_removed_sheet_stays_only_where_another_sheet_says_the_same(web, planner):
    both, own = "Z,1,set,2026-11-30,2026-12-01\n", "A,1,a-cast,2026-11-23,2026-11-24\n"
    for name, rows in (("one.csv", both + own), ("two.csv", both)):
        upload(planner, rows, name, PROGRESS)
        web.run()
    remove(planner, "one.csv")
    assert [(report.zone, report.file) for report in web.in_force().values()] == [("Z", "reports/two.csv")]
    assert "message" in upload(planner, "Z,1,set,2026-11-27,2026-11-27\n", "two.csv", PROGRESS, confirmed=True)
    assert [str(report.finished) for report in web.in_force().values()] == ["2026-11-27"]


@pytest.mark.parametrize("is_applied", [False, True])
@pytest.mark.parametrize("dates", [[TODAY], ["2026-12-10"], ["2026-11-30", "2026-12-10", "2026-12-14"]])
def test_a_withdrawal_counts_at_once_before_work_begins_and_for_rows_dated_ahead(web, clock, dates, is_applied):
    clock(2026, 12, 1, 5)
    file_rows(web.folder, "week.csv", *(f"S1,{date},overrun,Z,5,set,{n + 1},," for n, date in enumerate(dates)))
    site = web.client("Z")
    if is_applied:
        web.run()
    assert site.post(f"{PROJECT}/reports?zone=Z", json={"report_id": "S1", "days": "0"}).json() == {
        "message": "Withdrawn."
    }
    for day in (1, 10, 15):
        clock(2026, 12, day, 5)
        assert (web.in_force(), web.run().rejected) == ({}, ())
        assert [each["status"] for each in site.get("/api/projects/north/reports").json()] == ["withdrawn"]


def test_a_correction_of_todays_sheet_counts_before_work_begins_and_can_be_corrected_again(web, clock):
    clock(2026, 12, 1, 5)
    file_rows(web.folder, "week.csv", GOOD.strip())
    site = web.client("Z")
    for days in (2, 3, 1):
        site.post(f"{PROJECT}/reports?zone=Z", json={"report_id": "S1", "days": str(days)})
        assert (days_in_force(web), len(web.inbox())) == ({"S1": days}, 2)


def test_the_inbox_is_searched_filtered_and_paged_and_says_who_filed_each_report(web, planner):
    token = token_command(web.folder, "--zone", "A", "--note", "Ann").split()[-1]
    ann = TestClient(web.app, headers={"Authorization": f"Bearer {token}"})
    ann.post("/api/projects/north/reports", json=[overrun(f"A{n}", days=1, cause=f"Mould {n}") for n in range(20)])
    upload(planner, f"{GOOD}S9,{TODAY},stoppage,all,,,1,2026-12-08,Typhoon\n")
    planner.post(f"{PROJECT}/reports", json={"report_id": "A7", "days": "2"})

    def found(query):
        return re.findall(r'data-card="(\w+)"', planner.get(f"{PROJECT}?{query}").text)

    assert [len(found(query)) for query in ("", "page=2", "page=99", "every=1", "q=ann+PANELS&every=1")] == [
        15,
        7,
        7,
        22,
        20,
    ]
    assert [found(query) for query in ("q=mould+13", "firm=B", "firm=Z&kind=overrun", "status=waiting")] == [
        ["A13"],
        ["S9"],
        ["S1"],
        [],
    ]
    assert "filed by Ann (A), last changed by the planner" in words(planner.get(f"{PROJECT}?q=A7"))
    assert "week.csv, row 3, uploaded by the planner" in words(planner.get(f"{PROJECT}?q=typhoon"))


def test_with_project_toml_unreadable_the_name_the_link_and_the_inbox_stay(web, planner):
    edit(web.folder / "project.toml", '"north"', '"North Tower"')
    renamed = Web(web.folder)
    file_rows(web.folder, "week.csv", GOOD.strip())
    renamed.run()
    file_rows(web.folder, "new.csv", f"S5,{TODAY},overrun,A,3,a-cast,1,,Came since")
    (web.folder / "project.toml").write_text("name = [")
    for served in (renamed, Web(web.folder)):
        for address in ("/projects/North Tower", PROJECT):
            page = words(TestClient(served.app, headers=planner.headers).get(address))
            assert [
                text for text in ("North Tower", "project.toml", "Came since", "In the plan") if text not in page
            ] == []


def test_the_planner_sees_who_has_not_tapped_got_it(web, planner):
    site, _ = web.client("Z"), web.client("A")
    site.get("/")
    site.post("/api/projects/north/reports", json=overrun("R1", "Z", floor=2))
    web.run()
    for reader in (planner, site):
        reader.get(f"{PROJECT}/firm?zone=Z")
    planner.post(f"{PROJECT}/got-it?zone=Z&revision=1")
    firms = words(planner.get(PROJECT), "firms")
    assert re.search(
        "Z No “Got it” yet .* has not tapped Got it for .* A No .* has not opened it yet. B No link", firms
    )
    site.post(f"{PROJECT}/got-it?zone=Z&revision=1")
    assert "Z Has seen its dates" in words(planner.get(PROJECT), "firms")
