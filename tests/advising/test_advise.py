import datetime as dt
import re
import tomllib
from dataclasses import replace
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from floorcycle.app.cli import app
from floorcycle.app.cli.console import console
from floorcycle.app.views.choices import settings_lines
from floorcycle.files.store.folder import Store
from floorcycle.files.store.verify import verify
from floorcycle.tower.records.advice import Choice, CrewSize
from tests.projects import edit, file_rows, latest, revisions

pytestmark = pytest.mark.usefixtures("clock")
# Two workers do the floor in 4 days, and one in 8. Ten floors of 8 days end on 19 May.
SETTINGS = """name = "small"
floors = 10
cycle_days = 8
start_date = 2027-03-01
[calendar]
workdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
[buffers]
method = "instability"
[risk]
probability = {risk}
[site]
end_penalty = 1
resources.labour = {{ cost = 100, max = 2 }}
"""


def command(*words):
    console.cache_clear()
    return CliRunner().invoke(app, list(map(str, words)))


def small_tower(tmp_path, risk=0.2):
    (tmp_path / "reports").mkdir()
    (tmp_path / "project.toml").write_text(SETTINGS.format(risk=risk), encoding="utf-8")
    (tmp_path / "site.csv").write_text("activity,name,duration,labour\na,East,4,1\nb,West,4,1\n", encoding="utf-8")
    return tmp_path


def advise(folder, date, *more):
    """The time limit is one that no machine reaches, so the search always runs to its end."""
    return command("advise", folder, "--finish-by", date, "--time-limit", 600, *more)


def follow(folder, said):
    text = (folder / "project.toml").read_text(encoding="utf-8")
    for line, key in re.findall(r"^  ((cycle_days|resources\.labour) = .*)$", said, re.MULTILINE):
        text = re.sub(rf"^{key} = .*$", line, text, flags=re.MULTILINE)
    (folder / "project.toml").write_text(text, encoding="utf-8")


def chance_after(folder, date, *as_of):
    edit(
        folder / "project.toml", "[site]", f'[[milestones]]\nname = "M"\nfloor = 10\ndate = {date}\nper_day = 0\n[site]'
    )
    assert command("reschedule", folder, *as_of).exit_code == 0
    assert command("risk", folder, "--seed", 5, *as_of).exit_code == 0
    return latest(folder, "risk_milestones")["chance"][0]


def chosen(folder):
    [row] = latest(folder, "advice").query("chosen").itertuples()
    return row


def test_without_risk_the_costs_are_plain_sums(tmp_path):
    folder = small_tower(tmp_path, risk=0)
    assert advise(folder, "2027-04-30").exit_code == 0
    now, row = latest(folder, "advice").iloc[0], chosen(folder)
    assert (now.cycle_days, now["size"], now.chance, now.total_cost) == (8, 1, 0, 80 * 100)
    assert (row.cycle_days, row.size, row.chance, row.total_cost) == (4, 2, 1, 40 * 200)
    assert row.safe_date == dt.date(2027, 4, 9)
    assert "Keep the plan." in advise(folder, "2027-05-19").output


def test_following_the_advice_gives_its_chance_and_advising_changes_no_plan(tmp_path):
    folder = small_tower(tmp_path)
    assert command("plan", folder).exit_code == 0
    result = advise(folder, "2027-05-01", "--confidence", 0.9)
    row, table = chosen(folder), latest(folder, "advice")
    assert (result.exit_code, revisions(folder), verify(Store(folder / "out")).is_sound) == (0, ["000000"], True)
    assert row.chance >= 0.9
    assert row.total_cost == table.query("chance >= 0.9").total_cost.min()
    page = (folder / "out/latest/report.html").read_text(encoding="utf-8")
    assert f"cycle_days = {row.cycle_days}\n# under [site]" in page

    follow(folder, result.output)
    assert "Keep the plan." in advise(folder, "2027-05-01", "--confidence", 0.9).output
    assert chance_after(folder, "2027-05-01") == pytest.approx(row.chance, abs=0.015)
    assert 'id="advice"' not in (folder / "out/latest/report.html").read_text(encoding="utf-8")


def test_a_date_that_cannot_be_met_gives_the_earliest_that_can(tmp_path):
    folder = small_tower(tmp_path)
    result = advise(folder, "2027-04-01")
    assert (result.exit_code, latest(folder, "advice").chosen.any()) == (3, False)
    earliest = dt.date.fromisoformat(re.search(r"can be promised is (\S+),", result.output)[1])
    assert [advise(folder, earliest - dt.timedelta(n)).exit_code for n in (0, 1)] == [0, 3]


def test_under_way_it_learns_and_advises_for_the_floors_not_yet_begun(tmp_path):
    folder, as_of = small_tower(tmp_path), ("--as-of", "2027-03-29")
    file_rows(folder, "late.csv", *(f"R{n},2027-03-28,overrun,site,{n},a,1,," for n in (1, 2, 3)))
    assert command("reschedule", folder, "--option", "push", *as_of).exit_code == 0
    edit(folder / "project.toml", "[site]", '[reschedule]\noption = "push"\n[site]')
    result, before = advise(folder, "2027-05-19", *as_of), revisions(folder)
    assert "from floor 5 on" in result.output
    row = chosen(folder)
    assert (row.size, before) == (2, ["000000", "000001"])
    follow(folder, result.output)
    assert chance_after(folder, "2027-05-19", *as_of) == pytest.approx(row.chance, abs=0.015)
    assert latest(folder, "crews")["size"].tolist() == [1] * 4 + [2] * 6
    assert "Every floor has begun" in advise(folder, "2028-01-01", "--as-of", "2027-12-01").output


def test_crews_that_are_owned_or_agreed_stay(tmp_path):
    folder = small_tower(tmp_path)
    edit(folder / "project.toml", "max = 2", "size = 1")
    assert advise(folder, "2027-05-01").exit_code == 3
    assert set(latest(folder, "advice")["size"]) == {1}
    (folder / "site.csv").write_text("activity,duration,planned_start,labour\na,3,0,1\nb,3,4,1\n", encoding="utf-8")
    assert advise(folder, "2027-03-10").exit_code == 3
    assert latest(folder, "advice").cycle_days.min() == 7


def test_damaged_advice_is_dropped_by_the_next_run(tmp_path):
    folder = small_tower(tmp_path, risk=0)
    advise(folder, "2027-05-19")
    (folder / "out/latest/advice.parquet").write_bytes(b"cut")
    assert not verify(Store(folder / "out")).is_sound
    assert command("plan", folder).exit_code == 0
    assert (list(folder.glob("out/latest/advice*")), verify(Store(folder / "out")).is_sound) == ([], True)


@pytest.mark.parametrize(
    ("words", "named"),
    [(["soon"], "--finish-by"), (["9999-12-31"], "--finish-by"), (["2027-05-01", "--confidence", 80], "0.8")],
)
def test_bad_flags_are_refused(tmp_path, words, named):
    result = advise(small_tower(tmp_path), *words)
    assert (result.exit_code, named in result.output, revisions(tmp_path)) == (2, True, [])


def test_the_lines_are_toml_whatever_a_resource_is_called():
    crew = CrewSize("site", '塔吊 "A".1', 2, Decimal("1E+3"), None)
    crews = crew, replace(crew, resource="labour", cost=Decimal("0.50"), max=3)
    read = tomllib.loads("\n".join(settings_lines(Choice(7, crews, 1, dt.date.min, 0, 0), "site")))
    resources = {crew.resource: {"cost": 1000, "size": 2}, "labour": {"cost": 0.5, "max": 3, "size": 2}}
    assert read == {"cycle_days": 7, "resources": resources}
