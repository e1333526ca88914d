"""Files a project's posted reports, each once.

One report can arrive by three ways: in the server's spool, in the flow run that its event started, and among the events
that Prefect has stored. A receipt is kept for each, so that a file which somebody has removed since does not come back.
"""

import datetime as dt
import hashlib
import json
import time
from contextlib import suppress
from pathlib import Path

from prefect.client.orchestration import SyncPrefectClient
from prefect.events.filters import EventFilter, EventNameFilter, EventOccurredFilter, EventResourceFilter
from prefect.settings import get_current_settings

from floorcycle.app.service.spool import payload_text, spool_folder
from floorcycle.flows.portfolio import ProjectInfo
from floorcycle.tasks import inbox, names

PAGE = 50  # the most that Prefect's server gives
RECEIPT_SECONDS = 7 * 24 * 3600
SENDERS_CLOCK_ERROR = dt.timedelta(days=365)


class PostedReports:
    """The methods raise OSError if the inbox cannot be written. The report then stays where it was."""

    def __init__(self, info: ProjectInfo) -> None:
        self._project = info.folder
        self._resource_id = names.resource(info.name)["prefect.resource.id"]
        self._spool = spool_folder(get_current_settings().home, self._resource_id)
        self._receipts = self._spool / "filed"

    def file(self, event_id: str, payload: str) -> Path | None:
        """File one event's report, unless that was done before. Returns its receipt, if it has a report."""
        if (content := inbox.posted_content(payload)) is None:
            return None
        receipt = self._receipts / hashlib.sha256(event_id.encode(errors="replace") + content).hexdigest()[:32]
        if not receipt.exists():
            inbox.file_posted(self._project, payload)
            with suppress(OSError):  # without a receipt, it is at worst filed again
                self._receipts.mkdir(parents=True, exist_ok=True)
                receipt.touch()
        return receipt

    def file_spooled(self) -> None:
        """File what floorcycle's own server has acknowledged."""
        for path in self._spool.glob("*.json"):
            try:
                posted = json.loads(path.read_bytes())
            except (FileNotFoundError, ValueError):  # a damaged one is still among Prefect's events
                continue
            self.file(posted["event_id"], posted["payload"])
            path.unlink(missing_ok=True)

    def file_stored(self, client: SyncPrefectClient) -> None:
        """File the reports among Prefect's stored events, and drop old receipts for events that it has forgotten."""
        wanted = EventFilter(
            occurred=EventOccurredFilter.model_validate({"until": dt.datetime.now(dt.UTC) + SENDERS_CLOCK_ERROR}),
            event=EventNameFilter(name=[names.REPORT_FILED]),
            resource=EventResourceFilter(id=[self._resource_id]),
        )
        page, needed = client.read_events(wanted, limit=PAGE), set()
        while True:
            needed |= {self.file(str(event.id), payload_text(event.payload)) for event in page.events}
            if not page.next_page:
                break
            page = client.read_events_page(str(page.next_page))
        for receipt in set(self._receipts.glob("*")) - needed:
            if receipt.stat().st_mtime < time.time() - RECEIPT_SECONDS:
                receipt.unlink()
