"""`[publish] mirror`, against an S3 server on loopback and against a plain folder."""

import errno
import json
import os
import shutil
import socket
import threading
from contextlib import suppress
from pathlib import Path

import pyarrow.dataset
import pyarrow.fs
import pyarrow.parquet
import pytest
from fsspec.implementations.local import LocalFileSystem

import floorcycle
from floorcycle.files.store import mirror
from floorcycle.files.store.folder import Store
from floorcycle.files.store.verify import verify
from tests.projects import edit, file_rows, march, snapshot

KEY, SECRET = "dummy-key-id", "dummy-secret-key"


def mirror_to(folder, url):
    edit(folder / "project.toml", "[site]", f"[publish]\nmirror = '{url}'\n\n[site]")


def reschedule(folder, report_id=None, **more):
    if report_id:
        file_rows(folder, f"{report_id}.csv", f"{report_id},2027-03-09,overrun,Z,2,2,1,,")
    result = floorcycle.reschedule(folder, as_of=march(9), **more)
    return result.published, [warning for warning in result.warnings if "mirror" in warning]


def relative(folder):
    return {path.relative_to(folder).as_posix(): content for path, content in snapshot(folder).items()}


@pytest.fixture
def copy(planned):
    """A mirror in a folder beside the project."""
    mirror_to(planned, "../copy")
    return planned.parent / "copy"


@pytest.fixture
def s3_port(monkeypatch, tmp_path):
    """A free port on loopback, at which the environment points every S3 client."""
    pytest.importorskip("s3fs")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "none"),
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    return port


def test_s3_catches_up_once_it_is_back_and_pyarrow_reads_it(planned, s3_port):
    server = pytest.importorskip("moto.server").ThreadedMotoServer("127.0.0.1", s3_port, verbose=False)
    mirror_to(planned, "s3://plans/towers/north")
    published, [warning] = reschedule(planned, "R2")
    assert (published, "s3://plans/towers/north is behind" in warning) == ((2,), True)

    server.start()
    try:
        endpoint = {"endpoint_override": f"127.0.0.1:{s3_port}", "scheme": "http", "region": "us-east-1"}
        s3 = pyarrow.fs.S3FileSystem(access_key=KEY, secret_key=SECRET, allow_bucket_creation=True, **endpoint)
        assert "is behind" in reschedule(planned)[1][0]
        assert s3.get_file_info("plans").type == pyarrow.fs.FileType.NotFound  # floorcycle makes no bucket
        s3.create_dir("plans")
        assert reschedule(planned) == ((), [])
        assert reschedule(planned, "R3") == ((3,), [])

        listed = [
            file.path for file in s3.get_file_info(pyarrow.fs.FileSelector("plans", recursive=True)) if file.is_file
        ]
        whole = sorted(path.removesuffix("_SUCCESS") for path in listed if "/revisions/" in path and "_SUCCESS" in path)
        runs = pyarrow.dataset.dataset([f"{folder}runs.parquet" for folder in whole], filesystem=s3).to_table()
        assert runs["revision"].to_pylist() == [0, 1, 2, 3]
        for name in ("schedule.parquet", "risk.parquet"):
            there = pyarrow.parquet.read_table(f"plans/towers/north/latest/{name}", filesystem=s3)
            assert there.equals(pyarrow.parquet.read_table(planned / "out/latest" / name))
        stored = [*(s3.open_input_file(path).read() for path in listed), *snapshot(planned).values()]
        assert not any(SECRET.encode() in content or KEY.encode() in content for content in stored)
    finally:
        server.stop()


def test_the_marker_is_written_last_and_a_copy_cut_short_is_finished(planned, copy, monkeypatch):
    written, write = [], mirror.Remote.write

    def write_until_cut(remote, name, content):
        if name == "revisions/000001/schedule.parquet" and "cut" not in written:
            written.append("cut")
            raise ConnectionResetError("cut")
        written.append(name)
        write(remote, name, content)

    monkeypatch.setattr(mirror.Remote, "write", write_until_cut)
    assert "is behind" in reschedule(planned)[1][0]
    assert [path.parent.name for path in copy.rglob("_SUCCESS")] == ["000000"]
    assert reschedule(planned) == ((), [])
    for folder in ("revisions/000000", "revisions/000001", "latest"):
        assert [name for name in written if name.startswith(folder)][-1] == f"{folder}/_SUCCESS"
    assert relative(planned / "out/revisions").items() < relative(copy / "revisions").items()
    assert json.loads((copy / "latest/_SUCCESS").read_text())["revision"] == 1

    written.clear()
    assert (reschedule(planned), written) == (((), []), [])


def test_a_store_can_be_restored_from_its_mirror(planned, copy):
    reschedule(planned)
    shutil.rmtree(planned / "out")
    shutil.copytree(copy / "revisions", planned / "out/revisions")
    assert reschedule(planned, "R2") == ((2,), [])
    assert verify(Store(planned / "out")).is_sound
    assert not list(copy.glob("latest/risk*"))  # that forecast went with the old latest/


@pytest.mark.parametrize("revisions_there", [1, 3])
def test_a_trial_in_another_folder_does_not_overwrite_the_mirror(planned, copy, tmp_path, revisions_there):
    reschedule(planned)
    if revisions_there == 3:
        reschedule(planned, "R2")
    before = snapshot(copy)
    _, [warning] = reschedule(planned, out=tmp_path / "trial", engine="exact")
    assert ("was left as it is" in warning, snapshot(copy)) == (True, before)


@pytest.mark.parametrize("folder", ["revisions", "000000", "000001"])
@pytest.mark.parametrize("number", [errno.EIO, errno.ENOENT])
def test_a_listing_that_fails_lets_no_other_project_overwrite_a_revision(planned, copy, monkeypatch, folder, number):
    reschedule(planned)
    before, ls = snapshot(copy), LocalFileSystem.ls
    shutil.rmtree(planned / "out")

    def stumble(fs, path, **options):
        if path.rstrip("/").endswith(folder):
            raise OSError(number, os.strerror(number))
        return ls(fs, path, **options)

    monkeypatch.setattr(LocalFileSystem, "ls", stumble)
    assert (len(reschedule(planned, engine="exact")[1]), snapshot(copy)) == (1, before)


def test_latest_is_replaced_where_a_move_replaces_no_file(planned, copy, monkeypatch):
    def move_as_smb_does(_, source, target):
        os.link(source, target)
        Path(source).unlink()

    monkeypatch.setattr(LocalFileSystem, "mv", move_as_smb_does)
    reschedule(planned)
    assert reschedule(planned, "R2") == ((2,), [])
    assert (copy / "latest/runs.parquet").read_bytes() == (planned / "out/latest/runs.parquet").read_bytes()


@pytest.mark.parametrize(("seconds", "most_tries"), [(4, 2), (0.01, 1)])
def test_s3_sends_no_put_after_it_was_given_up(s3_port, monkeypatch, seconds, most_tries):
    monkeypatch.setitem(mirror.S3_CONFIG, "read_timeout", 0.1)
    remote, tries = mirror.Remote("s3://plans/north"), 0
    monkeypatch.setattr(mirror, "REQUEST_SECONDS", seconds)
    with socket.create_server(("127.0.0.1", s3_port)) as mute:
        with pytest.raises(Exception, match=r"(?i)timeout|^$"):
            remote.write("latest/runs.parquet", b"old")
        mute.settimeout(1.5)
        with suppress(TimeoutError):
            while True:
                mute.accept()[0].close()
                tries += 1
    assert most_tries - 1 <= tries <= most_tries


def test_a_damaged_revision_is_not_copied_and_holds_up_no_other(planned, copy):
    (planned / "out/revisions/000000/costs.parquet").write_bytes(b"garbage")
    assert "Revision 0 is not copied" in reschedule(planned)[1][0]
    assert sorted(path.parent.name for path in copy.rglob("costs.parquet")) == ["000001", "latest"]


def test_a_mirror_that_never_answers_is_given_up(planned, copy, monkeypatch):
    never = threading.Event()
    monkeypatch.setattr(mirror, "REQUEST_SECONDS", 0.2)
    monkeypatch.setattr("fsspec.implementations.local.LocalFileSystem.ls", lambda *_, **__: never.wait())
    published, [warning] = reschedule(planned, "R2")
    never.set()
    assert (published, "no answer" in warning) == ((2,), True)


def test_a_dry_run_copies_nothing(planned, copy):
    reschedule(planned, "R2", dry_run=True)
    assert not copy.exists()


def test_the_output_folder_cannot_be_its_own_mirror(planned):
    mirror_to(planned, "out")
    assert "lies in the output folder" in reschedule(planned)[1][0]
    assert not list(planned.rglob("_SUCCESS"))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("s3://key:sec/ret@bucket/x", "credentials in the environment"),
        ("abfs://box/x?sig=ret", "credentials in the environment"),
        ("s4://bucket", 'no kind of storage "s4"'),
        ("s3:/bucket", "must be a URL"),
        ("s3://", "names no place"),
    ],
)
def test_a_bad_url_is_refused_without_showing_its_secret(planned, url, cause):
    mirror_to(planned, url)
    with pytest.raises(floorcycle.InputError, match=rf"project.toml, row \d+, publish.mirror: .*{cause}") as raised:
        floorcycle.plan(planned)
    assert "ret" not in str(raised.value)
