"""One round: take in what has come back, write the next batch, and end as `waiting`.

Nothing is recorded until every file has been read without a fault. Answers are then recorded in
the order asked, whatever the order of rows and files.

A question that comes back empty stays open, and heads the next batch. To give it up would let a
judge's choice of rows decide what a stopping rule sees. It counts wherever it is answered.
"""

from collections.abc import Iterable
from itertools import count
from pathlib import Path

from a3cnp import InputError, Question, Status
from a3cnp.roles import Desk, Items, Pair
from a3cnp_plugins.oracles.batch.changes import Changes, compare
from a3cnp_plugins.oracles.batch.choosing import is_team, take_for_judges, take_for_newcomers
from a3cnp_plugins.oracles.batch.matching import Asked, Matcher
from a3cnp_plugins.oracles.batch.options import Options
from a3cnp_plugins.oracles.batch.returns import NAMELESS, WORDS, identity, read_returns
from a3cnp_plugins.oracles.batch.sheets import Sheets
from a3cnp_plugins.oracles.shown import MODELS

_BATCH = "batch rows "
"""With a batch's name, the key under which the journal keeps its rows."""
_JUDGES = "batch judges"
_FUNCTION = "function"
"""The name of a judge that is a Python function. People may get the pairs that programs had."""
_MORE_THAN_FORECAST = (
    "This batch has more questions than the forecast, which is for asking one at a time. A smaller "
    "oracle.size wastes fewer answers, and takes more rounds."
)


async def serve(options: Options, items: Items, seed: int, desk: Desk) -> None:
    assert desk.folder is not None
    round_ = _Round(options, items, seed, desk, desk.folder / "batches")
    try:
        changes = round_.read()
    except InputError:
        await desk.finish("A returned file needs mending.", status=Status.WAITING)
        raise
    await round_.record(changes)
    if not desk.finished:
        await round_.ask()


class _Round:
    def __init__(self, options: Options, items: Items, seed: int, desk: Desk, folder: Path) -> None:
        self._options, self._items, self._desk, self._folder = options, items, desk, folder
        self._sheets = Sheets(options, items, seed)
        saved = desk.saved()
        names = [key.removeprefix(_BATCH) for key in saved if key.startswith(_BATCH)]
        self._batches = {
            name: [Asked(*row) for row in saved[_BATCH + name]] for name in sorted(names, key=int)
        }
        self._judges: dict[str, str] = dict(saved.get(_JUDGES, {}))
        """Each judge's name by their identity. The first spelling stands."""
        programs = {*saved.get(MODELS, ()), _FUNCTION}
        self._history = {entry.question.number: entry for entry in desk.history()}
        self._open = {it: e.question for it, e in self._history.items() if e.state == "open"}
        self._answered = {
            number: (entry.question.pair, entry.judge or NAMELESS)
            for number, entry in self._history.items()
            if entry.state in WORDS.values() and entry.judge not in programs
        }
        to_go = desk.progress.remaining if desk.progress.answers else desk.forecast
        self._forecast = None if self._open else to_go
        """What the user has just been told to expect. That is nothing while a batch is out."""
        self._further: list[tuple[Pair, str]] = []
        self._met_someone = False

    def read(self) -> Changes:
        matcher = Matcher(self._batches)
        returns = read_returns(self._folder, self._options.log, matcher, self._desk.warn)
        batched = {row.number for rows in self._batches.values() for row in rows}
        return compare(returns, [*self._history.values()], batched, self._judges)

    async def record(self, changes: Changes) -> None:
        desk = self._desk
        amended = [*changes.signatures, *changes.corrections]
        await self._meet(it.answer.judge for it in (*amended, *changes.answers, *changes.further))
        for question, answer in changes.corrections:
            was = self._history[question.number].state
            desk.announce(f'{answer.place}: corrected from "{was}" to "{WORDS[answer.same]}".')
            if desk.relied_on(question):
                desk.announce("A proof had used that answer, so it no longer stands.")
        for question, answer in amended:
            await desk.correct(question, answer.same, self._name(answer.judge))
        for question, answer in changes.answers:
            await desk.record(question, answer.same, self._name(answer.judge))
            del self._open[question.number]
        for question, answer in changes.further:
            await desk.add(question, answer.same, self._name(answer.judge))
            self._further.append((question.pair, self._name(answer.judge)))
        for question, answer in (*amended, *changes.answers):
            self._answered[question.number] = question.pair, self._name(answer.judge)

        if new := len(changes.answers) + len(changes.further):
            desk.announce(f"New answers in {self._folder}: {new:,}.")
        if changes.outdated:
            desk.announce(
                "Answers about rows that have since been edited or removed are not used: "
                f"{len(changes.outdated):,}, such as {changes.outdated[0].place}."
            )

    async def ask(self) -> None:
        desk = self._desk
        if name := self._untouched_batch():
            questions = [self._open[row.number] for row in self._batches[name]]
        elif questions := await self._next_questions():
            name = self._free_name()
        else:
            if not desk.finished:
                await desk.finish(
                    "These judges have answered every pair that is still in doubt. For more "
                    "opinions, have others fill in copies of the batches, under their own names."
                )
            return
        path = self._folder / f"{name}.{self._options.format}"
        if not path.exists():
            # The journal comes first, so that no file goes out whose rows it does not know.
            names = self._items.names
            rows = [Asked(it.number, names[it.pair[0]], names[it.pair[1]]) for it in questions]
            await desk.save(_BATCH + name, rows)
            self._sheets.write(path, questions)
            if self._forecast and len(questions) > self._forecast:
                desk.announce(_MORE_THAN_FORECAST)
            desk.announce(f"Wrote {path}.")
        again = sum(it.number in self._open for it in questions) if name not in self._batches else 0
        await desk.finish(_waiting(path, len(questions), again), status=Status.WAITING)

    def _untouched_batch(self) -> str | None:
        """The last batch, if it is still out: no question of it has been answered or outdated."""
        if not self._batches:
            return None
        name, rows = [*self._batches.items()][-1]
        names = self._items.names
        for number, left, right in rows:
            question = self._open.get(number)
            if not question or (left, right) != (names[question.pair[0]], names[question.pair[1]]):
                return None
        return name

    async def _next_questions(self) -> list[Question]:
        """The open questions, and new ones up to the batch's size."""
        size, answered = self._options.size, [*self._answered.values(), *self._further]
        questions = [*self._open.values()][:size]
        out = {question.pair for question in self._open.values()}
        questions += await take_for_judges(self._desk, size - len(questions), answered, out)
        if not questions and self._met_someone and is_team(answered):
            questions = await take_for_newcomers(self._desk, size)
            if questions:
                self._desk.announce("All judges so far have had these pairs. Ask someone new.")
        return questions

    def _free_name(self) -> str:
        """The next number. A file that someone has given that name is never overwritten."""
        names = (f"{number:03}" for number in count(max(map(int, self._batches), default=0) + 1))
        return next(name for name in names if not any(self._folder.glob(f"{name}.*")))

    async def _meet(self, judges: Iterable[str]) -> None:
        spellings = {identity(name): name for _, name in self._answered.values()}
        new = {identity(it): it for it in sorted(judges) if identity(it) not in self._judges}
        if new:
            self._met_someone = True
            self._judges |= {key: spellings.get(key, name) for key, name in new.items()}
            await self._desk.save(_JUDGES, self._judges)

    def _name(self, judge: str) -> str:
        return self._judges[identity(judge)]


def _waiting(path: Path, questions: int, again: int) -> str:
    carried = f", of which {again:,} came back empty before" if again else ""
    return (
        f"{path} has {questions:,} question{'s' * (questions != 1)}{carried}. Have its columns "
        '"answer" (same, different or unsure) and "judge" (a name) filled in, put it back in that '
        "folder, and run this command again."
    )
