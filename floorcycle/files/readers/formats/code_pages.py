"""Which code page a place uses, and whether text read in one looks like writing.

Statistical detectors need paragraphs. A table has a few words, so these tests ask only what a wrong reading breaks.
"""

import re
import unicodedata
from contextlib import suppress
from importlib.resources import files
from itertools import pairwise

COUNTRIES = {
    "gb18030": "CN SG CHN CHINA",
    "cp950": "TW HK MO",
    "cp932": "JP",
    "cp949": "KR",
    "cp1250": "AL BA CZ HR HU PL RO SI SK",
    "cp1251": "BG BY KG KZ MK MN RS RU UA",
    "cp1253": "CY GR",
    "cp1254": "AZ TR",
    "cp1255": "IL",
    "cp1256": "AE BH DZ EG IQ IR JO KW LB LY MA OM QA SA SY TN YE",
    "cp1257": "EE LT LV",
    "cp1258": "VN",
    "cp874": "TH",
}
WESTERN = "cp1252"
WINDOWS = (WESTERN, *COUNTRIES)
DOS_AND_MAC = ("cp850", "mac_roman", "cp866")
OLD_ZONE_NAMES = {"prc": "CN", "asia/chongqing": "CN", "asia/harbin": "CN", "europe/kiev": "UA", "asia/saigon": "VN"}

# The first bytes of each double-byte page's punctuation and everyday characters.
EVERYDAY = {
    "gb18030": ("gb2312", {0xA1, 0xA2, 0xA3, 0xA6, *range(0xB0, 0xD8)}),
    "cp950": ("big5", set(range(0xA1, 0xC7))),
    "cp932": ("shift_jis", set(range(0x81, 0x99))),
    "cp949": ("euc_kr", {0xA1, 0xA3, *range(0xB0, 0xC9)}),
}
OF_THE_TRADE = set("砼檩椽榫楣榀")  # rare elsewhere
ALPHABETS = (
    *("äöüßé", "àâçéèêëîïôùûœ", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áéíóöőúüű", "ąćęłńóśźż"),
    *("áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "čćđšž", "ăâîşţ", "çğıöşüâ", "ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
)
SIGNS = set("\xa0–—‘’“”„…•·€£¥°±×÷²³½¼¾§©®™«»¿¡№µºªØø،؛؟")


def local_page(country: str | None, timezone: str | None) -> str | None:
    """The old Windows code page that is usual in the project's country or time zone."""
    code = (country or "").partition("-")[0].upper()
    if len(code) != 2 and code not in COUNTRIES["gb18030"].split():
        code = _country_of((timezone or "").lower())
    return next((page for page, codes in COUNTRIES.items() if code in codes.split()), WESTERN if code else None)


def _country_of(timezone: str) -> str:
    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    found = re.search(rf"(?im)^(\w\w)\t\S+\t{re.escape(timezone)}(?!\S)", table)
    return found[1] if found else OLD_ZONE_NAMES.get(timezone, "")


def unusual_words(text: str) -> list[str]:
    """Enough of the words that are not plain ASCII to judge by."""
    words = (word for word in re.split(r"[\x00-\x40\x5b-\x60\x7b-\x7f]+", text) if not word.isascii())
    return [word[:100] for word in list(dict.fromkeys(words))[:500]]


def looks_written(words: list[str], page: str) -> bool:
    """Whether words decoded with a code page look like real writing."""
    if page not in EVERYDAY:
        return sum(map(_is_word, words)) >= 0.9 * len(words)
    characters = [c for word in words for c in word if not c.isascii()]
    return may_be_written(words, page) and sum(_is_everyday(c, page) for c in characters) >= 0.8 * len(characters)


def may_be_written(words: list[str], page: str) -> bool:
    """In a double-byte page, however rare the characters."""
    # An accented letter and the one after it often make a valid character, in the middle of a Latin word.
    stranded = sum(bool(re.search(r"[a-z][^\x00-\x7f][a-z]|[^\x00-\x7f][a-z]{3}", word)) for word in words)
    return page in EVERYDAY and 2 * stranded < len(words)


def is_korean(text: str) -> bool:
    """Hangul takes the bytes of half of GBK's everyday characters. Chinese soon strays from them, and has no spaces."""
    characters = {c for c in text if not c.isascii()}
    enough = 5 if re.search("[가-힣] [가-힣]", text) else 14
    return len(characters) >= enough and all("가" <= c <= "힣" for c in characters)


def in_one_alphabet(words: list[str]) -> bool:
    """Whether the words' letters beyond ASCII all belong to one language's alphabet."""
    letters = {c.lower() for word in words for c in word if c.isalpha() and not c.isascii() and c not in SIGNS}
    return bool(letters) and any(letters <= set(alphabet) for alphabet in ALPHABETS)


def _is_everyday(character: str, page: str) -> bool:
    core, first_bytes = EVERYDAY[page]
    if page == "gb18030" and character in OF_THE_TRADE:
        return True
    with suppress(UnicodeEncodeError):
        encoded = character.encode(core)
        return len(encoded) == 2 and encoded[0] in first_bytes
    return character in SIGNS


def _is_word(word: str) -> bool:
    """One script, no capital after a small letter, and no long run of accents or signs."""
    if re.search(r"[^\W\d][¥£€°±÷²³½¼¾§©®™«»¿¡„…•]+[^\W\d]|[^\w\s\x00-\x7f]{3}", word):
        return False
    for part in "".join(" " if c in SIGNS else c for c in word).split():
        if not all(c.isalpha() or unicodedata.category(c) == "Mn" for c in part):
            return False
        scripts = {unicodedata.name(c, "?").partition(" ")[0] for c in part} - {"COMBINING"}
        mixed_case = any(a.islower() and a != "ß" and b.isupper() for a, b in pairwise(part))
        if len(scripts) != 1 or (mixed_case and not part.isascii()):
            return False
        if scripts == {"LATIN"} and re.search(r"[^\x00-\x7f]{5}|^[^\x00-\x7f]{2,}$", part):
            return False
    return True
