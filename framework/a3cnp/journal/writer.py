"""Keeps a journal level with a session's transcript."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from a3cnp.journal.store import Journal
from a3cnp.model.transcript import Row, Transcript

Note: TypeAlias = Row | dict[str, Any] | str
"""What became of a question; state that the oracle saves; or the name of a dropped judge."""


class Scribe:
    def __init__(self, journal: Journal, written: int) -> None:
        self._journal = journal
        self._written = written
        self._deferred: list[Row] = []

    def defer(self, row: Row) -> None:
        """Leave a row for the next write. The transcript must have it by then."""
        if row.number < self._written:
            self._deferred.append(row)

    def write(self, transcript: Transcript, notes: Sequence[Note]) -> None:
        """Write `notes` with all that is not yet on the disk, open questions included.

        A resumed run asks those again in their old places. If they were forgotten, a crash would
        weed out the slow answers, which are not a fair sample.
        """
        rows = [*transcript.rows(self._written), *self._deferred]
        if not rows and not notes:
            return
        self._journal.write(
            [*rows, *(note for note in notes if isinstance(note, Row))],
            saves={k: v for note in notes if isinstance(note, dict) for k, v in note.items()},
            drops=[note for note in notes if isinstance(note, str)],
        )
        self._written = len(transcript)
        self._deferred.clear()
