"""Lines, lists and tables for the terminal."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from floorcycle.errors import Fault

SHORT_LIST = 6
LONG_LIST = 20
CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: object, style: str = "") -> Text:
    """Users' text is never markup, nor an escape sequence."""
    return Text(CONTROL_CHARACTERS.sub(" ", str(text)), style)


def say(console: Console, text: object = "", style: str = "") -> None:
    """Print text as it is, with no markup read into it."""
    console.print(plain(text, style), soft_wrap=True)


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A table for the terminal, whose cells are plain text."""
    grid = Table(title=plain(f"\n{title}", "bold") if title else None, title_justify="left", box=box.SIMPLE_HEAD)
    grid.min_width, grid.show_edge = len(title), not title
    for heading in headings:
        grid.add_column(plain(heading), overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    grid.caption = " " if title else None
    return grid


def marked(value: object, chosen: bool) -> str:
    """A value, with a star if it is the chosen one."""
    return f"{value} *" if chosen else str(value)


def shortened(lines: list[str], most: int) -> list[str]:
    """The first lines of a long list, and a line that counts the rest."""
    return lines if len(lines) <= most + 1 else [*lines[:most], f"and {len(lines) - most} more"]


def show_notes(console: Console, warnings: Sequence[str], rejected: Sequence[Fault] = ()) -> None:
    """Print a run's warnings and rejected rows."""
    for line in shortened([f"Warning: {warning}" for warning in warnings], LONG_LIST):
        say(console, line, "yellow")
    if rejected:
        say(console, "Rejected from the inbox, and tried again once mended:", "bold yellow")
        for line in shortened([str(fault) for fault in rejected], LONG_LIST):
            say(console, f"  {line}", "yellow")
