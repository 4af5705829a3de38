"""What the dashboard shows: the live state, which is cheap, and the clusters, which are not."""

import math
import statistics
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import anyio
import anyio.to_thread

from a3cnp.roles import Outcome, reliability
from a3cnp.web import ItemViews
from a3cnp_plugins.oracles.panel.roster import Access, Judge
from a3cnp_plugins.oracles.panel.session import PanelSession

_PAGE_CLUSTERS = 24
"""Fills whole rows, whether the screen has room for one, two, three or four side by side."""
_CLUSTER_MEMBERS = 12
"""As many records as fit a phone's screen."""
_REST = 100
"""A fit slows the judges' requests, so the next waits this many times as long as it took."""


class _Fit(NamedTuple):
    outcome: Outcome
    clusters: list[list[int]]
    """The least certain first, and so are the items of each."""
    reliability: list[dict[str, Any]]


class Dashboard:
    def __init__(self, session: PanelSession, views: ItemViews) -> None:
        self._session = session
        self._views = views
        self._fit: _Fit | None = None
        self._corrections_fitted = -1
        self._fitting = anyio.Lock()
        self._rested_at = -math.inf
        self._took = 0.0

    def state(self) -> dict[str, Any]:
        session, desk = self._session, self._session.desk
        result = session.outcome.result if session.outcome else None
        return {
            "answers": result.answers if result else desk.progress.answers,
            "share": desk.progress.share,
            "remaining": desk.progress.remaining,
            "forecast": desk.forecast,
            "summary": desk.summary,
            "budget": desk.budget,
            "per_minute": session.leases.attendance.answers_per_minute(),
            "paused": session.leases.paused,
            "finished": desk.finished,
            "closes_in": session.closes_in,
            "needs": desk.needs and {"judges": desk.needs.judges, "answers": desk.needs.answers},
            "disk_trouble": session.disk_trouble,
            "judges": [self._judge(judge) for judge in session.roster],
            "result": result
            and {
                "status": result.status,
                "guarantee": result.guarantee,
                "remarks": [*result.warnings, *result.notes],
                "is_audit": result.audit is not None,
            },
        }

    async def clusters(self, page: int) -> dict[str, Any]:
        """A page of what to check first: the clusters, or in an audit the errors that it found."""
        outcome, clusters, judges = await self._recent_fit()
        audit = outcome.result.audit
        entries = clusters if audit is None else audit["errors"]
        pages = max(1, math.ceil(len(entries) / _PAGE_CLUSTERS))
        page = min(page, pages - 1)
        shown = entries[page * _PAGE_CLUSTERS : (page + 1) * _PAGE_CLUSTERS]
        overview = {
            "answers": outcome.result.answers,
            "items": len(outcome.items),
            "count": len(clusters),
            "page": page,
            "pages": pages,
            "reliability": judges,
        }
        if audit is not None:
            errors = [self._error(outcome, each) for each in shown]
            return overview | {"clusters": [], "errors": errors, "error_count": len(entries)}
        return overview | {
            "clusters": [self._cluster(outcome, members) for members in shown],
            "misplaced": float((1 - outcome.confidence).sum()),
        }

    def _error(self, outcome: Outcome, error: Sequence[Any]) -> dict[str, Any]:
        *ids, answer = error
        members = [self._views.brief(outcome.items.positions[each]) for each in ids]
        return {"answer": answer, "members": members}

    def _judge(self, judge: Judge) -> dict[str, Any]:
        leases = self._session.leases
        work = leases.workloads[judge]
        if judge.access is not Access.WELCOME:
            state = str(judge.access)
        elif leases.attendance.waits(judge):
            state = "waiting"
        else:
            state = "answering" if leases.attendance.is_active(judge) else "away"
        return {
            "name": judge.name,
            "state": state,
            "answers": len(work.answered),
            "unsure": work.unsure,
            "seconds": round(statistics.median(work.seconds), 1) if work.seconds else None,
        }

    def _cluster(self, outcome: Outcome, members: list[int]) -> dict[str, Any]:
        return {
            "size": len(members),
            "confidence": float(outcome.confidence[members[0]]),
            "members": [self._views.brief(item) for item in members[:_CLUSTER_MEMBERS]],
        }

    async def _recent_fit(self) -> _Fit:
        async with self._fitting:
            if self._fit is None or self._is_stale(self._fit.outcome):
                began = time.monotonic()
                self._corrections_fitted = self._session.corrections
                outcome = await self._session.desk.snapshot()
                self._fit = await anyio.to_thread.run_sync(_summarise, outcome)
                ended = time.monotonic()
                # One slow fit, such as the first with its imports, is no reason for a long rest.
                self._rested_at = ended + _REST * min(ended - began, self._took)
                self._took = ended - began
            return self._fit

    def _is_stale(self, outcome: Outcome) -> bool:
        if self._session.outcome is not None:
            return outcome is not self._session.outcome
        moved = (
            outcome.result.answers != self._session.desk.progress.answers
            or self._corrections_fitted != self._session.corrections
        )
        return moved and time.monotonic() >= self._rested_at


def _summarise(outcome: Outcome) -> _Fit:
    judges = [{"name": name, **rates._asdict()} for name, rates in reliability(outcome).items()]
    confidence = outcome.confidence.tolist()
    clusters = [sorted(it, key=confidence.__getitem__) for it in outcome.partition.clusters]
    clusters.sort(key=lambda members: (confidence[members[0]], -len(members)))
    return _Fit(outcome, clusters, judges)
