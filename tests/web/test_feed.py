"""Each link's calendar feed."""

import datetime as dt
import html
import re

import icalendar
import pytest
from fastapi.testclient import TestClient

from tests.projects import edit
from tests.web.support import MARKUP, Web, overrun, token_command, tower


def feed_of(client, page="/"):
    return html.unescape(re.search('data-feed="([^"]*)"', client.get(page).text)[1])


def events(web, feed):
    answer = TestClient(web.app).get(feed).raise_for_status()
    assert answer.headers["content-type"].startswith("text/calendar")
    return {str(event["uid"]): event for event in icalendar.Calendar.from_ical(answer.content).events}


def test_a_moved_date_moves_under_the_same_id(web):
    site = web.client("Z")
    before = events(web, feed := feed_of(site))
    site.post("/api/projects/north/reports", json=overrun("R1", "Z", floor=2))
    web.run()
    after, rows = events(web, feed), site.get("/api/projects/north/schedule").json()
    assert (after.keys(), len(after)) == (
        before.keys(),
        len(rows) + len(site.get("/api/projects/north/deliveries").json()),
    )
    dates = {str(event["summary"]): (event.start, event.end - dt.timedelta(1)) for event in after.values()}
    for row in rows:
        assert tuple(map(str, dates[f"Floor {row['floor']}: {row['name']}"])) == (row["start_date"], row["finish_date"])
    [id] = (id for id, event in after.items() if event["summary"] == "Floor 2: Erect walls")
    assert (after[id].end - before[id].end, after[id]["sequence"] - before[id]["sequence"]) == (dt.timedelta(2), 1)
    assert f"Floor 1: Pour {MARKUP}" in dates


def test_its_address_reads_one_firms_dates_and_opens_nothing_else(web):
    firm, anyone = web.client("A"), TestClient(web.app)
    feed, planners = feed_of(firm), feed_of(web.client(None), "/projects/north/firm?zone=A")
    assert {str(event["summary"]).split(": ")[1] for event in events(web, feed).values()} == {
        *("Cast panels", "Steam panels", "Delivery")
    }
    key = feed.partition("key=")[2]
    for address in (
        feed.replace("=A", "=B"),
        planners.replace("=A", "=B"),
        f"/calendar.ics?key={key}",
        f"/?token={key}",
    ):
        assert anyone.get(address).status_code == 401
    as_token = {"Authorization": f"Bearer {key}"}
    assert (
        anyone.post(f"/api/projects/north/reports?zone=A&key={key}", json=overrun("R1"), headers=as_token).status_code
        == 401
    )
    assert (anyone.post(feed, headers=as_token).status_code, firm.get("/calendar.ics?zone=B").status_code) == (405, 401)
    token_command(web.folder, "--revoke", firm.headers["Authorization"].split()[1])
    assert anyone.get(feed).status_code == 401


@pytest.mark.usefixtures("clock")
def test_parts_of_days_have_their_times_in_the_sites_time_zone(tmp_path):
    folder = tower(tmp_path / "north")
    edit(folder / "project.toml", "[site]", 'timezone = "Asia/Hong_Kong"\ncalendar.steps_per_day = 2\n[site]')
    (web := Web(folder)).run()
    site = web.client("Z")
    [first] = (e for e in events(web, feed_of(site)).values() if e["summary"] == "Floor 1: Erect walls")
    assert first.start.isoformat() == "2026-11-29T23:00:00+00:00"
