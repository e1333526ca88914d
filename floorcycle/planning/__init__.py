"""The static plan: `work_days`, every crew, and the frontier of other answers."""

from floorcycle.planning.static import plan_static

__all__ = ["plan_static"]
