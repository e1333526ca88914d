"""The command that checks the stored plans."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from floorcycle.app.cli import options as shared
from floorcycle.app.cli.console import console, plain_failures
from floorcycle.errors import Fault, InputError

if TYPE_CHECKING:
    from floorcycle.files.store.verify import Verdict


def verify(project: shared.ProjectFolder, out: shared.Out = None) -> None:
    """Check every stored revision against its hashes, and say how to recover from damage."""
    with plain_failures():
        from floorcycle.files.listings.printing import say
        from floorcycle.files.listings.wording import count
        from floorcycle.files.store import verify as checking
        from floorcycle.files.store.folder import Store

        if not out and not project.is_dir():
            raise InputError([Fault(str(project), "there is no such folder")])
        store = Store(shared.out_folder(project, out))
        verdict = checking.verify(store)
        for path, cause in (verdict.in_revisions | verdict.in_latest).items():
            say(console(), f"{path} {cause}", "red")
        arguments = shlex.join([str(project), *(["--out", str(out)] if out else [])])
        for remedy in _remedies(verdict, store.folder(verdict.numbers[-1]), arguments):
            say(console(), remedy)
        if verdict.is_sound:
            say(console(), f"{store.out}: {count(len(verdict.numbers), 'revision')} checked, no damage found.", "bold")
        if old := verdict.without_hashes:
            say(console(), f"{count(len(old), 'revision')} of format 1 had no hashes, so small damage may go unseen.")
        raise typer.Exit(0 if verdict.is_sound else 1)


def _remedies(verdict: "Verdict", newest: Path, arguments: str) -> Iterator[str]:
    if verdict.in_revisions:
        yield "To recover, restore these revisions from a backup or from the mirror."
        if any(path.is_relative_to(newest) for path in verdict.in_revisions):
            yield f"If there is no copy, move {newest} elsewhere, and run: floorcycle reschedule {arguments}"
        else:
            yield f"If there is no copy, planning can go on without them: floorcycle reschedule {arguments}"
    if verdict.in_latest:
        yield f"To recover latest/, run: floorcycle risk {arguments}"
