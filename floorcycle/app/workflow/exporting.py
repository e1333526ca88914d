"""Hands the plan that stands back in the planner's tools."""

import datetime as dt
from pathlib import Path
from typing import Literal

from floorcycle.errors import Fault, InputError
from floorcycle.files.store import durable
from floorcycle.tower.records.revision import Revision

ExportFormat = Literal["xlsx", "mspdi", "update"]


def export(revision: Revision, kind: Literal["xlsx", "mspdi"], out: Path, path: Path | None = None) -> Path:
    """Write a revision as a file of the given kind, and return its path."""
    if kind == "xlsx":
        from floorcycle.files.exports.workbook import workbook

        content, suffix = workbook(revision), "xlsx"
    else:
        from floorcycle.files.exports.mspdi import mspdi

        content, suffix = mspdi(revision), "xml"
    path = path or out / "exports" / f"plan-{revision.number:06d}.{suffix}"
    path.parent.mkdir(parents=True, exist_ok=True)
    durable.write_file(path, content, path.parent)
    return path


def export_updates(revision: Revision, issued: dt.date, out: Path, folder: Path | None = None) -> list[Path]:
    """Write each firm its update workbook. One that is there already stays, since it may have been filled in."""
    from floorcycle.files.exports.update import update_workbooks

    if folder and (folder.is_file() or folder.suffix.lower() == ".xlsx"):
        raise InputError([Fault("--to", "each firm gets a workbook of its own, so name a folder.")])
    folder = folder or out / "exports"
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for firm, content in update_workbooks(revision, issued).items():
        paths.append(folder / f"update-{issued}-{firm}-{revision.number:06d}.xlsx")
        if not paths[-1].exists():
            durable.write_file(paths[-1], content, folder)
    return paths
