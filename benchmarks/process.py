"""Runs a command as a user would, and measures the whole process. Linux only."""

import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path


@dataclass(frozen=True)
class Usage:
    seconds: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.mebibytes:.0f} MiB"


def python(*arguments: object) -> Usage:
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as child:
        said = child.stderr.read() if child.stderr else b""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed:\n{said.decode(errors='replace')}")
    return Usage(time.perf_counter() - began, usage.ru_maxrss / 1024)


def floorcycle(*arguments: object) -> Usage:
    return python("-m", "floorcycle", *arguments)


def example(name: str, folder: Path, floors: int | None = None) -> Path:
    """A copy of an example project, with its own number of floors unless another is given."""
    shutil.copytree(str(files("floorcycle.data") / name), folder, ignore=shutil.ignore_patterns("out"))
    if floors is not None:
        settings = folder / "project.toml"
        settings.write_text(re.sub(r"(?m)^floors = \d+$", f"floors = {floors}", settings.read_text()))
    return folder
