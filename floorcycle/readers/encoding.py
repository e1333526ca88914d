"""Bytes to text."""

from dataclasses import dataclass

from floorcycle.readers.findings import UnreadableError


@dataclass(frozen=True)
class Locale:
    encoding: str | None = None
    country: str | None = None
    timezone: str | None = None


def decode(content: bytes, locale: Locale) -> str:
    try:
        return content.decode(locale.encoding or "utf-8-sig")
    except UnicodeDecodeError:
        raise UnreadableError("is not UTF-8 text") from None
