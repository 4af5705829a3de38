"""The judges: their names, their tokens, and whether they may answer."""

import enum
import hashlib
import itertools
import secrets
import unicodedata
from collections.abc import Iterator
from http import HTTPStatus

import attrs

from a3cnp.roles import Desk
from a3cnp.web import RateLimit
from a3cnp_plugins.oracles.panel.words import refusal

MAX_JUDGES = 10_000
"""More than one server can keep busy. It bounds what a leaked link can add to the journal."""
MAX_NAME = 60
"""Room for a full name or a crowd platform's worker id."""
REQUESTS_PER_SECOND = 20
"""A page sends two for each answer, and nobody gives ten answers a second."""
_JOINS_AT_ONCE = 500
"""A lecture hall opens the link in the same moment."""
_CORRECTIONS_AT_ONCE = 10
"""A page of earlier answers. After that it is one a second, since each rebuilds the session."""
_SAVED_AS = "judge "
# These would let one name disguise the text around it on the dashboard.
_DIRECTION_OVERRIDES = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


class Access(enum.StrEnum):
    WELCOME = "welcome"
    BLOCKED = "blocked"
    DROPPED = "dropped"
    """Blocked for good, with all their answers left out."""


@attrs.define(eq=False)
class Judge:
    name: str
    fingerprint: str
    """The hash of their token. The token itself is kept nowhere."""
    first: int = 0
    """Questions before this number were put to them by another oracle, under the same name."""
    access: Access = Access.WELCOME
    requests: RateLimit = attrs.Factory(
        lambda: RateLimit("requests", REQUESTS_PER_SECOND, burst=REQUESTS_PER_SECOND)
    )
    corrections: RateLimit = attrs.Factory(lambda: RateLimit("correction", 1, _CORRECTIONS_AT_ONCE))

    def check_welcome(self) -> None:
        if self.access is not Access.WELCOME:
            raise refusal(HTTPStatus.FORBIDDEN, "blocked_text")


class Roster:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._by_name: dict[str, Judge] = {}
        self._by_fingerprint: dict[str, Judge] = {}
        self._joins = RateLimit("new judges", REQUESTS_PER_SECOND, burst=_JOINS_AT_ONCE)
        for key, saved in desk.saved().items():
            if key.startswith(_SAVED_AS):
                name = key.removeprefix(_SAVED_AS)
                access = Access(saved["standing"])
                self._add(Judge(name, saved["fingerprint"], saved.get("first", 0), access))
        self._taken = {name.casefold() for name in self._by_name}
        history = desk.history()
        self._next_question = max((entry.question.number + 1 for entry in history), default=0)
        # Whoever answered through another oracle and now joins is still one judge, not two.
        self._spellings = {entry.judge.casefold(): entry.judge for entry in history if entry.judge}

    def __iter__(self) -> Iterator[Judge]:
        return iter(self._by_name.values())

    def named(self, name: str) -> Judge | None:
        return self._by_name.get(name)

    def bearing(self, token: str) -> Judge | None:
        # The look-up is by hash, so the time that it takes says nothing about any token.
        return self._by_fingerprint.get(_fingerprint(token))

    async def join(self, wanted: object) -> tuple[Judge, str]:
        """Enrol a judge under the name that they want, or one like it, and give their token."""
        self._joins.spend()
        if len(self._taken) >= MAX_JUDGES:
            raise refusal(HTTPStatus.CONFLICT, "panel_full")
        name = self._vacant(_tidy(wanted))
        name = self._spellings.get(name.casefold(), name)
        token = secrets.token_urlsafe(32)
        judge = Judge(name, _fingerprint(token), self._next_question)
        self._taken.add(name.casefold())
        try:
            await self.set_access(judge, Access.WELCOME)
        except OSError:
            self._taken.remove(name.casefold())
            raise
        self._add(judge)
        return judge, token

    async def set_access(self, judge: Judge, access: Access) -> None:
        saved = {"fingerprint": judge.fingerprint, "first": judge.first, "standing": access}
        await self._desk.save(_SAVED_AS + judge.name, saved)
        judge.access = access

    def _add(self, judge: Judge) -> None:
        self._by_name[judge.name] = self._by_fingerprint[judge.fingerprint] = judge

    def _vacant(self, name: str) -> str:
        choices = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
        return next(choice for choice in choices if choice.casefold() not in self._taken)


def _fingerprint(token: str) -> str:
    return hashlib.sha256(token.encode(errors="surrogatepass")).hexdigest()


def _tidy(wanted: object) -> str:
    words = unicodedata.normalize("NFC", wanted).split() if isinstance(wanted, str) else []
    name = " ".join(filter(None, ("".join(filter(_harmless, word)) for word in words)))
    if not any(unicodedata.category(character)[0] in "LNPS" for character in name):
        raise refusal(HTTPStatus.BAD_REQUEST, "name_missing")
    if len(name) > MAX_NAME:
        raise refusal(HTTPStatus.BAD_REQUEST, "name_too_long", count=MAX_NAME)
    return name


def _harmless(character: str) -> bool:
    return (
        unicodedata.category(character) not in ("Cc", "Cs")
        and unicodedata.bidirectional(character) not in _DIRECTION_OVERRIDES
    )
