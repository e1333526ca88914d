"""project.toml to its typed model, with every fault named by line and key."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from floorcycle.config import limits
from floorcycle.config import settings as model
from floorcycle.config.settings import Settings
from floorcycle.files.readers.findings import Findings, did_you_mean, quoted
from floorcycle.files.readers.settings_file import SettingsFile
from floorcycle.files.readers.settings_spellings import SOME_DATE, read_spellings
from floorcycle.files.readers.settings_text import LISTS, Key, key_lines, parse, settings_text

SECTIONS: dict[str, type[model.Section]] = {
    "": Settings,
    "calendar": model.CalendarSettings,
    "costs": model.CostSettings,
    "site": model.ZoneSettings,
    "suppliers": model.SupplierSettings,
    "special_floors": model.SpecialFloorSettings,
    "milestones": model.MilestoneSettings,
    "buffers": model.BufferSettings,
    "risk": model.RiskSettings,
    "reschedule": model.RescheduleSettings,
    "nightly": model.NightlySettings,
}
CAUSES = {
    "greater_than_equal": "must be at least {ge}",
    "less_than_equal": "must be at most {le}",
    "greater_than": "must be above {gt}",
    "less_than": "must be below {lt}",
    "literal_error": "must be {expected}",
    "int_": "must be a whole number",
    "decimal_": "must be a number",
    "float_": "must be a number",
    "finite_": "must be a number",
    "bool_": "must be true or false",
    "string_type": "must be text in quotes",
    "date_": "must be a date such as 2027-03-01",
    "list_type": "must be a list in [ ]",
    "model_type": "must be a section of keys",
    "dict_type": "must be a section of keys",
}
# Put in place of faulty values, so that the other files can be checked in the same go.
STAND_INS = {"floors": 1, "cycle_days": limits.DAYS, "start_date": SOME_DATE, "cost": 0, "name": "project"}


def read_settings(content: bytes, name: str, findings: Findings) -> tuple[Settings | None, SettingsFile]:
    """After a fault the settings, if any, hold stand-ins, and serve only to look for more faults."""
    text = settings_text(content)
    given = {"name": name} | parse(text)
    file = SettingsFile(key_lines(text), findings)
    read_spellings(given, file)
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
        return _unknown_key(key)
    if kind == "list_type" and key[-1] in LISTS:
        return f"each {LISTS[key[-1]]} begins with [[{key[-1]}]], in double brackets"
    if kind == "model_type" and "resources" in key:
        return "must be written as { cost = 100, max = 12 }"
    if kind == "model_type" and key[0] == "suppliers" and key[-1] == "calendar":
        return "must be a section of keys that begins with [suppliers.calendar], in single brackets"
    if kind == "value_error":
        return str(context["error"])
    if kind.endswith("too_long"):
        return f"is longer than the limit of {context['max_length']:,}"
    if kind in ("missing", "string_too_short", "too_short"):
        return "is missing" if kind == "missing" else "is empty"
    cause = next((cause for start, cause in CAUSES.items() if kind.startswith(start)), None)
    shown = {name: f"{value:,}" if isinstance(value, int | Decimal) else value for name, value in context.items()}
    return f"{cause.format(**shown)}, not {quoted(error['input'])}" if cause else str(error["msg"])


def _unknown_key(key: Key) -> str:
    name, beside = str(key[-1]), _keys_beside(key)
    homes = [home for home, section in SECTIONS.items() if name in section.model_fields]
    if key[0] == "suppliers" and len(key) == 3 and name in model.DaysWorked.model_fields:
        return "is not a key here. It belongs under [suppliers.calendar], below this supplier's other keys"
    if homes and not {f"{name}s", name.removesuffix("s")} & set(beside):
        places = {"": "at the top, above every [section]"} | {home: f"under [[{home}]]" for home in LISTS}
        for_all = ", and holds for all zones" * (key[0] == "suppliers" and homes[0] == "calendar")
        return f"is not a key here. It belongs {places.get(homes[0], f'under [{homes[0]}]')}{for_all}"
    return "is not a known key" + (did_you_mean(name, beside) or f". The keys here are {', '.join(beside)}")


def _keys_beside(key: Key) -> list[str]:
    if "resources" in key[:-1]:
        return list(model.ResourceSettings.model_fields)
    if key[0] == "suppliers" and "calendar" in key[:-1]:
        return list(model.DaysWorked.model_fields)
    return list(SECTIONS.get(str(key[0]) if len(key) > 1 else "", Settings).model_fields)


def _with_stand_ins(given: dict[str, Any], faulty: list[Key]) -> Settings | None:
    for key in faulty:
        if key[0] in ("special_floors", "milestones"):
            given.pop(str(key[0]), None)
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
