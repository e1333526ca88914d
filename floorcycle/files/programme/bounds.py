"""The most that one export may hold. The part of it that becomes the floor must also fit `config.limits`."""

MOST_ROWS = 100_000  # activities, WBS nodes, resources or calendars
MOST_LINKS = 300_000  # links, or assignments
DEEPEST_OUTLINE = 64
MOST_EXCEPTION_DAYS = 5_000_000  # all the days that the calendars' exceptions span
