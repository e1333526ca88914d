import datetime as dt
import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

# Set before any test imports Prefect, and inherited by the processes that tests start.
os.environ.update(
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS="false",
    PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT="false",
)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heard():
    """A shell's background job ignores Ctrl-C, and so do its children. The tests that press it would then hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def clock(monkeypatch):
    """Stops the projects' clock before any example has begun. Call it to set another moment, in UTC."""

    def set_to(*moment):
        monkeypatch.setattr("floorcycle.app.workflow.clock._utc_now", lambda: dt.datetime(*moment, tzinfo=dt.UTC))

    set_to(2026, 12, 1, 12)
    return set_to


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium."""
    playwright = pytest.importorskip("playwright.sync_api", reason="the playwright package is not installed")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("there is no Chromium on PATH")
    quiet = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync"
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=quiet.split())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests stay on one worker, and so do all the service's tests, which share a Prefect server."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("service" if item.path.parent.name == "service" else item.path.stem))
