"""Where in a table of answers the pair, the answer and the judge are, and what an answer means.

An inverted answer is the worst misreading, because the result still looks sound. So a plain "yes"
is refused under a question that may have been "are they different?", and so is a column whose
answers are contradicted by another column that could as well be the answer.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from operator import itemgetter
from pathlib import Path

from a3cnp.errors import some
from a3cnp.limits import MAX_ANSWERS
from a3cnp.model.items import Items
from a3cnp.tables import exports
from a3cnp.tables.cells import key, listed, quoted, tidy
from a3cnp.tables.exports import Said
from a3cnp.tables.ids import mated_columns, side_columns
from a3cnp.tables.log_form import YES_OR_NO, LogForm, Meaning, named_values, spelling, vocabulary
from a3cnp.tables.opening import open_table
from a3cnp.tables.pairs import columns_by_table
from a3cnp.tables.sheet import Wanted
from a3cnp.tables.table import Table, columns_named

_SURE_NAMES = ("answer", "clerical_match_score")
_ANSWER_NAMES = (
    *(*_SURE_NAMES, "label", "same", "is_same", "match", "is_match", "is_duplicate", "response"),
    *("verdict", "judgement", "judgment", "decision", "choice", "vote"),
)
_JUDGE_NAMES = (
    *("judge", "worker", "annotator", "judge_id", "worker_id", "ASSIGNMENT:worker_id"),
    *("_annotator_id", "completed_by", "_session_id", "rater", "labeler", "labeller", "reviewer"),
    *("user", "user_id"),
)
_DIGITS = re.compile(r"\d+")
_PRODIGY_KEYS = frozenset({"_task_hash", "_input_hash", "_view_id", "_annotator_id", "_session_id"})


@contextmanager
def open_log(path: Path, form: LogForm, *, every_sheet: bool = False) -> Iterator[Table]:
    """A file of answers, as a table with a row for each."""
    wanted = Wanted(
        partial(_is_header, form),
        expand=exports.TaskRows(form),
        expands_whole=exports.is_dedupe_training,
        most_rows=MAX_ANSWERS,
        every_sheet=every_sheet,
    )
    with open_table(path, wanted, form) as table:
        yield as_log(table)


def as_log(table: Table) -> Table:
    """The table with one row for each answer."""
    return exports.zingg_pairs(table) if exports.is_zingg(table.header) else table


def _is_header(form: LogForm, cells: Sequence[str]) -> bool:
    if exports.is_zingg(cells):
        return True
    if form.left and form.right:
        return bool(columns_named(cells, form.left) and columns_named(cells, form.right))
    if form.answer:
        return bool(columns_named(cells, form.answer)) and sum(map(bool, cells)) > 2
    keys = {*map(key, cells)}
    if {"left", "right"} <= keys or any(map(exports.is_input, cells)):
        return True
    # "same" and "match" are also answers, so they could pass a row of data.
    names = {*map(key, _ANSWER_NAMES)} - {"same", "match"}
    return not keys.isdisjoint(names) and bool(side_columns(cells))


class LogColumns:
    """The columns of one table of answers."""

    def __init__(self, table: Table, form: LogForm, items: Items | None = None) -> None:
        self._table, self._form = table, form
        self._meanings, self._named = vocabulary(form), named_values(form)
        self.left, self.right = self._find_pair(items)
        judge = table.named(form.judge, "log.judge") if form.judge else table.find(_JUDGE_NAMES)
        self.judge = None if judge in (self.left, self.right) else judge
        self.status = table.find(exports.STATUS_NAMES)
        self.said, self.answers = self._find_answer()
        """What a row says, and the columns that it says it in."""
        if self.left == self.right or {self.left, self.right} & {*self.answers}:
            raise table.header_error("left, right and answer under [log] must be three columns.")
        self.needed = (self.left, self.right, *self.answers)
        self.words: dict[Meaning, dict[str, None]] = {meaning: {} for meaning in Meaning}
        """The values that were met, by their meaning."""
        self.rounded = False
        """Whether some of Splink's scores lay between 0 and 1."""
        self._question = table.header[self.answers[0]] if self.answers else ""
        self._check_header()
        self._rivals = self._find_rivals()
        self._meaning, self._spelling = cache(self._read), lru_cache(1024)(spelling)
        self._reason = cache(lambda cell: exports.NOT_ANSWERS.get(key(cell)))

    def not_an_answer(self, row: Sequence[str]) -> str | None:
        """Why the row's status leaves it out, if it does."""
        return None if self.status is None else self._reason(row[self.status])

    def meaning(self, row: Sequence[str]) -> Meaning:
        meaning = self._meaning(self.said(row))
        for at, meanings in self._rivals:
            if meanings.get(self._spelling(row[at]), meaning) is not meaning:
                both = [self._question, self._table.header[at]]
                raise self._table.error(
                    f"{' and '.join(map(quoted, both))} could each be the answer, and here they "
                    f"differ. Delete one{self._form.or_set('answer', both[1], 'or the other')}."
                )
        return meaning

    def _read(self, said: Said) -> Meaning:
        question, cell = (self._question, said) if isinstance(said, str) else said
        word = spelling(cell)
        is_score = key(question) == "clericalmatchscore" and word not in self._meanings
        if is_score and (leaning := exports.splink_score(cell)):
            self.rounded = True
            word = leaning
        if word not in self._meanings:
            raise self._table.error(
                f"{quoted(tidy(cell))} is not an answer. Use same, different or unsure"
                f"{self._advice(', or name your values under [log]')}."
            )
        if word in YES_OR_NO and word not in self._named and exports.asks_the_opposite(question):
            settings = ', or set log.same = "no" and log.different = "yes", with your own values'
            raise self._table.error(
                f'"yes" under {quoted(question)} may mean "different", so {quoted(tidy(cell))} '
                f"is unclear. Write same or different{self._advice(settings)}."
            )
        self.words[self._meanings[word]][word] = None
        return self._meanings[word]

    def _check_header(self) -> None:
        """The answer "r1,r2,same" would pass for a header, if the ids below were not like r1."""
        table = self._table
        in_doubt = self._form.header is None and table.header_place.row and self._question
        if not in_doubt or key(table.header[self.left]) == "left":
            return
        if spelling(self._question) not in self._meanings:
            return
        sides = self.left, self.right
        below = {_DIGITS.sub("9", row[at]) for row in table.preview() for at in sides if row[at:]}
        if any(_DIGITS.sub("9", table.header[at]) in below for at in sides):
            raise table.header_error(
                "this looks like an answer and not like a header. Add the header left,right,answer"
                f"{self._form.or_set('header', False, 'if there is none')}"
                f"{self._form.or_set('header', True, 'if this is it')}."
            )

    def _advice(self, text: str) -> str:
        """Advice about `[log]`, unless this is a file that it does not apply to."""
        return text if self._form.section else ""

    def _find_pair(self, items: Items | None) -> tuple[int, int]:
        table, form = self._table, self._form
        if form.left and form.right:
            return table.named(form.left, "log.left"), table.named(form.right, "log.right")
        if form.header is False and len(table.header) > 2:
            return 0, 1
        left, right = table.find(["left"]), table.find(["right"])
        if left is not None and right is not None:
            return left, right
        inputs = [name if exports.is_input(name) else "" for name in table.header]
        pairs = side_columns(inputs if any(inputs) else table.header)
        pairs = pairs or columns_by_table(table.header, items)
        if len(pairs) == 1 and not any(map(str.isdecimal, table.header)):
            return pairs[0]
        if len(named := [at for at, name in enumerate(inputs) if name]) == 2:
            return named[0], named[1]
        advice = f"Name the two columns of ids as left and right{self._advice(' under [log]')}."
        if len(pairs) > 1:
            choices = [" with ".join(quoted(table.header[at]) for at in pair) for pair in pairs]
            raise table.header_error(f"the pair could be any of {some(choices)}. {advice}")
        if any(inputs):
            raise table.header_error(f"the inputs are {listed(filter(None, inputs))}. {advice}")
        if any(spelling(name) in self._meanings for name in table.header[2:3]):
            advice = f"Add it{form.or_set('header', False, 'if there is none')}."
        raise table.lacks(
            'columns "left" and "right"', f"The header should be left,right,answer. {advice}"
        )

    def _find_answer(self) -> tuple[Callable[[Sequence[str]], Said], list[int]]:
        table, form, header = self._table, self._form, self._table.header
        outputs = {at: name for at, name in enumerate(header) if exports.is_output(name)}
        if form.answer:
            at = table.named(form.answer, "log.answer")
        elif form.header is False and len(header) > 2:
            at = 2
        elif (usual := table.find(_ANSWER_NAMES[:1] if outputs else _ANSWER_NAMES)) is not None:
            at = usual
        elif buttons := exports.radio_buttons(outputs, self._meanings):
            return partial(exports.pressed, buttons), [*buttons]
        elif outputs:
            at = self._only_output(outputs)
        elif "annotation.status" in header:  # Label Studio's tasks, none of them answered yet.
            return lambda row: "", []
        else:
            advice = f"Name the answer's column as answer{self._advice(' under [log]')}."
            raise table.lacks('column "answer"', advice)

        if key(header[at]) == "answertaskanswers":
            unpack = lru_cache(1024)(partial(exports.task_answer, meanings=self._meanings))
            return lambda row: unpack(row[at]), [at]
        if header[at] == "answer" and "accept" in header:
            # In Prodigy's choice interface, "accept" only confirms the option that was picked.
            choice = header.index("accept")
            return lambda row: row[choice] if spelling(row[at]) == "accept" else "", [choice, at]
        if header[at] == "answer" and "label" in header and _PRODIGY_KEYS.intersection(header):
            return itemgetter(header.index("label"), at), [at]
        return itemgetter(at), [at]

    def _only_output(self, outputs: Mapping[int, str]) -> int:
        names = [*outputs.values()]
        usual = {at for name in _ANSWER_NAMES for at in columns_named(names, name)}
        likely = [[*outputs][at] for at in usual] or [*outputs]
        if len(likely) > 1:
            raise self._table.header_error(
                f"the answer could be any of {listed(names)}. "
                f"Name its column as answer{self._advice(' under [log]')}."
            )
        return likely[0]

    def _find_rivals(self) -> list[tuple[int, dict[str, Meaning]]]:
        """The other columns that could be the answer, each with the values that would show it."""
        keys = [*map(key, self._table.header)]
        # Label Studio's flat exports mix the task's own fields with the judge's, under any names.
        is_flat = "annotationid" in keys
        is_sure = key(self._question) in map(key, _SURE_NAMES) and not is_flat
        if self._form.answer or is_sure or exports.is_output(self._question) or not self.answers:
            return []
        if _PRODIGY_KEYS.intersection(self._table.header):
            return []
        decided: dict[str, Meaning] = {
            word: it for word, it in self._meanings.items() if it is not Meaning.UNSURE
        }
        spelled_out = {word: it for word, it in decided.items() if not word.isdecimal()}
        taken = {*self.needed, self.judge}
        taken.update(at for mates in mated_columns(self._table.header) for at in mates[:2])
        usual = {*map(key, _ANSWER_NAMES)}
        return [
            (at, decided if name in usual else spelled_out)
            for at, name in enumerate(keys)
            if at not in taken and (name in usual or is_flat)
        ]
