"""Prints a result, and what to do next."""

import shlex
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from a3cnp.model.result import Result, Status
from a3cnp.report.summary import printable, summary_lines
from a3cnp.running import output_files

_WIDEST = 100
"""Longer lines of prose are hard to read, however wide the window."""
_CARRY_ON = {
    Status.BUDGET: "The same command with a larger budget carries on from here.",
    Status.INTERRUPTED: "The same command carries on from here.",
}


def show(
    result: Result, out: Path | None, as_json: bool, audit: str | None, *, resumes: bool = False
) -> None:
    """`audit` is the command that would audit the result, as `audit_command` gives it."""
    warnings = [printable(f"Warning: {warning}") for warning in result.warnings]
    waiting = result.status is Status.WAITING
    if waiting:
        # What to do with the questions is the last thing on the screen.
        say(warnings, err=True)
    if as_json:
        click.echo(output_files.as_json(result))
        say(map(printable, result.notes[:1] if waiting else result.notes), err=True)
    else:
        say(summary_lines(result))
    if waiting:
        return
    unproven = not (result.guarantee or result.audit) and len(result._placement.ids) > 1
    if not as_json and (warnings or out or unproven):
        click.echo()
    say(warnings, err=True)
    if not as_json:
        say(_where(result, out, resumes))
    if audit and unproven:
        first = "" if out else ", add --out DIR, and then"
        click.echo(printable(f"To prove how good the clusters are{first}: {audit}"), err=as_json)


def audit_command(config: Path | None, settings: Sequence[str], out: Path | None) -> str:
    words = ["a3cnp", "audit", str(config or "CONFIG"), *shared_flags(settings)]
    return shlex.join([*words, "--clusters", str(out or "DIR")])


def shared_flags(settings: Sequence[str]) -> list[str]:
    """The `--set` flags that a run and its audit share. Each has its own budget and strategy."""
    words = []
    for setting in settings:
        if setting.partition("=")[0].partition(".")[0].strip() not in ("budget", "strategy"):
            words += ["--set", setting]
    return words


def say(lines: Iterable[str], err: bool = False) -> None:
    """On a terminal, sentences break between words. In a file, each stays on its line."""
    on_terminal = (sys.stderr if err else sys.stdout).isatty()
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    for line in lines:
        if on_terminal and not line.startswith(" "):
            line = textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)
        click.echo(line, err=err)


def _where(result: Result, out: Path | None, resumes: bool) -> list[str]:
    if out is None:
        return []
    report = out / "report.html"
    if result.audit:
        lines = [f"The bounds and the errors are in {report}."]
    else:
        lines = [f"The clusters are in {out / 'clusters.csv'}. To look them over, open {report}."]
    if resumes and result.status in _CARRY_ON:
        lines.append(_CARRY_ON[result.status])
    return [printable(line) for line in lines]
