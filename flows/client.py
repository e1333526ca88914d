"""A client of the Prefect API."""

from collections.abc import Iterator
from contextlib import contextmanager

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient

from floorcycle.tasks.few_retries import few_retries


@contextmanager
def quick_client(seconds: float = 30.0) -> Iterator[SyncPrefectClient]:
    """Open a client that gives up on a server after two more tries."""
    with few_retries(), get_client(httpx_settings={"timeout": seconds}, sync_client=True) as client:
        yield client
