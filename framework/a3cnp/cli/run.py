"""`a3cnp run`."""

from pathlib import Path

import click

from a3cnp.cli import options


@click.command()
@options.config
@options.settings
@options.out
@click.option(
    "--learn-from",
    "lessons",
    type=options.PATH,
    metavar="PATH",
    help="An audit's folder, or a table of answers, to learn from before asking.",
)
@click.option("--scheduler", metavar="ADDRESS", help="A Dask cluster to compare the items on.")
@options.as_json
def run(
    config: Path,
    settings: tuple[str, ...],
    out: Path | None,
    lessons: Path | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Ask an oracle until the clustering is done.

    With --out, the same command again resumes from the answers already paid for, also after
    the table has changed.
    """
    from a3cnp.cli.display import Display
    from a3cnp.cli.summary import audit_command
    from a3cnp.config.settings import load
    from a3cnp.discovery.registry import Registry
    from a3cnp.running.inputs import Given
    from a3cnp.running.runs import opened, output_folder

    with Display(as_json) as display:
        checked = load(config, settings, Registry([display]))
        display.folder = output_folder(checked, out, config)
        display.audit = audit_command(config, settings, display.folder)
        given = Given(lessons=lessons, scheduler=scheduler, show=display.step)
        with opened(checked, display.folder, given) as engine:
            display.drive(engine)
