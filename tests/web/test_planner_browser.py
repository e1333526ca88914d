"""The planner's page in a browser."""

import pytest

from floorcycle.files.store.folder import Store
from tests.projects import HEADER
from tests.web.browsing import DESK, PHONE, see, tap, until
from tests.web.support import BAD, GOOD


@pytest.mark.parametrize("phone", [PHONE], indirect=True)
def test_a_what_if_whose_answers_are_lost_is_supposed_and_published_once(web, server, phone):
    page = phone.open(None)
    form = page.locator("#suppose")
    form.locator("[name=activity]").select_option("set")
    form.get_by_label("Days longer").fill("3")
    form.get_by_role("textbox", name="Floor").fill("2")
    tap(form, "Price the options")
    see(page.locator("#option-push"), "more than today's plan")

    def twice(where, name):
        server.line.fault = lambda method, _: "loses its answer" if method == "POST" else None
        tap(where, name)
        see(where, "No answer from the server")
        server.line.mend()
        page.locator("progress").wait_for(state="detached")
        tap(where, name)

    form.get_by_role("textbox", name="Floor").fill("4")
    twice(form, "Add to the what-if below")
    until(lambda: len(server.line.posts) == 3 and form.get_attribute("aria-busy") is None)
    page.reload()
    tap(page.locator(".supposed li", has_text="floor 2"), "Remove")
    page.locator(".supposed li", has_text="floor 2").wait_for(state="detached")
    tap(page, "Publish recover")
    twice(page.locator("#publish"), "Publish, and keep to recover")
    page.locator("#publish").wait_for(state="hidden")
    see(page, "later runs keep to recover")
    revision = Store(web.folder / "out").newest()
    assert (revision.number, [entry.report.floor for entry in revision.in_force]) == (1, [4])


@pytest.mark.parametrize("phone", [DESK], indirect=True)
def test_a_sheet_is_mended_after_it_was_chosen_then_uploaded_found_and_removed(web, phone, tmp_path):
    page, sheet = phone.open(None), tmp_path / "week.csv"
    sheet.write_text(HEADER + GOOD + BAD)
    page.get_by_label("A sheet").set_input_files(sheet)
    tap(page, "Upload")
    see(page, "there is no floor 99")
    sheet.write_text(HEADER + GOOD + BAD.replace("Z,99,set", "A,3,a-cast"))
    tap(page, "Upload")
    see(page, "has been saved again")
    page.get_by_label("A sheet").set_input_files(sheet)
    tap(page, "Upload")
    see(page, "Filed week.csv, with 2 good rows")

    page.get_by_label("About").select_option("A")
    see(page, "1 report of 2")
    assert len(web.in_force()) == 2
    page.get_by_text("1 sheet in the inbox").click()
    tap(page, "Remove week.csv")
    tap(page, "Remove it")
    see(page, "Removed week.csv")
    assert web.in_force() == {}
