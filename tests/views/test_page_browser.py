"""The page in headless Chromium. Every test also fails on a console error, a dialog or a network request."""

import re
from dataclasses import replace
from decimal import Decimal

import pytest

from floorcycle.app.views.page import render
from floorcycle.errors import Fault
from floorcycle.files.listings.work import work_of
from floorcycle.tower.model.floor_names import FloorNames
from floorcycle.tower.records.advice import Advice, Choice, CrewSize, Target
from tests.exports.revisions import SITE, mixed_and_delayed, rebaselined, reported
from tests.views.page_cases import forecast_of, one_long_floor, rescheduled, run_of, tall_tower

NAMES = (
    "<script>",
    "</script><script>alert(1)</script>",
    "<b>bold</b> &amp; %{x}",
    "吊装预制墙板",
    '<a href="x">a</a>',
)
SUPPLIER = "<i>厂</i>"


@pytest.fixture
def show(browser, tmp_path):
    # Far from UTC, so that a date read in the browser's own time zone would slip a day.
    context = browser.new_context(viewport={"width": 1200, "height": 900}, timezone_id="America/Los_Angeles")
    context.set_offline(True)
    context.set_default_timeout(90_000)
    path, page, faults = tmp_path / "report.html", context.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))

    def opened(run):
        path.write_text(render(run), encoding="utf-8")
        page.goto(path.as_uri())
        assert not faults
        return page

    yield opened
    context.close()
    assert not faults


def labels(page):
    return page.locator("#gantt .annotation-text").all_text_contents()


def marks(page, kind):
    return page.evaluate("kind => document.getElementById('gantt').data.find(trace => trace.name === kind)", kind)


def test_the_advice_is_drawn_as_cost_against_chance(show):
    revision, crews = rescheduled(), (CrewSize(SUPPLIER, NAMES[1], 2, Decimal(5), None),)
    date = revision.finish_date
    choices = Choice(9, (), 0.1, date.max, 100, 50, True), Choice(8, crews, 0.9, date, 160, 10)
    page = show(run_of(revision, advice=Advice(revision.number, date, Target(date, 0.8), 100, 1, choices, 2, False)))
    drawn = page.evaluate("document.getElementById('advice-chart').data.map(trace => [trace.name, trace.x, trace.y])")
    assert drawn == [["As it stands", [0.1], [150]], ["Other choices", [], []], ["Chosen", [0.9], [170]]]
    assert f'resources."{NAMES[1]}" = {{ cost = 5, size = 2 }}' in page.inner_text("#advice pre")


def test_every_chart_is_drawn_and_users_text_stays_text(show):
    work = tuple(replace(activity, name=name) for activity, name in zip(SITE.activities, NAMES, strict=True))
    revision = rescheduled(replace(SITE, activities=work), SUPPLIER, NAMES[1])
    revision = replace(revision, project=replace(revision.project, name=NAMES[1]))
    notes = {"warnings": (NAMES[1],), "rejected": (Fault(NAMES[2], NAMES[1]),)}
    page = show(run_of(revision, forecast=forecast_of(revision), **notes))

    for chart in ("flowline", "slip", "gantt", "loads", "frontier", "risk-chart"):
        assert page.locator(f"#{chart} .cartesianlayer .point").count() > 1, chart
    assert {f"{activity.id} {activity.name}" for activity in work} | {SUPPLIER} <= set(labels(page))
    assert SUPPLIER in page.locator("#flowline .legendtext").all_text_contents()
    assert all(name in page.inner_text("#ahead") for name in NAMES)
    assert page.inner_text("h1") == page.inner_text("#warnings li") == NAMES[1]
    page.evaluate("Plotly.Fx.hover('gantt', [{curveNumber: 2, pointNumber: 0}])")
    assert f"3 {NAMES[2]}" in page.locator("#gantt .hovertext").text_content()
    assert page.locator("script").count() == 3
    assert page.locator("main b, .modebar-btn, form, a:not([href^='#'])").count() == 0
    assert "default-src 'none'" in page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")

    assert marks(page, "stoppage")["base"] == ["2027-03-05 00:00", "2027-03-08 00:00"]
    assert marks(page, "hold")["x"] == ["2027-03-04 00:00"]
    assert "Thu 4 Mar 2027 to Wed 10 Mar 2027" in marks(page, "kept")["hovertext"][1]
    page.click("#floor-up")
    assert "crew of 3 + 2 extra" in page.inner_text("#loads")
    assert " 4 days late" in marks(page, "note")["text"]

    page.set_viewport_size({"width": 360, "height": 700})
    page.locator("#gantt .main-svg[width='334']").first.wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#gantt .main-svg").first.get_attribute("width") == "690"


def test_it_opens_on_todays_floor_and_each_floor_has_its_own_work(show):
    revision = rebaselined()
    page = show(run_of(replace(revision, as_of=revision.calendar.date(11))))
    assert page.inner_text("#floor-title") == "Floor 2"
    assert {"2 Hoist more", "B"} <= set(labels(page))
    page.select_option("#floor-picker", "1")
    assert {"2 Hoist walls", "A"} <= set(labels(page))
    assert "B" not in labels(page)

    page.locator("#flowline").scroll_into_view_if_needed()
    top = page.locator("#flowline .scatterlayer .trace").last.locator(".point").last.bounding_box()
    page.mouse.click(top["x"] + top["width"] / 2, top["y"] + top["height"] / 2)
    page.get_by_role("heading", name="Floor 3", exact=True).wait_for()

    page.evaluate("window.print = () => {}")
    page.locator(".firm .print").last.click()
    page.emulate_media(media="print")
    assert page.locator("section:visible").count() == page.locator(".firm:visible").count() == 1
    assert page.inner_text(".firm:visible summary").startswith("B ")


def test_half_days_yards_and_contract_dates_are_drawn(show):
    revision = mixed_and_delayed()
    page = show(run_of(revision))
    assert page.inner_text("#floor-title") == "Floor 1 (a cycle of 4 days)"
    assert "Mon 1 Mar 2027 07:00 to Tue 2 Mar 2027 12:00" in marks(page, "kept")["hovertext"][0]
    assert {"Delivery panels", "Delivery slabs"} <= set(labels(page))
    assert "Contract date" in page.locator("#flowline .legendtext").all_text_contents()
    yard = page.evaluate("document.querySelector('#yards .chart').data[0]")
    cast = work_of(revision, revision.tower["F", 1])[0]
    assert (yard["hovertext"][1], yard["y"][1]) == (f"{cast.finishes.at:%a %d %b %Y %H:%M}: 16 pieces", 16)
    page.set_viewport_size({"width": 360, "height": 700})
    page.locator("#gantt .main-svg[width='334']").first.wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.evaluate("window.print = () => {}")
    page.click("#calloffs .print")
    page.emulate_media(media="print")
    assert [section.get_attribute("id") for section in page.locator("section:visible").all()] == ["calloffs"]


def test_facts_assumptions_and_rework_look_different(show):
    page = show(run_of(reported()))
    assert "Reported as finished" in marks(page, "finished")["hovertext"][0]
    assert len(marks(page, "started")["x"]) == 1
    assert "Inferred: later work had to wait for it" in marks(page, "inferred")["hovertext"][0]
    page.click("#floor-up")
    assert any("unconfirmed" in note for note in marks(page, "note")["text"])
    assert "cast#W Rework" in marks(page, "rework")["hovertext"][0]
    assert 1 in page.evaluate("document.querySelector('#loads .chart').data.at(-1).y")


def test_a_tall_tower_draws_one_firms_floor_at_a_time(show):
    page = show(run_of(tall_tower()))
    assert page.inner_text("#floor-title") == "Floor 1, Z (site), part 1 of 2"
    assert page.locator("#flowline .cartesianlayer .point").count() >= 60 * 21
    page.select_option("#firm-picker", label="S20")
    assert labels(page)[:2] == ["S20", "1 Work 1"]


def test_a_long_floor_with_no_supplier_or_resource_can_be_searched(show):
    page = show(run_of(one_long_floor()))
    assert 40 < len(labels(page)) <= 50
    assert page.is_hidden("#load-part")
    page.fill("#find", "work 1999")
    assert labels(page) == ["Z (site)", "1999 Work 1999", "Floor ends"]
    page.fill("#find", "no such work")
    assert page.is_visible("#no-rows")


def test_floors_go_by_their_names(show):
    revision = rescheduled()
    revision = replace(revision, project=replace(revision.project, floor_names=FloorNames(("G", NAMES[2]))))
    page = show(run_of(revision, forecast=forecast_of(revision)))
    assert page.locator("#floor-picker option").all_text_contents()[1] == NAMES[2]
    assert page.inner_text("#floor-title") == "Floor G"
    assert page.locator("#flowline .ytick").all_text_contents() == ["G", NAMES[2]]
    assert not re.search(r"(?i)floor [12]\b", page.text_content("main"))
