"""Hands the plan that stands back in the planner's tools."""

from pathlib import Path
from typing import Literal

from floorcycle.model.revision import Revision
from floorcycle.store import durable

ExportFormat = Literal["xlsx", "mspdi"]


def export(revision: Revision, kind: ExportFormat, out: Path, path: Path | None = None) -> Path:
    if kind == "xlsx":
        from floorcycle.exports.workbook import workbook

        content, suffix = workbook(revision), "xlsx"
    else:
        from floorcycle.exports.mspdi import mspdi

        content, suffix = mspdi(revision), "xml"
    path = path or out / "exports" / f"plan-{revision.number:06d}.{suffix}"
    path.parent.mkdir(parents=True, exist_ok=True)
    durable.write_file(path, content, path.parent)
    return path
