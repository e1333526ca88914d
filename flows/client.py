"""A client of the Prefect API."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

ANSWER_SECONDS = 10.0


@contextmanager
def quick_client(seconds: float = ANSWER_SECONDS) -> Iterator["SyncPrefectClient"]:
    """Open a client that gives up on a server after one more try, where Prefect would go on for a minute."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with (
        temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 1}),
        get_client(httpx_settings={"timeout": seconds}, sync_client=True) as client,
    ):
        yield client
