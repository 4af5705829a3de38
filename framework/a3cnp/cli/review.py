"""`a3cnp review`."""

from contextlib import suppress
from pathlib import Path

import click

from a3cnp.cli import options


@click.command()
@click.argument("folder", type=options.PATH)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="NUMBER",
    help="The port to serve on. The default is any free one.",
)
def review(folder: Path, port: int) -> None:
    """Check and correct a run's clusters in your browser.

    FOLDER is the output folder of a run that has finished or was stopped. Each correction is kept
    as a fact for later runs, and the files in the folder follow.
    """
    import anyio

    from a3cnp.review.serve import serve
    from a3cnp.review.state import Review
    from a3cnp.running.corrections import opened_for_review

    def announce(link: str) -> None:
        click.echo("Open this link on this computer. Press Ctrl-C when you are done.", err=True)
        click.echo(link)

    with opened_for_review(folder) as corrections:
        state = Review(corrections)
        # Ctrl-C is the ordinary way to end a review.
        with suppress(KeyboardInterrupt):
            anyio.run(serve, state, folder.resolve().name, port, announce)
        checked, clusters = int(state.checked.sum()), len(state.queue)
        click.echo(f"\nChecked: {checked:,} of {clusters:,} clusters, in {folder}.", err=True)
