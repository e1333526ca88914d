"""Makes a new project folder."""

import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from floorcycle.errors import Fault, InputError

EXAMPLE_FILES = (
    "project.toml",
    "site.csv",
    "components.csv",
    "suppliers/a.csv",
    "suppliers/b.csv",
    "reports/march.csv",
)


def example_project(name: str) -> dict[str, bytes]:
    """The Wuhan tower under a new name."""
    example = files("floorcycle.data") / "wuhan"
    content = {path: example.joinpath(*path.split("/")).read_bytes() for path in EXAMPLE_FILES}
    plain_name = re.sub(r"[^\w .-]+", "-", name).strip() or "tower"
    content["project.toml"] = content["project.toml"].replace(b'"wuhan"', f'"{plain_name}"'.encode(), 1)
    return content


def write_project(folder: Path, content: Mapping[str, bytes]) -> None:
    """Never overwrites."""
    if folder.exists() and not folder.is_dir():
        raise InputError([Fault(str(folder), "this is a file. Name a new folder.")])
    if taken := [name for name in content if (folder / name).exists()]:
        raise InputError([Fault(str(folder), f"it already has {', '.join(taken)}. Name a new folder.")])
    (folder / "reports").mkdir(parents=True, exist_ok=True)
    for name, data in content.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
