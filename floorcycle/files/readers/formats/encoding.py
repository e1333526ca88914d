"""Bytes to text. A file that reads well in several code pages is settled by the project's place, or refused."""

import codecs
import re
from dataclasses import dataclass

from floorcycle.config.settings import encoding_named
from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.formats import code_pages
from floorcycle.files.readers.formats.code_pages import looks_written, unusual_words

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
    "\ufeff".encode("gb18030"): "gb18030",
}
WAY_OUT = 'Save it as UTF-8, or set encoding = "{}" at the top of project.toml'
ENOUGH_FOR_STATISTICS = 60  # characters
ENOUGH_TO_RULE_OUT_BIG5 = 8  # different characters


@dataclass(frozen=True)
class Locale:
    encoding: str | None = None
    country: str | None = None
    timezone: str | None = None


def decode(content: bytes, locale: Locale) -> str:
    """A text file's content, in the encoding that its bytes or the project's settings show."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None) or _bare_utf16(content)
    text = (_strictly(content, marked) if marked else _unmarked(content, locale)).lstrip("\ufeff")
    if "\0" in text:
        raise UnreadableError("is not a text file, or is damaged. Save it again")
    return text


def _bare_utf16(content: bytes) -> str | None:
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) * 20 > len(content[:4000]) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _strictly(content: bytes, page: str) -> str:
    try:
        return content.decode(page)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(page, "replace").count("\n") + 1
        raise UnreadableError(f"is not {page} text throughout: it is cut off, or mixes encodings", line) from None


def _reading(content: bytes, page: str) -> str | None:
    try:
        return content.decode(page)
    except UnicodeError:
        return None


def _words(content: bytes, page: str) -> list[str]:
    return unusual_words(_reading(content, page) or "")


def _variety(content: bytes, page: str) -> int:
    return len({c for word in _words(content, page) for c in word if not c.isascii()})


def _unmarked(content: bytes, locale: Locale) -> str:
    if content.isascii() or b"\0" in content:
        return content.decode("latin-1")
    try:
        named = locale.encoding and encoding_named(locale.encoding)
    except ValueError:
        named = None  # project.toml's own check reports it
    local = named or code_pages.local_page(locale.country, locale.timezone)
    # Each party saves its own files, so UTF-8 is taken as such whatever the setting.
    if (text := _reading(content, "utf-8")) is not None:
        return _if_utf8_by_chance(content, text, local) or text
    if named or _is_mostly_utf8(content):
        return _strictly(content, named or "utf-8")
    return _in_a_code_page(content, local)


def _if_utf8_by_chance(content: bytes, text: str, local: str | None) -> str | None:
    """A few Chinese words in GBK, such as 支模, are valid UTF-8 too, for letters that make no word."""
    if local not in code_pages.EVERYDAY or not "\xff" < max(text) <= "\u07ff":
        return None
    if looks_written(unusual_words(text), "utf-8"):
        return None
    other = _reading(content, local)
    return other if other and looks_written(unusual_words(other), local) else None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(re.sub(r"[\x00-\x7f]+", "", text)) - damaged >= 3 * damaged


def _in_a_code_page(content: bytes, local: str | None) -> str:
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:500])

    def fitting(pages: tuple[str, ...]) -> dict[str, list[str]]:
        """Of pages that give the same words, only the first."""
        found: dict[str, list[str]] = {}
        for page in pages:
            words = _words(sample, page)
            if words and words not in found.values() and looks_written(words, page) and _reading(content, page):
                found[page] = words
        return found

    maybe_korean = local in ("gb18030", "cp950") and code_pages.is_korean(_reading(sample, "cp949") or "")
    # A Hong Kong site gets GBK from its mainland factories. Few of Big5's characters have bytes that GB2312 has too.
    maybe_mainland = local == "cp950" and _reading(sample, "gb2312") and fitting(("gb18030",))
    if maybe_mainland and not maybe_korean and _variety(sample, "gb2312") >= ENOUGH_TO_RULE_OUT_BIG5:
        return _strictly(content, "gb18030")
    if local and fitting((local,)) and not maybe_korean and not maybe_mainland:
        return content.decode(local)
    found = fitting(code_pages.WINDOWS) or fitting(code_pages.DOS_AND_MAC)
    found = {page: words for page, words in found.items() if code_pages.in_one_alphabet(words)} or found
    if len(found) > 1:
        found = _likeliest(found)
    if local and _reading(content, local) and code_pages.may_be_written(_words(sample, local), local):
        found.setdefault(local, _words(sample, local))
    if len(found) == 1:
        return content.decode(next(iter(found)))
    if not found:
        raise UnreadableError("is not UTF-8, and its encoding is unclear. " + WAY_OUT.format(_common_name(local)))
    (first, words), (second, others), *_ = found.items()
    one, other = next(((a, b) for a, b in zip(words, others, strict=False) if a != b), (words[-1], others[-1]))
    either = f"{quoted(one)} in {_common_name(first)} and {quoted(other)} in {_common_name(second)}"
    raise UnreadableError(f"its encoding is unclear: it reads {either}. " + WAY_OUT.format(_common_name(first)))


def _likeliest(found: dict[str, list[str]]) -> dict[str, list[str]]:
    """Letter frequencies settle it, given enough text and a clear lead."""
    from charset_normalizer import from_bytes

    scores = dict.fromkeys(found, 0.0)
    for page, words in found.items():
        text = " ".join(words)
        if sum(not c.isascii() for c in text) >= ENOUGH_FOR_STATISTICS:
            match = from_bytes(text.encode(page, "ignore"), cp_isolation=[page]).best()
            scores[page] = match.coherence - match.chaos if match else 0.0
    return {page: words for page, words in found.items() if scores[page] > max(scores.values()) - 0.15}


def _common_name(page: str | None) -> str:
    return {None: "gbk", "gb18030": "gbk", "cp950": "big5"}.get(page, page or "")
