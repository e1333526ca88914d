"""The static plan: `work_days`, every crew, and the frontier of other answers."""

from floorcycle.tower.planning.static import plan_static

__all__ = ["plan_static"]
