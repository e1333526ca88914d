"""The names that the four link types go by."""

import re

from floorcycle.files.readers.formats import cells

_START, _FINISH = "start|开始|s", "finish|end|完成|结束|f"
_TO = "[-–_/ >→]{0,3}(?:to|t|2|到|至)?[-_ ]?"
ANY_KIND = f"(?:PR_)?(?:{_START}|{_FINISH}){_TO}(?:{_START}|{_FINISH})"
_KIND = re.compile(f"(?:PR_)?(?:({_START})|{_FINISH}){_TO}(?:({_START})|{_FINISH})", re.IGNORECASE)
_TYPE_AND_LAG = re.compile(rf"({ANY_KIND})(?: ?\((?:{ANY_KIND})\))?(?:[ :=]*\(?([-+−–]? ?\d[^()]*)\)?)?", re.IGNORECASE)


def kind_named(name: str) -> str | None:
    """FS for "FS", "Finish to Start", "PR_FS", "FTS" or "完成-开始", and likewise SS, FF and SF."""
    found = _KIND.fullmatch(name)
    return "".join("S" if start else "F" for start in found.groups()) if found else None


def type_and_lag(cell: str) -> tuple[str, str] | None:
    """A link type, and the lag that may follow it as in "SS+2". None if the cell begins with no type."""
    found = _TYPE_AND_LAG.fullmatch(cells.plain(cell[:100]))
    return (kind_named(found[1]) or "", found[2] or "") if found else None


def items(cell: str) -> list[str]:
    """The types or lags that a cell lists, one for each link."""
    return [item.strip() for item in re.split(r"[,;、]", cells.plain(cell.replace("\n", ";")))]


def holds_link_types(column: list[str]) -> bool:
    """Whether most of what a column holds are link types."""
    filled = [cell for cell in dict.fromkeys(column) if not cells.is_blank(cell)][:100]
    return 2 * sum(any(map(type_and_lag, items(cell))) for cell in filled) >= len(filled) > 0
