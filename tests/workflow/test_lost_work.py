"""Project files that were cut short, or changed on purpose, so that work is gone."""

import pytest

import floorcycle
from floorcycle.app.workflow.pipeline import run_project
from floorcycle.solve.engines.search import Search
from floorcycle.tower.records.run import Request
from tests.projects import copy_of_wuhan, file_rows, latest, revisions

pytestmark = pytest.mark.usefixtures("clock")
POUR = "R1,2026-11-30,overrun,Z,2,15,2,,"


@pytest.fixture
def tower(tmp_path):
    folder = copy_of_wuhan(tmp_path, floors=3)
    (folder / "components.csv").write_text("zone,component,types,pieces,volume_m3\nA,Beam,1,4,2.5\n")
    floorcycle.plan(folder, engine="exact")
    return folder


def cut(path, before):
    """Returns a way to save the whole file again."""
    whole = path.read_text()
    path.write_text(whole[: whole.rindex(before)])
    return lambda: path.write_text(whole)


def unattended(folder):
    return run_project(Request(folder, folder / "out", accept_loss=False), Search(5, "exact"))


def test_the_loss_of_a_zone_is_published_only_if_asked_for(tower):
    cut(tower / "project.toml", "[[suppliers]]")
    with pytest.raises(floorcycle.InputError, match=r'(?s)floorcycle reschedule.*zone "B", which is gone'):
        unattended(tower)
    assert revisions(tower) == ["000000"]
    assert floorcycle.reschedule(tower, engine="exact").published == (1,)
    assert not unattended(tower).made


@pytest.mark.parametrize("is_applied", [True, False])
def test_the_loss_of_work_is_refused_if_it_has_reports(tower, is_applied):
    file_rows(tower, "a.csv", POUR)
    if is_applied:
        unattended(tower)
        (tower / "reports/a.csv").unlink()
    cut(tower / "site.csv", "15,Pour")
    with pytest.raises(floorcycle.InputError, match=r'reports/a.csv, row 2, activity: .*"15"'):
        unattended(tower)


def test_work_without_reports_may_go(tower):
    file_rows(tower, "a.csv", "R1,2026-11-30,overrun,Z,2,3,2,,", "BAD,2026-11-30,overrun,Z,2,99,2,,")
    cut(tower / "site.csv", "15,Pour")
    assert unattended(tower).made
    assert "15" not in set(latest(tower, "schedule").query("zone == 'Z'").activity)


@pytest.mark.parametrize("is_archived", [True, False])
@pytest.mark.parametrize("is_alone", [True, False])
def test_a_dropped_report_counts_again_when_its_work_is_back(tower, is_archived, is_alone):
    others = [] if is_alone else ["R2,2026-11-30,overrun,Z,1,3,1,,"]
    file_rows(tower, "a.csv", POUR, *others)
    first = floorcycle.reschedule(tower, engine="exact")
    if is_archived:
        (tower / "reports/a.csv").unlink()
    save_again = cut(tower / "site.csv", "15,Pour")
    without = floorcycle.reschedule(tower, engine="exact")
    assert (len(without.rejected), len(without.table("reports"))) == (1, len(others))
    save_again()
    back = floorcycle.reschedule(tower, engine="exact")
    assert (back.rejected, back.finish_date) == ((), first.finish_date)
    assert back.table("reports").report_id.tolist() == first.table("reports").report_id.tolist()
    assert floorcycle.reschedule(tower, engine="exact").published == ()


def test_a_report_that_is_withdrawn_while_it_is_dropped_stays_out(tower):
    file_rows(tower, "a.csv", POUR)
    floorcycle.reschedule(tower, engine="exact")
    save_again = cut(tower / "site.csv", "15,Pour")
    floorcycle.reschedule(tower, engine="exact")
    file_rows(tower, "a.csv", POUR.replace(",2,,", ",0,,"))
    floorcycle.reschedule(tower, engine="exact")
    (tower / "reports/a.csv").unlink()
    save_again()
    assert floorcycle.reschedule(tower, engine="exact").table("reports").empty
