"""`a3cnp replay`."""

from pathlib import Path

import click

from a3cnp.cli import options


@click.command()
@click.argument("log", type=options.PATH)
@click.option("--config", type=options.PATH, help="A configuration, for its strategy and [log].")
@options.settings
@click.option("--truth", type=options.PATH, help="A table of items and true clusters, for scores.")
@click.option(
    "--exclude-judge",
    "excluded",
    multiple=True,
    metavar="NAME",
    help="Leave out this judge's answers. May be repeated.",
)
@options.out
@options.as_json
def replay(
    log: Path,
    config: Path | None,
    settings: tuple[str, ...],
    truth: Path | None,
    excluded: tuple[str, ...],
    out: Path | None,
    as_json: bool,
) -> None:
    """Cluster from answers that exist already.

    LOG is a table of answers, an earlier --out folder, or its session.sqlite.
    """
    from a3cnp.cli.summary import audit_command, show
    from a3cnp.running.replay import replay

    result = replay(log, config, settings, truth, excluded, out).result
    show(result, out, as_json, audit_command(config, settings, out))
