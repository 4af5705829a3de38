"""`a3cnp bound`: what the paper's theorems say of one instance."""

import json
from typing import TYPE_CHECKING

import click

from a3cnp.errors import InputError
from a3cnp.limits import MAX_ITEMS

if TYPE_CHECKING:
    from a3cnp.theory import Bounds

_MOST_ITEMS_SHOWN = 12
"""The table of pairs for so many items fills 80 columns."""


@click.command(context_settings={"show_default": True})
@click.option(
    "--sizes",
    required=True,
    metavar="LIST",
    help="The clusters' sizes, such as 2,3,1. 50x200 stands for 50 clusters of 200.",
)
@click.option("--p", type=float, required=True, help='The chance of "same" inside a cluster.')
@click.option("--q", type=float, required=True, help='The chance of "same" between clusters.')
@click.option("--delta", default=0.01, help="The allowed chance of a wrong clustering.")
@click.option("--sigma", default=1e-3, help="How strongly the allocation is regularised.")
@click.option("--epsilon", default=0.1, help="The share of questions that is spread evenly.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def bound(
    sizes: str, p: float, q: float, delta: float, sigma: float, epsilon: float, as_json: bool
) -> None:
    """Show how many answers an instance needs, by the paper's bounds."""
    import attrs

    from a3cnp.theory import bounds

    found = bounds(_read_sizes(sizes), p, q, delta=delta, sigma=sigma, epsilon=epsilon)
    if as_json:
        click.echo(json.dumps(attrs.asdict(found), allow_nan=False))
    else:
        click.echo(_summary(found, delta))


def _read_sizes(text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.strip("[], ").split(","):
        times, repeated, each = part.lower().rpartition("x")
        try:
            count, size = int(times) if repeated else 1, int(each)
        except ValueError:
            count = size = 0
        if count < 1 or size < 1:
            raise InputError(
                f'--sizes: "{part.strip()}" is not the size of a cluster. '
                "Give whole numbers from 1 up, such as 2,3,1."
            )
        if len(sizes) + count > MAX_ITEMS:
            raise InputError(f"--sizes holds more than the limit of {MAX_ITEMS:,} items.")
        sizes += [size] * count
    return sizes


def _summary(found: "Bounds", delta: float) -> str:
    rows = [
        ("D*", f"{found.d_star:.6g} nats an answer"),
        ("Lower bound", f"{_answers(found.lower_bound)} on average, at delta = {delta:g}"),
        ("Upper bound, glr", f"{_answers(found.upper_bound_glr)} (rate {found.d_epsilon:.6g})"),
        ("Upper bound, z-hat", f"{_answers(found.upper_bound_z_hat)} (rate {found.d_tilde:.6g})"),
        ("Gap", _factor(found.gap)),
        ("Gap's bound", _factor(found.gap_bound)),
        ("Gap's proxy", _factor(found.gap_proxy)),
    ]
    lines = [f"{name:<20}{value}" for name, value in rows]
    lines += ["", "The upper bounds hold only as delta goes to 0; real runs take more answers."]
    if found.gap_bound is None:
        lines.append("A bound is void when the regulariser outweighs it. Try a smaller --sigma.")
    if found.allocation and len(found.allocation) <= _MOST_ITEMS_SHOWN:
        lines += ["", "Each pair's share of the questions, in percent:", *_table(found.allocation)]
    return "\n".join(lines)


def _answers(count: float | None) -> str:
    return "void" if count is None else f"{count:,.{0 if count >= 10 else 1}f} answers"


def _factor(value: float | None) -> str:
    return "void" if value is None else f"{value:,.2f}"


def _table(allocation: list[list[float]]) -> list[str]:
    header = "  " + "".join(f"{item:>6}" for item in range(2, len(allocation) + 1))
    rows = [
        f"{item:>2}" + " " * 6 * (item - 1) + "".join(f"{100 * share:6.1f}" for share in row[item:])
        for item, row in enumerate(allocation[:-1], start=1)
    ]
    return [header, *rows]
