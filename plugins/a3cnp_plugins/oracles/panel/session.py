"""A panel's course from its first question to its result, and the steps that steer it."""

from http import HTTPStatus

import anyio

from a3cnp.roles import Desk, Outcome
from a3cnp.web import ItemViews, Secret
from a3cnp_plugins.oracles.panel.leases import Leases
from a3cnp_plugins.oracles.panel.options import Options
from a3cnp_plugins.oracles.panel.roster import Access, Judge, Roster
from a3cnp_plugins.oracles.panel.words import finished, refusal

_TICK_SECONDS = 0.1
"""How often the clock is looked at. A person does not notice a delay of this length."""
_GRACE_SECONDS = 2.0
"""How long the result waits for answers that were on their way when the run finished."""


class PanelSession:
    def __init__(self, options: Options, desk: Desk, secret: Secret, views: ItemViews) -> None:
        self.desk = desk
        self.roster = Roster(desk)
        self.leases = Leases(desk, secret, views.can_show, self.roster, options.lease_seconds)
        self.outcome: Outcome | None = None
        self.corrections = 0
        """How many earlier answers judges have corrected in this run."""
        self.disk_trouble: str | None = None
        """What the latest write failed with, until an answer is written again."""
        self._idle_seconds = options.idle_seconds
        # Dropping or correcting answers can reopen a finished session, so neither may overlap
        # with the end.
        self._steering = anyio.Lock()

    @property
    def closes_in(self) -> float | None:
        """The seconds left for a newcomer to arrive, if no present judge can help."""
        if self.leases.paused or self.leases.in_flight or self.desk.finished:
            return None
        idle = self.leases.attendance.idle_seconds()
        return None if idle is None else max(0.0, self._idle_seconds - idle)

    async def run(self) -> None:
        """Return once the result is published."""
        while True:
            async with self._steering:
                if self.closes_in == 0:
                    await self.desk.finish(
                        "The judges who were present had been asked all that they could help "
                        "with, and no newcomer came. The same command resumes with more judges."
                    )
                if self.desk.finished:
                    await self._conclude()
                    return
            try:
                await self.leases.tend()
            except OSError as error:
                self.failed_to_write(error)
            await anyio.sleep(_TICK_SECONDS)

    def failed_to_write(self, error: OSError) -> None:
        if self.disk_trouble is None:
            self.desk.announce(f"Warning: {error} Judges have to wait until there is room.")
        self.disk_trouble = str(error)

    async def correct(self, judge: Judge, lease_id: str, answer: str, at_any_cost: bool) -> None:
        async with self._steering:
            await self.leases.correct(judge, lease_id, answer, at_any_cost)
            self.corrections += 1

    async def block(self, judge: Judge, blocked: bool) -> None:
        """Give a judge no more questions, or let them back. Their answers stay."""
        async with self._steering:
            self._check_changeable(judge)
            await self._set_blocked(judge, blocked)

    async def drop(self, judge: Judge) -> None:
        """Block a judge for good and leave out their answers, which gives up the certificate."""
        async with self._steering:
            self._check_changeable(judge)
            await self._set_blocked(judge, True)
            await self.desk.drop(judge.name)
            await self.roster.set_access(judge, Access.DROPPED)
            self.leases.attendance.start_over()

    async def _set_blocked(self, judge: Judge, blocked: bool) -> None:
        await self.roster.set_access(judge, Access.BLOCKED if blocked else Access.WELCOME)
        if blocked:
            await self.leases.dismiss(judge)

    def _check_changeable(self, judge: Judge) -> None:
        if self.desk.finished:
            raise finished()
        if judge.access is Access.DROPPED:
            raise refusal(HTTPStatus.CONFLICT, "already_dropped")

    async def _conclude(self) -> None:
        with anyio.move_on_after(_GRACE_SECONDS):
            while any(work.open for work in self.leases.workloads.values()):
                await anyio.sleep(_TICK_SECONDS)
        await self.leases.close()
        self.outcome = await self.desk.conclude()
