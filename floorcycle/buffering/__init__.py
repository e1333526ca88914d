"""Time buffers: where each zone's work lies within the cycle."""

from floorcycle.buffering.placement import place_buffers

__all__ = ["place_buffers"]
