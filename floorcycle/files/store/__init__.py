"""Revisions as Parquet: whole, never changed, and readable by every later release."""

FORMAT_VERSION = 3
