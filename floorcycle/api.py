"""The quick commands as functions. Prefect is not involved."""

import datetime as dt
from os import PathLike
from pathlib import Path
from typing import get_args

import pandas as pd
import pyarrow
import pyarrow.parquet

from floorcycle.app.workflow.checking import check_project
from floorcycle.app.workflow.pipeline import run_project
from floorcycle.config import defaults
from floorcycle.errors import Fault, InputError
from floorcycle.files.store import rows
from floorcycle.files.store.folder import Store
from floorcycle.files.store.parquet import to_parquet
from floorcycle.solve.engines.search import Search
from floorcycle.tower.model.cycle import Engine, Status
from floorcycle.tower.model.project import Option
from floorcycle.tower.records.run import Request, Run

Folder = str | PathLike[str]
_DEFAULT = defaults()["search"]


class Result:
    """The revision that stands after a call, or that would after a dry run."""

    def __init__(self, run: Run) -> None:
        revision = run.revision
        self._run = run
        self.out: Path = run.request.out
        self.revision: int = revision.number
        self.published: tuple[int, ...] = () if run.request.dry_run else tuple(made.number for made in run.made)
        self.status: Status = revision.outcome.status
        self.objective: float = float(revision.outcome.objective)
        self.finish_date: dt.date = revision.finish_date
        self.rejected: tuple[str, ...] = tuple(map(str, run.rejected))
        self.warnings: tuple[str, ...] = run.warnings

    def table(self, name: str) -> pd.DataFrame:
        """One of the revision's tables, such as "schedule" or "options"."""
        if name not in rows.OF_A_REVISION:
            raise ValueError(f"There is no table {name!r}. There are {', '.join(rows.OF_A_REVISION)}.")
        stored = None
        if not (self._run.request.dry_run and self._run.made):
            stored = Store(self.out).tables(self.revision).get(f"{name}.parquet")
        # A dry run's revision is not stored, and an older format lacks the newer tables.
        content = stored or to_parquet(name, self._run.revision, rows.OF_A_REVISION[name](self._run.revision))
        frame: pd.DataFrame = pyarrow.parquet.read_table(pyarrow.BufferReader(content)).to_pandas()
        return frame

    def __repr__(self) -> str:
        return f"<Result revision {self.revision}: {self.objective:g} ({self.status}), finish {self.finish_date}>"


def check(project: Folder, *, out: Folder | None = None) -> tuple[str, ...]:
    """Validate a project and write nothing. Returns the reasons for which report rows would be rejected."""
    return tuple(map(str, check_project(Path(project), _out(project, out)).rejected))


def plan(
    project: Folder,
    *,
    out: Folder | None = None,
    time_limit: float = _DEFAULT["time_limit"],
    engine: Engine = _DEFAULT["engine"],
    seed: int = _DEFAULT["seed"],
) -> Result:
    """Publish a baseline, unless the one that stands was made from the same data."""
    request = Request(Path(project), _out(project, out), follow="data")
    return Result(run_project(request, _search(time_limit, engine, seed)))


def reschedule(
    project: Folder,
    *,
    out: Folder | None = None,
    as_of: dt.date | None = None,
    replay: bool = False,
    option: Option | None = None,
    dry_run: bool = False,
    time_limit: float = _DEFAULT["time_limit"],
    engine: Engine = _DEFAULT["engine"],
    seed: int = _DEFAULT["seed"],
) -> Result:
    """Plan if need be, then apply the inbox's reports."""
    _require(option in (None, *get_args(Option)), "option", f"choose from {', '.join(get_args(Option))}.")
    _require(as_of is None or type(as_of) is dt.date, "as_of", "give a datetime.date.")
    _require(not (replay and as_of), "as_of", "a replay takes its dates from the reports.")
    request = Request(Path(project), _out(project, out), as_of, replay, option, dry_run=dry_run)
    return Result(run_project(request, _search(time_limit, engine, seed)))


def _out(project: Folder, out: Folder | None) -> Path:
    return Path(project) / "out" if out is None else Path(out)


def _search(time_limit: float, engine: Engine, seed: int) -> Search:
    _require(0 < time_limit < float("inf"), "time_limit", "give a number of seconds above 0.")
    _require(engine in get_args(Engine), "engine", f"choose from {', '.join(get_args(Engine))}.")
    _require(seed >= 0, "seed", "give 0 or more.")
    return Search(time_limit, engine, seed)


def _require(holds: bool, argument: str, remedy: str) -> None:
    if not holds:
        raise InputError([Fault(argument, remedy)])
