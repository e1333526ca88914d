"""Whatever finds or simulates schedules for a problem."""

from typing import Literal

Engine = Literal["auto", "exact", "anneal"]
