"""Turns a report that was posted as a Prefect event into a file in the inbox, where runs find it like any other."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from jinja2.utils import htmlsafe_json_dumps
from prefect.settings import get_current_settings

from floorcycle.files.readers.folder import inbox_of
from floorcycle.files.store import durable
from floorcycle.tasks import names


class PostedReport(NamedTuple):
    """An event's payload as JSON text, for the project that has this folder and name."""

    folder: Path
    project: str
    payload: str
    event_id: str = ""


def payload_text(payload: Mapping[str, Any]) -> str:
    """Return an event's payload as the automation hands it to the flow."""
    return str(htmlsafe_json_dumps(payload, sort_keys=True))[: names.MOST_PAYLOAD_CHARACTERS]


def receipts_folder(project: str) -> Path:
    """Return the folder in PREFECT_HOME that has an empty file for each event that was filed."""
    key = hashlib.sha256(names.resource_id(project).encode(errors="replace")).hexdigest()[:16]
    return get_current_settings().home / "floorcycle-posted" / key / "filed"


def file_posted(reports: Iterable[PostedReport]) -> set[Path]:
    """File all of these reports or none, and return their receipts.

    A file is named by its content. An event with a receipt is not filed again, so a file that is removed stays away.
    """
    files, receipts = {}, set()
    for report in reports:
        if (content := _content(report.payload)) is None:
            continue
        if report.event_id:
            key = hashlib.sha256(report.event_id.encode(errors="replace") + content).hexdigest()[:32]
            receipts.add(receipt := receipts_folder(report.project) / key)
            if receipt.exists():
                continue
        path = inbox_of(report.folder) / f"posted-{hashlib.sha256(content).hexdigest()[:16]}.json"
        if not path.exists():  # someone may have mended it since it first came
            path.parent.mkdir(exist_ok=True)
            files[path] = content
    durable.write_files(files)
    for receipt in receipts:
        with suppress(OSError):  # without a receipt, it is at worst filed again
            receipt.parent.mkdir(parents=True, exist_ok=True)
            receipt.touch(exist_ok=False)
    return receipts


def _content(payload: str) -> bytes | None:
    """Return the report file for a payload, good or bad, or None if the payload is empty."""
    try:
        posted = json.loads(payload or "{}")
        if posted == {}:
            return None
        if isinstance(posted, dict) and "report" in posted:
            posted = posted["report"]
        return f"{json.dumps(posted, ensure_ascii=False, sort_keys=True, indent=1)}\n".encode(errors="replace")
    except (ValueError, RecursionError):
        return payload.encode(errors="replace")
