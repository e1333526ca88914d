"""Measurements of speed, memory and plan quality, each beside a peer."""
