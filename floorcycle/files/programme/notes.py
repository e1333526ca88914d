"""What an import rounded, assumed or left out, so that none of it happens silently."""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum
from fractions import Fraction

EXAMPLE_LENGTH = 180


class Topic(Enum):
    """In the order in which a planner should read them."""

    CUT_SHORT = "The file has no end mark, so check that nothing is missing"
    CODE_PAGE = "The file does not name its code page"
    FLOORS = "Floors"
    ASSUMED = "Assumed"
    CYCLE = "Cycle"
    MOVED = "Dates that moved, since they disagree with the file's own durations, calendar or links"
    OUT_OF_RHYTHM = "Dates that moved, since all floors now keep one cycle"
    OUTSIDE_FLOORS = "Work outside the repeating floors left out"
    SUPPLIERS = "The suppliers' work left out"
    FLOOR_DIFFERS = "Rows for floors that differ"
    UNDATED = "Activities with no dates in the file, placed as soon as their links allow"
    SAME_TIME = "Dates shown otherwise, with no working time in between"
    PROGRESS = "Progress"
    AFTER_DATA_DATE = "Actual dates after the file's data date left out. Check them"
    PROGRESS_UNDATED = "Progress left out, since the file gives no date for it"
    STEPS = "Parts of a day"
    DURATION_BY_DATES = "Durations changed to the working days between the file's dates"
    DURATION_JUNK = "Impossible planned durations of begun work replaced"
    DURATION_REMAINING = "Work that has not begun given its remaining duration, which Primavera schedules"
    DURATION_RETAINED = "Work begun out of sequence planned with what is left of it, after its predecessors"
    DURATION_ROUNDED = "Durations rounded up"
    ROUNDING_IN_ALL = "The work takes longer than in the file"
    DURATION_UNEVEN = "Durations counted on the short and long days that they fall on in the file"
    DURATION_WAITS = "Durations that now include a resource's days off, as in the file"
    DURATION_ELAPSED = "Elapsed durations turned into working days"
    DURATION_MISSING = "Activities with no duration, given 0 days"
    LAG_ROUNDED = "Lags rounded up"
    LAG_ELAPSED = "Elapsed lags turned into working days"
    LAG_SHORTENED = "Lags shortened to what the file's dates leave"
    LAG_OVERRIDDEN = "Lags shortened, since a mandatory or manual date overrides the link"
    LAG_ADDED = "Elapsed lags added, so that a wait still runs through days off when work moves"
    LAG_OTHER_CALENDAR = "Lags on another calendar, now counted on the site's"
    EFFORT = "Level-of-effort rows kept as milestones, with their links and no crew"
    INACTIVE = "Inactive tasks left out"
    EXTERNAL = "Tasks of other files left out"
    EMPTY_SUMMARY = "Summary tasks with no activities in this file left out"
    LINK_LEAVES = "Links that leave the branch left out"
    LINK_TO_NOTHING = "Links of tasks that were left out"
    LINK_FROM_EFFORT = "Links left out because a level-of-effort row would have held work back"
    LINK_TO_ITSELF = "Links between a task and itself or its own summary left out"
    LINK_UPWARD = "Links to a floor far away, or to a higher floor's finish, left out"
    LINK_REPEATED = "Repeated links kept once, with the longer lag"
    LINK_CARRIED = "Links of summary tasks carried to their activities"
    LINK_AROUND = "Links added in place of those through an inactive task, or one finished out of sequence"
    LINK_NARROWED = "Links from a summary's start or to its finish tied to its first or last activity"
    CONSTRAINT = "Constraints, deadlines and manual dates, which bind no later plan"
    DELAY = "Levelling delays, pauses and uneven loading, which bind no later plan"
    STARTS_LATER = "Activities that start later in the file than their links demand, and may now start sooner"
    SPANS_OTHERWISE = "Activities whose dates in the file span more or fewer working days than they now last"
    NEED_ROUNDED = "Shares of a resource rounded up to whole units"
    LIMIT_CHANGED = "Resource limits changed"
    LIMIT_MISSING = "Resources with no limit in the file, given no max"
    LIMIT_VARIES = "Resources whose limit or rate changes over time, taken as at the start"
    LIMIT_BY_SHIFT = "Resources with a limit for each shift, given the largest for the whole day"
    RESOURCE_CALENDAR = "Resources' own calendars left out, so work may be planned while they are away"
    COST_MISSING = "Resources with no rate in the file, given an assumed cost"
    NOT_A_CREW = "Materials and costs left out"
    ASSIGNED_TO_NO_WORK = "Assignments to summary tasks and rows of no duration left out"
    UNUSED = "Resources that no imported activity needs left out"
    CALENDAR = "Calendar"
    OTHER_CALENDAR = "Activities on another calendar, now on the site's"
    RENAMED = "Renamed so that the activity file reads one way only"
    AS_WORKBOOK = "Activities saved as site.xlsx, since Excel would take this text in a CSV for a formula or a number"


SAID_IN_FULL = (
    *(Topic.CUT_SHORT, Topic.CODE_PAGE, Topic.FLOORS, Topic.ASSUMED, Topic.CYCLE),
    *(Topic.PROGRESS, Topic.STEPS, Topic.ROUNDING_IN_ALL, Topic.CALENDAR),
)


class Notes:
    def __init__(self) -> None:
        self._details: defaultdict[Topic, dict[str, None]] = defaultdict(dict)

    def add(self, topic: Topic, detail: str) -> None:
        """Add a detail under a topic, unless it is there already."""
        self._details[topic][detail] = None

    def lines(self) -> tuple[str, ...]:
        """For the terminal: a line a topic, with a count and one example."""
        lines = []
        for topic, details in self._topics():
            if topic in SAID_IN_FULL:
                lines.append(f"{topic.value}: {'; '.join(details)}.")
            else:
                first = details[0] if len(details[0]) <= EXAMPLE_LENGTH else f"{details[0][:EXAMPLE_LENGTH]}..."
                more = f" and {len(details) - 1} more" if len(details) > 1 else ""
                lines.append(f"{topic.value} ({len(details)}): {first}{more}.")
        return tuple(lines)

    def in_full(self) -> str:
        """Every topic with all its details, as text."""
        return "".join(
            f"\n{topic.value}\n" + "".join(f"  - {detail}\n" for detail in details) for topic, details in self._topics()
        )

    def _topics(self) -> list[tuple[Topic, list[str]]]:
        return [(topic, list(self._details[topic])) for topic in Topic if self._details[topic]]


def figure(amount: Fraction | float) -> str:
    """Such as 2, 2.5 or 0.002."""
    return f"{float(amount):,.3f}".rstrip("0").rstrip(".")


def counted(count: int, one: str, several: str = "") -> str:
    """A whole number and its noun, such as "1 task" or "1,200 tasks"."""
    return f"{count:,} {one if count == 1 else several or f'{one}s'}"


def some(values: Sequence[object], most: int = 5) -> str:
    """The first few, and how many more there are."""
    return ", ".join(map(str, values[:most])) + (f" and {len(values) - most:,} more" if len(values) > most else "")
