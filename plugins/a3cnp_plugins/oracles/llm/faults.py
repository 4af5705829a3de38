"""What a failed request means, and how long to wait before the next.

Servers agree on little. A prompt that is too long is a 400 from OpenAI, a 500 from some builds of
llama.cpp and a 200 from LM Studio; a 429 is throttling, unless it is an empty account. So a
failure is told by its words first, and by its status only then.
"""

import email.utils
import enum
import math
import random
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus

from a3cnp import InputError
from a3cnp_plugins.oracles.llm.options import Options

_FIRST_WAIT, _LONGEST_WAIT = 0.5, 32.0
_ATTEMPTS = 4
_TRYING_SECONDS = 65.0
"""A question is given up only after both. Most rate limits are counted by the minute."""
_LONGEST_RETRY_AFTER = 600.0
"""A server that asks for more seconds than this has a daily limit, which is not worth a wait."""


class Cause(enum.Enum):
    KEY = enum.auto()
    NOT_FOUND = enum.auto()
    QUOTA = enum.auto()
    TOO_LONG = enum.auto()
    FILTERED = enum.auto()
    """The host's content filter declined this pair."""
    REFUSED = enum.auto()
    """The server does not take the request as it is."""
    THROTTLED = enum.auto()
    SERVER = enum.auto()
    UNREACHABLE = enum.auto()
    """No connection came about, so nothing was sent."""
    LOST = enum.auto()
    """The request was sent and no reply came. The server may still charge for it."""
    GARBLED = enum.auto()
    """What came back is no chat completion. That too may be charged for."""


_PASSING = frozenset({Cause.THROTTLED, Cause.SERVER, Cause.UNREACHABLE, Cause.LOST, Cause.GARBLED})

_BY_WORDS = {
    # Some hosts call their limit by the minute a quota, and then say when it is over.
    Cause.THROTTLED: r"(retry|try again) in [0-9.]+ ?m?s",
    Cause.QUOTA: r"insufficient.(quota|balance|credit|funds)|billing.(hard.limit|not.active)"
    r"|credit balance|exceeded your current quota",
    Cause.TOO_LONG: r"context.(length|size|window)|maximum model length|too many (input )?tokens"
    r"|(prompt|input|message|string)s? (is |are )?too long|request too large",
    Cause.FILTERED: r"content.(filter|policy|management)",
    Cause.KEY: r"(invalid|incorrect).api.key|api key not valid",
    Cause.NOT_FOUND: r"model.not.found|(unknown|invalid) model|model\b.*\b(not exist|not found)",
}
_BY_STATUS: dict[int, Cause] = {
    HTTPStatus.UNAUTHORIZED: Cause.KEY,
    HTTPStatus.PAYMENT_REQUIRED: Cause.QUOTA,
    HTTPStatus.FORBIDDEN: Cause.KEY,
    HTTPStatus.NOT_FOUND: Cause.NOT_FOUND,
    HTTPStatus.METHOD_NOT_ALLOWED: Cause.NOT_FOUND,
    HTTPStatus.REQUEST_TIMEOUT: Cause.SERVER,
    HTTPStatus.CONFLICT: Cause.SERVER,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: Cause.TOO_LONG,
    HTTPStatus.TOO_MANY_REQUESTS: Cause.THROTTLED,
    HTTPStatus.NOT_IMPLEMENTED: Cause.REFUSED,
}


class Fault(Exception):
    """A request that brought no completion. `said` is fit to show: the key is taken out."""

    def __init__(self, cause: Cause, said: str, retry_after: float | None = None) -> None:
        super().__init__(said)
        self.cause, self.said, self.retry_after = cause, said, retry_after


def cause_of(status: int, body: str) -> Cause:
    for cause, words in _BY_WORDS.items():
        if re.search(words, body, re.IGNORECASE):
            return cause
    is_refusal = HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.INTERNAL_SERVER_ERROR
    return _BY_STATUS.get(status, Cause.REFUSED if is_refusal else Cause.SERVER)


def retry_after(headers: Mapping[str, str]) -> float | None:
    """The seconds that a server asks for, which it may give as a number or as a date."""
    for name, unit in (("retry-after-ms", 0.001), ("retry-after", 1.0)):
        with suppress(ValueError):
            if 0 <= (seconds := float(headers.get(name, "")) * unit) < math.inf:
                return seconds
    with suppress(ValueError, OverflowError):
        if date := email.utils.parsedate_tz(headers.get("retry-after")):
            return max(0.0, email.utils.mktime_tz(date) - time.time())
    return None


def back_off(fault: Fault, failures: int, seconds: float) -> float | None:
    """How long to wait after so many failures in so many seconds, or None to give up."""
    if fault.cause not in _PASSING or (failures >= _ATTEMPTS and seconds > _TRYING_SECONDS):
        return None
    if fault.retry_after:
        too_long = fault.retry_after > _LONGEST_RETRY_AFTER
        return None if too_long else max(fault.retry_after, _FIRST_WAIT)
    # The waits vary, so that requests do not all come back at once.
    return min(_FIRST_WAIT * 2.0 ** (failures - 1), _LONGEST_WAIT) * random.uniform(0.75, 1)


def explained(fault: Fault, options: Options, model: str, pair: str) -> Exception:
    """The error that ends a run: bad input if the user can mend it, and else a failure."""
    server, said = f"The server at {options.base_url}", fault.said
    match fault.cause:
        case Cause.KEY if options.api_key_env:
            message = (
                f"{server} refused the key in {options.api_key_env} ({said}). Check that the key "
                f'is for this server, and may use the model "{model}".'
            )
        case Cause.KEY:
            message = (
                f"{server} wants a key ({said}). Put it in an environment variable, and name that "
                "as oracle.api_key_env."
            )
        case Cause.NOT_FOUND:
            message = (
                f'{server} does not know the model "{model}", or this address ({said}). Check '
                "oracle.model, and oracle.base_url, which usually ends in /v1."
            )
        case Cause.QUOTA:
            message = f"{server} says that the quota is used up ({said}). Add credit to carry on."
        case Cause.TOO_LONG:
            message = (
                f'The items {pair} are too long for the model "{model}" ({said}). Name their long '
                "columns in oracle.hide, shorten them, or give the model a longer context."
            )
        case Cause.REFUSED:
            message = (
                f"{server} refused the question on {pair} ({said}). Check oracle.base_url, and "
                f'that "{model}" is a chat model that can read such items.'
            )
        case Cause.UNREACHABLE:
            message = f"{server} cannot be reached ({said}). Start it, or check oracle.base_url."
        case Cause.GARBLED:
            message = f"{server} sends no chat completions. Check oracle.base_url."
        case _ if fault.retry_after:
            minutes = math.ceil(fault.retry_after / 60)
            return ConnectionError(f"{server} is busy ({said}). Try again in {minutes:,} min.")
        case _:
            return ConnectionError(
                f"{server} keeps failing ({said}). Try again later. If it is overloaded or slow, "
                "lower oracle.in_flight or raise oracle.timeout_seconds."
            )
    return InputError(message)
