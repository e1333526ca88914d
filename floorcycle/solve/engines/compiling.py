"""How functions are compiled with Numba. None of them allocates, so reference counting is switched off."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from floorcycle.solve.engines.kernel_parts import PartCompiler

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """What Python calls: compiled on first use, kept on disk, and run without the GIL."""
    # Numba notices a change only in the kernel's own file. Its parts lie beside it and here, so they go into its name.
    folders = {Path(__file__).parent, Path(function.__code__.co_filename).parent}
    function.__qualname__ += f"_{sum(map(_fingerprint, folders)):x}"
    dispatcher = cast(Any, numba.njit)(**_OPTIONS)(function)
    with suppress(RuntimeError):  # With no folder to write to, it is compiled on every run.
        dispatcher.enable_caching()
    return cast(F, dispatcher)


def compiled(function: F) -> F:
    """A part of kernels."""
    return cast(F, cast(Any, numba.njit)(no_cpython_wrapper=True, pipeline_class=PartCompiler, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A part that is inlined. Unlike a `compiled` one, it is not compiled again for each constant that it is given."""
    return cast(F, cast(Any, register_jitable)(forceinline=True, pipeline_class=PartCompiler, **_OPTIONS)(function))


@cache
def _fingerprint(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))
