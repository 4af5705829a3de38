"""`certified` on 1,000 items through the engine, against a bare loop of the same method.

The bare loop makes the same bets and asks in the same order. It has one question in flight, no
judges, no record of the answers, no final fit and no model check. It borrows the fit of the rates.
"""

import heapq
import math
import random
import time
from collections import Counter

import a3cnp
from a3cnp_plugins.stopping.ledger.rates import Rates
from tests.support import simulation

SIZES, P, Q, DELTA = [50] * 20, 0.85, 0.15, 0.01
YES, NO, LINKS, JOIN, JOIN_WON, APART, APART_WON, PARTED = range(8)


def bare(seed):
    """The number of answers, and whether the clustering is right."""
    rng = random.Random(seed)
    truth = [cluster for cluster, size in enumerate(SIZES) for _ in range(size)]
    rng.shuffle(truth)
    pairs = math.comb(len(truth), 2)
    stake, free, most_apart_bar = 0.1 * DELTA / pairs, 0.9 * DELTA, math.log(len(truth))
    rates, tallies, answers, next_fit = Rates(0.5), Counter(), 0, 12
    clusters, between = [], {}

    def ask(ours, theirs, account):
        """One answer and its bets. Returns the log ratio, or ±inf on a proof."""
        nonlocal free, answers, next_fit
        truly = truth[ours[answers % len(ours)]] == truth[theirs[answers % len(theirs)]]
        same = rng.random() < (P if truly else Q)
        links = len(ours) * len(theirs)
        due, account[LINKS] = (links - account[LINKS]) * stake, links
        p, q, log_ratio = rates.read(account[YES], account[NO])
        bar = math.log(pairs / links)
        for claim, merit, factor in (
            (JOIN, log_ratio - bar, 2 * p if same else 2 - 2 * p),
            (APART, -log_ratio - min(bar, most_apart_bar), 2 * q if same else 2 - 2 * q),
        ):
            account[claim] = (account[claim] + due) * factor
            won = account[claim + 1]
            if won or merit > -3:
                unlent = free - min(won, 0)
                credit = 0.7 * unlent * math.exp(min(0, 3 * (merit - 0.5)))
                account[claim + 1] = won = won + max(0, won + credit) * (factor - 1)
                free = unlent + min(won, 0)
        account[YES if same else NO] += 1
        answers += 1
        if answers >= next_fit:
            next_fit *= 1.3
            rates.fit(tallies + Counter([(account[YES], account[NO])]))
        if account[JOIN] + account[JOIN_WON] >= 1:
            return math.inf
        if account[APART] + account[APART_WON] >= 1:
            return -math.inf
        return rates.read(account[YES], account[NO]).log_ratio

    for item in range(len(truth)):
        accounts = [[0] * 8 for _ in clusters]
        heap = [(-math.log(len(members)), place) for place, members in enumerate(clusters)]
        heapq.heapify(heap)
        ours, home = [item], len(clusters)
        while heap and heap[0][0] < 2:
            place = heap[0][1]
            log_ratio = ask(ours, clusters[place], accounts[place])
            if log_ratio == math.inf:
                home = place
                break
            heapq.heapreplace(heap, (-math.log(len(clusters[place])) - log_ratio, place))
        if home == len(clusters):
            clusters.append([])
        clusters[home].append(item)
        for place, account in enumerate(accounts):
            if account[LINKS]:
                tallies[account[YES], account[NO]] += 1
            if place != home:
                pooled = between.setdefault((min(place, home), max(place, home)), [0] * 8)
                pooled[:] = map(sum, zip(pooled, account, strict=True))

    # The likeliest joins first, so that a cluster founded by mistake is settled with no other.
    for (one, other), account in sorted(between.items(), key=lambda it: it[1][NO] - it[1][YES]):
        log_ratio = 0
        while clusters[one] and clusters[other] and abs(log_ratio) < math.inf:
            log_ratio = ask(clusters[one], clusters[other], account)
        if log_ratio > 0:
            clusters[one], clusters[other] = clusters[one] + clusters[other], []
    found = [{truth[item] for item in members} for members in clusters if members]
    return answers, sum(map(len, found)) == len(found) == len(SIZES)


def engine(seed):
    result = a3cnp.run(simulation(SIZES, P, Q, oracle={"shuffle": True}, delta=DELTA, seed=seed))
    return result.answers, result.status == "certified" and result.scores["exact"]


def main():
    a3cnp.run(simulation([2, 2], P, Q))
    rates = {bare: [], engine: []}
    for seed in range(5):
        for way, seen in rates.items():
            start = time.process_time()
            answers, right = way(seed)
            seen.append(answers / (time.process_time() - start))
            print(
                f"{way.__name__:7} {answers:7,} answers, right: {right}, {seen[-1]:8,.0f} a second"
            )
    print(
        f"The engine runs at {max(rates[engine]) / max(rates[bare]):.0%} of the bare loop's rate."
    )


if __name__ == "__main__":
    main()
