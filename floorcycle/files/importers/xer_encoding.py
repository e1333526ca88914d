"""The code page of an .xer file, which Primavera takes from the exporting machine and does not write down.

There is no project yet whose country could settle a doubt, so the likeliest page is taken. The choice is always shown,
with a sample, for the planner to overrule.
"""

from collections.abc import Mapping, Sequence

from floorcycle.files.programme.notes import Notes, Topic
from floorcycle.files.programme.records import refusal, tidy
from floorcycle.files.readers.formats.code_pages import (
    EVERYDAY,
    SIGNS,
    WINDOWS,
    in_one_alphabet,
    looks_written,
    unusual_words,
)

_CURRENCY_SIGNS = {"EUR": ("€",), "GBP": ("£", "￡"), "JPY": ("¥", "￥")}
# Scripts that share their bytes are told apart by the letters that make up most of any text in them.
_FREQUENT = {
    "cp1251": "оеаинтсрвлкмдпуяызб",
    "cp1253": "αοιετσνηυρπκμλςάέίόή",
    "cp1255": "יוהלארתבמשנעדקםח",
    "cp1256": "اليمونرتبةعدسفهكقأحج",
    "cp874": "านรอกเงมยลวดทสตะปบคหแพั่้ิี",
}
FIRST_RARE_BYTE = 0xD8  # of a two-byte character
SAMPLED_NAMES = 500


def choose_code_page(file: str, names: Sequence[bytes], signs: Mapping[str, bytes], notes: Notes) -> str:
    """`names` are the texts that are not plain ASCII, and `signs` the file's currency signs by their code."""
    names = list(dict.fromkeys(names))
    everything, sample = b"\n".join(names), b"\n".join(names[-SAMPLED_NAMES:])
    # A short word in another page can be valid UTF-8 by chance, but then reads as a jumble of narrow letters.
    text = _decoded(everything, "utf-8")
    if text and (max(text) > "\u07ff" or looks_written(unusual_words(text), "utf-8")):
        return "utf-8"
    words = {page: unusual_words(sample.decode(page)) for page in ("utf-8", *WINDOWS) if _decoded(everything, page)}
    if not words:
        raise refusal(file, "has names in a code page that floorcycle cannot tell. Name it with --encoding")
    page = min(
        words,
        key=lambda page: (
            _wrong_signs(signs, page),
            page != "utf-8",
            not looks_written(words[page], page),
            -_familiarity(words[page], page),
        ),
    )
    shown = tidy(names[-1].decode(page))[:60]
    notes.add(Topic.CODE_PAGE, f'read as {page}. If "{shown}" looks wrong, import again with --encoding')
    return page


def _decoded(raw: bytes, page: str) -> str | None:
    try:
        return raw.decode(page)
    except UnicodeDecodeError:
        return None


def _wrong_signs(signs: Mapping[str, bytes], page: str) -> bool:
    """Whether the page makes nonsense of all of the file's euro, pound and yen signs. The euro alone tells Cyrillic."""
    written = [(code, raw) for code, raw in signs.items() if code in _CURRENCY_SIGNS and not raw.isascii()]
    if page == "gb18030" and ("EUR", b"\x80") in written:
        return False  # Windows has the euro there in its Chinese page; Python has not
    return bool(written) and not any(_decoded(raw, page) in _CURRENCY_SIGNS[code] for code, raw in written)


def _familiarity(words: list[str], page: str) -> float:
    """How much the words look like a language that is written in the page, up to 1."""
    letters = [c.lower() for word in words for c in word if not c.isascii() and c not in SIGNS]
    if not letters:
        return 1
    if page in _FREQUENT:
        return 0.99 * sum(c in _FREQUENT[page] for c in letters) / len(letters)
    if page not in EVERYDAY:
        return 1 if in_one_alphabet(words) else 0.5
    # Each Korean syllable is an everyday Chinese character too, but Chinese soon uses one that is no syllable.
    if page == "cp949" and len(letters) > 5 and all("가" <= c <= "힣" for c in letters):
        return 0.86
    return 0.85 - sum(c.encode(page, "replace")[0] >= FIRST_RARE_BYTE for c in letters) / len(letters)
