"""Damage is noticed, named and never spread."""

import json
import random
import shutil
import subprocess
from pathlib import Path

import pyarrow
import pytest
from typer.testing import CliRunner

import floorcycle
from floorcycle.app.cli import app
from floorcycle.app.cli.console import console
from floorcycle.errors import StoreError
from floorcycle.files.store import checksums
from floorcycle.files.store.folder import Store
from floorcycle.files.store.verify import verify
from tests.projects import file_rows, latest, march, revisions, snapshot

FORMAT_1 = Path(__file__).parent / "versions/1"


def command(*arguments):
    console.cache_clear()
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, result.output


def flip(path, draw):
    content = bytearray(path.read_bytes())
    content[draw.randrange(len(content))] ^= 1 << draw.randrange(8)
    path.write_bytes(content)


@pytest.fixture
def old(tmp_path):
    """A project whose store has no hashes."""
    folder = shutil.copytree(FORMAT_1 / "revisions/000002/inputs", tmp_path / "old")
    shutil.copytree(FORMAT_1, folder / "out")
    return folder


def test_a_sound_store_verifies_and_is_left_alone(planned):
    before = snapshot(planned)
    status, said = command("verify", planned)
    assert (status, "2 revisions checked, no damage" in said, snapshot(planned)) == (0, True, before)


def test_garbage_in_a_table_does_not_reach_latest_and_the_advice_works(planned):
    path, good = planned / "out/revisions/000001/costs.parquet", snapshot(planned / "out/latest")
    path.write_bytes(b"garbage")
    status, said = command("reschedule", planned)
    assert (status, "costs.parquet" in said, snapshot(planned / "out/latest")) == (1, True, good)

    status, said = command("verify", planned)
    assert (status, f"{path} does not match its hash" in said, f"move {path.parent} elsewhere" in said) == (
        1,
        True,
        True,
    )
    shutil.rmtree(path.parent)
    assert command("reschedule", planned, "--as-of", march(9))[0] == 0
    assert (latest(planned, "reports").report_id.tolist(), command("verify", planned)[0]) == (["R1"], 0)


def test_no_flipped_bit_in_a_revision_is_read(planned):
    store, draw = Store(planned / "out"), random.Random(0)
    for path in sorted(path for path in store.folder(1).iterdir() if path.is_file() and path.name != "SHA256SUMS"):
        sound = path.read_bytes()
        for _ in range(17):
            flip(path, draw)
            with pytest.raises(StoreError):
                store.read(1)
            path.write_bytes(sound)


def test_verify_notices_a_flipped_bit_or_the_loss_of_any_file(planned):
    store, draw = Store(planned / "out"), random.Random(0)
    for path, sound in sorted(snapshot(store.out).items()):
        if path.name != ".lock":
            for spoil in (lambda path: flip(path, draw), Path.unlink):
                spoil(path)
                verdict = verify(store)
                assert not verdict.is_sound
                assert path in verdict.in_revisions | verdict.in_latest or path.name == "SHA256SUMS"
                path.write_bytes(sound)


def test_a_table_is_checked_when_python_asks_for_it(planned):
    result = floorcycle.reschedule(planned)
    flip(planned / "out/revisions/000001/costs.parquet", random.Random(0))
    with pytest.raises(StoreError, match=r"costs\.parquet"):
        result.table("costs")


def test_damage_in_latest_is_mended_as_advised(planned):
    for name in ("schedule.parquet", "risk.parquet", "report.html"):
        (planned / "out/latest" / name).write_bytes(b"garbage")
    status, said = command("verify", planned)
    assert (status, f"floorcycle risk {planned}" in said) == (1, True)
    assert (command("risk", planned)[0], command("verify", planned)[0]) == (0, 0)
    assert (revisions(planned), len(latest(planned, "risk"))) == (["000000", "000001"], 2)


@pytest.mark.parametrize("number", ["000000", "000001"])
def test_verify_names_a_missing_revision(planned, number):
    shutil.rmtree(planned / "out/revisions" / number)
    status, said = command("verify", planned)
    assert (status, f"{number} is missing" in said) == (1, True)


def test_verify_does_not_pass_a_store_that_is_not_there(tmp_path):
    assert (command("verify", tmp_path)[0], command("verify", tmp_path / "typo")[0]) == (1, 2)
    assert not list(tmp_path.iterdir())


def test_a_store_without_hashes_verifies_goes_on_and_is_never_rewritten(old):
    before = snapshot(old / "out/revisions")
    status, said = command("verify", old)
    assert (status, "3 revisions of format 1" in said) == (0, True)
    file_rows(old, "new.csv", "N,2027-03-10,overrun,site,3,slab,1,,")
    assert floorcycle.reschedule(old, as_of=march(10)).published == (3,)
    assert (command("verify", old)[0], before.items() <= snapshot(old / "out/revisions").items()) == (0, True)


@pytest.mark.parametrize("name", ["costs.parquet", "state.json"])
def test_garbage_is_noticed_even_without_hashes(old, name):
    (old / "out/revisions/000002" / name).write_bytes(b"garbage")
    status, said = command("verify", old)
    assert (status, f"000002/{name}" in said.replace("\\", "/")) == (1, True)
    assert (command("plan", old)[0], (old / "out/latest").exists()) == (1, False)


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs sha256sum")
def test_sha256sum_reads_the_hashes_whatever_the_names(tmp_path):
    files = {name: name.encode() for name in ("plain.csv", "武汉 1.csv", "back\\nslash", "two\nlines")}
    for name, content in (files | {"SHA256SUMS": checksums.to_listing(files)}).items():
        (tmp_path / name).write_bytes(content)
    assert subprocess.run(["sha256sum", "--check", "--strict", "SHA256SUMS"], cwd=tmp_path).returncode == 0
    assert checksums.from_listing(checksums.to_listing(files)).keys() == files.keys()


@pytest.mark.parametrize("has_index", [True, False])
def test_a_deleted_revision_leaves_neither_its_number_nor_its_forecast_to_the_next(planned, has_index):
    shutil.rmtree(planned / "out/revisions/000001")
    if not has_index:
        (planned / "out/latest/index.json").unlink()
    file_rows(planned, "a.csv", "R1,2027-03-09,overrun,Z,1,2,60,,")
    result = floorcycle.reschedule(planned, as_of=march(9))
    assert (result.published, "Revision 1 was published, but is gone" in result.warnings[0]) == ((2,), True)
    assert [entry.revision for entry in Store(result.out).newest().ledger] == [2]
    assert (Store(result.out).forecast(), list(result.out.glob("latest/risk*"))) == (None, [])
    assert command("risk", planned, "--runs", 50)[0] == 0
    assert latest(planned, "risk").p95_day.max() >= latest(planned, "runs").finish_day[0]


def test_a_forecast_is_not_shown_for_another_plan_of_the_same_number(planned, tmp_path):
    file_rows(planned, "a.csv", "R1,2027-03-09,overrun,Z,1,2,60,,")
    floorcycle.reschedule(planned, out=tmp_path / "backup", as_of=march(9), engine="exact")
    store = Store(planned / "out")
    assert store.forecast().revision == 1
    shutil.rmtree(store.out / "revisions")
    shutil.copytree(tmp_path / "backup/revisions", store.out / "revisions")
    assert (store.numbers(), store.forecast()) == ([0, 1], None)


def test_a_store_from_before_the_index_keeps_its_forecast(old, clock):
    assert command("risk", old, "--runs", 50)[0] == 0
    (old / "out/latest/index.json").unlink()
    floorcycle.plan(old)
    assert (Store(old / "out").forecast().runs, len(latest(old, "risk")) > 0) == (50, True)


def test_a_report_file_is_stored_once_and_again_when_it_changes(planned):
    def stored(number):
        return sorted(path.name for path in Store(planned / "out").folder(number).glob("inputs/reports/*"))

    file_rows(planned, "b.csv", "R2,2027-03-09,overrun,Z,2,2,1,,")
    floorcycle.reschedule(planned, as_of=march(9))
    file_rows(planned, "a.csv", "R1,2027-03-09,overrun,Z,1,2,1,,", "R3,2027-03-09,overrun,Z,2,3,1,,")
    floorcycle.reschedule(planned, as_of=march(9))
    assert [stored(number) for number in range(4)] == [[], ["a.csv"], ["b.csv"], ["a.csv"]]
    inbox = json.load(pyarrow.input_stream(planned / "out/revisions/000003/origin.json.zst"))["inbox"]
    kept = {name: planned / f"out/revisions/{file['revision']:06d}/inputs" / name for name, file in inbox.items()}
    assert {planned / name: path.read_bytes() for name, path in kept.items()} == snapshot(planned / "reports")


def test_a_table_that_a_dashboard_holds_open_stops_no_plan(planned, monkeypatch):
    def replace_unless_held(draft, target, replace=Path.replace):
        if Path(target).name == "schedule.parquet":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    with monkeypatch.context() as windows:
        windows.setattr(Path, "replace", replace_unless_held)
        for number in (2, 3):
            file_rows(planned, f"{number}.csv", f"R{number},2027-03-09,overrun,Z,2,2,1,,")
            result = floorcycle.reschedule(planned, as_of=march(9))
            assert result.published == (number,)
            assert "schedule.parquet is out of date" in result.warnings[-1]
    assert (latest(planned, "runs").revision[0], latest(planned, "schedule").revision[0]) == (3, 1)
    assert (floorcycle.reschedule(planned).published, latest(planned, "schedule").revision[0]) == ((), 3)
