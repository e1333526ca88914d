"""Plans a prefabricated tower's site and factories together. These names are the whole public Python API."""

from typing import TYPE_CHECKING, Any

from floorcycle.errors import FloorcycleError, InputError, NoPlanError

if TYPE_CHECKING:
    from floorcycle.api import Result, check, plan, reschedule

__all__ = ["FloorcycleError", "InputError", "NoPlanError", "Result", "check", "plan", "reschedule"]


def __getattr__(name: str) -> Any:
    # The solvers and pandas take a second to import, which `floorcycle --help` should not pay.
    if name in __all__:
        from floorcycle import api

        return getattr(api, name)
    raise AttributeError(f"module 'floorcycle' has no attribute {name!r}")
