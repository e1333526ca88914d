"""The storey that a text speaks of: Level 3, L03, 3A/F, twenty-first floor, Basement 2, Mezzanine, 三层."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

_ONES = "one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_FIRSTS = "first second third fourth fifth sixth seventh eighth ninth"
_TEENTHS = "tenth eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth"
_TENTHS = _TENS.replace("ty", "tieth")
_VALUES = {
    **{w: n for words in (f"{_ONES} {_TEENS}", f"{_FIRSTS} {_TEENTHS}") for n, w in enumerate(words.split(), 1)},
    **{w: 10 * n for words in (_TENS, _TENTHS) for n, w in enumerate(words.split(), 2)},
    **{digit: n for n, digit in enumerate("零一二三四五六七八九")},
}
_NUMERAL = re.compile("|".join(sorted([*_VALUES, "hundred", "十", "百"], key=len, reverse=True)))


def _spelt(ones: str, others: str) -> str:
    tens, ones, others = (f"(?:{words.replace(' ', '|')})" for words in (_TENS, ones, others))
    return rf"(?:(?:one[ -])?hundred[ -](?:and[ -])?)?(?:(?:{tens}[ -]?)?{ones}|{others})"


WORD = r"(?:levels?|floors?|storeys?|stor(?:y|ies)|lvl|lev|lv|flr|fl|[eé]tage|ebene|piso|nivel|planta|andar|этаж)"
_BEGINS, _ENDS, _ONE_FLOOR = r"(?<![a-zа-я0-9])", r"(?![a-zа-я0-9])", "[ -](?:floor|storey|level)"
_DIGITS, _BEFORE = r"\d{1,4}[a-dm]?", rf"{WORD}\.?(?: - |[ _]?(?:no\.? ?|#|-(?=\d))?)"
_NO_NUMBER = r"(?![ ._-]?\d)"  # in "Tower 2 Level 4" the word belongs to the 4
_AFTER = rf"(?:(?:st|nd|rd|th)[ -]?{WORD}(?<!s)(?! ?\d)|\.?[ -]?(?:{WORD}|og)(?<!s){_NO_NUMBER}|/?f)"
_CARDINAL, _ORDINAL = _spelt(_ONES, f"{_TEENS} {_TENS}"), _spelt(_FIRSTS, f"{_TEENTHS} {_TENTHS} hundredth")
_MEZZANINE, _USES = "mezz(?:anine)?", "refuge|transfer|plant|roof|technical|mechanical|service|amenity|podium"
# Each has one group: a number as it is written, or a word.
_STOREY = re.compile(
    "|".join(
        (
            rf"{_BEGINS}{WORD} (-\d){_ENDS}",
            rf"{_BEGINS}(?:{_BEFORE}|[lf][-_]?)({_DIGITS}(?: {_MEZZANINE})?){_ENDS}(?!\.\d)",
            rf"{_BEGINS}(?<!\d\.)([bp]\d(?=/?f)|{_DIGITS}){_AFTER}{_ENDS}",
            rf"{_BEGINS}(basement[ -]?\d){_ENDS}(?! ?{WORD})",
            rf"{_BEGINS}{WORD} ([bp]\d|[lu]?g|m|{_CARDINAL}){_ENDS}",
            rf"{_BEGINS}({_ORDINAL}|ground|{_USES}){_ONE_FLOOR}{_ENDS}{_NO_NUMBER}",
            rf"{_BEGINS}((?:lower|upper) ground|{_MEZZANINE}|penthouse|erdgeschoss)(?:{_ONE_FLOOR}(?! ?\d))?{_ENDS}",
            rf"{_BEGINS}([lu]?g(?=/?f)|m(?=/f))/?f{_ENDS}",
            rf"第?(?<![\d#])(b\d|{_DIGITS}|[零一二三四五六七八九十百]{{1,5}}|首) ?(?:[层層階]|[楼樓](?![层層]))",
            "(夹|夾|避难|避難|转换|轉換|设备|設備|架空|屋面|机房|機房)[层層]",
        )
    ),
    re.IGNORECASE,
)
_PART = re.compile(r"(?i)(?:(?P<basement>basement|地下|负|負)|(?P<podium>podium|parking)) ?$")
_UP_TO = re.compile(rf"(?i) ?(?:[-–~至到]|to) ?(?:{WORD} ?|[lf])?(\d{{1,3}})(?:/?f|[层層])?{_ENDS}")
_FROM = re.compile(r"(\d{1,3}) ?[-–~至到] ?$")
_SHORT = re.compile(r"(?i)[-bp]?\d+[a-dm]?|[lu]?g|m")
SEPARATORS = " -–—_:,./|"


class Storey(NamedTuple):
    """Basements have negative numbers. `mark` is a letter, as in 3A, or a word such as "podium" or "mezzanine"."""

    number: int | None
    mark: str = ""

    @property
    def height(self) -> tuple[int, bool, str] | None:
        """It sorts from the bottom up. None if the name does not say where the storey lies."""
        return None if self.number is None or self.mark == "podium" else (self.number, self.mark != "lower", self.mark)


_NAMED = {
    **dict.fromkeys(("g", "ground", "erdgeschoss"), Storey(0)),
    **dict.fromkeys(("lg", "lower ground"), Storey(0, "lower")),
    **dict.fromkeys(("ug", "upper ground"), Storey(0, "upper")),
    **dict.fromkeys(("m", "mezz"), Storey(None, "mezzanine")),
    "首": Storey(1),
}


class Label(NamedTuple):
    """`text` is how a name gives its storey, and `rest` the name without that."""

    storey: Storey
    text: str
    rest: str


def floor_labels(name: str) -> Iterator[Label]:
    """Each storey in a name, numbered ones first. A range of more than two floors is none."""
    name = unicodedata.normalize("NFKC", name[:300])
    for found in sorted(_STOREY.finditer(name), key=lambda found: _storey(found).number is None):
        storey, begins, ends, text = _storey(found), found.start(), found.end(), found[0]
        if storey.number and (part := _PART.search(name, 0, begins)):
            storey = Storey(-abs(storey.number)) if part["basement"] else storey._replace(mark="podium")
            begins, text = part.start(), part[0] + text
        upper = _UP_TO.match(name, ends)
        if upper := upper if upper and storey.number is not None and int(upper[1]) >= storey.number else None:
            ends = upper.end()
        if lower := _FROM.search(name, 0, begins) if text[0].isdigit() else None:
            begins = lower.start()
        if any(other and abs(int(other[1]) - abs(storey.number or 0)) > 1 for other in (upper, lower)):
            return
        rest = re.sub(r"\(\s*\)|\[\s*\]", "", f"{name[:begins].rstrip(SEPARATORS)} {name[ends:].lstrip(SEPARATORS)}")
        yield Label(storey, text, " ".join(rest.split()).strip(SEPARATORS))


def floor_label(name: str) -> Label | None:
    """The first storey in a name."""
    return next(floor_labels(name), None)


def storey_named(text: str) -> Storey | None:
    """The storey of a text that says nothing else: "Level 3A", or only "3A" or "G"."""
    names = (unicodedata.normalize("NFKC", name) for name in (text, f"Level {text}" * bool(_SHORT.fullmatch(text))))
    return next((label.storey for name in names if (label := floor_label(name)) and label.text == name), None)


def with_storeys(name: str, written: Callable[[Storey], str]) -> str:
    """The name, with each storey in it `written` anew."""
    return _STOREY.sub(lambda found: written(_storey(found)), unicodedata.normalize("NFKC", name[:300]))


def _storey(found: re.Match[str]) -> Storey:
    written = next(filter(None, found.groups())).lower()
    if digits := re.fullmatch(r"(\D*)(\d+) ?(\D?)\D*", written):
        part, number, letter = digits[1][:1], int(digits[2]), digits[3]
        return Storey(-number) if part in ("-", "b") else Storey(number, "podium" if part else letter)
    if written in _NAMED or not _NUMERAL.match(written):
        return _NAMED.get(written, Storey(None, written))
    total = 0
    for numeral in _NUMERAL.findall(written):
        factor = {"十": 10, "百": 100, "hundred": 100}.get(numeral)
        total += (total % 10 or 1) * factor - total % 10 if factor else _VALUES[numeral]
    return Storey(total)
