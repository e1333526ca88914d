"""Prefect's settings for a request that must not hold up a plan."""

from contextlib import AbstractContextManager

from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings


def few_retries() -> AbstractContextManager[object]:
    """Return a context in which a client gives up after two more tries, where Prefect would go on for a minute."""
    return temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 2})
