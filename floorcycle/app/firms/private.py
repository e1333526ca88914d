"""Small JSON files in a project's `.web/` folder, which no revision or mirror copies."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from floorcycle.files.store import durable

FOLDER = ".web"
SERVED = "served.json"


def read_note(project_folder: Path, name: str) -> Any:
    """Return a file's content, or None if it is missing or damaged."""
    try:
        return json.loads((project_folder / FOLDER / name).read_bytes())
    except (OSError, ValueError):
        return None


def write_note(project_folder: Path, name: str, content: object, folder_mode: int = 0o777) -> None:
    """Replace a file, whose `name` may begin with one sub-folder. Raises OSError."""
    path = project_folder / FOLDER / name
    path.parent.mkdir(folder_mode, parents=True, exist_ok=True)
    durable.write_file(path, json.dumps(content).encode(), path.parent)


class Served(NamedTuple):
    """The name and the output folder with which the project in `folder` was last served."""

    folder: str
    name: str
    out: str


def note_served(project_folder: Path, name: str, out: Path) -> None:
    """Remember the name and output folder under which a project is served."""
    served = Served(str(project_folder.resolve()), name, str(out.resolve()))
    if served != last_served(project_folder):
        with suppress(OSError):
            write_note(project_folder, SERVED, served)


def last_served(project_folder: Path) -> Served | None:
    """A copy of a project has not been served, though it has the original's note."""
    with suppress(TypeError):
        served = Served(*read_note(project_folder, SERVED))
        return served if served.folder == str(project_folder.resolve()) else None
    return None


def note_address(project_folder: Path, url: str) -> None:
    """Leave word of where the pages are served, for the links that `floorcycle token` prints."""
    with suppress(OSError):
        folder = project_folder / FOLDER
        folder.mkdir(exist_ok=True)
        durable.write_file(folder / "address", url.encode(), folder)


def noted_address(project_folder: Path) -> str | None:
    """The web address at which the project was last served, if any."""
    with suppress(OSError, ValueError):
        return (project_folder / FOLDER / "address").read_text(encoding="utf-8").strip()
    return None
