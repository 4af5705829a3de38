"""A limit on how often something may happen."""

from http import HTTPStatus
from time import monotonic

from a3cnp.web.refusal import Refusal


class RateLimit:
    """A token bucket: `burst` of `what` at once, and `per_second` from then on."""

    def __init__(self, what: str, per_second: int, burst: int) -> None:
        self._message = f"The limit is {per_second} {what} a second. Wait a moment."
        self._per_second = per_second
        self._burst = burst
        self._left = float(burst)
        self._counted_at = monotonic()

    def spend(self) -> None:
        """Count one more, or raise the `Refusal` that tells the caller to wait."""
        now = monotonic()
        self._left = min(self._burst, self._left + (now - self._counted_at) * self._per_second)
        self._counted_at = now
        if self._left < 1:
            raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, self._message, {"Retry-After": "1"})
        self._left -= 1
