"""What the rules that rest on the paper's model have in common.

Each compares the likeliest partition with its closest rival, and stops when a statistic passes a
threshold. Those statistics multiply all answers together, so a few judges who misread one item
could carry it into a wrong cluster. A rule therefore also waits until every part of the partition
is upheld by enough different judges. To wait is always sound.
"""

import math

import attrs

from a3cnp.roles import Guarantee, Needs, Pair, Partition, RuleView, Verdict
from a3cnp.theory import d_star, thinly_supported
from a3cnp_plugins.stopping.typical import TYPICAL_ERROR, typical_cluster_count

GUARANTEE = Guarantee(
    assumption=(
        'each answer is "same" with one chance above ½ for all pairs inside clusters and one '
        "chance below ½ for all pairs between them, whatever the earlier answers were"
    ),
    even_noise=True,
)

_CLEAR_LEAD = 2.0
"""Below this many nats a lead is mostly noise, and a forecast from it would be too."""
_ALL_BUT_DONE = 0.99
"""The share shown while only judges are lacking, for no forecast says when more will come."""


def weigh(
    partition: Partition,
    rival: Partition,
    *,
    statistic: float,
    threshold: float,
    lead: float,
    answers: int,
) -> Verdict:
    """The verdict on a statistic that grows as fast as the partition's `lead` over its rival."""
    lacking = max(0.0, threshold - statistic)
    remaining: int | None
    if statistic > threshold:
        share, remaining = 1.0, 0
    elif lead > 0 and math.isfinite(lacking):
        share = lead / (lead + lacking)
        remaining = math.ceil(answers * lacking / lead) if lead >= _CLEAR_LEAD else None
    else:
        share, remaining = 0.0, None
    return Verdict(
        stop=statistic > threshold,
        partition=partition,
        rival=rival,
        guarantee=GUARANTEE,
        statistic=statistic,
        threshold=threshold,
        share=share,
        remaining=remaining,
        summary=f"The likeliest grouping has {_clusters(partition)}, and {share:.0%} of the "
        "evidence that it needs.",
    )


def awaiting_judges(verdict: Verdict, view: RuleView) -> Verdict:
    """The verdict, but with no stop while part of its partition rests on too few judges."""
    if not verdict.stop or verdict.objections or (partition := verdict.partition) is None:
        return verdict
    problem = view.problem
    thin = thinly_supported(view.evidence.log, partition, GUARANTEE.error_ceiling, problem.delta)
    if not thin:
        return verdict
    lack = f"too few different judges have answered on {problem.names[thin[0][0]]}"
    return attrs.evolve(
        verdict,
        stop=False,
        rival=_without(partition, thin[0]),
        share=_ALL_BUT_DONE,
        remaining=None,
        summary=f"The likeliest grouping has {_clusters(partition)}, but {lack}.",
        warnings=(
            f"No certificate yet: {lack}. A judge who misreads an item is wrong on all its pairs, "
            "so this takes more judges, not more answers from the same ones.",
        ),
    )


def _without(partition: Partition, claim: Pair) -> Partition:
    """The closest partition in which a claim of `thinly_supported` is false."""
    labels, (one, other) = partition.labels.copy(), claim
    if one == other:
        labels[one] = labels.max() + 1
    else:
        labels[labels == labels[other]] = labels[one]
    return Partition(labels)


def _clusters(partition: Partition) -> str:
    count = len(partition.sizes)
    return "1 cluster" if count == 1 else f"{count:,} clusters"


def typical_rate(item_count: int) -> float:
    """The nats that an answer brings against the closest alternative, on a typical problem."""
    count = typical_cluster_count(item_count)
    sizes = [(item_count + place) // count for place in range(count)]
    return d_star(sizes, 1 - TYPICAL_ERROR, TYPICAL_ERROR)


def least_needs(item_count: int, nats: float, advice: str = "") -> Needs:
    """What it takes to gather `nats` against every alternative, on the easiest clustering."""
    # D* falls with the clustered items and with the count of clusters, so the easiest clustering
    # is one cluster and some singletons, too few for the pairs among them to outnumber the items.
    singletons = range(min(item_count, 2 * math.isqrt(item_count) + 2))
    rate = max(d_star([item_count - alone, *[1] * alone], 1.0, 0.0) for alone in singletons)
    answers = math.ceil(nats / rate)
    return Needs(
        answers=answers, judges=math.ceil(answers / math.comb(item_count, 2)), advice=advice
    )
