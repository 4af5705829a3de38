"""An oracle that answers from a log of real answers."""

from collections import defaultdict
from pathlib import Path

import attrs
import numpy as np

from a3cnp import InputError, Question, tables
from a3cnp.roles import Items, Pair, Reply, Supply, option, workers
from a3cnp_plugins.oracles.draws import Draws

_WITHOUT_END = 2**62
"""The stock of a pair that is resampled: more than any run asks, and still a 64-bit number."""


@attrs.frozen(kw_only=True)
class Recorded:
    """Gives each logged answer of a pair once, in seeded order, and only the log's pairs."""

    file: Path = attrs.field(metadata=option("A table of answers."))
    truth: Path | None = attrs.field(
        default=None, metadata=option("A table of items and clusters, for scores.", may_change=True)
    )
    encoding: str | None = attrs.field(
        default=None,
        metadata=option(
            "That of truth, if it is not Unicode. Unset: items.encoding.", may_change=True
        ),
    )
    resample: bool = attrs.field(
        default=False, metadata=option("Draw with replacement, which gives up any certificate.")
    )
    log: tables.LogForm = attrs.field(
        factory=tables.LogForm, metadata=option("The file's columns; by default the [log] table.")
    )

    def open(self, items: Items | None, seed: int) -> Supply:
        table = tables.read_answers(self.file, self.log, items)
        items = table.items if items is None else items
        replies = self._by_pair(table, items, seed)
        draws = Draws(seed, "resample")

        async def answer(question: Question) -> Reply:
            logged = replies[question.pair]
            if not self.resample:
                return logged[question.repeat]
            # Under its judge's name, a second draw would be a repeat, which no rule counts.
            return Reply(logged[int(draws[question.number] * len(logged))].same, None)

        return Supply(
            serve=workers(answer),
            items=items,
            truth=tables.read_truth(self.truth, items, self.encoding) if self.truth else None,
            stock={
                pair: _WITHOUT_END if self.resample else len(it) for pair, it in replies.items()
            },
            simulated=True,
            caveat=self._caveat(table),
        )

    def _caveat(self, table: tables.AnswerTable) -> str | None:
        if self.resample:
            return "resampled answers are not fresh opinions."
        if not table.caveats:
            return None
        # The reader and our own exports give a whole objection. A user's column may hold any note.
        text = max(table.caveats, key=len)
        if (reason := text.removeprefix("No certificate: ")) != text:
            return f"in {self.file.name}, {reason}"
        return f'the column "caveat" of {self.file.name} says: {text}'

    def _by_pair(
        self, table: tables.AnswerTable, items: Items, seed: int
    ) -> dict[Pair, list[Reply]]:
        position = {name: place for place, name in enumerate(items.names)}
        for name in table.items.names:
            if name not in position:
                raise InputError(f'{self.file} mentions the item "{name}", which [items] lacks.')
        places = [position[name] for name in table.items.names]
        order = np.random.default_rng([seed, *b"recorded"]).permutation(len(table.log.same))
        replies = defaultdict(list)
        columns = (column[order].tolist() for column in table.log)
        for left, right, same, judge in zip(*columns, strict=True):
            first, second = sorted((places[left], places[right]))
            replies[first, second].append(
                Reply(bool(same), table.judges[judge] if judge >= 0 else None)
            )
        return dict(replies)
