"""Writes each posted report to disk before the server acknowledges it. Prefect would hold it only in memory."""

import asyncio
import hashlib
import json
import uuid
from pathlib import Path
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from floorcycle.files.store import durable
from floorcycle.tasks import names

FOLDER = "floorcycle-posted"


def spool_folder(home: Path, resource_id: str) -> Path:
    """Return the folder in PREFECT_HOME for the posted reports of one project."""
    return home / FOLDER / hashlib.sha256(resource_id.encode(errors="replace")).hexdigest()[:16]


def payload_text(payload: dict[str, Any]) -> str:
    """Return an event's payload as the automation hands it to the flow."""
    return str(htmlsafe_json_dumps(payload, sort_keys=True))[: names.MOST_PAYLOAD_CHARACTERS]


class SpoolReports:
    """ASGI middleware. It acts only once Prefect has accepted the request, password and all."""

    def __init__(self, app: ASGIApp, home: Path) -> None:
        self._app, self._home = app, home

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "POST" or not scope["path"].endswith("/events"):
            await self._app(scope, receive, send)
            return
        body, answer = bytearray(), list[Message]()

        async def keep_body() -> Message:
            message = await receive()
            body.extend(message.get("body", b""))
            return message

        async def hold_answer(message: Message) -> None:
            answer.append(message)

        await self._app(scope, keep_body, hold_answer)
        if answer and answer[0]["status"] == 204:
            try:
                await asyncio.to_thread(self._write, json.loads(body))
            except OSError as error:
                refusal = PlainTextResponse(f"The report cannot be stored ({error.strerror}). Send it again.\n", 503)
                await refusal(scope, receive, send)
                return
        for message in answer:
            await send(message)

    def _write(self, events: list[dict[str, Any]]) -> None:
        for event in events:
            if event["event"] == names.REPORT_FILED and event.get("payload"):
                folder = spool_folder(self._home, event["resource"]["prefect.resource.id"])
                folder.mkdir(parents=True, exist_ok=True)
                posted = {"event_id": str(uuid.UUID(event["id"])), "payload": payload_text(event["payload"])}
                durable.write_file(folder / f"{uuid.uuid4().hex}.json", json.dumps(posted).encode(), folder)
