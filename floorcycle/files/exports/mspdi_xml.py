"""The elements of Microsoft Project XML, as text."""

import re
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

from floorcycle.files.exports.text import clipped

NAME_LENGTH = 255


def listed(tag: str, contents: Iterable[str]) -> Iterator[str]:
    """`<Tasks><Task>...</Task></Tasks>`, or nothing: the schema allows no empty list."""
    any_yet = False
    for content in contents:
        yield f"{'' if any_yet else f'<{tag}s>'}<{tag}>{content}</{tag}>"
        any_yet = True
    if any_yet:
        yield f"</{tag}s>"


def fields(**values: object) -> str:
    """One XML element for each keyword. The values must be escaped already."""
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def text(words: str) -> str:
    """A user's text on one line, cut to Project's limit and escaped for XML."""
    return escape(re.sub(r"[\t\r\n]+", " ", clipped(words, NAME_LENGTH)))


def time_of_day(seconds: int) -> str:
    """Project writes the midnight that ends a day as 00:00."""
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def duration(seconds: int) -> str:
    """A length of time in Project's notation, such as PT8H0M0S."""
    return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"
