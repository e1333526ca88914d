"""Progress while a command works, and a plain message with the right exit status when it fails."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

import typer

from floorcycle.errors import FloorcycleError, InputError

if TYPE_CHECKING:
    from rich.console import Console

MOST_FAULTS_SHOWN = 200
QUIET_SECONDS = 3.0


@cache
def console(stderr: bool = False) -> "Console":
    """A console that can print any text, on standard output or standard error."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):  # a terminal's code page may lack the letters of a name
        stream.reconfigure(errors="backslashreplace")
    return Console(stderr=stderr, highlight=False, width=None if stream.isatty() else 120)


def complain(error: FloorcycleError | OSError, project: str = "") -> int:
    """Print a failure, and give its exit status."""
    from floorcycle.files.listings.printing import say

    lines = str(error).splitlines()
    if isinstance(error, InputError) and len(lines) > MOST_FAULTS_SHOWN:
        lines[MOST_FAULTS_SHOWN:] = [f"and {len(lines) - MOST_FAULTS_SHOWN} more"]
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        lines = [f"{where}{error.strerror or error}. Every published revision is whole; run again once this is mended."]
    if project:
        say(console(stderr=True), f"{project} failed:", "bold red")
    for line in lines:
        say(console(stderr=True), line, "red")
    return error.exit_status if isinstance(error, FloorcycleError) else 1


@contextmanager
def plain_failures() -> Iterator[None]:
    """Turn an expected failure into a plain message and an exit status."""
    try:
        yield
    except (FloorcycleError, OSError) as error:
        raise typer.Exit(complain(error)) from None
    except KeyboardInterrupt:
        print("Stopped. The plan being worked on was not published.", file=sys.stderr, flush=True)
        sys.stdout.flush()
        os._exit(1)  # a thread may be deep in the compiler, and an orderly exit would wait for it or crash


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal. In a log, a line now and then, so that quick work stays quiet."""
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from floorcycle.files.listings.printing import plain, say
    from floorcycle.solve.engines.search import Deadline

    errors = console(stderr=True)
    if errors.is_terminal:
        columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
        with Progress(*columns, console=errors, transient=True) as spinner:
            task = spinner.add_task("Starting")
            yield lambda text: spinner.update(task, description=str(plain(text)))
        return
    quiet = Deadline(QUIET_SECONDS)

    def log(text: str) -> None:
        nonlocal quiet
        if not quiet.left or text.startswith("Waiting"):
            say(errors, f"{text} ...")
            quiet = Deadline(QUIET_SECONDS)

    yield log
