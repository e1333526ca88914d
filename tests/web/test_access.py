"""What a token opens, and what it does not."""

import datetime as dt
import html
import re
import shutil

import pytest
from fastapi.testclient import TestClient

from floorcycle.app.web import access, api, feed, firm_page, form_reports, planner_pages
from tests.projects import edit, file_rows, snapshot
from tests.web.support import TODAY, Web, new_token, overrun, token_command, withdrawal

REPORTS, FORM = "/api/projects/north/reports", "/projects/north/reports"
QUERY = {"file": "x.csv", "what_if": "1", "option": "push", "revision": 0}
ROUTES = [
    (method, route.path_format)
    for module in (api, feed, firm_page, form_reports, planner_pages)
    for route in module.router.routes
    for method in route.methods
]
OF_A_PROJECT = [(method, path) for method, path in ROUTES if "{name}" in path]


def as_form(report):
    return {name: str(value) for name, value in report.items()}


def statuses(client, routes, name, **query):
    return {
        client.request(method, path.format(name=name), params=QUERY | query, json=as_form(overrun("X"))).status_code
        for method, path in routes
    }


def test_nothing_is_served_without_a_token(web):
    others = [("GET", path) for path in ("/docs", "/openapi.json", "/static/pages.css", "/nowhere")]
    for headers in ({}, {"Authorization": "Bearer fc_guess"}, {"Authorization": "Bearer "}):
        assert statuses(TestClient(web.app, headers=headers), ROUTES + others, "north", zone="A") == {401}


@pytest.mark.parametrize("zone", ["A", None])
def test_no_route_opens_another_project_or_tells_that_it_exists(web, zone):
    client = web.client(zone)
    assert len(OF_A_PROJECT) > 10
    assert statuses(client, OF_A_PROJECT, "south", zone="A") == statuses(client, OF_A_PROJECT, "no", zone="A") == {403}
    assert "south" not in client.get("/").text


def test_no_page_of_another_firm_or_of_the_planner_opens(web):
    firm, pages = web.client("A"), [(method, path) for method, path in OF_A_PROJECT if not path.startswith("/api")]
    assert statuses(firm, pages, "north", zone="B") == {403}
    assert statuses(firm, [route for route in pages if not route[1].endswith(("/firm", "/got-it"))], "north") == {403}
    assert not web.inbox()


def test_a_firm_reads_no_cost_and_nothing_of_the_others(web):
    file_rows(
        web.folder,
        "all.csv",
        f"OF-B,{TODAY},overrun,B,3,b-weld,4,,strike at B",
        f"OF-ALL,{TODAY},stoppage,all,,,1,2026-12-08,private remark",
        f"BAD-B,{TODAY},overrun,B,99,b-weld,4,,",
    )
    web.run()
    paths = ["/api/projects/north/schedule", "/api/projects/north/deliveries", REPORTS]
    everywhere = ["b-weld", "Weld stairs", "OF-B", "strike at B", "BAD-B", "private remark", "OF-ALL"]

    def all_that(zone, reads):
        client = web.client(zone)
        return "".join(client.get(path).raise_for_status().text for path in (*paths, reads))

    planner = all_that(None, "/projects/north")
    for zone, own, others in (("A", "Cast panels", "Erect walls"), ("Z", "Erect walls", "Cast panels")):
        text = all_that(zone, f"/projects/north/firm?zone={zone}&since=0")
        assert (own in text, f"{zone} stops for 1 day" in text) == (True, True)
        assert [word for word in (*everywhere, others) if word in text or word not in planner] == []
        assert [word for word in ("7777", "7,777", "cost") if word in text.lower()] == []
    assert {row["zone"] for row in web.client("A").get(paths[1]).json()} == {"A"}
    assert "dispatch_at" not in web.client("Z").get(paths[1]).text


def test_a_refusal_does_not_list_the_sites_work_to_a_supplier(web):
    answer = web.client("A").post(REPORTS, json=overrun("R1", kind="rework", needed_by="pou"))
    assert (answer.status_code, "pour" in answer.text, "You deliver for set" in answer.text) == (422, False, True)


def test_a_firm_files_only_for_itself_and_neither_pins_nor_overtime(web):
    firm, stop = web.client("A"), {"report_id": "R", "reported_on": TODAY, "kind": "stoppage", "date": TODAY, "days": 1}
    for report in (
        overrun("R", "B"),
        stop | {"zone": "all"},
        stop | {"zone": "A,B"},
        stop | {"zone": "A", "kind": "overtime", "date": "2026-12-05"},
        overrun("R", kind="pin", date="2026-12-09"),
        {"zone": "B", "floor": 2, "activity": "b-weld", "kind": "progress", "days": 0},
    ):
        assert firm.post(REPORTS, json=[overrun("MINE"), report]).status_code == 403, report
        assert firm.post(FORM, params={"zone": "A"}, json=as_form(report)).status_code == 403, report
    assert not web.inbox()


@pytest.mark.parametrize("where", ["inbox", "plan"])
def test_no_report_id_reaches_a_report_of_another(web, where):
    pin = overrun("PIN", kind="pin", date="2026-12-09", days=None)
    stop = {"report_id": "ALL", "reported_on": TODAY, "kind": "stoppage", "zone": "all", "date": TODAY, "days": 1}
    web.client(None).post(REPORTS, json=[overrun("OF-B", "B"), pin, stop]).raise_for_status()
    if where == "plan":
        web.run()
        shutil.rmtree(web.folder / "reports")
    firm, before = web.client("A"), snapshot(web.folder)
    for id in ("OF-B", " OF-B", "ＯＦ-Ｂ", "PIN", "ALL", "P-0123456789ab"):
        for report in (overrun(id, reported_on="2026-12-02"), withdrawal(id), withdrawal(id, zone="A")):
            for answer in (firm.post(REPORTS, json=report), firm.post(f"{FORM}?zone=A", json=as_form(report))):
                assert (answer.status_code, "b-weld" in answer.text) == (403, False), report
    assert snapshot(web.folder) == before


def test_a_link_leaves_the_address_bar_and_stops_as_soon_as_it_is_revoked(web):
    *_, link, _, token = token_command(web.folder, "--zone", "A", "--note", "night shift").splitlines()
    phone = TestClient(web.app)
    page = phone.get(link.replace("http://127.0.0.1:4280", ""))
    assert ("Cast panels" in page.text, token in f"{page.url}{page.text}") == (True, False)
    assert "HttpOnly" in page.history[0].headers["set-cookie"]
    other, listing = web.client("A"), token_command(web.folder, "--list")
    token_command(web.folder, "--revoke", next(line for line in listing.splitlines() if "night" in line).split()[0])
    assert (phone.get("/").status_code, other.get("/").status_code, token in listing) == (401, 200, False)
    assert "no such token" in token_command(web.folder, "--revoke", token, status=2)


def test_a_link_ends_when_it_expires_and_one_made_before_there_were_ends_does_not(web):
    old, short = web.client("A"), token_command(web.folder, "--zone", "A", "--expires", "30d")
    [kept] = (path for path in web.folder.glob(".web/tokens/*") if "null" in path.read_text())
    edit(kept, ', "expires": null', "")
    phone = TestClient(web.app, headers={"Authorization": f"Bearer {short.split()[-1]}"})
    feed = html.unescape(re.search('data-feed="([^"]*)"', phone.get("/").text)[1])
    assert f"It ends on {dt.datetime.now(dt.UTC) + dt.timedelta(30):%Y-%m-%d}" in short

    assert "ends on 2199-01-31 at 23:59" in token_command(
        web.folder, "--revoke", short.split()[2], "--expires", "31 Jan 2199"
    )
    assert (phone.get("/").status_code, phone.get(feed).status_code) == (200, 200)
    edit(next(web.folder.glob(f".web/tokens/{short.split()[2]}*")), "2199-01-31T", "2020-01-31T")
    assert (phone.get("/").json()["detail"], phone.get(feed).status_code) == (access.ENDED, 401)
    assert (old.get("/").status_code, "It ended on 2020" in token_command(web.folder, "--list")) == (200, True)
    for end, cause in (("2020-01-31", "has passed"), ("soon", "Give a last day"), ("0d", "has passed")):
        assert cause in token_command(web.folder, "--planner", "--expires", end, status=2)


def test_only_a_hash_is_kept_and_not_in_a_revision_or_a_mirror(web, tmp_path):
    edit(web.folder / "project.toml", "[site]", 'publish.mirror = "../mirror"\n[site]')
    token = new_token(web.folder, "A")
    TestClient(web.app).post(REPORTS, json=overrun("R1"), headers={"Authorization": f"Bearer {token}"})
    assert "R1" in web.in_force()
    [kept], files = web.folder.glob(".web/tokens/*"), snapshot(tmp_path)
    assert tmp_path / "mirror/revisions/000001/_SUCCESS" in files
    assert [path for path, content in files.items() if token.encode() in content] == []
    assert [path for path, content in files.items() if kept.stem.encode() in content] == [kept]


def test_a_copy_of_a_project_does_not_open_to_the_originals_tokens(web, tmp_path):
    headers = web.client("A").headers
    shutil.copytree(web.folder, tmp_path / "east")
    edit(tmp_path / "east/project.toml", '"north"', '"east"')
    assert TestClient(Web(tmp_path / "east").app, headers=headers).get("/").status_code == 401


def test_another_sites_page_cannot_post_with_the_cookie(web):
    browser, form = TestClient(web.app), as_form(overrun("R1"))
    browser.get(f"/?token={new_token(web.folder, None)}")
    for headers in ({"Origin": "http://other.test"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}, {}):
        assert {browser.post(path, json=form, headers=headers).status_code for path in (FORM, REPORTS)} == {403}
    assert not web.inbox()
    assert "message" in browser.post(FORM, json=form, headers={"Origin": "http://testserver"}).json()
    assert "frame-ancestors 'none'" in browser.get("/").headers["content-security-policy"]


def test_the_command_names_its_mistakes(web, tmp_path):
    assert "It has Z, A, B" in token_command(web.folder, "--zone", "C", status=2)
    assert "give one of" in token_command(web.folder, "--zone", "A", "--planner", status=2)
    assert "no such file" in token_command(tmp_path / "nowhere", "--planner", status=2)
    assert "https://plans.example.com/?token=" in token_command(
        web.folder, "--planner", "--url", "https://plans.example.com"
    )
