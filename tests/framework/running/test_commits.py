"""Group commit: one write for all who wait, and each step only after its change is on the disk."""

import asyncio
import threading

import pytest

from a3cnp.journal.store import Change
from a3cnp.running.commits import GroupCommit


def change(name):
    return Change(saves=[(name, None)])


class Disk:
    def __init__(self, full=False):
        self.events, self.full = [], full

    def write(self, changes):
        if self.full:
            raise OSError("The disk is full.")
        self.events.append([it.saves[0][0] for it in changes])

    def step(self, name):
        return lambda: self.events.append(name) or name.upper()


async def test_those_who_wait_share_one_write_that_comes_before_their_steps():
    disk = Disk()
    commits = GroupCommit(disk.write)
    results = await asyncio.gather(*(commits.run(disk.step(it), change(it)) for it in "abc"))
    assert results == ["A", "B", "C"]
    assert disk.events == [["a", "b", "c"], "a", "b", "c"]


async def test_a_failed_write_stops_only_the_steps_that_needed_it():
    disk = Disk(full=True)
    commits = GroupCommit(disk.write)
    writer, reader = await asyncio.gather(
        commits.run(disk.step("a"), change("a")),
        commits.run(disk.step("b")),
        return_exceptions=True,
    )
    assert isinstance(writer, OSError)
    assert (reader, disk.events) == ("B", ["b"])


async def test_a_failed_step_is_raised_to_its_own_caller_alone():
    disk = Disk()
    commits = GroupCommit(disk.write)
    first, second, third = await asyncio.gather(
        commits.run(disk.step("a")),
        commits.run(lambda: 1 / 0),
        commits.run(disk.step("c")),
        return_exceptions=True,
    )
    assert (first, type(second), third) == ("A", ZeroDivisionError, "C")


async def test_steps_stay_in_turn_when_the_caller_who_made_the_trip_is_cancelled():
    disk, began, may_end = Disk(), threading.Event(), threading.Event()
    commits = GroupCommit(disk.write)

    def slow():
        began.set()
        may_end.wait()
        disk.events.append("slow")

    cancelled = asyncio.create_task(commits.run(slow))
    beside = asyncio.create_task(commits.run(disk.step("beside")))
    await asyncio.to_thread(began.wait)
    try:
        cancelled.cancel()
        with pytest.raises(asyncio.CancelledError):
            await cancelled
        later = asyncio.create_task(commits.run(disk.step("later")))
        await asyncio.wait([later], timeout=0.05)
    finally:
        may_end.set()
    assert await asyncio.gather(beside, later) == ["BESIDE", "LATER"]
    assert disk.events == ["slow", "beside", "later"]
