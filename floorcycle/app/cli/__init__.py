"""The `floorcycle` command. Each command imports its work when it runs, so that `--help` answers at once."""

import gc
import sys
from typing import Annotated, cast

import typer

from floorcycle.app.cli import files, notify, planning, starting, token, unattended, verify

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"floorcycle {version('floorcycle')}")
        raise typer.Exit


@app.callback()
def _floorcycle(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a prefabricated tower's site and factories together, and find the cheapest way back after a delay.

    New here? Try: floorcycle init tower && floorcycle plan tower

    Exit status: 0 done, 2 bad input, 3 no plan exists, 4 done but report rows were rejected, 1 anything else.
    """


app.command()(starting.init)
for command in (files.check, planning.plan, planning.reschedule, files.report, planning.risk):
    app.command()(command)
app.command()(planning.advise)
app.command()(files.export)
app.command()(unattended.run)
app.command()(unattended.serve)
app.command()(token.token)
app.command()(notify.notify)
app.command()(verify.verify)
app.command("compile")(planning.compile_now)


def main() -> None:
    """Run the `floorcycle` command."""
    # A quick command is mostly imports. Pandera would load Hypothesis too, wherever that is installed.
    cast(dict[str, object], sys.modules).setdefault("hypothesis", None)
    gc.set_threshold(50_000)
    try:
        app(prog_name="floorcycle")
    finally:
        gc.freeze()  # or Python searches all that was imported for garbage on its way out
