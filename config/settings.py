"""The typed model of project.toml. What a file leaves out comes from defaults.toml."""

import codecs
import datetime as dt
import re
import zoneinfo
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from floorcycle.config import defaults, limits
from floorcycle.config.cron import cron_text
from floorcycle.config.mirror import mirror_url

DateOrder = Literal["dmy", "mdy", "ymd"]
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
CHINESE_WEEKDAYS = dict(zip("一二三四五六日天", (*range(7), 6), strict=True))


def weekday(name: str) -> int | None:
    """Monday is 0."""
    name = name.strip(" .").lower()
    if chinese := re.fullmatch(r"(?:星期|周|週|礼拜)(.)", name):
        return CHINESE_WEEKDAYS.get(chinese[1])
    return next((n for n, day in enumerate(WEEKDAYS) if len(name) > 1 and day.startswith(name)), None)


def _workdays(value: Any) -> frozenset[int]:
    days: set[int] = set()
    for entry in _listed(value):
        for name in re.findall(r"[^,;，、\s]+", re.sub(r"\s*[-–]\s*", "-", str(entry))):
            first, last = weekday(name.partition("-")[0]), weekday(name.rpartition("-")[2])
            if first is None or last is None:
                raise ValueError(f'"{name}" is no day of the week. Use mon, tue, wed, thu, fri, sat, sun')
            days |= {(first + n) % 7 for n in range((last - first) % 7 + 1)}
    if not days:
        raise ValueError("the calendar has no working day")
    return frozenset(days)


def timezone_named(name: str) -> str:
    """The proper spelling of a time zone's name. An unknown name is an error."""
    try:
        if name == "UTC" or ("/" in name and name.istitle()):  # listing all zones is slow
            return zoneinfo.ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        pass
    known = {zone.lower(): zone for zone in zoneinfo.available_timezones() - {"localtime"}}
    wanted = name.lower().replace(" ", "_")
    if wanted in known:
        return known[wanted]
    cities = {zone.rpartition("/")[2]: zone for zone in sorted(known)} | {"beijing": "asia/shanghai"}
    near = get_close_matches(wanted.rpartition("/")[2], cities, 1, 0.75)
    hint = f'Did you mean "{known[cities[near[0]]]}"?' if near else 'Use a name such as "Asia/Shanghai"'
    raise ValueError(f'there is no time zone "{name}". {hint}')


def encoding_named(name: str) -> str:
    """Python's name for a text encoding. An unknown name is an error."""
    try:
        b"test".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError(f'there is no encoding "{name}". Try "gbk", "big5" or "cp1252"') from None
    name = codecs.lookup(name).name
    # Windows writes the wider character set under each of these names.
    return {"gb2312": "gb18030", "iso8859-1": "cp1252", "shift_jis": "cp932", "big5": "cp950"}.get(name, name)


def _time(value: Any) -> Any:
    if isinstance(value, dt.time):
        return value
    pattern = r"([01]?\d|2[0-3])(?:[:.h：点时]?([0-5]\d)(?::00|分)?|[h点时])? ?(?:([ap])\.?m\.?)?"
    clock = re.fullmatch(pattern, str(value).strip().lower())
    if not clock or (clock[3] and int(clock[1]) > 12):
        raise ValueError('must be a time of day such as "07:00"')
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    return dt.time(hour, int(clock[2] or 0))


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    if isinstance(value, Decimal) and value.is_finite() and value.adjusted() > 30:
        raise ValueError("is far too large")
    return value


def _text(value: Any) -> Any:
    return str(value) if type(value) in (int, Decimal) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _lower(value: Any) -> Any:
    return re.sub(r"[ -]", "_", value.strip().lower()) if isinstance(value, str) else value


Number = BeforeValidator(_number)
Word = BeforeValidator(_lower)
Text = Annotated[str, Field(min_length=1, max_length=limits.ID_CHARACTERS), BeforeValidator(_text)]
Ids = Annotated[str, Field(min_length=1, max_length=limits.CELL_CHARACTERS), BeforeValidator(_text)]
FileName = Annotated[str, Field(min_length=1, max_length=1000)]
Date = Annotated[dt.date, Field(strict=True, ge=limits.FIRST_DATE, le=limits.LAST_DATE)]
Days = Annotated[int, Field(ge=0, le=limits.DAYS), Number]
Cycle = Annotated[int, Field(ge=1, le=limits.DAYS), Number]
Floor = Annotated[int, Field(ge=1, le=limits.FLOORS), Number]
Workdays = Annotated[frozenset[int], BeforeValidator(_workdays)]
Crew = Annotated[int, Field(ge=0, le=limits.CREW), Number]
Money = Annotated[Decimal, Field(ge=0, le=limits.MONEY), Number]
Weight = Annotated[Decimal, Field(ge=0, le=limits.WEIGHT), Number]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True, defer_build=True)


class DaysWorked(Section):
    """A supplier's calendar. Without `workdays` it has the site's."""

    workdays: Workdays | None = None
    holidays: list[Date] = []
    extra_workdays: list[Date] = []
    country: Text | None = None


class CalendarSettings(DaysWorked):
    workdays: Workdays
    day_starts: Annotated[dt.time, BeforeValidator(_time)]
    hours_per_day: Annotated[Decimal, Field(ge=1, le=24), Number] | None = None
    steps_per_day: Annotated[int, Field(ge=1, le=limits.STEPS_PER_DAY), Number]


class CostSettings(Section):
    window_ratio: Annotated[Decimal, Field(ge=0, le=1), Number]
    window_per_day: Money
    early_per_day: Money
    late_per_day: Money
    site_weight: Weight
    supplier_weight: Weight


class ResourceSettings(Section):
    cost: Money
    max: Crew | None = None
    size: Crew | None = None


class ZoneSettings(Section):
    id: Text
    activities: FileName
    sheet: Text | None = None
    end_penalty: Money
    notice_days: Days
    open_floors: Annotated[int, Field(ge=1, le=limits.OPEN_FLOORS), Number]
    resources: Annotated[dict[Text, ResourceSettings], Field(max_length=limits.RESOURCES)] = {}
    overtime_per_day: Money | None = None


class SupplierSettings(ZoneSettings):
    transit_days: Annotated[Decimal, Field(ge=0, le=limits.DAYS), Number]
    needed_by: Annotated[list[Ids], Field(max_length=limits.ACTIVITIES), BeforeValidator(_listed)] = []
    max_early_days: Days | None = None
    cycle_days: Cycle | None = None
    may_hire: bool
    calendar: DaysWorked | None = None


class SpecialFloorSettings(Section):
    floors: list[Floor]
    cycle_days: Cycle


class MilestoneSettings(Section):
    name: Text
    floor: Floor
    date: Date
    per_day: Money


class BufferSettings(Section):
    method: Annotated[Literal["simulated", "instability"], Word]


class RiskSettings(Section):
    probability: Annotated[float, Field(ge=0, le=1), Number]
    mean_days: Annotated[float, Field(ge=1, le=limits.REPORT_DAYS), Number]
    learn: bool
    confidence: Annotated[float, Field(gt=0, lt=1), Number]


class RescheduleSettings(Section):
    option: Annotated[Literal["cheapest", "recover", "add_crew", "overtime", "push"], Word]
    out_of_sequence: Annotated[Literal["retain", "override"], Word]


class NightlySettings(Section):
    cron: Annotated[str, AfterValidator(cron_text)]


class PublishSettings(Section):
    mirror: Annotated[str, Field(max_length=1000), AfterValidator(mirror_url)]


class Settings(Section):
    name: Text
    floors: Floor
    cycle_days: Cycle
    start_date: Date
    timezone: Annotated[Text, AfterValidator(timezone_named)]
    floor_names: Annotated[list[Text], Field(max_length=limits.FLOORS)] = []
    components: FileName | None = None
    imported_ids: FileName | None = None
    date_order: Annotated[DateOrder, Word] | None = None
    encoding: Annotated[Text, AfterValidator(encoding_named)] | None = None
    calendar: CalendarSettings
    costs: CostSettings
    site: ZoneSettings
    suppliers: Annotated[list[SupplierSettings], Field(max_length=limits.SUPPLIERS)] = []
    special_floors: Annotated[list[SpecialFloorSettings], Field(max_length=limits.FLOORS)] = []
    milestones: Annotated[list[MilestoneSettings], Field(max_length=limits.MILESTONES)] = []
    buffers: BufferSettings
    risk: RiskSettings
    reschedule: RescheduleSettings
    nightly: NightlySettings
    publish: PublishSettings

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, given: dict[str, Any]) -> dict[str, Any]:
        standard = defaults()
        merged = dict(given)
        for key in cls.model_fields.keys() & standard.keys():
            merged[key] = _over(standard[key], given.get(key, standard[key]))
        if isinstance(given.get("suppliers"), list):
            merged["suppliers"] = [_over(standard["supplier"], entry) for entry in given["suppliers"]]
        return merged


def _over(standard: Any, given: Any) -> Any:
    return standard | given if isinstance(standard, dict) and isinstance(given, dict) else given
