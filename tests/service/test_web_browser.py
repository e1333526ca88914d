"""The pages of a running `serve` in headless Chromium, at a phone's width and a desk's.

Every test also fails on a console error, a dialog, a request to elsewhere, or a page that is wider than the screen.
"""

import datetime as dt

import pytest

from floorcycle.files.listings.wording import what_happened
from floorcycle.files.readers import read_project
from tests.projects import HEADER
from tests.service.harness import PATIENCE_SECONDS, TODAY, applied, table
from tests.web.support import MARKUP, new_token

WIDTHS = {"phone": 375, "desk": 1280}


@pytest.fixture(params=WIDTHS)
def folder(request, served):
    return served.root / request.param


@pytest.fixture
def open_link(browser, served, folder):
    address, faults = served.serve.says(r"web pages are at (\S+)")[1], []
    # Far from UTC, so that a date read in the browser's own time zone would slip a day.
    context = browser.new_context(
        viewport={"width": WIDTHS[folder.name], "height": 740}, timezone_id="Pacific/Honolulu"
    )
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith((address, "data:")) or faults.append(request.url))

    def opened(zone):
        page.goto(f"{address}/?token={new_token(folder, zone)}")
        assert "token" not in page.url
        return page

    yield opened
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth && !document.querySelector('main img')")
    context.close()
    assert not faults
    assert "fc_" not in served.serve.output


def tap(where, name):
    where.get_by_role("button", name=name, exact=True).click()


def see(where, text):
    where.get_by_text(text).filter(visible=True).first.wait_for()


def row_of(folder, floor, activity):
    return next(r for r in table(folder / "out", "schedule") if (r["floor"], r["activity"]) == (floor, activity))


def test_a_foreman_reports_a_delay_in_two_taps_sees_the_new_dates_and_corrects_it(open_link, folder):
    page, was = open_link("Z"), row_of(folder, 2, "set")["finish_date"]
    item = page.locator(".item", has_text="Floor 2 Erect walls")
    tap(item, "Late by")
    tap(page, "2 days")
    see(item, "In the plan")
    now = row_of(folder, 2, "set")["finish_date"]
    assert now >= was + dt.timedelta(2)
    assert f"to {now:%a} {now.day} {now:%b}" in item.inner_text()
    assert f"Pour {MARKUP}" in page.locator("#changes").inner_text()

    tap(page.locator("#reports"), "Correct")
    form = page.locator("#report")
    form.get_by_label("Days longer").fill("many")
    tap(form, "Send")
    see(form.get_by_role("alert"), "many")
    form.get_by_label("Days longer").fill("1")
    form.get_by_label("Why").fill(MARKUP)
    tap(form, "Send")
    see(page.locator("#reports"), MARKUP)
    tap(page.locator("#reports"), "Withdraw")
    tap(page, "Withdraw it")
    see(page.locator("#reports"), "It no longer counts")
    assert applied(folder) == []


def test_the_planner_tries_a_what_if_and_publishes_one_option(open_link, folder, served):
    page = open_link(None)
    for link in ("All projects", folder.name):
        page.get_by_role("link", name=link).click()
    form, before = page.locator("#suppose"), table(folder / "out", "runs")[0]["revision"]
    form.get_by_label("What").select_option(label="A delivery is late")
    form.get_by_label("Firm").select_option("B")
    form.get_by_role("textbox", name="Floor").fill("4")
    form.get_by_label("Days late").fill("3")
    tap(form, "Price the options")
    page.locator("#option-push").wait_for()
    priced = page.locator("#option-push dd b").first.inner_text()
    assert table(folder / "out", "runs")[0]["revision"] == before

    tap(page, "Publish push")
    see(page, f"Published revision {before + 1}")
    [run], [report] = table(folder / "out", "runs"), table(folder / "out", "reports")
    assert (run["option"], run["objective"]) == ("push", float(priced.replace(",", "")))
    assert (report["kind"], report["zone"], report["floor"], report["days"]) == ("transport", "B", 4, 3)
    assert [run["state_name"] for run in served.api.runs(folder) if "planner" in run["tags"]] == ["Completed"]

    sheet = f"{HEADER}S1,{TODAY.year + 1}-12-01,overrun,Z,6,set,1,,\nS2,{TODAY},overrun,Z,6,<img src=x>,1,,\n"
    page.get_by_label("A sheet").set_input_files({"name": "week.csv", "mimeType": "text/csv", "buffer": sheet.encode()})
    tap(page, "Upload")
    tap(page, "File it all the same, with its 1 good row")
    see(page.locator("#rejected"), 'row 3, activity: there is no activity "<img src=x>"')


@pytest.mark.parametrize("folder", ["phone"], indirect=True)
def test_a_supplier_taps_started_and_finished_and_fills_in_the_short_form(open_link, folder):
    page = open_link("A")
    item = page.locator(".item", has_text="Floor 1 Cast panels")
    for verb in ("Started", "Finished"):
        tap(item, verb)
        tap(page, "Today")
    tap(page.locator(".item", has_text="Floor 2 Delivery"), "Late by")
    tap(page, "1 day")
    tap(page, "+ Report")
    form = page.locator("#report")
    form.get_by_label("What").select_option(label="A crew or machine is short")
    form.get_by_label("Crew or machine").last.select_option("labour")
    form.get_by_label("Short by").fill("1")
    form.get_by_label("From").fill(str(TODAY))
    form.get_by_label("Days").fill("2")
    tap(form, "Send")
    see(page.locator("#reports"), "A lacks 1 of the labour for 2 days")
    today = page.get_attribute("#top", "data-today")
    assert {what_happened(report) for report in read_project(folder).reports if report.zone == "A"} == {
        f"A floor 1, activity a-cast started on {today}",
        f"A floor 1, activity a-cast finished on {today}",
        "A floor 2 is 1 day longer on the road",
        f"A lacks 1 of the labour for 2 days from {TODAY}",
    }


@pytest.mark.parametrize("folder", ["desk"], indirect=True)
def test_the_live_report_and_the_openapi_page_need_nothing_from_outside(open_link, folder):
    page = open_link(None)
    page.get_by_role("link", name="Report").click()
    page.frame_locator("iframe").locator(".js-plotly-plot").first.wait_for()
    page.get_by_role("link", name="API").click()
    page.get_by_text("File reports", exact=True).click()
    see(page, "Sending a report again is harmless")
