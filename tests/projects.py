"""Project folders for tests that go through files."""

import datetime as dt
import shutil

import pandas as pd

from tests.builders import DATA

HEADER = "report_id,reported_on,kind,zone,floor,activity,days,date,cause\n"


def copy_of_wuhan(tmp_path, name="wuhan-published", floors=22, reports=False):
    folder = tmp_path / "tower"
    shutil.copytree(DATA / name, folder, ignore=shutil.ignore_patterns("out"))
    edit(folder / "project.toml", "floors = 22", f"floors = {floors}")
    edit(folder / "project.toml", "[site]", '[buffers]\nmethod = "instability"\n\n[site]')
    if not reports:
        (folder / "reports/march.csv").unlink()
    return folder


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def file_rows(folder, name, *rows):
    (folder / "reports" / name).write_text(HEADER + "".join(f"{row}\n" for row in rows), encoding="utf-8")


def march(day):
    return dt.date(2027, 3, day)


def latest(folder, table):
    return pd.read_parquet(folder / "out/latest" / f"{table}.parquet")


def revisions(folder):
    return sorted(path.name for path in (folder / "out/revisions").glob("*"))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
