"""The commands that run as Prefect flows."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from floorcycle.app.cli import options as shared
from floorcycle.app.cli.console import complain, console, progress
from floorcycle.app.cli.options import SEARCH
from floorcycle.config import defaults
from floorcycle.errors import FloorcycleError

if TYPE_CHECKING:
    from floorcycle.app.service.api import Api

SERVE = defaults()["serve"]
PYTHONS_GC_THRESHOLD = gc.get_threshold()[0]
EXIT_SECONDS = 15.0
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

Projects = Annotated[list[Path], typer.Argument(metavar="PROJECT...", help="Folders that hold a project.toml.")]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Where the plans are kept; DIR/NAME for several projects.  [default: PROJECT/out]"
    ),
]
Dask = Annotated[
    str | None, typer.Option(metavar="ADDRESS|local", help="Solve on a Dask cluster, and several projects at once.")
]


def run(
    projects: Projects,
    as_of: shared.AsOf = None,
    replay: shared.Replay = False,
    option: shared.NamedOption = None,
    out: Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
    dask: Dask = None,
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="Publish even if a zone, or work that has reports, is gone.")
    ] = False,
) -> None:
    """Run the nightly Prefect flow once: plan if need be, reschedule and forecast."""
    common = {"replay": replay, "option": option, "time_limit": time_limit, "engine": engine, "seed": seed}
    with _prefect(True, "Stopped. The plan being worked on was not published.", 1) as api:
        if as_of is not None and replay:
            shared.as_of_date(as_of, projects[0], replay)
        _require_dask(dask)
        status = _run_portfolio(api, projects, out, as_of, dask, common | {"accept_loss": accept_loss})
    # Prefect sends its last events and logs as Python exits. The server ends after that.
    atexit.register(api.close, 5)
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: _exit(status))
    impatience = threading.Timer(EXIT_SECONDS, _exit, [status])
    impatience.daemon = True
    impatience.start()
    raise typer.Exit(status)


def _run_portfolio(
    api: "Api", projects: list[Path], out: Path | None, as_of: str | None, dask: str | None, common: dict[str, Any]
) -> int:
    with ExitStack() as stack:
        tell = stack.enter_context(_Display())
        tell("Starting Prefect")
        if api.server:
            api.start_server()
        from floorcycle.app.service.batch import Batch, local_cluster
        from floorcycle.app.views.terminal import show_run
        from floorcycle.flows.portfolio import most_serious, name_clashes, read_portfolio

        infos, parameters, statuses = read_portfolio(projects), {}, []
        several = len(infos) > 1
        clashes = name_clashes(infos) if out else {}
        for info in infos:
            try:
                if info in clashes:
                    raise clashes[info]
                folder = shared.out_folder(info.folder, info.out(out, several))
                date = shared.as_of_date(as_of, info.folder)
                parameters[info] = common | {"folder": str(info.folder), "out": str(folder), "as_of": date}
            except (FloorcycleError, OSError) as error:
                with tell.paused():
                    statuses.append(complain(error, info.name if several else ""))
        if not parameters:
            return most_serious(statuses)
        if dask:
            address = stack.enter_context(local_cluster(len(parameters))) if dask == "local" else dask
            parameters = {info: given | {"dask": address} for info, given in parameters.items()}
        elif api.server:
            from floorcycle.app.workflow.compiling import load_simulators

            load_simulators(next(iter(parameters)).folder)  # while the server starts on another core
        api.wait_until_ready()
        batch = Batch(api, tell)
        try:
            for info, outcome in batch.run(parameters, overlap=bool(dask)):
                with tell.paused():
                    if statuses:
                        console().print()
                    if isinstance(outcome, Exception):
                        statuses.append(complain(outcome, info.name if several else ""))
                    else:
                        show_run(console(), outcome)
                        statuses.append(outcome.exit_status)
        except KeyboardInterrupt:
            batch.stop()
            raise
        if api.server:
            tell("Recording the run in Prefect")
            batch.wait_until_recorded()
        return most_serious(statuses)


def serve(
    projects: Projects,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="Of its own Prefect server.")] = SERVE[
        "port"
    ],
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Beyond loopback only with PREFECT_SERVER_API_AUTH_STRING set.")
    ] = SERVE["host"],
    web_port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help=f"Of the web pages.  [default: {SERVE['web_port']}]"),
    ] = None,
    web_host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Of the web pages. 0.0.0.0 opens them to other machines.")
    ] = SERVE["host"],
    out: Out = None,
    time_limit: shared.TimeLimit = SEARCH["time_limit"],
    engine: shared.EngineName = SEARCH["engine"],
    seed: shared.Seed = SEARCH["seed"],
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS|local", help="Solve on a Dask cluster.")] = None,
) -> None:
    """Stay up, replan nightly and on each new report, and serve the firms' and the planner's pages."""
    gc.set_threshold(PYTHONS_GC_THRESHOLD)  # the quick commands put off collecting garbage, which a service must not
    _log("Starting")
    with _prefect(False, "Stopped. Reports that come meanwhile are applied at the next start.", 0) as api:
        from floorcycle.app.service.gateway import open_prefect_port

        _require_dask(dask)
        if out:
            shared.out_folder(projects[0], out)
        prefect = None
        if api.server:
            secret = api.settings.server.api.auth_string
            prefect = open_prefect_port(host, port, bool(secret and secret.get_secret_value()))
            api.start_server(f"{prefect.local_url}/api")
        from floorcycle.app.service.supervisor import Supervisor
        from floorcycle.app.service.web_server import open_web_port

        common = {"time_limit": time_limit, "engine": engine, "seed": seed, "dask": dask}
        web = open_web_port(web_host, web_port, _log)
        Supervisor(api, projects, out, common, _log).run(prefect, web)


class _Display(ExitStack):
    """Progress from any thread, which makes way for results."""

    def __enter__(self) -> "_Display":
        self._tell: Callable[[str], None] = self.enter_context(progress())
        return self

    def __call__(self, text: str) -> None:
        self._tell(text)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._tell = lambda _: None
        self.close()
        yield
        self.__enter__()
        self("Working")


def _log(text: str) -> None:
    import datetime as dt

    from floorcycle.files.listings.printing import say

    say(console(), f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}  {text}".replace("\n", "\n    "))


def _require_dask(dask: str | None) -> None:
    if dask:
        from floorcycle.tasks.cluster import require_dask

        require_dask()


@contextmanager
def _prefect(is_temporary: bool, message: str, status_if_stopped: int) -> Iterator["Api"]:
    """Find the Prefect API. If the command is stopped or fails, its own server ends first."""
    from floorcycle.app.service.api import Api, silence_prefect

    stops: list[int] = []
    api = None

    def interrupt(number: int, _: object) -> None:
        if not stops:
            stops.append(number)
            raise KeyboardInterrupt
        _exit(status_if_stopped)

    silence_prefect()
    for number in STOP_SIGNALS:
        signal.signal(number, interrupt)
    try:
        yield (api := Api(is_temporary))
    except BaseException as error:
        if api:
            api.close()
        if stops:  # a library may have turned the interrupt into an error of its own
            print(message, file=sys.stderr)
            _exit(status_if_stopped)
        if isinstance(error, FloorcycleError | OSError):
            _exit(complain(error))
        if isinstance(error, SystemExit):  # how Rich answers a closed pipe
            _exit(1)
        raise


def _exit(status: int) -> NoReturn:
    """An orderly exit would wait for a solver's thread, or for Prefect to reach a server that is gone."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
