"""Tells Prefect that a report was filed, without the seconds that importing Prefect takes."""

import datetime as dt
import os
import threading
import uuid
from typing import Any

from floorcycle.tasks import names

SIGNAL_SECONDS = 2.0


def report_event(project_name: str) -> dict[str, Any]:
    """The Prefect event that says a report was filed for a project."""
    return {
        "id": str(uuid.uuid4()),
        "occurred": dt.datetime.now(dt.UTC).isoformat(),
        "event": names.REPORT_FILED,
        "resource": names.resource(project_name),
    }


def signal_report(project_name: str) -> bool:
    """Whether the API in PREFECT_API_URL took the event. The report on disk counts either way."""
    if not (url := os.environ.get("PREFECT_API_URL")):
        return False
    taken: list[bool] = []
    # In a thread, because no HTTP timeout covers looking up the host's name.
    thread = threading.Thread(target=lambda: taken.append(_post(url, project_name)), daemon=True)
    thread.start()
    thread.join(SIGNAL_SECONDS)
    return any(taken)


def _post(url: str, project_name: str) -> bool:
    try:
        import httpx

        key, secret = os.environ.get("PREFECT_API_KEY"), os.environ.get("PREFECT_API_AUTH_STRING")
        user, _, password = (secret or "").partition(":")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        auth, events = (user, password) if secret else None, [report_event(project_name)]
        with httpx.Client(base_url=url, headers=headers, auth=auth, timeout=SIGNAL_SECONDS) as client:
            answer = client.post("events", json=events)
            if answer.status_code == httpx.codes.FORBIDDEN:  # a server with CSRF protection
                caller = str(uuid.uuid4())
                token = client.get("csrf-token", params={"client": caller}).json()["token"]
                proof = {"Prefect-Csrf-Token": token, "Prefect-Csrf-Client": caller}
                answer = client.post("events", json=events, headers=proof)
            return answer.is_success
    except Exception:
        return False
