"""The arguments and flags that several commands share."""

import datetime as dt
import math
from pathlib import Path
from typing import Annotated

import typer

from floorcycle.config import defaults
from floorcycle.errors import Fault, InputError
from floorcycle.tower.model.cycle import Engine
from floorcycle.tower.model.project import Option

SEARCH = defaults()["search"]


def _positive(seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise typer.BadParameter("give a number of seconds above 0.")
    return seconds


ProjectFolder = Annotated[Path, typer.Argument(metavar="PROJECT", help="The folder that holds project.toml.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the plans are kept.  [default: PROJECT/out]")]
TimeLimit = Annotated[
    float, typer.Option(metavar="SECONDS", callback=_positive, help="Search time of one plan or one reschedule.")
]
EngineName = Annotated[Engine, typer.Option(help="CP-SAT (exact), annealing, or both until one has proof.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="Seed of all random choices.")]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="Earlier starts are history.  [default: the first working day not yet begun]"),
]
Replay = Annotated[bool, typer.Option("--replay", help="One revision per date of the reports not yet applied.")]
NamedOption = Annotated[Option | None, typer.Option(help="Publish this way out, even with no new report.")]


def out_folder(project: Path, out: Path | None) -> Path:
    """The output folder: the one given, or `out` in the project's folder."""
    folder = out or project / "out"
    if folder.exists() and not folder.is_dir():
        raise InputError([Fault(str(folder), "the output must be a folder, and this is a file.")])
    return folder


def as_of_date(text: str | None, project: Path, replay: bool = False) -> dt.date | None:
    """The date typed after `--as-of`, if any."""
    if text is None:
        return None
    if replay:
        raise InputError([Fault("--as-of", "--replay takes its dates from the reports. Give one or the other.")])
    return typed_date("--as-of", text, project)


def typed_date(flag: str, text: str, project: Path) -> dt.date:
    """A date typed after a flag, read the way the project writes dates."""
    from floorcycle.files.readers import read_date

    try:
        return read_date(text, project)
    except ValueError as error:
        raise InputError([Fault(flag, str(error))]) from None
