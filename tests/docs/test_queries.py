"""Runs the queries of docs/outputs.md, as printed, on the paper's project."""

import datetime as dt
import re
import shutil
from pathlib import Path

import duckdb
import pytest

import floorcycle
from floorcycle.files.store.folder import Store
from floorcycle.schemas.outputs import TABLES
from tests.builders import DATA
from tests.projects import file_rows

PAGE = (Path(__file__).parents[2] / "docs" / "outputs.md").read_text(encoding="utf-8")
QUERIES = {
    (section.partition("\n")[0], language): code
    for section in PAGE.split("\n### ")[1:]
    for language, code in re.findall(r"```(sql|python)\n(.*?)```", section, re.DOTALL)
}
DRIFT, DELAYS, COST = "Plan drift by revision", "Each supplier's delays", "Cost by floor"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    out = tmp_path_factory.mktemp("queries") / "out"
    floorcycle.reschedule(DATA / "wuhan-published", out=out, replay=True, option="recover", time_limit=60)
    return Store(out)


@pytest.fixture
def answers(store, monkeypatch):
    monkeypatch.chdir(store.out.parent)

    def of(title):
        names = {}
        exec(QUERIES[title, "python"], names)
        with duckdb.connect() as database:
            return database.sql(QUERIES[title, "sql"]).df(), names["result"]

    return of


def test_every_query_on_the_page_is_tested():
    assert set(QUERIES) == {(title, language) for title in (DRIFT, DELAYS, COST) for language in ("sql", "python")}
    assert len(re.findall("```(?:sql|python)", PAGE)) == len(QUERIES)


def test_the_page_names_every_table():
    assert [name for name in TABLES if not re.search(rf"[`/]{name}(`|\.parquet)", PAGE)] == []


def test_plan_drift(answers, store):
    sql, pandas = answers(DRIFT)
    assert sql.cost.dropna().tolist() == [321, 321, 597, 623, 1150, 1204]
    assert sql.finish_late_days.tolist() == [0] * 7
    shifts = [
        [
            abs(start - agreed)
            for place, floor in revision.tower.items()
            for start, agreed in zip(revision.plan[place].starts, floor.baseline.starts, strict=True)
            if start != agreed
        ]
        for revision in map(store.read, store.numbers())
    ]
    assert sql.starts_off_baseline.tolist() == list(map(len, shifts))
    assert sql.drift_days.tolist() == pandas.tolist() == list(map(sum, shifts))


def test_suppliers_delays(answers):
    sql, pandas = answers(DELAYS)
    assert sql.to_numpy().tolist() == [["A", 1, 1, 0, 0], ["B", 2, 7, 1, 0]]
    assert pandas.to_dict() == {"A": 1, "B": 7}


def test_cost_by_floor(answers):
    sql, pandas = answers(COST)
    assert dict(zip(sql["floor"], sql.cost, strict=True)) == pandas.sum(axis=1).to_dict() == {1: 740, 2: 386, 3: 78}


@pytest.mark.parametrize("version", [1, 2])
def test_every_query_runs_across_an_old_format_and_the_new(version, tmp_path, monkeypatch):
    out = shutil.copytree(Path(__file__).parents[1] / f"store/versions/{version}", tmp_path / "out")
    for inputs in sorted(out.glob("revisions/*/inputs")):
        project = shutil.copytree(inputs, tmp_path / "project", dirs_exist_ok=True)
    file_rows(project, "new.csv", "N,2027-03-10,overrun,site,3,slab,1,,")
    floorcycle.reschedule(project, out=out, as_of=dt.date(2027, 3, 10))
    monkeypatch.chdir(tmp_path)
    with duckdb.connect() as database:
        for title in (DELAYS, COST, DRIFT):
            exec(QUERIES[title, "python"], names := {})
            sql = database.sql(QUERIES[title, "sql"]).df()
            assert len(sql) == len(names["result"]) > 0
        assert (sql.revision.tolist(), sql.drift_days.tolist()) == ([0, 1, 2, 3], names["result"].tolist())
        (across,) = re.findall(r"`(read_parquet.*?)`", PAGE)
        with_times = database.sql(f"SELECT min(revision) FROM {across} WHERE start_at IS NOT NULL").fetchall()
        assert with_times == [(3 if version == 1 else 0,)]
