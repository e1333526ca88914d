"""A firm's page on a phone with a weak signal."""

import datetime as dt

from floorcycle.files.listings.wording import what_happened
from floorcycle.files.readers import read_project
from tests.projects import edit
from tests.web.browsing import look, see, tap, until
from tests.web.support import MARKUP, TODAY, overrun


def card(page, title):
    return page.locator(".item", has_text=title)


def filed(web):
    return sorted(what_happened(report) for report in read_project(web.folder).reports)


def late_by(page, title, days):
    tap(card(page, title), "Late by")
    tap(page, days)


def test_a_report_whose_answer_is_lost_counts_once_though_it_is_made_again_and_the_page_reloaded(web, server, phone):
    page = phone.open("Z")
    server.line.fault = lambda method, _: "loses its answer" if method == "POST" else None
    late_by(page, "Floor 2 Erect", "2 days")
    see(page, "1 report not sent yet")
    late_by(page, "Floor 2 Erect", "2 days")
    see(page, "already waiting")
    page.reload()
    see(card(page, "Floor 2 Erect"), "Not sent yet late by 2 days")
    server.line.mend()
    page.get_by_text("Not sent yet").first.wait_for(state="detached")

    late_by(page, "Floor 2 Erect", "2 days")
    see(page.locator("#answer"), "If you send it again, both count")
    tap(page, "Drop it")
    assert filed(web) == ["Z floor 2, activity set takes 2 days longer"]


def test_a_request_that_hangs_holds_up_no_other_and_is_tried_again_in_time(web, server, phone):
    page = phone.page
    page.clock.install()
    phone.open("Z")
    server.line.fault = lambda method, _: "hangs" if method == "POST" and not server.line.posts else None
    late_by(page, "Floor 2 Erect", "1 day")
    tap(card(page, "Floor 1 Erect"), "Finished")
    tap(page, "Today")
    see(card(page, "Floor 1 Erect"), "Received finished Tue 1 Dec")
    assert len(filed(web)) == 1

    tap(card(page, "Floor 3 Erect"), "Late by")
    page.clock.fast_forward(11_000)
    see(card(page, "Floor 2 Erect"), "Received late by 1 day")
    assert (len(filed(web)), page.locator("#late").is_visible()) == (2, True)


def test_a_refusal_that_comes_later_waits_to_be_mended_and_nothing_typed_is_lost(web, server, phone):
    page = phone.open("Z")
    server.line.fault = lambda method, _: "is refused" if method == "POST" else None
    tap(page, "+ Report")
    form = page.locator("#report")
    form.get_by_role("textbox", name="Floor").fill("2")
    form.locator("[name=activity]").select_option(label="Erect walls")
    form.get_by_label("Days longer").fill("many")
    form.get_by_label("Why").fill(MARKUP)
    page.mouse.click(180, 20)
    tap(form, "Send")
    tap(card(page, "Floor 3 Erect"), "Late by")
    server.line.mend()
    until(lambda: page.get_by_text("1 report not filed").count())
    tap(page.locator("#late"), "Close")
    tap(page, "See why")
    see(form.get_by_role("alert"), 'Days longer: "many" will not do')
    form.get_by_label("Days longer").fill("1")
    tap(form, "Send")
    see(page.locator("#filed"), MARKUP)

    tap(page.locator("#filed"), "Correct")
    form.get_by_label("Days longer").fill("3")
    tap(form, "Send")
    see(page.locator("#filed"), "takes 3 days longer")
    server.line.fault = lambda method, _: "loses its answer" if method == "POST" else None
    late_by(page, "Floor 3 Erect", "1 day")
    until(lambda: len(filed(web)) == 2)
    tap(page.locator("#outbox"), "Withdraw")
    tap(page, "Withdraw it")
    server.line.mend()
    see(page.locator("#filed"), "Withdrawn")
    assert [(report.floor, report.days, report.cause) for report in web.in_force().values()] == [(2, 3, MARKUP)]


def test_a_second_tap_on_the_same_spot_files_nothing(server, phone):
    page = phone.open("Z")
    tap(card(page, "Floor 2 Erect"), "Late by")
    spot = page.get_by_role("button", name="3 days").bounding_box()
    tap(page.locator("#late"), "Close")
    button = card(page, "Floor 2 Erect").get_by_role("button", name="Late by")
    x, y = button.bounding_box()["x"] + 20, spot["y"] + spot["height"] / 2
    page.mouse.wheel(0, button.bounding_box()["y"] + 20 - y)
    until(lambda: abs(button.bounding_box()["y"] + 20 - y) < 2 and not page.locator(".shield").count())
    for _ in range(3):
        page.mouse.click(x, y)
        page.wait_for_timeout(400)
    assert (page.locator("#late").is_visible(), server.line.posts) == (True, [])


def test_with_no_signal_the_page_opens_says_how_old_it_is_and_knows_the_next_day(web, server, phone, clock):
    page = phone.page
    page.clock.install(time=dt.datetime(2020, 1, 1))  # a phone's clock may be anywhere
    phone.open("Z")
    until(lambda: page.evaluate("async () => !!navigator.serviceWorker.controller && !!await caches.match(location)"))
    server.line.fault = lambda *_: "hangs"
    page.clock.fast_forward(20 * 3600 * 1000)
    page.reload()
    see(page, "This page is from Tue 1 Dec 12:00, 20 hours ago")
    server.line.fault = lambda *_: "is refused"
    page.goto(phone.link)
    see(page, "No signal. This page is from")
    see(page, "Today, Wed 2 Dec")
    tap(card(page, "Floor 1 Erect"), "Finished")
    tap(page, "Today")

    clock(2026, 12, 3, 8)
    server.line.mend()
    look(page)
    until(lambda: web.inbox())
    [report] = read_project(web.folder).reports
    assert (str(report.finished), str(report.reported_on)) == ("2026-12-02",) * 2


def test_what_has_moved_stays_until_got_it_and_leaves_todays_work_in_view(web, server, phone):
    page = phone.open("Z")
    web.client("Z").post("/api/projects/north/reports", json=overrun("R1", "Z", floor=1, days=6))
    web.run()
    look(page)
    see(page, "of your dates have moved")
    page.reload()
    see(page, "of your dates have moved")
    box = card(page, "Floor 1 Erect").bounding_box()
    assert box["y"] + box["height"] < page.viewport_size["height"]

    server.line.fault = lambda method, _: "is refused" if method == "POST" else None
    tap(page, "Got it")
    page.get_by_text("of your dates have moved").wait_for(state="hidden")
    server.line.mend()
    look(page)
    see(page, "Nothing more has moved")


def test_a_supplier_fills_in_the_short_form(web, phone):
    page = phone.open("A")
    tap(page, "+ Report")
    form = page.locator("#report")
    form.get_by_label("What").select_option(label="A crew or machine is short")
    form.get_by_label("Crew or machine").last.select_option("labour")
    form.get_by_label("Short by").fill("1")
    form.get_by_label("From").fill(TODAY)
    form.get_by_label("Days").fill("2")
    tap(form, "Send")
    see(page.locator("#filed"), "A lacks 1 of the labour for 2 days")
    assert filed(web) == [f"A lacks 1 of the labour for 2 days from {TODAY}"]


def test_a_month_mistyped_gets_a_question_and_is_mended_and_a_lorry_is_late_and_then_leaves(web, phone, clock):
    clock(2026, 12, 24, 12)
    page = phone.open("A")
    tap(card(page, "Floor 6 Cast"), "Started")
    page.get_by_label("Another day").fill("2026-11-24")
    tap(page.locator("#day"), "Send")
    see(page.locator("#answer"), "working days before the plan's")
    tap(page, "Mend it")
    page.get_by_label("Started on").fill("2026-12-24")
    assert not web.inbox()
    tap(page.locator("#report"), "Send")
    late_by(page, "Floor 5 Delivery", "2 days")
    see(card(page, "Floor 5 Delivery"), "Received late by 2 days")
    page.get_by_text("Overdue: 4").click()
    tap(card(page, "Floor 1 Delivery"), "Left")
    tap(page, "Today")
    see(page.locator("#answer"), "working days after the plan's")
    tap(page, "It is right: send it")
    see(card(page, "Floor 1 Delivery"), "Received left Thu 24 Dec")
    assert filed(web) == [
        "A floor 6, activity a-cast started on 2026-12-24",
        "the load of A floor 1 left on 2026-12-24",
        "the load of A floor 5 leaves 2 days after 2026-12-28",
    ]


def test_a_named_floor_is_chosen_from_a_list_and_a_browser_that_cannot_store_says_so(web, server, phone):
    edit(web.folder / "project.toml", "[site]", 'floor_names = ["G", "1", "2", "3", "3A", "5"]\n[site]')
    web.run()
    phone.page.add_init_script("Storage.prototype.setItem = () => { throw new Error('It is full.') }")
    page = phone.open("Z")
    server.line.fault = lambda method, _: "is refused" if method == "POST" else None
    tap(page, "+ Report")
    form = page.locator("#report")
    form.locator("[name=floor]").select_option(label="1")
    form.locator("[name=activity]").select_option(label="Erect walls")
    form.get_by_label("Days longer").fill("1")
    tap(form, "Send")
    see(page, "Keep this page open")
    see(card(page, "Floor 1 Erect"), "Not sent yet")
    server.line.mend()
    look(page)
    see(card(page, "Floor 1 Erect"), "Received late by 1 day")
    assert [report.floor for report in read_project(web.folder).reports] == [2]
