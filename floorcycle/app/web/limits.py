"""How much one token may send."""

import math
import time
from collections.abc import Callable

from fastapi import HTTPException, Request

from floorcycle.config.limits import MEGABYTE

BODY_BYTES = 1 * MEGABYTE  # a sheet may be as large as any file of the inbox
REPORTS = 500  # in one request
POST_BURST, POSTS_PER_SECOND = 500, 1
GET_BURST, GETS_PER_SECOND = 1000, 20


class TokenBucket:
    """Allows each key `burst` requests at once, and then `per_second`. For one thread only."""

    def __init__(self, burst: int, per_second: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._burst, self._per_second, self._clock = burst, per_second, clock
        self._left: dict[str, tuple[float, float]] = {}

    def take(self, key: str) -> int:
        """Count one request. Returns 0 if it may go ahead, and else the seconds to wait."""
        now = self._clock()
        left, then = self._left.get(key, (self._burst, now))
        left = min(left + (now - then) * self._per_second, self._burst)
        self._left[key] = left - (left >= 1), now
        return 0 if left >= 1 else math.ceil((1 - left) / self._per_second)


async def read_body(request: Request, most_bytes: int = BODY_BYTES) -> bytes:
    """Return the request's body. One that is too large is never held in memory."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise HTTPException(413, f"This is larger than the limit of {most_bytes // MEGABYTE} MB.")
    return bytes(body)
