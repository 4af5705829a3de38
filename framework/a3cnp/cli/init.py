"""`a3cnp init`."""

import json
import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from a3cnp.cli import options
from a3cnp.errors import InputError

_UNSET = (None, ())
# The budget that is suggested in a comment: several times what runs usually take, so that it stops
# only one that has gone wrong. Similarity says less about images, so they take more answers.
_ANSWERS_A_RECORD, _ANSWERS_AN_IMAGE = 5, 20

_CONFIGURATION = """\
# Start with `a3cnp run` on this file, and send the link that it prints to your judges.
# The same command again carries on. Paths are relative to this file.

# budget = {budget:_}  # a hard cap on answers

[items]
{items}

[strategy]
# Learns from the answers what makes two items the same, and asks only where it is unsure.
# Under "best-effort" only answers join items. "certified" proves them, with many more judges.
preset = "active-learning"

[oracle]
name = "panel"  # people, in their browsers
question = "{question}"
instructions = "Choose Unsure if you cannot tell."
# host = "0.0.0.0"  # lets other devices on your network in
"""


@click.command()
@click.argument("items", type=options.PATH, nargs=-1, required=True)
@click.option(
    "--id",
    metavar="COLUMN",
    multiple=True,
    help="The column of ids, if it is not found. Repeat it to give one for each table.",
)
@click.option("--encoding", metavar="NAME", help="The encoding, if not Unicode, as shift_jis.")
@click.option("--separator", metavar="SIGN", help="What is between cells; or tab, space or none.")
@click.option("--quotes/--no-quotes", default=None, help="Whether quotation marks enclose cells.")
@click.option("--header", type=int, metavar="ROW", help="The number of the header's row.")
@click.option("--no-header", is_flag=True, help="The table has no header.")
@click.option("--sheet", metavar="NAME", multiple=True, help="A sheet to read. May be repeated.")
@click.option(
    "--empty-rows",
    type=click.Choice(["count", "skip"]),
    help="Whether an empty row takes a number, in a table without ids.",
)
@click.option("--out", type=options.PATH, metavar="FILE", help="Where to write the configuration.")
def init(items: tuple[Path, ...], no_header: bool, out: Path | None, **reading: Any) -> None:
    """Write a configuration for a table, several tables to link, or a folder of images.

    It is printed, and saved in the current folder under the items' name. Nothing is overwritten.
    """
    if no_header and reading["header"] is not None:
        raise InputError("--header and --no-header contradict each other. Give one.")
    reading |= {"header": False} if no_header else {}
    settings = {name: _one_or_all(value) for name, value in reading.items() if value not in _UNSET}
    target = out or Path("-".join(path.resolve().stem for path in items[:2]) + ".toml")
    locations = [(it if it.is_absolute() else _from_beside(target, it)).as_posix() for it in items]
    if len(items) == 1 and items[0].is_dir():
        text = _for_images(items[0], locations[0], settings)
    else:
        text = _for_tables(items, locations, settings)
    if not _is_standard_output(target):
        _create(target, text)
    click.echo(text.encode(), nl=False)
    click.echo(f"\nWrote {target}. Next: a3cnp run {shlex.quote(str(target))}", err=True)


def _for_images(folder: Path, location: str, settings: Mapping[str, Any]) -> str:
    from a3cnp.tables.images import read_images

    for name in settings:
        flag = name.replace("_", "-")
        raise InputError(f"--{flag} is for a table, and {folder} is a folder. Leave it out.")
    count = len(read_images(folder))
    if not count:
        raise InputError(f"{folder} holds no images. Put them there, or name a table's file.")
    return _CONFIGURATION.format(
        budget=_ANSWERS_AN_IMAGE * count,
        items=f"folder = {_string(location)}",
        question="Do these two images show the same thing?",
    )


def _for_tables(files: Sequence[Path], locations: Sequence[str], given: Mapping[str, Any]) -> str:
    from a3cnp.tables.forms import FlagsForm
    from a3cnp.tables.items import joined, read_each

    try:
        form = FlagsForm(**given)
    except ValueError as error:
        raise InputError(f"--{error}") from None
    tables = read_each(files, form)
    for file, table in zip(files, tables, strict=True):
        if not table.items.columns:
            raise InputError(
                f"{file} has no column but its ids, which judges never see. Add one that describes "
                'each item; or, if the ids do that, rename their column to "name".'
            )
    items = joined(files, [table.items for table in tables])

    # Naming the column keeps the ids the same when the table changes.
    ids = [table.id or "" for table in tables]
    found = {"id": ids[0] if len({*ids}) == 1 else ids} if any(ids) else {}
    settings = {"file": _one_or_all(tuple(locations)), **given, **found}
    lines = [f"{name} = {_value(value)}" for name, value in settings.items()]
    if len(files) > 1:
        lines.append("# duplicates_within = false  # if no table has duplicates of its own")
    text = _CONFIGURATION.format(
        budget=_ANSWERS_A_RECORD * len(items),
        items="\n".join(lines),
        question="Do these two records describe the same thing?",
    )
    return f"{text}# hide = [{_string(items.columns[-1])}]  # columns that judges must not see\n"


def _one_or_all(value: Any) -> Any:
    return value[0] if isinstance(value, tuple) and len(value) == 1 else value


def _value(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_string, value))}]"
    return _string(value) if isinstance(value, str) else json.dumps(value)


def _from_beside(target: Path, items: Path) -> Path:
    """`items` as a configuration at `target` must name them."""
    if target.parent == Path():
        return items
    return Path(os.path.relpath(items.resolve(), target.parent.resolve()))


def _string(text: str) -> str:
    """A TOML string, which is a JSON one in which DEL is escaped too."""
    if text.encode(errors="replace").decode() != text:
        raise InputError(f"The name {text!a} is not valid Unicode, as TOML needs. Rename it.")
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def _is_standard_output(target: Path) -> bool:
    """As in `a3cnp init shops.csv > shops.toml`, where the shell has made the file already."""
    try:
        return os.path.samestat(target.stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False


def _create(target: Path, text: str) -> None:
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(
            f"{target} exists already, and is left as it is. Name another file with --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"{target} cannot be written ({error.strerror}). Name another file with --out."
        ) from None
