"""Notices news in an inbox by looking. Unlike inotify, that works on a network drive and in a recreated folder."""

import time
from collections.abc import Callable
from pathlib import Path

from floorcycle.tasks.inbox import Stamp, open_for_writing, quiet_seconds, stamps

BURST_SECONDS = 5.0
HELD_OPEN_SECONDS = 1.0


class InboxWatch:
    """It times files by its own clock, since a file server's may be wrong."""

    def __init__(self, folder: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._folder, self._clock = folder, clock
        self._known = stamps(folder)
        self._unsettled: dict[Path, tuple[Stamp, float]] = {}
        self._has_news = False
        self._burst_began_at: float | None = None
        for path in open_for_writing(self._known):
            del self._known[path]

    @property
    def is_settled(self) -> bool:
        """Whether a burst is over, or has been waited for long enough."""
        return (
            self._burst_began_at is None or not self._unsettled or self._clock() - self._burst_began_at >= BURST_SECONDS
        )

    def look(self) -> None:
        found, now = stamps(self._folder), self._clock()
        if gone := self._known.keys() - found.keys():  # which may settle a clash, or end a rejection
            self._known = {path: stamp for path, stamp in self._known.items() if path not in gone}
            self._has_news = True
        was, self._unsettled = self._unsettled, {}
        for path, stamp in found.items():
            if self._known.get(path) != stamp:
                is_unchanged = path in was and was[path][0] == stamp
                self._unsettled[path] = was[path] if is_unchanged else (stamp, now + quiet_seconds(path))
        if self._unsettled and self._burst_began_at is None:
            self._burst_began_at = now
        quiet = [path for path, (_, until) in self._unsettled.items() if until <= now]
        held_open = open_for_writing(quiet)
        for path in quiet:
            stamp, _ = self._unsettled.pop(path)
            if path in held_open:
                self._unsettled[path] = stamp, now + HELD_OPEN_SECONDS
            else:
                self._known[path], self._has_news = stamp, True
        if not self._unsettled:
            self._burst_began_at = None

    def take_news(self) -> bool:
        """True once for each burst of finished files."""
        if self._has_news and self.is_settled:
            self._has_news = False
            return True
        return False

    def wait_until_settled(self) -> None:
        """For a run that is about to read the inbox, after which what is there now is no news."""
        self.look()
        while not self.is_settled:
            time.sleep(0.1)
            self.look()
        self._has_news = False
