"""Reports that a program posts."""

import datetime as dt
import json

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from floorcycle.app.web import limits
from floorcycle.app.web.api import REPORT
from floorcycle.app.workflow.filing import COLUMNS, MORE_COLUMNS
from floorcycle.files.readers import read_project
from floorcycle.files.store import durable
from tests.projects import edit
from tests.web.support import TODAY, Web, overrun, tower, withdrawal

REPORTS = "/api/projects/north/reports"
AWKWARD = 'aR1０ \t\r\n",;|=-@/.#塔é\x00\x85\ufeff'
PROGRESS = {"zone": "Z", "floor": 1, "activity": "set", "started": "2026-11-30"}


def actions(answer):
    assert answer.status_code == 202, answer.text
    return [each["action"] for each in answer.json()["reports"]]


def statuses(client):
    return {each["report_id"]: each["status"] for each in client.get(REPORTS).json()}


def test_a_report_is_filed_applied_corrected_and_withdrawn(web):
    firm = web.client("A")
    assert actions(firm.post(REPORTS, json=[overrun("R1"), overrun("R2", reported_on="2027-01-05")])) == ["filed"] * 2
    assert statuses(firm) == {"R1": "received", "R2": "waiting"}
    assert web.in_force()["R1"].days == 2
    assert statuses(firm)["R1"] == "applied"
    [row] = [r for r in firm.get("/api/projects/north/schedule").json() if (r["floor"], r["activity"]) == (3, "a-cast")]
    assert (row["revision"], row["finish_day"] - row["start_day"]) == (1, 4)

    assert actions(firm.post(REPORTS, json=overrun("R1", days=1))) == ["corrected"]
    assert web.in_force()["R1"].days == 1
    assert actions(firm.post(REPORTS, json=withdrawal("R1"))) == ["withdrawn"]
    assert actions(firm.post(REPORTS, json=withdrawal("R1"))) == ["repeated"]
    assert (web.in_force(), statuses(firm)["R1"]) == ({}, "withdrawn")


def test_sending_again_is_harmless_after_a_correction_a_day_or_archiving(web, clock):
    site = web.client("Z")
    batch = [overrun("R1", "Z", reported_on="2026-11-30"), overrun("R1", "Z", days=1), PROGRESS | {"remaining_days": 1}]
    assert actions(site.post(REPORTS, json=[*batch, batch[1]])) == ["filed", "corrected", "filed", "repeated"]
    inbox, plan = web.inbox(), web.in_force()
    clock(2026, 12, 2, 12)
    assert actions(site.post(REPORTS, json=batch)) == ["repeated"] * 3
    assert web.inbox() == inbox
    for name in inbox:
        (web.folder / "reports" / name).unlink()
    assert actions(site.post(REPORTS, json=batch[:2])) == ["repeated"] * 2
    assert (web.inbox(), web.in_force()) == ({}, plan)


def test_progress_merges_in_the_order_in_which_it_was_sent_whatever_its_ids(web):
    said = PROGRESS | {"reported_on": TODAY}
    actions(web.client("Z").post(REPORTS, json=[said | {"report_id": id, "percent": 50} for id in ("9", "10", "1")]))
    assert list(web.in_force()) == ["9", "10", "1"]


def test_each_bad_row_has_its_reason_and_nothing_is_filed(web):
    bad = [overrun("R2", days="many"), overrun("R3", floor=99), 7, withdrawal("R5"), overrun("R1", days=3)]
    answer = web.client("A").post(REPORTS, json=[overrun("R1"), *bad])
    errors = [(error["row"], error["column"]) for error in answer.json()["errors"]]
    assert (answer.status_code, errors) == (422, [(2, "days"), (3, "floor"), (4, None), (5, "days"), (6, "report_id")])
    assert "there is no floor 99" in answer.json()["errors"][1]["reason"]
    assert not web.inbox()


def test_a_body_that_holds_no_report_is_refused(web):
    firm = web.client("A")
    for body in (b"", b"[]", b"{}", b"null", b'{"report_id": "R', b"\xff\xfe\x00", b"[" * 100_000):
        answer = firm.post(REPORTS, content=body)
        assert (answer.status_code, len(answer.json()["errors"])) == (422, 1), body


def test_what_is_accepted_is_read_from_the_inbox_as_it_was_posted(web):
    firm = web.client("A")

    @settings(max_examples=12)
    @given(st.text(AWKWARD, min_size=1, max_size=8), st.text(AWKWARD, max_size=30))
    @example("Total", "a;b;c;d;e;f;g;h;i;j;k;l")
    @example("=1+1", '=HYPERLINK("x")\r\n"')
    @example("../..\\x", "塔吊\x00")
    @example("\ud800", "\udfff")
    def check(report_id, cause):
        answer = firm.post(REPORTS, content=json.dumps(overrun(report_id, cause=cause)))
        assert answer.status_code in (202, 422)
        inputs = read_project(web.folder)
        filed = [each["report_id"] for each in answer.json().get("reports", ())]
        assert ([report.report_id for report in inputs.reports], inputs.rejected) == (filed, ())
        if filed:
            (web.folder / inputs.reports[0].file).unlink()

    check()


def test_the_limits_on_size_count_and_rate(web, monkeypatch):
    monkeypatch.setattr(limits, "POST_BURST", 4)
    monkeypatch.setattr(limits, "POSTS_PER_SECOND", 0.01)
    firm, too_long = web.client("A"), b" " * (limits.BODY_BYTES + 1)
    assert firm.post(REPORTS, content=too_long).status_code == 413
    assert firm.post(REPORTS, content=iter([too_long])).status_code == 413
    assert firm.post(REPORTS, json=[overrun(f"R{n}") for n in range(limits.REPORTS + 1)]).status_code == 413
    assert firm.post(REPORTS, json=[{f"k{n}": 1} for n in range(45_000)]).status_code == 413
    answer = firm.post(REPORTS, json=overrun("R1"))
    assert (answer.status_code, 0 < int(answer.headers["retry-after"]) <= 100, web.inbox()) == (429, True, {})
    assert actions(web.client("B").post(REPORTS, json=overrun("R1", "B"))) == ["filed"]


def test_a_token_may_go_on_once_it_has_waited():
    moments = iter([0, 0, 0, 1.9, 2])
    bucket = limits.TokenBucket(2, 0.5, lambda: next(moments))
    assert [bucket.take("token") for _ in range(5)] == [0, 0, 2, 1, 0]


def test_what_cannot_be_stored_whole_is_neither_acknowledged_nor_filed(web, monkeypatch):
    written, write = [], durable._write

    def room_for_three(path, content):
        if len(written) == 3:
            raise OSError(28, "No space left on device")
        written.append(write(path, content))

    firm, ten = web.client("A"), [overrun(f"R{number}") for number in range(10)]
    with monkeypatch.context() as patch:
        patch.setattr(durable, "_write", room_for_three)
        assert firm.post(REPORTS, json=ten).status_code == 503
    assert "No space left" in web.log.pop()
    assert actions(firm.post(REPORTS, json=ten)) == ["filed"] * 10


def test_bad_project_files_are_not_blamed_on_the_sender_nor_shown_to_it(web):
    firm, planner = web.client("A"), web.client(None)
    edit(web.folder / "b.csv", "Weld stairs,3", "Weld stairs,three")
    answer = firm.post(REPORTS, json=overrun("R1"))
    assert (answer.status_code, "b.csv" in answer.text, "b.csv" in web.log.pop()) == (503, False, True)
    page = firm.get("/").text
    assert ("Cast panels" in page, "b.csv" in page, "b.csv" in planner.get("/projects/north").text) == (
        True,
        False,
        True,
    )


@pytest.mark.usefixtures("clock")
def test_reports_are_taken_before_the_first_plan_under_any_name(tmp_path):
    folder = tower(tmp_path / "north", dt.date(2027, 1, 4))
    edit(folder / "project.toml", '"north"', '"塔 1/2"')
    (folder / "reports").rename(folder / "Reports")
    web = Web(folder)
    firm = web.client("A")
    assert actions(firm.post("/api/projects/塔 1%2F2/reports", json=overrun("R1"))) == ["filed"]
    assert firm.get("/api/projects/塔 1%2F2/schedule").status_code == 404
    assert ("no plan yet" in firm.get("/").text, len(list(folder.glob("Reports/*")))) == (True, 1)


def test_the_openapi_document_has_every_route_and_column(web):
    paths = web.client("A").get("/openapi.json").json()["paths"]
    assert sorted(paths) == [f"/api/projects/{{name}}/{end}" for end in ("deliveries", "reports", "schedule")]
    assert {"202", "401", "403", "413", "422", "429"} <= paths["/api/projects/{name}/reports"]["post"][
        "responses"
    ].keys()
    assert REPORT["properties"].keys() == {*COLUMNS, *MORE_COLUMNS}
