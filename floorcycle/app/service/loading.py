"""Makes the seconds that imports take fewer, and spends them when nobody is waiting."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

STEPS_NEED = ("app.service.batch", "schemas.inputs", "schemas.outputs", "tower.risk")


@contextmanager
def loading() -> Iterator[None]:
    """Imports make next to no garbage, and are quicker if Python does not look for any."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def load_the_steps() -> None:
    """With what they would otherwise import on first use."""
    for module in STEPS_NEED:
        import_module(f"floorcycle.{module}")
    import_module("fastapi")  # Prefect encodes a flow's parameters with it
