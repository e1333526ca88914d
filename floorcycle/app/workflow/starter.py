"""Makes a new project folder."""

import re
from collections.abc import Iterator, Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Literal

from floorcycle.errors import Fault, InputError

ExampleName = Literal["wuhan", "wuhan-published", "modular", "hongkong"]
EXAMPLES: dict[ExampleName, str] = {
    "wuhan": "the Wuhan tower, with two factories and six delay reports",
    "wuhan-published": "the Wuhan tower on the cycle that its paper gives",
    "modular": "a tower of finished modules, whose factory has four floors under way",
    "hongkong": "a Hong Kong block on a six-day cycle, with half days, curing and call-offs",
}


def example_project(name: str, example: ExampleName = "wuhan") -> dict[str, bytes]:
    """An example's files, under a new name."""
    content = dict(_files(files("floorcycle.data") / example))
    plain_name = re.sub(r"[^\w .-]+", "-", name).strip() or "tower"
    settings = re.sub(r'(?m)^name = ".*"', f'name = "{plain_name}"', content["project.toml"].decode(), count=1)
    return {"project.toml": settings.encode()} | {name: content[name] for name in content if name != "project.toml"}


def _files(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith((".toml", ".csv")):
            yield prefix + entry.name, entry.read_bytes()
        elif entry.name in ("suppliers", "reports"):
            yield from _files(entry, f"{entry.name}/")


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
