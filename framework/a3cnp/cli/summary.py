"""A result, for a person to read."""

from pathlib import Path

import click

from a3cnp.errors import some
from a3cnp.model.result import Result, Status
from a3cnp.running import folder

_MOST_CLUSTERS = 30
_MOST_ITEMS = 15

_MEANINGS = {
    Status.CERTIFIED: "",
    Status.REFUTED: "",
    Status.WAITING: "The answers are not in yet.",
    Status.CONFIDENT: "The stopping rule was satisfied, but nothing is guaranteed.",
    Status.BUDGET: "The budget is spent. This is the best guess so far, with no guarantee.",
    Status.EXHAUSTED: "No more answers can be had. This is the best guess, with no guarantee.",
    Status.INTERRUPTED: "The run was stopped. This is the best guess so far, with no guarantee.",
}


def show(result: Result, out: Path | None, as_json: bool) -> None:
    click.echo(folder.as_json(result) if as_json else _printable("\n".join(_lines(result, out))))
    for warning in result.warnings:
        click.echo(_printable(f"Warning: {warning}"), err=True)


def _lines(result: Result, out: Path | None) -> list[str]:
    items = sum(map(len, result.clusters))
    lines = [
        f"{result.status}: {_count(len(result.clusters), 'cluster')} of {_count(items, 'item')}, "
        f"from {_count(result.answers, 'answer')}",
        result.guarantee or _MEANINGS[result.status],
    ]
    if result.status is Status.WAITING:
        return [*lines, "", *result.notes]
    lines += [*result.notes, ""]
    # Numbered as in clusters.csv; when not all fit, the largest say the most.
    number_of = dict(zip(result.labels.tolist(), result._placement.numbers.tolist(), strict=True))
    numbered = [(number_of[label], members) for label, members in enumerate(result.clusters)]
    if len(numbered) > _MOST_CLUSTERS:
        numbered.sort(key=lambda entry: -len(entry[1]))
    for number, members in numbered[:_MOST_CLUSTERS]:
        lines.append(f"{number:>5}  {some(list(map(str, members)), _MOST_ITEMS)}")
    if rest := numbered[_MOST_CLUSTERS:]:
        lines.append(f"       and {_count(len(rest), 'more cluster')}; --json or --out gives all")
    lines += [""] if numbered else []

    if result.stopped_at not in (None, result.answers):
        lines.append(f"The rule stopped at answer {result.stopped_at:,}.")
    if result.statistic is not None and result.threshold is not None:
        lines.append(f"Statistic {result.statistic:,.6g}, threshold {result.threshold:,.6g}.")
    if scores := result.scores:
        lines.append(
            f"Against the truth: {'exact' if scores['exact'] else 'not exact'}, F1 "
            f"{scores['f1']:.3f}, ARI {scores['ari']:.3f}, VI {scores['vi']:.3f}."
        )
    if out:
        lines.append(f"The clusters, the answers and report.html are in {out}.")
    return lines


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _printable(text: str) -> str:
    """An id is text, and must not reach the terminal as a control sequence."""
    return "".join(c if c == "\n" or c.isprintable() else ascii(c)[1:-1] for c in text.rstrip())
