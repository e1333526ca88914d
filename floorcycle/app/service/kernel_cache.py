"""Finds Numba a place for compiled kernels where floorcycle is installed read-only."""

import os
from pathlib import Path


def keep_kernels_in(fallback: Path) -> None:
    """Point Numba at `fallback` if it can write to neither of its own places. Call this before importing Numba."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111  (never raises)
    if not any(map(_can_write, (Path(__file__).parent, user_cache / "numba"))):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(fallback))


def _can_write(folder: Path) -> bool:
    """Whether the folder can be written to, or else made."""
    nearest = next((path for path in (folder, *folder.parents) if os.access(path, os.F_OK)), None)
    return folder.is_absolute() and nearest is not None and os.access(nearest, os.W_OK)
