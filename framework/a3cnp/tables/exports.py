"""What is peculiar to the exports of labelling tools.

Those whose rows are not one pair and one answer each are reshaped here: Label Studio, Prodigy,
dedupe and Zingg. Mechanical Turk and Toloka differ only in their columns' names.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from a3cnp.errors import InputError
from a3cnp.tables.cells import as_text, flatten, key, quoted, tidy, words
from a3cnp.tables.ids import ID_NAMES
from a3cnp.tables.log_form import YES_OR_NO, LogForm, Meaning, named_values, spelling, vocabulary
from a3cnp.tables.sheet import Record, Row, Sheet
from a3cnp.tables.table import Place, Table

Said: TypeAlias = str | tuple[str, str]
"""An answer's text, after the name of its question if that is not just the column's."""

STATUS_NAMES = ("AssignmentStatus", "ASSIGNMENT:status", "annotation.status")
NOT_ANSWERS = {
    "rejected": "from rejected assignments",
    "unlabelled": "that no one has labelled",
}
"""The statuses whose rows are left out, and how a note describes those rows."""

_ASIDES = frozenset({"comment", "comments", "feedback", "note", "notes", "reason", "time"})
_OPPOSITE_WORDS = frozenset({"not", "non", "no", "diff", "unique", "separate", "unlike"})
_OPPOSITE_STEMS = (
    *("differ", "distinct", "dissimilar", "unrelated", "mismatch", "unmatch", "nonmatch"),
    *("nomatch", "notmatch", "notsame", "notdup", "nondup"),
)
_DEDUPE_ANSWERS = {"match": "same", "distinct": "different", "uncertain": "unsure"}
_TOOLS_KEYS = frozenset({"data", "accept", "_view_id", *_DEDUPE_ANSWERS})
_ZINGG_ANSWERS = {"1": "same", "0": "different", "2": "unsure", "-1": ""}


class TaskRows:
    """Turns a JSON object of any of the tools into rows. Any other object is a row as it is."""

    def __init__(self, form: LogForm) -> None:
        self._named, self._meanings = named_values(form), vocabulary(form)

    def __call__(self, task: Record) -> Iterable[Record]:
        if _TOOLS_KEYS.isdisjoint(task):
            return [task]
        annotations = task.get("annotations", task.get("completions"))
        if isinstance(task.get("data"), dict) and isinstance(annotations, list):
            return _label_studio_rows(task["data"], annotations)
        if is_dedupe_training(task) and all(isinstance(one, list) for one in task.values()):
            return _dedupe_rows(task)
        if isinstance(task.get("accept"), list) and (options := _objects(task.get("options"))):
            texts = {as_text(option.get("id")): as_text(option.get("text")) for option in options}
            picked = (self._option(id, texts.get(id, "")) for id in map(as_text, task["accept"]))
            return [task | {"accept": [*picked]}]
        if task.get("_view_id") == "classification" and self._is_denial(task.get("label")):
            # Prodigy asked whether the label "different" is right.
            turned = {"accept": "different", "reject": "same"}
            return [task | {"answer": turned.get(as_text(task.get("answer")), task.get("answer"))}]
        return [task]

    def _option(self, id: str, text: str) -> str:
        """What a Prodigy option says. The judge saw its text, and its id may be just a number."""
        for known in (self._named.keys(), self._meanings.keys() - YES_OR_NO - {""}):
            for said in (text, id):
                if spelling(said) in known:
                    return said
        is_plain_yes_or_no = id.isalpha() and spelling(id) in YES_OR_NO
        known_text = spelling(text) in self._meanings or asks_the_opposite(text)
        return id if not text or (is_plain_yes_or_no and not known_text) else text

    def _is_denial(self, label: object) -> bool:
        return not self._named and isinstance(label, str) and asks_the_opposite(label)


def _label_studio_rows(data: Record, annotations: list[Any]) -> Iterator[Record]:
    inputs = flatten(data, "data.")
    if not annotations:
        yield {**inputs, "annotation.status": "unlabelled"}
    for annotation in _objects(annotations):
        judge = annotation.get("completed_by")
        if isinstance(judge, dict):
            judge = judge.get("id", judge.get("email"))
        row = {**inputs, "completed_by": judge, "annotation.status": ""}
        for result in [] if annotation.get("was_cancelled") else _objects(annotation.get("result")):
            if isinstance(value := result.get("value"), dict) and "choices" in value:
                row[f"output.{result.get('from_name', 'choice')}"] = value["choices"]
        yield row


def is_dedupe_training(keys: Collection[str]) -> bool:
    return len(keys) > 1 and all(name in _DEDUPE_ANSWERS for name in keys)


def _dedupe_rows(training: Record) -> Iterator[Record]:
    for name, pairs in training.items():
        for pair in pairs:
            records = _objects(pair.get("__value__") if isinstance(pair, dict) else pair)
            left, right = map(_with_id, records) if len(records) == 2 else ({}, {})
            yield {"left": left, "right": right, "answer": _DEDUPE_ANSWERS[name]}


def _with_id(record: Mapping[str, Any]) -> Record:
    """dedupe and Zingg need no ids. A record that has none is known by its content."""
    if {*map(key, ID_NAMES)}.intersection(map(key, record)) or any(
        words(name)[-1:] == ["id"] for name in record
    ):
        return dict(record)
    return {"id": " | ".join(tidy(as_text(value)) for value in record.values()), **record}


def is_zingg(header: Sequence[str]) -> bool:
    return {"zcluster", "zismatch"} <= {*map(key, header)}


def zingg_pairs(table: Table) -> Table:
    """Zingg gives a pair two rows, which share a `z_cluster`. This has one."""
    pair_at, answer_at = table.named("z_cluster", "Zingg"), table.named("z_isMatch", "Zingg")
    fields = {
        "source" if key(name) in ("zsource", "zzsource") else name: at
        for at, name in enumerate(table.header)
        if key(name) in ("zsource", "zzsource") or not name.casefold().startswith("z_")
    }

    def side(row: Sequence[str]) -> list[str]:
        return [*_with_id({name: row[at] for name, at in fields.items()}).values()]

    def rows() -> Iterator[Row]:
        waiting: dict[str, tuple[Place, list[str]]] = {}
        for row in table.rows(needed=(pair_at, answer_at)):
            if (pair := tidy(row[pair_at])) not in waiting:
                waiting[pair] = table.place, row
                continue
            _, first = waiting.pop(pair)
            if (mark := spelling(row[answer_at])) != spelling(first[answer_at]):
                raise table.error(f"the two rows of {quoted(pair)} differ in z_isMatch. Mend one.")
            yield table.row, [*side(first), *side(row), _ZINGG_ANSWERS.get(mark, mark)]
        for pair, (place, _) in waiting.items():
            raise InputError(f"{place}: {quoted(pair)} has no second row. Add it, or delete this.")

    names = [*_with_id(dict.fromkeys(fields, ""))]
    header = [f"{side}.{name}" for side in ("left", "right") for name in names]
    table.reading.remarks.append('"answer" is Zingg\'s z_isMatch, with two rows to a pair')
    sheet = Sheet(table.place.sheet, rows(), table.place.unit, header=[*header, "answer"])
    return Table([sheet], table.reading)


def splink_score(cell: str) -> str | None:
    """A reviewer's score between 0 and 1, as the answer that it leans to."""
    try:
        score = float(spelling(cell))
    except ValueError:
        return None
    if not 0 < score < 1:
        return None
    return "unsure" if score == 0.5 else str(round(score))


def radio_buttons(
    names: Mapping[int, str], meanings: Mapping[str, Meaning]
) -> dict[int, tuple[str, str]] | None:
    """Each button's question and answer, if these fields are a group such as `Answer.same.on`."""
    buttons = {}
    for at, name in names.items():
        question, _, last = name.removesuffix(".on").rpartition(".")
        if spelling(last) in meanings:
            buttons[at] = question, spelling(last)
    # A yes or no beside another field may be about anything, such as "are you confident?".
    if len(buttons) < len(names) or len({question for question, _ in buttons.values()}) > 1:
        buttons = {at: button for at, button in buttons.items() if button[1] not in YES_OR_NO}
    offered = {meanings[word] for _, word in buttons.values()}
    return buttons if {Meaning.SAME, Meaning.DIFFERENT} <= offered else None


def pressed(buttons: Mapping[int, tuple[str, str]], row: Sequence[str]) -> Said:
    on = [button for at, button in buttons.items() if spelling(row[at]) in ("true", "1", "on")]
    return on[0] if len(on) == 1 else ", ".join(word for _, word in on)


def task_answer(cell: str, meanings: Mapping[str, Meaning]) -> Said:
    """The answer within Mechanical Turk's `Answer.taskAnswers`; the whole cell if it is unclear."""
    try:
        [form] = json.loads(tidy(cell), strict=False)
        fields = flatten(form) if isinstance(form, dict) else {}
        values = [*map(as_text, fields.values())]
    except (ValueError, TypeError, RecursionError):
        return cell
    answers = {at: name for at, name in enumerate(fields) if not is_aside(name)}
    if buttons := radio_buttons(answers, meanings):
        return pressed(buttons, values)
    if len(answers) != 1:
        return cell
    [(at, name)] = answers.items()
    return name, values[at]


def is_input(name: str) -> bool:
    return name.casefold().startswith(("input.", "input:", "data."))


def is_output(name: str) -> bool:
    return name.casefold().startswith(("answer.", "output:", "output.")) and not is_aside(name)


def is_aside(name: str) -> bool:
    """Whether a field is something that a form collects beside the answer."""
    return not _ASIDES.isdisjoint(words(name))


def asks_the_opposite(name: str) -> bool:
    """Whether "yes" in a field of this name may mean "different"."""
    stems = (stem in key(name) for stem in _OPPOSITE_STEMS)
    return any(stems) or not _OPPOSITE_WORDS.isdisjoint(words(name))


def _objects(values: Any) -> list[Record]:
    return [one for one in values if isinstance(one, dict)] if isinstance(values, list) else []
