"""Files the posted reports that started no run, from the events that Prefect has stored."""

import datetime as dt
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

from prefect.client.orchestration import SyncPrefectClient

from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.tasks import names
from floorcycle.tasks.posted import PostedReport, file_posted, payload_text, receipts_folder

RECEIPT_SECONDS = 7 * 24 * 3600
SENDERS_CLOCK_ERROR = dt.timedelta(days=365)


def file_stored_reports(client: SyncPrefectClient, info: ProjectInfo) -> None:
    """File each that has no receipt, and drop old receipts for the events that Prefect has forgotten."""
    receipts = receipts_folder(info.name)
    for path in receipts.parent.glob("*.json"):  # earlier releases kept a report here until they filed it
        with suppress(ValueError):
            file_posted([PostedReport(info.folder, info.name, **json.loads(path.read_bytes()))])
        path.unlink()
    needed = set()
    for events in _pages(client, info.name):
        needed |= file_posted(
            PostedReport(info.folder, info.name, payload_text(event["payload"]), event["id"]) for event in events
        )
    for receipt in set(receipts.glob("*")) - needed:
        if receipt.stat().st_mtime < time.time() - RECEIPT_SECONDS:
            receipt.unlink()


def _pages(client: SyncPrefectClient, project: str) -> Iterator[list[dict[str, Any]]]:
    wanted = {
        "occurred": {"until": (dt.datetime.now(dt.UTC) + SENDERS_CLOCK_ERROR).isoformat()},
        "event": {"name": [names.REPORT_FILED]},
        "resource": {"id": [names.resource_id(project)]},
    }
    page = client.request("POST", "/events/filter", json={"filter": wanted}).json()
    yield page["events"]
    while page["next_page"]:
        # Only the link's token is used. Behind a proxy its address is wrong, and would be sent the credentials.
        token = unquote(page["next_page"].partition("page-token=")[2].partition("&")[0])
        page = client.request("GET", "/events/filter/next", params={"page-token": token}).json()
        yield page["events"]
