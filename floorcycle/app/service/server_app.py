"""Prefect's web application, built with as little work as it allows."""

from fastapi import FastAPI
from prefect.server import api
from prefect.server.api import server

# FastAPI prepares each router that a request passes on the way to its own, so those that a run uses come first.
USED_BY_A_RUN = ("root", "csrf_token", "admin", "events", "logs", "artifacts", "flows", "flow_runs", "task_runs")


def build_app(is_temporary: bool) -> FastAPI:
    first = [getattr(api, name).router for name in USED_BY_A_RUN]
    routers = (*first, *(router for router in server.API_ROUTERS if not any(router is used for used in first)))
    setattr(server, "API_ROUTERS", routers)  # noqa: B010  (mypy knows it as a tuple of fixed length)
    app = server.create_app(ephemeral=is_temporary)
    # The server's own clients ask for the running application. Prefect would build a second, or hash every setting.
    server.create_app = lambda *_, **__: app
    return app
