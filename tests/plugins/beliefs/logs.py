"""Made-up logs of answers, and ways to fit and score them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from a3cnp import tables
from a3cnp.model.items import Items
from a3cnp.model.scores import score
from a3cnp.roles import Evidence, Log, Partition, Problem
from a3cnp_plugins.projections.posterior import Posterior


class Case(NamedTuple):
    truth: np.ndarray
    log: Log

    @property
    def evidence(self):
        return Evidence.from_log(len(self.truth), self.log)

    def fit(self, previous=None, **problem):
        return Posterior()(self.evidence, problem_of(len(self.truth), **problem), previous)

    def f1(self, labels):
        items = Items(tuple(range(len(self.truth))))
        return score(Partition(labels), items, dict(enumerate(self.truth.tolist())))["f1"]

    def fitted_f1(self, **problem):
        return self.f1(self.fit(**problem).partition.labels)

    def only(self, rows):
        return Case(self.truth, Log(*(column[rows] for column in self.log)))


def problem_of(count, **options):
    return Problem(names=[""] * count, **options)


def written(truth, rows):
    """A case from rows of left, right, same and, optionally, the judge."""
    columns = np.array([(*row, -1)[:4] for row in rows], dtype=np.int64).reshape(-1, 4).T
    return Case(np.array(truth), Log(*columns))


def shuffled(sizes, rng):
    return rng.permutation(Partition.from_sizes(sizes).labels)


def random_pairs(count, answers, rng):
    left = rng.integers(count, size=answers)
    return left, (left + rng.integers(1, count, size=answers)) % count


def screened_pairs(truth, decoys, rng):
    """Distinct pairs: all that are true, and about `decoys` false ones for each item."""
    count = len(truth)
    members = sparse.csr_array((np.ones(count), (np.arange(count), truth)))
    true = sparse.triu(members @ members.T, 1)
    ends = np.sort(np.hstack([true.coords, random_pairs(count, decoys * count, rng)]), axis=0)
    return np.divmod(np.unique(ends[0] * count + ends[1]), count)


def answered(truth, pairs, p, q, rng, judge=-1):
    """One answer on each of `pairs`. The rates and the judge may be given for each."""
    left, right = np.sort(pairs, axis=0)
    same = rng.random(len(left)) < np.where(truth[left] == truth[right], p, q)
    return Case(truth, Log(left, right, same.astype(np.int64), np.broadcast_to(judge, left.shape)))


def random_case(sizes, answers, p, q, seed=0):
    rng = np.random.default_rng(seed)
    return answered(shuffled(sizes, rng), random_pairs(sum(sizes), answers, rng), p, q, rng)


def screened_case(sizes, decoys, repeats, p, q, seed=0):
    rng = np.random.default_rng(seed)
    truth = shuffled(sizes, rng)
    return answered(truth, np.tile(screened_pairs(truth, decoys, rng), repeats), p, q, rng)


def family_case(relatives, others, seed=0, shared_error=0.15):
    """A family that is wrong together on some pairs, and other judges with 10% errors each."""
    rng = np.random.default_rng(seed)
    truth = shuffled([2] * 100 + [1] * 200, rng)
    pairs = np.array(screened_pairs(truth, 2, rng))
    count, judges = pairs.shape[1], relatives + others
    shared = np.where(rng.random((count, 1)) < shared_error, 0.95, 0.03)
    error = np.hstack([shared.repeat(relatives, 1), np.full((count, others), 0.1)]).ravel()
    judge = np.tile(np.arange(judges), count)
    return answered(truth, pairs.repeat(judges, axis=1), 1 - error, error, rng, judge)


def persistent_case(sizes, pair_count, repeats, seed=0):
    """Few pairs, each asked many times. A third of them fool four judges in five."""
    rng = np.random.default_rng(seed)
    pairs = np.unique(np.sort(random_pairs(sum(sizes), pair_count, rng), axis=0), axis=1)
    error = np.where(rng.random(pairs.shape[1]) < 1 / 3, 0.8, 0.1).repeat(repeats)
    judge = np.tile(np.arange(repeats), pairs.shape[1])
    truth = shuffled(sizes, rng)
    return answered(truth, pairs.repeat(repeats, axis=1), 1 - error, error, rng, judge)


def public_case(folder):
    """A public log. Items that only its truth has are left out."""
    table, truth = (
        tables.read_answers(folder / "answers.csv"),
        tables.read_truth(folder / "truth.csv"),
    )
    labels = Partition([truth[item] for item in table.items.ids]).labels
    return Case(labels, Log(*(np.asarray(column, dtype=np.int64) for column in table.log)))


def most_repeated(case, least):
    """The answers on the pairs that have at least so many, and those pairs' items."""
    evidence = case.evidence
    log = case.only(evidence.asked[evidence.slots] >= least).log
    items, ends = np.unique([log.left, log.right], return_inverse=True)
    return Case(case.truth[items], Log(*ends.reshape(2, -1), log.same, log.judge))


def majority_vote(evidence):
    """A vote on each pair, then connected components."""
    (left, right), won = evidence.pairs, 2 * evidence.yes > evidence.asked
    links = sparse.coo_array((won[won], (left[won], right[won])), [evidence.item_count] * 2)
    return connected_components(links, directed=False)[1]
