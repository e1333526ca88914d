"""Messages by mail and webhook, to servers of the tests' own on loopback."""

import email.policy
import shutil
import socket

import pytest
from aiosmtpd.controller import Controller

from floorcycle.app.firms import sending
from tests.projects import edit, file_rows, snapshot
from tests.web.support import PROJECT, TODAY, LocalRunner, command, words
from tests.web.webhook import webhook


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


def late(web, floor, days=2):
    file_rows(web.folder, f"{floor}.csv", f"R{floor},{TODAY},overrun,Z,{floor},set,{days},,")
    return web.run()


def test_a_firm_gets_one_short_message_a_revision_and_only_if_its_near_dates_move(web, hook):
    for zone in "ZB":
        command("notify", web.folder, "--zone", zone, "--to", hook.url)
    late(web, 6)
    assert hook.got == []
    late(web, 2, 1)
    web.run()
    [message] = hook.got
    assert message.startswith("north, Z: 2 of your dates in the next three weeks have moved\n")
    assert "Floor 2, Erect walls: now Mon 7 Dec to Wed 9 Dec (before: Mon 7 Dec to Tue 8 Dec)" in message
    late(web, 1, 9)
    assert max(len(message.splitlines()) for message in hook.got) == 7


def test_mail_arrives_with_the_users_text_as_text(web):
    class Handler:
        async def handle_DATA(self, server, session, envelope):
            got.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default)))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        got, port = [], free.getsockname()[1]
    (server := Controller(Handler(), "127.0.0.1", port)).start()
    try:
        url = f"mailto://127.0.0.1:{port}?from=plans@example.com&to=ann@example.com"
        command("notify", web.folder, "--zone", "Z", "--to", url)
        late(web, 2)
    finally:
        server.stop()
    [(to, mail)] = got
    assert (to, mail["subject"][:9]) == (["ann@example.com"], "north, Z:")
    has_markup = {
        part.get_content_type(): "<img" in part.get_content() for part in mail.walk() if not part.is_multipart()
    }
    assert has_markup in ({"text/plain": True}, {"text/plain": True, "text/html": False})  # by Apprise's version


@pytest.mark.parametrize("fault", [{"status": 500}, {"delay": 2, "status": 500}])
def test_a_failure_is_shown_and_made_up_for_and_fails_no_run(web, hook, fault):
    id = command("notify", web.folder, "--zone", "Z", "--to", f"{hook.url}?rto=1").split()[2].rstrip(":")
    vars(hook).update(fault)
    run = late(web, 2)
    assert (run.revision.number, run.exit_status, run.needs_retry) == (1, 0, True)
    shown = [*run.warnings, words(web.client(None).get(PROJECT), "firms"), command("notify", web.folder, "--list")]
    assert [("not sent" in text, "SECRET" in text) for text in shown] == [(True, False)] * 3
    vars(hook).update(status=200, delay=0)
    assert (web.run().needs_retry, len(hook.got), web.run().warnings, len(hook.got)) == (False, 1, (), 1)
    command("notify", web.folder, "--test", id)
    command("notify", web.folder, "--remove", id)
    late(web, 3)
    assert [message[:6] for message in hook.got] == ["north,", "A test"]


def test_servers_that_hang_hold_a_run_up_only_so_long_and_the_others_come_first_next_time(web, hook, monkeypatch):
    monkeypatch.setattr(sending, "MOST_SECONDS", 0.3)
    for path in "123":
        command("notify", web.folder, "--zone", "Z", "--to", f"{hook.url}{path}?rto=0.5")
    vars(hook).update(delay=1, status=500)
    assert sum("took too long" in warning for warning in late(web, 2).warnings) == 2
    web.run()
    assert command("notify", web.folder, "--list").count("after 1 try") == 2


def test_an_address_is_in_no_revision_or_mirror_and_hears_nothing_of_a_copy(web, hook, tmp_path):
    edit(web.folder / "project.toml", "[site]", 'publish.mirror = "../mirror"\n[site]')
    command("notify", web.folder, "--zone", "Z", "--to", hook.url)
    late(web, 2)
    assert [path.parent.name for path, content in snapshot(tmp_path).items() if b"SECRET" in content] == ["addresses"]
    copy = shutil.copytree(web.folder, tmp_path / "trial/north")
    file_rows(copy, "trial.csv", f"T1,{TODAY},overrun,Z,1,set,4,,")
    assert (LocalRunner(copy).run().revision.number, len(hook.got)) == (2, 1)


def test_the_planner_is_told_when_a_run_books_money(web, hook):
    edit(web.folder / "project.toml", 'id = "Z"', 'id = "Z"\novertime_per_day = 5')
    command("notify", web.folder, "--planner", "--to", hook.url)
    late(web, 2, 4)
    [message] = hook.got
    assert "Revision 1: This run booked money without being asked. Overtime: Z works Sat" in message


def test_the_command_names_its_mistakes(web):
    assert "It has Z, A, B" in command("notify", web.folder, "--zone", "C", "--to", "json://127.0.0.1", status=2)
    assert "does not know this URL" in command("notify", web.folder, "--zone", "A", "--to", "ann@example.com", status=2)
    assert "no such address" in command("notify", web.folder, "--remove", "1", status=2)
    assert "give one of" in command("notify", web.folder, status=2)
