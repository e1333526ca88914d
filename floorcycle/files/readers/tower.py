"""What project.toml says about single floors: their own cycles, and contract dates."""

from floorcycle.config import limits
from floorcycle.config.settings import Settings
from floorcycle.files.readers.findings import quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.settings_file import SettingsFile
from floorcycle.files.readers.special_rows import above_the_top
from floorcycle.tower.model.project import Milestone, natural_key


def read_special_floors(settings: Settings, file: SettingsFile) -> dict[int, int]:
    """The `cycle_days` of each floor that has its own."""
    cycles: dict[int, int] = {}
    for n, entry in enumerate(settings.special_floors):
        key = ("special_floors", n, "floors")
        if max(entry.floors, default=0) > top_floor(settings, file):
            file.fault(key, above_the_top(entry.floors, settings.floors))
        elif twice := [f for f in entry.floors if cycles.setdefault(f, entry.cycle_days) != entry.cycle_days]:
            file.fault(key, f"floor {twice[0]} already has cycle_days = {cycles[twice[0]]}. Name it in one entry only")
    return dict(sorted(cycles.items()))


def read_milestones(settings: Settings, file: SettingsFile) -> tuple[Milestone, ...]:
    """The project's milestones, checked, in order of floor and date."""
    found: dict[tuple[str, int], Milestone] = {}
    for n, entry in enumerate(settings.milestones):
        key, name = ("milestones", n), cells.text(entry.name)
        if entry.floor > top_floor(settings, file):
            file.fault((*key, "floor"), above_the_top([entry.floor], settings.floors))
        elif (name, entry.floor) in found:
            file.fault((*key, "name"), f"floor {entry.floor} already has {quoted(name)}. Rename or delete one of them")
        elif entry.date < settings.start_date and not file.is_faulty((*key, "date")):
            file.warn((*key, "date"), f"{entry.date} is before start_date, so no plan can meet it. Check the year")
        found[name, entry.floor] = Milestone(
            name, entry.floor, entry.date, file.money((*key, "per_day"), entry.per_day)
        )
    return tuple(sorted(found.values(), key=lambda each: (each.floor, each.date, natural_key(each.name))))


def top_floor(settings: Settings, file: SettingsFile) -> int:
    """A faulty `floors` must not make a fault of every floor that is named."""
    return limits.FLOORS if file.is_faulty(("floors",)) else settings.floors


def check_length(settings: Settings, special: dict[int, int], file: SettingsFile) -> None:
    """Give a fault if the floors' cycles add up to more days than the limit."""
    too_long = f"are more than the limit of {limits.TOWER_DAYS:,} days in all"
    cycles = {("floors",): settings.cycle_days}
    paces = {("suppliers", n, "cycle_days"): s.cycle_days for n, s in enumerate(settings.suppliers) if s.cycle_days}
    for key, days in [*cycles.items(), *paces.items()]:
        if settings.floors * days > limits.TOWER_DAYS:
            file.fault(key, f"{settings.floors:,} floors of {days:,} days {too_long}")
    total = sum(special.get(floor, settings.cycle_days) for floor in range(1, settings.floors + 1))
    if not file.findings.faults and total > limits.TOWER_DAYS:
        file.fault(("special_floors",), f"the floors' {total:,} days {too_long}")
