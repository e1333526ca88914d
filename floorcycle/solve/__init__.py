"""Whatever finds or simulates schedules for a problem."""
