import base64
import io
from collections import Counter

import numpy as np
import pytest
from PIL import Image

from a3cnp.report import findings, listing, plots
from a3cnp.roles import Candidates, reliability
from tests.framework.report.outcomes import noisy, outcome
from tests.support import most_failures

LABELS = np.arange(30) // 5


def test_overruled_pairs_are_those_of_a_plain_count():
    answers = noisy(LABELS, 400, [0.35])
    votes = Counter((min(a, b), max(a, b), same) for a, b, same, _ in answers.tolist())
    tallies = {(a, b, votes[a, b, 1], votes[a, b, 0]) for a, b, _ in votes}
    expected = {
        (a, b, yes, no)
        for a, b, yes, no in tallies
        if (no > yes if LABELS[a] == LABELS[b] else yes > no)
    }
    count, pairs = findings.overruled(outcome(LABELS, answers), 1000)
    assert (count, set(pairs)) == (len(expected), expected)
    margins = [abs(pair.same - pair.different) for pair in pairs]
    assert margins == sorted(margins, reverse=True)
    assert findings.overruled(outcome(LABELS, answers), 3) == (count, pairs[:3])


def test_a_case_shows_the_item_s_own_cluster_and_its_best_rival():
    rival = [(0, 3, 1, -1)] * 4 + [(0, 2, 0, -1)]
    answers = [(0, 1, 1, -1), (0, 1, 0, -1), (0, 4, 1, -1), *rival]
    first, last = findings.cases(outcome([0, 0, 1, 1, 2, 3], answers), np.array([0, 5]))
    assert first == (0, (1, 1, 2), (3, 4, 5))
    assert last == (5, None, None)


def test_without_answers_a_case_shows_the_closest_look_alikes():
    candidates = Candidates(np.zeros(4, int), np.arange(1, 5), np.array([0.1, 0.9, 0.2, 0.8]))
    made = outcome([0, 0, 0, 1, 2], [(0, 3, 0, -1)], candidates=candidates)
    assert findings.cases(made, np.array([0])) == [(0, (2, 0, 0), (4, 0, 0))]
    assert findings.cases(outcome([0, 1, 0]), np.array([2])) == [(2, (0, 0, 0), None)]


def test_two_items_with_one_doubt_make_one_case():
    made = outcome([0, 0, 1, 2], [(0, 1, 1, -1), (2, 3, 1, -1)])
    assert [case.item for case in findings.cases(made, np.arange(4))] == [0, 2]


def test_always_saying_different_is_as_unreliable_as_guessing():
    answers = noisy(LABELS, 4000, [0.05, 0.05, 0.05, 0.5, 0])
    answers[answers[:, 3] == 4, 2] = 0
    judges = reliability(outcome(LABELS, answers, judges="abcde"))
    scores = [judge.score for judge in judges.values()]
    assert scores == pytest.approx([0.95, 0.95, 0.95, 0.5, 0.5], abs=0.04)
    assert [name for name, judge in judges.items() if judge.suspect] == ["d", "e"]
    assert (judges["e"].together, judges["e"].apart) == (0, 1)


@pytest.mark.parametrize("error", [0.02, 0.3])
def test_equal_judges_with_few_answers_are_seldom_suspected(error):
    answers = noisy(LABELS, 20_000, [error] * 2000)
    judges = reliability(outcome(LABELS, answers, judges=[*map(str, range(2000))]))
    assert sum(judge.suspect for judge in judges.values()) <= most_failures(2000, 0.002)


def test_the_least_certain_clusters_and_members_come_first():
    made = outcome([0, 1, 0, 2, 1, 3], confidence=[0.9, 0.8, 0.7, 0.6, 0.5, 0.4])
    listed = listing.listing(made, findings.least_certain_first(made))
    assert listed.clusters == [(2, 2, [4, 1]), (1, 2, [2, 0])]
    assert listed.alone == [5, 3]


def test_past_its_limit_the_listing_keeps_doubtful_clusters_whole(monkeypatch):
    monkeypatch.setattr(listing, "MOST_ITEMS", 10)
    made = outcome(LABELS, confidence=np.linspace(1, 0, 30))
    listed = listing.listing(made, findings.least_certain_first(made))
    assert [(cluster.number, len(cluster.members)) for cluster in listed.clusters] == [
        (6, 5),
        (5, 5),
    ]


def test_the_matrix_puts_the_largest_cluster_first():
    matrix = plots.matrix(outcome([0, 1, 1], [(1, 2, 1, -1), (0, 1, 0, -1)]))
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(matrix.image.partition(",")[2]))))
    red, _, blue, opacity = pixels.astype(int).transpose(2, 0, 1)
    assert (np.sign(blue - red) * (opacity > 0)).tolist() == [[0, 1, -1], [1, 0, 0], [-1, 0, 0]]
    assert matrix.outlines == [(0, 2)]


def test_progress_counts_the_items_reached_and_marks_the_stop():
    curve = plots.progress(outcome([0] * 4, [(0, 1, 1, -1), (0, 2, 1, -1)], stopped_at=2))
    assert curve.lines["reach"] == "0.00,100.00 50.00,50.00 100.00,25.00"
    assert (curve.stop, curve.lines["rule"].split()[-1]) == (100, "100.00,0.00")


def test_moves_end_on_the_clustering_shown():
    answers = [(0, 1, 1, -1)] * 4
    moves = plots.moves(outcome([0] * 4, answers, moves=[(0, 4, 0), (1, 2, 4), (3, 2, 0)]))
    assert moves.clusters.lines["count"] == "0.00,0.00 25.00,50.00 75.00,50.00 100.00,75.00"
    assert moves.moved.lines["moved"].startswith("0.00,100.00 0.00,0.00 25.00,0.00 25.00,100.00")
    assert moves.last_change == 1
    assert plots.moves(outcome([0] * 4, answers)) is None
