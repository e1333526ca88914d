"""A client of the Prefect API."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

ANSWER_SECONDS = 10.0


@contextmanager
def quick_client(seconds: float = ANSWER_SECONDS) -> Iterator["SyncPrefectClient"]:
    """Open a client that gives up on a server after one more try."""
    from prefect.client.orchestration import get_client

    from floorcycle.tasks.one_retry import one_retry

    with one_retry() as context:
        verify = _ssl_context(context.settings.api.ssl_cert_file, context.settings.api.tls_insecure_skip_verify)
        with get_client(httpx_settings={"timeout": seconds, "verify": verify}, sync_client=True) as client:
            yield client


@cache
def _ssl_context(cert_file: str | None, skips_verifying: bool) -> ssl.SSLContext:
    """The context that Prefect would make anew for each client. Each holds every root certificate in memory."""
    import certifi

    context = ssl.create_default_context(cafile=None if skips_verifying else cert_file or certifi.where())
    if skips_verifying:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context
