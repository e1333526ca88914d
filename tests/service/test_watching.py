import pytest

from floorcycle.app.service.watching import InboxWatch
from tests.service.harness import HEADER, drop, project, row


@pytest.fixture
def folder(tmp_path):
    return project(tmp_path)


@pytest.fixture
def news_at(folder):
    now = [0.0]
    watch = InboxWatch(folder, lambda: now[0])

    def look(seconds):
        now[0] = seconds
        watch.look()
        return watch.take_news()

    return look


def test_a_burst_is_one_piece_of_news(folder, news_at):
    for n in range(5):
        drop(folder, f"{n}.csv", row("R"))
        assert not news_at(n / 2)
    assert [news_at(2.5), news_at(3), news_at(9)] == [False, True, False]


def test_a_file_that_keeps_growing_holds_the_others_up_for_seconds_only(folder, news_at):
    drop(folder, "done.csv", row("R"))
    told = []
    for n in range(8):
        drop(folder, "growing.csv", *[row("R")] * n)
        told += [n] * news_at(n)
    assert told == [5]


def test_a_file_that_ends_inside_a_row_is_given_longer(folder, news_at):
    (folder / "reports/cut.csv").write_text(HEADER + row("R", days=12)[:-2])
    assert [news_at(0), news_at(4), news_at(5)] == [False, False, True]


def test_clutter_is_no_news_but_a_file_taken_away_is(folder, news_at):
    for name in ("~$book.xlsx", ".hidden.csv", "a.csv.part"):
        drop(folder, name, row("R"))
    assert [news_at(0), news_at(9)] == [False, False]
    (folder / "reports/a.json").write_text("[]")
    assert news_at(10)
    (folder / "reports/a.json").unlink()
    assert news_at(11)
