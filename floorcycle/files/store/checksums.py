"""SHA-256 hashes, listed in the format that `sha256sum --check` reads."""

import hashlib
import re
from collections.abc import Mapping

ESCAPES = {"\\": r"\\", "\n": r"\n", "\r": r"\r"}
LINE = re.compile(r"\\?([0-9a-f]{64})  (.+)")


def sha256(content: bytes) -> str:
    """The SHA-256 checksum of some bytes, in hex."""
    return hashlib.sha256(content).hexdigest()


def to_listing(files: Mapping[str, bytes]) -> bytes:
    """List each file's hash and name, one file to a line."""
    lines = []
    for name, content in sorted(files.items()):
        escaped = name.translate(str.maketrans(ESCAPES))
        lines.append(("" if escaped == name else "\\") + f"{sha256(content)}  {escaped}\n")
    return "".join(lines).encode()


def from_listing(listing: bytes) -> dict[str, str]:
    """Return the hashes by file name. Raises ValueError if the listing is malformed."""
    *lines, rest = listing.decode().split("\n")
    matches = [LINE.fullmatch(line) for line in lines]
    if rest or not lines or not all(matches):
        raise ValueError("it is no list of hashes")
    plain = {escaped: character for character, escaped in ESCAPES.items()}
    return {re.sub(r"\\[\\nr]", lambda found: plain[found[0]], m[2]): m[1] for m in matches if m}
