"""Text, ids and numbers as they stand in a cell. Each reader raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from floorcycle.config import limits
from floorcycle.files.readers.findings import quoted

INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), 0x2060, 0xFEFF])
HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
DASHES = dict.fromkeys(map(ord, "−–—‐‑"), "-")
PLACEHOLDERS = {"-", "--", "/", "n/a", "na", "n.a.", "none", "null", "nil", "nan", "nat", "<na>", "\\n", "无", "無"}
FORMULA_ERROR = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|#{2,})|Err:\d+")
CURRENCY = re.compile(r"^(?:[A-Z]{0,2}[$¥￥€£₹₩]|RMB|CNY|USD|EUR|GBP) ?| ?(?:[$¥￥€£₹₩元]|RMB|CNY|USD|EUR|GBP)$")
GROUPED = r"[1-9]\d{{0,2}}(?:[{0}]\d{{2,3}})*[{0}]\d{{3}}"


class Stored(str):
    """A number that a workbook or JSON holds as a number: its point is a decimal point, but its spelling is lost."""


class Percentage(Stored):
    """A number that its cell shows as a percentage: 0.25 for 25%."""


class Unsaved(str):
    """A formula whose result the workbook does not hold."""


class Indented(str):
    """Text that stood `indent` places in from its cell's edge, as a task does under its summary."""

    indent: int


def trimmed(cell: str, indent: int = 0) -> str:
    """Without the spaces around it. Two or more before it, or the `indent` of its format, are remembered."""
    bare = cell.strip()
    if not indent and not cell[:2].isspace():
        return bare
    spaces = len(cell) - len(cell.lstrip())
    marked = Indented(bare)
    marked.indent = indent + (spaces if bare else 0)
    return marked


def text(cell: str) -> str:
    """Free text on one line."""
    cell = " ".join(unicodedata.normalize("NFC", cell.translate(INVISIBLE)).split())
    return cell if cell.isprintable() else "".join(c for c in cell if unicodedata.category(c) not in ("Cc", "Cs"))


def plain(cell: str) -> str:
    """With full-width characters narrowed, and without the wrappers that keep Excel from reading a number."""
    cell = text(cell.translate(HALF_WIDTH))
    wrapped = re.fullmatch(r"""="(.*)"|'([-+=@\d][^']*)""", cell)
    return (wrapped[1] or wrapped[2] or "") if wrapped else cell


def is_blank(cell: str) -> bool:
    """Whether a cell that should hold a number or date says that there is none."""
    return not cell or plain(cell).translate(DASHES).lower() in PLACEHOLDERS


def check_formula(cell: str) -> None:
    """Refuse a cell that holds a spreadsheet error, or a formula with no saved result."""
    if isinstance(cell, Unsaved):
        raise ValueError("holds a formula with no saved result. Open the workbook in Excel and save it")
    if FORMULA_ERROR.fullmatch(cell):
        raise ValueError(f"holds the spreadsheet error {cell}")


def identifier(cell: str) -> str:
    """A cell as an id, still marked if the spreadsheet stored it as a number."""
    name = plain(cell)
    return Stored(name) if isinstance(cell, Stored) else name


def number(cell: str, marks: str = ".,") -> Decimal:
    """`marks` are the decimal marks that the file may be using; they settle 1,234 and 1.234."""
    written = plain(cell).translate(DASHES)
    written = re.sub(r"^\((.+)\)$", r"-\1", written)
    readings = {"any": Decimal(cell)} if isinstance(cell, Stored) else _readings(written)
    if not readings:
        raise ValueError(f"{quoted(cell)} is not a number")
    if len(set(readings.values())) > 1:
        if marks == "usual" and "." in written:
            readings = {".": readings["."]}
        elif marks in readings:
            readings = {marks: readings[marks]}
        else:
            small, large = sorted(readings.values(), key=abs)
            raise ValueError(f"{quoted(cell)} can be read two ways. Write {large} or {small}0")
    value = next(iter(readings.values()))
    if not value.is_finite() or value.adjusted() > 14:
        raise ValueError(f"{quoted(cell)} is far too large")
    return value or Decimal(0)


def _readings(written: str) -> dict[str, Decimal]:
    """The value under each decimal mark that makes a number of it."""
    found = {}
    for mark, separators in ((".", ", '’"), (",", ". '’")):
        whole = rf"(?:\d+|{GROUPED.format(separators)})"
        if re.fullmatch(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?", written):
            found[mark] = Decimal(re.sub(f"[{separators}]", "", written).replace(",", "."))
    return found


def decimal_marks(cells: Iterable[str], delimiter: str | None) -> str:
    """The decimal mark that a table's numbers show. Failing that, 1.234 is a decimal where commas part the cells."""
    shown: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            digits = re.search(r"\d[\d.,]*\d", plain(cell))
            if digits and len(readings := _readings(digits[0])) == 1:
                shown |= readings.keys()
    if not shown and delimiter in (",", None):
        return "usual"
    return "".join(sorted(shown, reverse=True)) or ".,"


def whole(value: Decimal, cell: str, unit: str = "") -> int:
    """A formula's rounding noise is forgiven; a real fraction is never cut."""
    if abs(value - round(value)) > Decimal("1e-9"):
        down = int(value // 1) - (value < 0)
        raise ValueError(f"{quoted(cell)} is not a whole number{unit and ' of ' + unit}. Write {down} or {down + 1}")
    return round(value)


def money(cell: str, marks: str) -> Decimal:
    """A cell as an amount of money, with any currency sign taken off."""
    return number(cell if isinstance(cell, Stored) else CURRENCY.sub("", plain(cell)) or cell, marks)


def tidy_money(amount: Decimal) -> Decimal:
    """At most the decimals that are kept, and one spelling for one value: 3.50 and 3.5 are stored alike."""
    return Decimal(f"{round(amount, limits.MONEY_DECIMALS).normalize():f}") or Decimal(0)
