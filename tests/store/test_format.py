"""`versions/N` is a store written by the first release of format N. It is never regenerated."""

import datetime as dt
import hashlib
import shutil
from dataclasses import replace
from pathlib import Path

import pandera.errors
import pyarrow
import pyarrow.parquet
import pytest

import floorcycle
from floorcycle.app.workflow.steps import publish
from floorcycle.errors import BrokenPlanError, StoreError
from floorcycle.files.store import FORMAT_VERSION, codec, durable
from floorcycle.files.store.folder import Store
from floorcycle.files.store.parquet import to_parquet
from floorcycle.schemas.outputs import REVISION_TABLES, arrow_schema
from floorcycle.tower.records.audit import revision_faults
from tests.projects import file_rows, snapshot

VERSIONS = Path(__file__).parent / "versions"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def store(request, tmp_path):
    return Store(shutil.copytree(VERSIONS / str(request.param), tmp_path / "out"))


@pytest.fixture
def project(store, tmp_path):
    for number in store.numbers():
        shutil.copytree(store.folder(number) / "inputs", tmp_path / "project", dirs_exist_ok=True)
    return tmp_path / "project"


def rows(source, columns=None):
    table = pyarrow.parquet.read_table(source, columns=columns)
    return table.drop_columns([name for name in ("published_at", "format_version") if name in table.schema.names])


def test_every_released_format_opens_whole(store):
    revisions = [store.read(number) for number in store.numbers()]
    assert [revision.kind for revision in revisions] == ["baseline", "reschedule", "rebaseline"]
    for revision in revisions:
        assert list(revision_faults(revision)) == []
        files = codec.to_files(revision, {})
        tables = list(store.folder(revision.number).glob("*.parquet"))
        assert len(tables) >= 10
        for path in tables:
            stored = rows(path)
            assert rows(pyarrow.BufferReader(files[path.name]), stored.schema.names).equals(stored)


def test_a_released_store_goes_on_where_it_stopped(store, project):
    before, applied = snapshot(store.out / "revisions"), len(rows(store.folder(2) / "reports.parquet"))
    assert floorcycle.reschedule(project, out=store.out, replay=True).published == ()
    file_rows(project, "new.csv", "N,2027-03-10,overrun,site,3,slab,1,,")
    result = floorcycle.reschedule(project, out=store.out, as_of=dt.date(2027, 3, 10))
    assert (result.published, len(result.table("reports"))) == ((3,), applied + 1)
    assert before.items() < snapshot(store.out / "revisions").items()
    for name in REVISION_TABLES:
        assert pyarrow.parquet.read_schema(store.folder(3) / f"{name}.parquet").equals(arrow_schema(name))


def test_a_report_adds_few_bytes_to_each_later_revision(store, tmp_path):
    revision = store.newest()
    entry = next(entry for entry in revision.in_force if entry.report.kind == "overrun")
    names = [hashlib.sha256(bytes(number)).hexdigest()[:12] for number in range(500)]
    reports = [replace(entry.report, report_id=name, file=f"reports/{name}.csv", days=0.5) for name in names]
    more = replace(revision, ledger=(*revision.ledger, *(replace(entry, report=report) for report in reports)))
    few, many = (codec.to_files(each, {}) for each in (revision, more))
    assert sum(len(many[name]) - len(few[name]) for name in few) < 50 * len(names)  # a report's JSON has over 400
    durable.write_folder(tmp_path / "more", many, tmp_path)
    assert codec.from_folder(tmp_path / "more") == more


def test_an_empty_table_has_the_schema_of_a_full_one(store):
    for name in ("options", "changes", "reports"):
        empty, full = (pyarrow.parquet.read_table(store.folder(n) / f"{name}.parquet") for n in (0, 1))
        assert (empty.num_rows, full.num_rows > 0, empty.schema) == (0, True, full.schema)


def test_a_newer_format_is_refused_and_left_alone(store, project):
    path = store.folder(2) / "runs.parquet"
    pyarrow.parquet.write_table(pyarrow.table({"format_version": [FORMAT_VERSION + 1]}), path)
    before = snapshot(store.out / "revisions")
    with pytest.raises(StoreError, match=f"format version {FORMAT_VERSION + 1}, written by a newer floorcycle"):
        floorcycle.reschedule(project, out=store.out)
    assert (snapshot(store.out / "revisions"), store.latest.exists()) == (before, False)


@pytest.mark.parametrize("name", ["state.json*", "schedule.parquet"])
def test_a_damaged_revision_is_named(store, name):
    next(store.folder(2).glob(name)).write_bytes(b"damaged")
    with pytest.raises(StoreError, match="000002 is damaged"):
        store.newest()


def test_a_plan_that_breaks_a_rule_is_not_published(store):
    revision = store.newest()
    place, timing = next(reversed(revision.plan.items()))
    broken = replace(revision, number=3, plan={**revision.plan, place: timing._replace(end=timing.starts[0])})
    with pytest.raises(BrokenPlanError, match="finishes after the floor's end"):
        publish(store, broken, {})
    assert store.numbers() == [0, 1, 2]


def test_a_published_revision_is_never_replaced(store):
    store.publish(store.newest(), {})
    with pytest.raises(StoreError, match="already exists"):
        store.publish(replace(store.newest(), reason="another"), {})


@pytest.mark.parametrize("table", [[("Z", 1, "labour", -1, 0)], [("Z", 1, "labour", 1, 0)] * 2, [(None, 1, "x", 1, 0)]])
def test_tables_are_validated_on_the_way_out(store, table):
    with pytest.raises(pandera.errors.SchemaErrors):
        to_parquet("crews", store.newest(), table)
