"""Options that several commands share."""

import shlex
from pathlib import Path

import click

from a3cnp.errors import InputError

PATH = click.Path(path_type=Path, readable=False)

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".parquet", ".json", ".jsonl")


def _not_the_items(_: click.Context, __: click.Parameter, path: Path) -> Path:
    if path.suffix.lower() in _TABLES or path.is_dir():
        raise InputError(
            f"{path} is not a configuration. If it holds the items, write one with: "
            f"a3cnp init {shlex.quote(str(path))}"
        )
    return path


config = click.argument("config", type=PATH, callback=_not_the_items)
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the configuration, as in strategy.preset=a3cnp. May be repeated.",
)
out = click.option(
    "--out", type=PATH, metavar="DIR", help="A folder for the journal, the tables and the report."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")
