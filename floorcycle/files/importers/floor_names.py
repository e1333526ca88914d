"""The floor that a name speaks of: Level 3, L03, 3rd floor, 3F, 3/F, 3层, 三层."""

import re
import unicodedata
from typing import NamedTuple

FIRST_TEN = "first second third fourth fifth sixth seventh eighth ninth tenth"
NEXT_TEN = "eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
ORDINALS = ["ground", *FIRST_TEN.split(), *NEXT_TEN.split()]
CHINESE_DIGITS = "零一二三四五六七八九"
WORD = r"(?:levels?|floors?|storeys?|stor(?:y|ies)|lvl|lev|lv|flr|fl|[eé]tage|ebene|piso|nivel|planta|andar|этаж)"
BEGINS, ENDS = r"(?<![a-zа-я0-9])", r"(?![a-zа-я0-9])"
FLOOR = re.compile(
    "|".join(
        (
            rf"{BEGINS}(?:{WORD}\.?[ _]?(?:no\.? ?|#|-(?=\d))?|[lf][-_]?)(\d{{1,3}}){ENDS}(?!\.\d)",
            rf"{BEGINS}(?<!\d\.)(\d{{1,3}})(?:(?:st|nd|rd|th|\.)?[ -]?(?:{WORD}|og)(?<!s)(?! ?\d)|/?f){ENDS}",
            rf"{BEGINS}({'|'.join(ORDINALS)})[ -](?:floor|storey|level){ENDS}",
            rf"第?(?<![\d#])(\d{{1,3}}|[{CHINESE_DIGITS}十]{{1,3}}|首) ?(?:[层層階]|[楼樓](?![层層]))",
        )
    ),
    re.IGNORECASE,
)
BELOW_GROUND = re.compile(r"(?i)(?:basement|parking|(?<![a-z])b|地下|负|負) ?$")
UP_TO = re.compile(rf"(?i) ?(?:[-–~至到]|to) ?(?:{WORD} ?|[lf])?(\d{{1,3}})(?:/?f|[层層])?{ENDS}")
FROM = re.compile(r"(\d{1,3}) ?[-–~至到] ?$")
SEPARATORS = " -–—_:,./|"


class Label(NamedTuple):
    """`text` is how a name gives its floor, and `rest` the name without that."""

    number: int
    text: str
    rest: str


def floor_label(name: str) -> Label | None:
    """The first floor in a name. A basement is none, nor is a range of more than two floors."""
    name = unicodedata.normalize("NFKC", name[:300])
    if not (found := FLOOR.search(name)) or BELOW_GROUND.search(name, 0, found.start()):
        return None
    number, begins, ends = _number(found), found.start(), found.end()
    if upper := UP_TO.match(name, ends):
        ends = upper.end()
    if lower := FROM.search(name, 0, begins) if found[0][0].isdigit() else None:
        begins = lower.start()
    if any(other and abs(int(other[1]) - number) > 1 for other in (upper, lower)):
        return None
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", f"{name[:begins].rstrip(SEPARATORS)} {name[ends:].lstrip(SEPARATORS)}")
    return Label(number, found[0], " ".join(rest.split()).strip(SEPARATORS))


def likeness(name: str, floor: int) -> str:
    """What the names of one activity share on all floors. Any other floor in it is counted from its own."""
    relative = FLOOR.sub(lambda found: f" floor{_number(found) - floor:+} ", unicodedata.normalize("NFKC", name[:300]))
    return re.sub(r"floor\+0|[\W_]", "", relative.casefold().replace("floor-", "below"))


def _number(found: re.Match[str]) -> int:
    written = next(filter(None, found.groups())).lower()
    if written.isdecimal():
        return int(written)
    if written in ORDINALS or written == "首":
        return ORDINALS.index(written) if written in ORDINALS else 1
    tens, ten, ones = written.rpartition("十")
    return 10 * max(CHINESE_DIGITS.find(tens[-1:] or "一"), 1) * bool(ten) + CHINESE_DIGITS.find(ones[-1:] or "零")
