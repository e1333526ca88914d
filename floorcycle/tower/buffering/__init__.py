"""Time buffers: where each zone's work lies within the cycle."""

from floorcycle.tower.buffering.placement import cycles_at, place_buffers

__all__ = ["cycles_at", "place_buffers"]
