"""project.toml to its typed model, with every fault named by line and key."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from floorcycle.config import defaults, limits
from floorcycle.config import settings as model
from floorcycle.config.settings import Settings
from floorcycle.readers.findings import Findings, did_you_mean, quoted
from floorcycle.readers.folder import SETTINGS
from floorcycle.readers.formats import cells
from floorcycle.readers.formats.dates import ORDER_NAMES, Dates
from floorcycle.readers.settings_text import Key, key_lines, parse, settings_text

SECTIONS: dict[str, type[model.Section]] = {
    "": Settings,
    "calendar": model.CalendarSettings,
    "costs": model.CostSettings,
    "site": model.ZoneSettings,
    "suppliers": model.SupplierSettings,
    "buffers": model.BufferSettings,
    "risk": model.RiskSettings,
    "reschedule": model.RescheduleSettings,
    "nightly": model.NightlySettings,
}
CAUSES = {
    "greater_than_equal": "must be at least {ge}",
    "less_than_equal": "must be at most {le}",
    "literal_error": "must be {expected}",
    "int_": "must be a whole number",
    "decimal_": "must be a number",
    "float_": "must be a number",
    "finite_": "must be a number",
    "string_type": "must be text in quotes",
    "date_": "must be a date such as 2027-03-01",
    "list_type": "must be a list in [ ]",
    "model_type": "must be a section of keys",
    "dict_type": "must be a section of keys",
}
# Put in place of faulty values, so that the other files can be checked in the same go.
STAND_INS = {"floors": 1, "cycle_days": limits.DAYS, "start_date": dt.date(2000, 1, 1), "cost": 0, "name": "project"}


@dataclass
class SettingsFile:
    """Says things about a key, at its line."""

    lines: Mapping[Key, int]
    findings: Findings

    def fault(self, key: Key, cause: str) -> None:
        self.findings.fault(SETTINGS, cause, *self._place(key))

    def warn(self, key: Key, cause: str) -> None:
        self.findings.warn(SETTINGS, cause, *self._place(key))

    def money(self, key: Key, amount: Decimal) -> Decimal:
        if (rounded := cells.tidy_money(amount)) != amount:
            self.warn(key, f"{amount} was rounded to {rounded:f}")
        return rounded

    def _place(self, key: Key) -> tuple[int | None, str]:
        row = next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None)
        return row, "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def read_settings(content: bytes, name: str, findings: Findings) -> tuple[Settings | None, SettingsFile]:
    """After a fault the settings, if any, hold stand-ins, and serve only to look for more faults."""
    text = settings_text(content)
    given = {"name": name} | parse(text)
    file = SettingsFile(key_lines(text), findings)
    _read_dates(given, file)
    try:
        return Settings.model_validate(given), file
    except ValidationError as error:
        errors = error.errors()
    misspelt = {(*e["loc"][:-1], did_you_mean(str(e["loc"][-1]), _keys_beside(e["loc"]))) for e in errors if _extra(e)}
    for e in errors:
        if e["type"] != "missing" or (*e["loc"][:-1], f'. Did you mean "{e["loc"][-1]}"?') not in misspelt:
            file.fault(e["loc"], _cause(e))
    return _with_stand_ins(given, [e["loc"] for e in errors]), file


def _extra(error: Mapping[str, Any]) -> bool:
    return bool(error["type"] == "extra_forbidden")


def _cause(error: Mapping[str, Any]) -> str:
    kind, key, context = error["type"], error["loc"], error.get("ctx", {})
    if _extra(error):
        homes = [name for name, section in SECTIONS.items() if key[-1] in section.model_fields]
        if homes:
            home = {"": "at the top, above every [section]", "suppliers": "under [[suppliers]]"}
            return f"is not a key here. It belongs {home.get(homes[0], f'under [{homes[0]}]')}"
        return "is not a known key" + did_you_mean(key[-1], _keys_beside(key))
    if kind == "list_type" and key == ("suppliers",):
        return "each supplier begins with [[suppliers]], in double brackets"
    if kind == "model_type" and "resources" in key:
        return "must be written as { cost = 100, max = 12 }"
    if kind == "value_error":
        return str(context["error"])
    if kind.endswith("too_long"):
        return f"is longer than the limit of {context['max_length']:,}"
    if kind in ("missing", "string_too_short", "too_short"):
        return "is missing" if kind == "missing" else "is empty"
    cause = next((cause for start, cause in CAUSES.items() if kind.startswith(start)), None)
    shown = {name: f"{value:,}" if isinstance(value, int | Decimal) else value for name, value in context.items()}
    return f"{cause.format(**shown)}, not {quoted(error['input'])}" if cause else str(error["msg"])


def _keys_beside(key: Key) -> list[str]:
    if "resources" in key[:-1]:
        return list(model.ResourceSettings.model_fields)
    return list(SECTIONS.get(str(key[0]) if len(key) > 1 else "", Settings).model_fields)


def _with_stand_ins(given: dict[str, Any], faulty: list[Key]) -> Settings | None:
    for key in faulty:
        holder: Any = given
        try:
            for part in key[:-1]:
                holder = holder[part]
        except (LookupError, TypeError):
            continue
        if isinstance(holder, dict):
            if key[-1] == "activities":
                return None
            holder.pop(key[-1], None)
            if key[-1] in STAND_INS and key[-1] in _keys_beside(key):
                holder[key[-1]] = STAND_INS[str(key[-1])]
    try:
        return Settings.model_validate(given)
    except ValidationError:
        return None


def _read_dates(given: dict[str, Any], file: SettingsFile) -> None:
    """Dates in quotes take the same spellings as in a table."""
    order = str(given.get("date_order")).strip().lower()
    try:
        timezone = model.timezone_named(str(given.get("timezone", defaults()["timezone"])))
    except ValueError:
        timezone = "UTC"  # the model reports it
    dates = Dates(timezone, order if order in ORDER_NAMES else None)
    if "start_date" in given:
        start = next(_dates([given["start_date"]], ("start_date",), dates, file), STAND_INS["start_date"])
        given["start_date"] = start
        dates = replace(dates, year=getattr(start, "year", None))
    calendar = given.get("calendar")
    for key in ("holidays", "extra_workdays"):
        if isinstance(calendar, dict) and key in calendar:
            values = calendar[key] if isinstance(calendar[key], list) else [calendar[key]]
            calendar[key] = list(_dates(values, ("calendar", key), dates, file))


def _dates(values: list[Any], key: Key, dates: Dates, file: SettingsFile) -> Iterator[dt.date]:
    for value in values:
        try:
            yield dates.read(str(value))
        except ValueError as error:
            file.fault(key, str(error))
