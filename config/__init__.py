"""Defaults, limits and the typed model of project.toml. This module stays light: `--help` imports it."""

import tomllib
from importlib.resources import files
from typing import Any


def defaults() -> dict[str, Any]:
    """A fresh copy of defaults.toml."""
    return tomllib.loads(files(__name__).joinpath("defaults.toml").read_text(encoding="utf-8"))
