"""Keeps a journal level with a session's transcript."""

from collections.abc import Sequence

from a3cnp.journal.store import Change, Journal
from a3cnp.model.transcript import Transcript


class JournalWriter:
    def __init__(self, journal: Journal, written: int) -> None:
        self._journal = journal
        self._written = written

    def write(self, transcript: Transcript, changes: Sequence[Change]) -> None:
        """Write `changes` with all questions that are not yet on the disk, open ones included.

        If those were forgotten, a crash would weed out the slow answers unseen.
        """
        rows = {row.number: row for row in transcript.rows(self._written)}
        rows |= {row.number: row for change in changes for row in change.rows}
        # `rows` is the first field of a change, and the rows are all in one change already.
        others = [change._replace(rows=()) for change in changes if any(change[1:])]
        if rows or others:
            self._journal.write(Change(list(rows.values())), *others)
            self._written = len(transcript)
