"""project.toml as text: parsing it as editors save it, and finding a key's line."""

import re
import tomllib
from decimal import Decimal, InvalidOperation
from typing import Any

from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.formats.encoding import Locale, decode

Key = tuple[str | int, ...]

FILE_NAME = re.compile(r'(\b(?:activities|components)[ \t]*=[ \t]*")([^"\n]*)')
BACKSLASH = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5})")
TYPOGRAPHY = str.maketrans("“”„‘’\xa0\u3000＝，［］", '"""\'\'  =,[]', "\u200b\ufeff")
LISTS = {"suppliers": "supplier", "special_floors": "entry", "milestones": "milestone"}  # [[...]], and one of each
LONGEST_KEY = 20  # parts; the parser's time grows with their square


def settings_text(content: bytes) -> str:
    """The file names its own encoding, country and time zone, in letters that every code page shares."""
    head = content.decode("latin-1")
    hints = (re.search(rf"""(?m)^[ \t]*{key}[ \t]*=[ \t]*["']([\w/ +-]+)""", head) for key in vars(Locale()))
    text = re.sub(r"\r+\n?", "\n", decode(content, Locale(*(hint and hint[1] for hint in hints))))
    # In "suppliers\b.csv" TOML would see a backspace.
    return FILE_NAME.sub(lambda name: name[1] + BACKSLASH.sub("/", name[2]), text)


def parse(text: str) -> dict[str, Any]:
    """The settings in a TOML text. Bad TOML is an error that says where."""
    try:
        if re.search(rf"""(?m)^[ \t\[]*(?:[\w"' \t-]+\.){{{LONGEST_KEY}}}""", text):
            raise RecursionError
        try:
            return tomllib.loads(text, parse_float=Decimal)
        except tomllib.TOMLDecodeError:
            # Word processors, mail and Chinese keyboards change quotes and spaces.
            return tomllib.loads(text.translate(TYPOGRAPHY), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text.split("\n")) from None
    except RecursionError:
        raise UnreadableError("is nested too deeply") from None
    except (ValueError, InvalidOperation):
        raise UnreadableError("holds a number that is far too large") from None


def _explained(message: str, lines: list[str]) -> UnreadableError:
    place = re.search(r" \(at line (\d+), column \d+\)", message)
    if not place:
        return UnreadableError(f"is not valid TOML: {message}")
    line = lines[int(place[1]) - 1].strip()
    hints = {
        r"^floors\s*=\s*\d+\s*[-–,]\s*\d": 'Write several floors in quotes, as "1-3" or "12,24"',
        r"=\s*[\d.]+ ?[a-z]+\s*(#|$)": 'Write a number with a unit in quotes, as "4h"',
        r"=\s*\d+,\d": "Write numbers with a decimal point and no separators",
        r"=[\s\[]*\d+[-/.]\d+[-/.]\d": "Write dates as YYYY-MM-DD",
        r"(?i)=\s*(true|false|yes|no)\s*(#|$)": "Write true or false, in small letters",
        r"^\[calendar\]": "A supplier's own calendar begins with [suppliers.calendar]",
        r"=\s*\d+:\d": 'Write a time in quotes, as "07:00"',
        r"=[\s\[]*[^\W\d]": "Text needs quotes around it",
    }
    cause = "it repeats a key or section" if re.search("overwrite|twice", message) else message[: place.start()].lower()
    hint = next((f". {hint}" for pattern, hint in hints.items() if re.search(pattern, line[:500])), "")
    return UnreadableError(f"{quoted(line)} is not valid TOML: {cause}{hint}", int(place[1]))


def key_lines(text: str) -> dict[Key, int]:
    """The line of each section and key that begins a line."""
    found: dict[Key, int] = {}
    section: Key = ()
    entries = dict.fromkeys(LISTS, -1)
    for row, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*(\[\[?)([^\[\]=,]+)\]", line):
            section = _parts(heading[2])
            if (name := str(section[0])) in entries:
                entries[name] += heading[1] == "[[" and len(section) == 1
                found.setdefault((name,), row)
                section = (name, entries[name], *section[1:])
            for length in range(1, len(section) + 1):
                found.setdefault(section[:length], row)
        elif "=" in line and not line.lstrip().startswith("#"):
            found.setdefault(section + _parts(line.partition("=")[0]), row)
    return found


def _parts(key: str) -> Key:
    return tuple(part.strip(" \t\"'") for part in key.split("."))
