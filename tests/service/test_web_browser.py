"""The pages of a running `serve` in headless Chromium. tests/web has the rest, with no Prefect."""

import datetime as dt

import pytest

from tests.projects import HEADER
from tests.service.harness import PATIENCE_SECONDS, TODAY, table
from tests.web.browsing import DESK, PHONE, Phone, see, tap
from tests.web.support import MARKUP


@pytest.fixture
def folder(request, served):
    return served.root / getattr(request, "param", "desk")


@pytest.fixture
def open_link(browser, served, folder):
    width = PHONE if folder.name == "phone" else DESK
    phone = Phone(browser, served.serve.says(r"web pages are at (\S+)")[1], folder, width)
    phone.context.set_default_timeout(PATIENCE_SECONDS * 1000)
    yield phone.open
    phone.close()
    assert "fc_" not in served.serve.output


def row_of(folder, floor, activity):
    return next(r for r in table(folder / "out", "schedule") if (r["floor"], r["activity"]) == (floor, activity))


@pytest.mark.parametrize("folder", ["phone"], indirect=True)
def test_a_foreman_reports_a_delay_in_two_taps_and_sees_the_new_dates(open_link, folder):
    page, was = open_link("Z"), row_of(folder, 2, "set")["finish_date"]
    item = page.locator(".item", has_text="Floor 2 Erect walls")
    tap(item, "Late by")
    tap(page, "2 days")
    see(item, "In the plan")
    now = row_of(folder, 2, "set")["finish_date"]
    assert now >= was + dt.timedelta(2)
    assert f"to {now:%a} {now.day} {now:%b}" in item.inner_text()
    assert f"Pour {MARKUP}" in page.locator("#changes").text_content()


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
    tap(page, "Publish, this time only")
    see(page, f"Published revision {before + 1}")
    [run], [report] = table(folder / "out", "runs"), table(folder / "out", "reports")
    assert (run["option"], run["objective"]) == ("push", float(priced.replace(",", "")))
    assert (report["kind"], report["zone"], report["floor"], report["days"]) == ("late_load", "B", 4, 3)
    assert [run["state_name"] for run in served.api.runs(folder) if "planner" in run["tags"]] == ["Completed"]

    sheet = f"{HEADER}S1,{TODAY.year + 1}-12-01,overrun,Z,6,set,1,,\nS2,{TODAY},overrun,Z,6,<img src=x>,1,,\n"
    page.get_by_label("A sheet").set_input_files({"name": "week.csv", "mimeType": "text/csv", "buffer": sheet.encode()})
    tap(page, "Upload")
    tap(page, "File it all the same, with its 1 good row")
    see(page.locator("#rejected"), 'row 3, activity: there is no activity "<img src=x>"')


def test_the_live_report_and_the_openapi_page_need_nothing_from_outside(open_link, folder):
    page = open_link(None)
    page.get_by_role("link", name="Report").click()
    page.frame_locator("iframe").locator(".js-plotly-plot").first.wait_for()
    page.get_by_role("link", name="API").click()
    page.get_by_text("File reports", exact=True).click()
    see(page, "Sending a report again is harmless")
