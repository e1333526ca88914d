"""Users' text, made fit for the file that it goes into."""

import re

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    """The text with a space for each character that XML cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def clipped(text: str, length: int) -> str:
    """At most `length` characters as Office counts them, in UTF-16 units."""
    return legal(text).encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


class UniqueNames:
    """Hands out names that differ in more than case, and are at most `length` long."""

    def __init__(self, length: int, *reserved: str) -> None:
        self._length = length
        self._taken = {name.casefold() for name in reserved}

    def take(self, wish: str) -> str:
        """The wished name, or a numbered one if that is taken."""
        name, copy = clipped(wish, self._length), 1
        while name.casefold() in self._taken:
            copy += 1
            suffix = f" ({copy})"
            name = clipped(wish, self._length - len(suffix)) + suffix
        self._taken.add(name.casefold())
        return name
