"""Prefect's server, as a child of `run` (temporary: no UI, no scheduler) or of `serve`."""

import asyncio
import gc
import os
import socket
import sys
import threading
from pathlib import Path

from floorcycle.app.service.child import Parent

LOG = "floorcycle-server.log"
MOST_LOG_BYTES = 10_000_000


def main(host: str, port: int, is_temporary: bool) -> None:
    parent = Parent()
    gc.disable()  # until it is up, which makes the start quicker
    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "false"
    os.environ.setdefault("PREFECT_SERVER_UI_API_URL", "/api")
    os.environ.setdefault("PY_KEY_VALUE_DISABLE_BEARTYPE", "true")  # run-time type checks, which are slow to set up
    if is_temporary:
        os.environ["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = "false"
        # Or Prefect would note the blocks as registered, and a later full server would go without them.
        os.environ["PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"
    from prefect.context import refresh_global_settings_context
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    if not settings.server.ui.static_directory:  # Prefect would copy the UI into its own installation
        os.environ["PREFECT_SERVER_UI_STATIC_DIRECTORY"] = str(settings.home / "floorcycle-ui")
        refresh_global_settings_context()
    parent.receive()  # the parent has found that no other API is configured
    try:
        settings.home.mkdir(parents=True, exist_ok=True)
        _log_to(settings.home / LOG)
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        parent.send(errno=error.errno, cause=f"{error.filename or f'{host}:{port}'}: {error.strerror}")
        return
    parent.send(port=listener.getsockname()[1])
    asyncio.run(_serve(parent, host, listener, is_temporary))


async def _serve(parent: Parent, host: str, listener: socket.socket, is_temporary: bool) -> None:
    import uvicorn
    from prefect.settings import get_current_settings

    from floorcycle.app.service.guard import SameOriginGuard
    from floorcycle.app.service.server_app import build_app
    from floorcycle.app.service.server_database import prepare_database
    from floorcycle.app.service.spool import SpoolReports

    await prepare_database()
    settings, prefect = get_current_settings(), build_app(is_temporary)
    app = SameOriginGuard(
        SpoolReports(prefect, settings.home), host, settings.server.api.cors_allowed_origins.split(",")
    )
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=1))

    def stop_when_told() -> None:
        parent.receive()
        server.should_exit = True

    threading.Thread(target=stop_when_told, daemon=True).start()
    serving = asyncio.create_task(server.serve([listener]))
    while not server.started and not serving.done():
        await asyncio.sleep(0.02)
    gc.freeze()
    gc.enable()
    if server.started:
        parent.send(ready=True)
    await serving
    os._exit(0)


def _log_to(path: Path) -> None:
    if path.exists() and path.stat().st_size > MOST_LOG_BYTES:
        path.replace(path.with_suffix(".log.old"))
    with path.open("ab") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "temporary")
