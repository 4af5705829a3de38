"""`a3cnp audit`."""

import shlex
from pathlib import Path

import click

from a3cnp.cli import options


@click.command()
@options.config
@click.option(
    "--clusters",
    type=options.PATH,
    required=True,
    metavar="PATH",
    help="An output folder, or any table of items and clusters.",
)
@click.option(
    "--precision",
    type=float,
    default=0.95,
    show_default=True,
    help="The share of the joined pairs that must be right. 0 turns it off.",
)
@click.option(
    "--recall",
    type=float,
    default=0.9,
    show_default=True,
    help="The share of the matching pairs that must be joined. 0 turns it off.",
)
@click.option(
    "--margin",
    type=int,
    metavar="N",
    help="How far objections must lead for a pair to count as an error. Unset: 3 for a crowd, "
    "a second look for one person, and 1 for a judge who answers once.",
)
@options.settings
@options.out
@options.as_json
def audit(
    config: Path,
    clusters: Path,
    precision: float,
    recall: float,
    margin: int | None,
    settings: tuple[str, ...],
    out: Path | None,
    as_json: bool,
) -> None:
    """Prove how good a clustering is, from a random sample.

    The configuration gives the items and the judges, and its strategy plays no part. With --out,
    the same command again resumes, also with other targets.
    """
    from a3cnp.cli.display import Display
    from a3cnp.config.settings import load
    from a3cnp.discovery.registry import Registry
    from a3cnp.model.result import Status
    from a3cnp.running.audit import Terms, audited_items, opened_audit
    from a3cnp.running.inputs import Given
    from a3cnp.running.logs import check_same_rows
    from a3cnp.running.runs import output_folder
    from a3cnp.tables.clusters import read_clusters

    with Display(as_json) as display:
        checked = load(config, [*settings, "strategy={}"], Registry([display]))
        if out is None and output_folder(checked, None, config):
            out = config.with_suffix(".audit")
        display.folder = out
        items = audited_items(checked)
        check_same_rows(clusters, items)
        clustering = read_clusters(clusters, items, checked.items)
        given = Given(items=items, clustering=clustering, show=display.step)
        terms = Terms(precision=precision, recall=recall, margin=margin)
        with opened_audit(checked, terms, given, out, clusters) as engine:
            display.drive(engine)
    if engine.close().result.status is Status.REFUTED:
        click.echo(_way_on(config, settings, clusters, out), err=True)


def _way_on(config: Path, settings: tuple[str, ...], clusters: Path, out: Path | None) -> str:
    from a3cnp.cli.summary import shared_flags
    from a3cnp.running.folder import has_journal

    if out is None:
        return (
            "With --out, an audit keeps its answers, and the next clustering can learn from them."
        )
    run = clusters.parent if clusters.name == "clusters.csv" else clusters
    run = run if run.is_dir() and has_journal(run) else config.with_suffix(".out")
    sets = shared_flags(settings)
    command = ["a3cnp", "run", str(config), *sets, "--out", str(run), "--learn-from", str(out)]
    return (
        f"To improve the clustering with these answers:\n\n    {shlex.join(command)}\n\n"
        "Then audit it again, with another --out. Or settle for less: this same command with lower "
        "targets keeps the answers."
    )
