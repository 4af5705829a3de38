"""Which judge has which question, and every change to that.

A lease is one question lent to one judge for a while. It goes through these states, and a final
answer can still be corrected:

    open ──answer──▶ held ──a few seconds, or the judge's next answer──▶ final
     │  ◀───undo────
     └──overdue, and another judge has asked for work──▶ expired

- A lease changes only under its judge's lock, and only after the desk has made the change. So a
  failed write changes nothing, and a request that is sent twice finds the first one's result.
- No task holds two judges' locks.
- No question ends during a correction. That could let a proof use the old answer, just after the
  judge was told that none had.
- The session hears of an answer when it becomes final, and never of one to an expired lease.
- A judge who works alone keeps an overdue lease: it holds up nobody, and could not be given again.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from http import HTTPStatus

import anyio

from a3cnp import Question
from a3cnp.roles import Desk
from a3cnp.web import Secret
from a3cnp_plugins.oracles.panel.attendance import Attendance
from a3cnp_plugins.oracles.panel.gate import Gate
from a3cnp_plugins.oracles.panel.roster import Judge, Roster
from a3cnp_plugins.oracles.panel.words import finished, refusal
from a3cnp_plugins.oracles.panel.workload import MEANINGS, Lease, Phase, Workload

UNDO_SECONDS = 5.0
"""Time to notice a slip and reach the key. The stopping rule waits as long, so it is no more."""
HURRIED_UNDO_SECONDS = 1.5
"""The window of a judge whose next question may depend on the answer that is held."""
_MAX_UNDOS = 5
"""Each undo renews the lease, so without a limit a judge could keep a question for ever."""


class Leases:
    def __init__(
        self,
        desk: Desk,
        secret: Secret,
        can_show: Callable[[int], bool],
        roster: Roster,
        lease_seconds: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.workloads: defaultdict[Judge, Workload] = defaultdict(Workload)
        self.attendance = Attendance(clock)
        self.paused = bool(desk.saved().get("paused"))
        self._desk = desk
        self._secret = secret
        self._can_show = can_show
        self._lease_seconds = lease_seconds
        self._clock = clock
        self._by_id: dict[str, Lease] = {}
        self._in_flight: dict[str, Lease] = {}
        self._oldest = -math.inf
        """No lease in flight has an earlier `since`, so most requests need not look at any."""
        self._closed = False
        self._taken = self._written = 0
        """How many leases this run has given out, and how many of those are on the disk."""
        self._writing = anyio.Lock(fast_acquire=True)
        self._endings = Gate()
        """Shared by the tasks that end a question. A correction has it alone."""
        self._restore(roster)

    @property
    def in_flight(self) -> int:
        return len(self._in_flight)

    async def next(self, judge: Judge, after: str | None = None) -> Lease | None:
        """The judge's unanswered question, else a new one; or the one to follow `after`."""
        judge.check_welcome()
        turn = self.attendance.asked(judge)
        await self._expire_lapsed()
        work = self.workloads[judge]
        async with work.lock:
            judge.check_welcome()
            if self.paused:
                return None
            lease = next((lease for lease in work.open if lease.id != after), None)
            lease = lease or await self._take(judge, turn)
            if lease is not None:
                await self._write_leases()
            return lease

    async def answer(self, judge: Judge, lease_id: str, answer: str) -> Lease:
        """Put an answer on disk, where it stays open to `undo` for a few seconds."""
        lease, work = self._find(judge, lease_id), self.workloads[judge]
        async with work.lock:
            if lease.answer == answer:
                return lease
            judge.check_welcome()
            if lease.answer is not None:
                raise refusal(HTTPStatus.CONFLICT, "already_answered")
            if self._closed:
                raise finished()
            if lease.phase is Phase.EXPIRED or self._lapsed(lease):
                raise refusal(HTTPStatus.CONFLICT, "taken_back")
            await self._make_final(work)
            await self._desk.hold(lease.question, MEANINGS[answer], judge.name)
            now = self._clock()
            work.seconds.append(now - lease.since)
            self.attendance.answered()
            # Those fetched ahead come on screen only now.
            for ahead in work.open[work.open.index(lease) :]:
                ahead.since = now
            work.open.remove(lease)
            work.held, lease.phase = lease, Phase.HELD
            work.add_answer(lease, answer)
            lease.undo_seconds = UNDO_SECONDS if lease.undos < _MAX_UNDOS else 0.0
            return lease

    async def undo(self, judge: Judge, lease_id: str) -> None:
        lease, work = self._find(judge, lease_id), self.workloads[judge]
        async with work.lock:
            if lease.phase is Phase.OPEN and lease.undos:
                return
            if lease.answer is None:
                raise refusal(HTTPStatus.CONFLICT, "not_answered")
            if self.undo_seconds_left(lease) <= 0:
                raise refusal(HTTPStatus.CONFLICT, "too_late")
            await self._desk.retract(lease.question, judge.name)
            work.remove_last_answer()
            work.held, lease.phase = None, Phase.OPEN
            lease.undos += 1
            work.open.insert(0, lease)
            self._renew(work)

    async def correct(self, judge: Judge, lease_id: str, answer: str, at_any_cost: bool) -> None:
        """Change an earlier answer. Unless `at_any_cost`, only one that no proof relies on."""
        lease, work = self._find(judge, lease_id), self.workloads[judge]
        async with work.lock:
            judge.check_welcome()
            if lease.answer == answer:
                return
            if lease.answer is None:
                raise refusal(HTTPStatus.CONFLICT, "not_answered")
            if self._desk.finished:
                raise finished()
            if lease.phase is Phase.HELD:
                await self._desk.hold(lease.question, MEANINGS[answer], judge.name)
            else:
                async with self._endings.alone():
                    if self._desk.relied_on(lease.question) and not at_any_cost:
                        raise refusal(HTTPStatus.CONFLICT, "relied_on")
                    judge.corrections.spend()
                    await self._desk.correct(lease.question, MEANINGS[answer])
                self.attendance.question_ended()
            work.change_answer(lease, answer)

    def undo_seconds_left(self, lease: Lease) -> float:
        if lease.phase is not Phase.HELD:
            return 0.0
        return max(0.0, lease.since + lease.undo_seconds - self._clock())

    async def set_paused(self, paused: bool) -> None:
        """While paused, no question goes out and none expires. Answers are still taken."""
        await self._desk.save("paused", paused)
        if self.paused and not paused:
            for work in self.workloads.values():
                self._renew(work)
        self.paused = paused
        self.attendance.start_over()

    async def dismiss(self, judge: Judge) -> None:
        """Make a judge's last answer final, and give their questions to others."""
        work = self.workloads[judge]
        async with work.lock:
            await self._make_final(work)
            while work.open and not self._desk.finished:
                await self._expire(work.open[0])

    async def tend(self) -> None:
        """Make the changes that time alone brings."""
        for lease in [lease for lease in self._in_flight.values() if self._ripe(lease)]:
            work = self.workloads[lease.judge]
            async with work.lock:
                if self._ripe(lease):
                    await self._make_final(work)
        await self._expire_lapsed()

    async def close(self) -> None:
        """Make every held answer final. Open leases stay open, for a run that resumes."""
        self._closed = True
        for work in list(self.workloads.values()):
            async with work.lock:
                await self._make_final(work)

    def _restore(self, roster: Roster) -> None:
        for question, name, state in self._desk.history():
            judge = None if name is None else roster.named(name)
            if judge is None or question.number < judge.first:
                continue
            lease = self._add(question, judge, self.attendance.turn)
            if state in MEANINGS:
                self._end(lease, Phase.FINAL)
                self.workloads[judge].add_answer(lease, state)
            elif state != "open":
                self._end(lease, Phase.EXPIRED)

    async def _take(self, judge: Judge, turn: int) -> Lease | None:
        work = self.workloads[judge]
        ahead = bool(work.open)
        if ahead and self.attendance.someone_waits(besides=judge):
            return None
        while question := await self._desk.take(judge.name):
            if not all(map(self._can_show, question.pair)):
                await self._expire(self._add(question, judge, turn))
                continue
            self._taken += 1
            self.attendance.served(judge)
            return self._add(question, judge, turn)
        if not ahead:
            self.attendance.turned_away(judge)
            if work.held is not None:
                work.held.undo_seconds = min(work.held.undo_seconds, HURRIED_UNDO_SECONDS)
        return None

    async def _write_leases(self) -> None:
        """Put the leases so far on disk, so that an answer to any is welcome after a crash.

        One write serves all the judges who were waiting when it began.
        """
        needed = self._taken
        async with self._writing:
            if self._written < needed:
                taken = self._taken
                # Nothing reads this value. Any save also writes the questions taken so far.
                await self._desk.save("leases", taken)
                self._written = taken

    async def _make_final(self, work: Workload) -> None:
        if (lease := work.held) is not None and lease.answer is not None:
            async with self._endings.shared():
                await self._desk.record(lease.question, MEANINGS[lease.answer], lease.judge.name)
            work.held = None
            self._end(lease, Phase.FINAL)

    async def _expire_lapsed(self) -> None:
        now = self._clock()
        overdue = now - self._lease_seconds
        if overdue < self._oldest:
            return
        self._oldest = min((lease.since for lease in self._in_flight.values()), default=now)
        for lease in [lease for lease in self._in_flight.values() if lease.since <= overdue]:
            async with self.workloads[lease.judge].lock:
                if self._lapsed(lease):
                    await self._expire(lease)

    async def _expire(self, lease: Lease) -> None:
        async with self._endings.shared():
            await self._desk.expire(lease.question, lease.judge.name)
        self._end(lease, Phase.EXPIRED)

    def _lapsed(self, lease: Lease) -> bool:
        """Whether it is overdue, and another judge has asked for work since it was given."""
        return (
            lease.phase is Phase.OPEN
            and not (self.paused or self._desk.finished)
            and self._clock() >= lease.since + self._lease_seconds
            and self.attendance.turn > lease.turn
        )

    def _ripe(self, lease: Lease) -> bool:
        """Whether its answer is held, and the time to undo it is over."""
        return lease.phase is Phase.HELD and self.undo_seconds_left(lease) <= 0

    def _renew(self, work: Workload) -> None:
        for lease in work.open:
            lease.since = self._clock()

    def _find(self, judge: Judge, lease_id: str) -> Lease:
        lease = self._by_id.get(lease_id)
        if lease is None or lease.judge is not judge:
            raise refusal(HTTPStatus.NOT_FOUND, "no_such_question")
        return lease

    def _add(self, question: Question, judge: Judge, turn: int) -> Lease:
        # A crash can free a question's number for another pair, which must not inherit its id.
        lease_id = self._secret.derive(f"question {question.number} {question.pair} {judge.name}")
        lease = Lease(lease_id, question, judge, self._clock(), turn)
        self._by_id[lease_id] = self._in_flight[lease_id] = lease
        self.workloads[judge].open.append(lease)
        return lease

    def _end(self, lease: Lease, phase: Phase) -> None:
        if lease.phase is Phase.OPEN:
            self.workloads[lease.judge].open.remove(lease)
        lease.phase = phase
        del self._in_flight[lease.id]
        self.attendance.question_ended()
