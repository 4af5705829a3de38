"""The judges' side of the API."""

from http import HTTPStatus
from typing import Any

import attrs
from starlette.responses import JSONResponse, Response

from a3cnp.web import Call, ItemViews, Refusal, Secret, Site
from a3cnp_plugins.oracles.panel.roster import Judge
from a3cnp_plugins.oracles.panel.session import PanelSession
from a3cnp_plugins.oracles.panel.words import finished, refusal
from a3cnp_plugins.oracles.panel.workload import MEANINGS, Lease, Phase

_PAGE_ANSWERS = 10
"""A slip that a judge remembers is among their last few answers, and each may load two images."""


@attrs.frozen
class JudgeApi:
    _session: PanelSession
    _views: ItemViews
    _secret: Secret
    _protect_proof: bool

    def add_to(self, site: Site) -> None:
        site.route("POST", "/api/questions/next", self._next)
        site.route("PUT", "/api/questions/{id}/answer", self._answer)
        site.route("DELETE", "/api/questions/{id}/answer", self._undo)
        site.route("PATCH", "/api/questions/{id}/answer", self._correct)
        site.route("POST", "/api/judges", self._join)
        site.route("GET", "/api/judges/me", self._me)
        site.route("GET", "/api/judges/me/answers", self._history)

    async def _join(self, call: Call) -> Response:
        if not self._secret.matches("invite", call.body.get("invite")):
            raise refusal(HTTPStatus.FORBIDDEN, "invite_invalid")
        judge, token = await self._session.roster.join(call.body.get("name"))
        return JSONResponse({"token": token, "name": judge.name}, HTTPStatus.CREATED)

    async def _me(self, call: Call) -> dict[str, Any]:
        judge, leases = self._judge(call), self._session.leases
        judge.check_welcome()
        work = leases.workloads[judge]
        return {
            "name": judge.name,
            "answers": len(work.answered),
            "open": [lease.id for lease in work.open],
            "undo_seconds": leases.undo_seconds_left(work.held) if work.held else 0.0,
            "paused": leases.paused,
            "finished": self._session.desk.finished,
        }

    async def _next(self, call: Call) -> Response | dict[str, Any]:
        judge, desk, leases = self._judge(call), self._session.desk, self._session.leases
        lease = None if desk.finished else await leases.next(judge, call.text("after"))
        if lease is not None:
            return self._question(lease)
        if desk.finished:
            raise finished()
        return Response(None, HTTPStatus.NO_CONTENT, {"Retry-After": "1"})

    async def _answer(self, call: Call) -> dict[str, Any]:
        judge, leases = self._judge(call), self._session.leases
        lease = await leases.answer(judge, call.text("id"), _answer_in(call))
        self._session.disk_trouble = None
        return self._count(judge) | {"undo_seconds": leases.undo_seconds_left(lease)}

    async def _undo(self, call: Call) -> dict[str, Any]:
        judge = self._judge(call)
        await self._session.leases.undo(judge, call.text("id"))
        return self._count(judge)

    async def _correct(self, call: Call) -> dict[str, Any]:
        judge = self._judge(call)
        at_any_cost = call.body.get("anyway") is True and not self._protect_proof
        await self._session.correct(judge, call.text("id"), _answer_in(call), at_any_cost)
        return self._count(judge)

    async def _history(self, call: Call) -> dict[str, Any]:
        """The judge's answers, latest first: those before the `before`th, or the last ones."""
        judge, desk = self._judge(call), self._session.desk
        judge.check_welcome()
        answered = self._session.leases.workloads[judge].answered
        end = min(call.number("before") - 1, len(answered))
        places = range(len(answered) if end < 0 else end)[::-1][:_PAGE_ANSWERS]

        def entry(place: int) -> dict[str, Any]:
            lease = answered[place]
            relied_on = lease.phase is Phase.FINAL and desk.relied_on(lease.question)
            news = {"number": place + 1, "answer": lease.answer, "relied_on": relied_on}
            return self._question(lease) | news

        return {"answers": list(map(entry, places))}

    def _question(self, lease: Lease) -> dict[str, Any]:
        # Sides are shuffled, so that the strategy's habits tell a judge nothing.
        swapped = int(self._secret.derive(f"sides {lease.id}"), 16) % 2
        left, right = reversed(lease.question.pair) if swapped else lease.question.pair
        return {"id": lease.id, "left": self._views.full(left), "right": self._views.full(right)}

    def _count(self, judge: Judge) -> dict[str, Any]:
        return {"answers": len(self._session.leases.workloads[judge].answered)}

    def _judge(self, call: Call) -> Judge:
        judge = self._session.roster.bearing(call.token)
        if judge is None:
            message = "This token is not known here. Open your link and join again."
            raise Refusal(HTTPStatus.UNAUTHORIZED, message)
        judge.requests.spend()
        return judge


def _answer_in(call: Call) -> str:
    answer = call.body.get("answer")
    if not isinstance(answer, str) or answer not in MEANINGS:
        message = 'The "answer" must be "same", "different" or "unsure".'
        raise Refusal(HTTPStatus.BAD_REQUEST, message)
    return answer
