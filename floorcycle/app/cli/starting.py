"""The command that starts a project."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from floorcycle.app.cli.console import console, plain_failures
from floorcycle.app.workflow.starter import EXAMPLES, ExampleName, example_project, write_project
from floorcycle.errors import Fault, InputError


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The new project's folder.")],
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="A Primavera .xer or .xml, or a Microsoft Project .xml."),
    ] = None,
    branch: Annotated[str | None, typer.Option(metavar="NAME", help="One project or WBS branch of that file.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="That file's code page, such as cp1251.")] = None,
    floors: Annotated[bool, typer.Option("--floors", help="Find its repeating floors, and write one of them.")] = False,
    replan: Annotated[bool, typer.Option("--replan", help="Drop its dates, and let floorcycle choose.")] = False,
    example: Annotated[ExampleName | None, typer.Option(help="The example to start from. Default: wuhan.")] = None,
) -> None:
    """Start a project, from an example or from your own programme."""
    with plain_failures():
        from floorcycle.files.listings.printing import say

        if source is None:
            flags = {"--branch": branch, "--encoding": encoding, "--floors": floors, "--replan": replan}
            if stray := [flag for flag in flags if flags[flag]]:
                raise InputError([Fault(flag, "this goes with --from FILE.") for flag in stray])
            write_project(folder, example_project(folder.resolve().name, example or "wuhan"))
            say(console(), f"Made {folder}: {EXAMPLES[example or 'wuhan']}.", "bold")
        elif example:
            raise InputError([Fault("--example", "this does not go with --from FILE. Name one of them.")])
        else:
            from floorcycle.files.importers import import_programme

            imported = import_programme(source, branch, encoding, floors=floors, replan=replan)
            write_project(folder, imported.files)
            say(console(), f"Made {folder} from {source}", "bold")
            for line in (*imported.summary.splitlines(), *imported.notes):
                say(console(), f"  {line}")
        say(
            console(),
            f"Its settings are in {folder / 'project.toml'}. Next: floorcycle plan {shlex.quote(str(folder))}",
        )
