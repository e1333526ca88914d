"""Pandera models of every table, in and out."""
