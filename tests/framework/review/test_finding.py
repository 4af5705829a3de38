"""Search, and the neighbours of a cluster."""

import numpy as np
import pytest

from a3cnp.model.evidence import Log
from a3cnp.model.items import Candidates, Items
from a3cnp.review.neighbours import Neighbours
from a3cnp.review.search import Search


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("cafe", [0, 1]),
        ("  STRASSE   café ", [0]),
        ("b7", [1]),
        ("ｃａｆｅ b7", [1]),
        ("京都", [2]),
        ("محمد", [2]),
        (".*", []),
        ("काम", []),
    ],
)
def test_search_finds_every_word_whatever_its_case_or_accents(query, found):
    rows = (("Café Lu", "Hauptstraße"), ("CAFE\u0301", "कम"), ("東京都", "مُحَمَّـد"))
    assert Search(Items(("a", "B7", "c"), ("name", "place"), rows)).find(query) == found


def test_neighbours_are_ranked_by_answers_and_then_by_similarity():
    labels = np.array([0, 0, 1, 2, 2, 3, 4, 5])
    answers = np.array([(0, 1, 1), (0, 6, 0), (1, 4, 1), (0, 3, 0), (0, 3, 0), (0, 2, 0)])
    left, right, same = answers.T
    log = Log(left, right, same.astype(bool), np.full(len(answers), -1))
    candidates = Candidates(np.array([0, 1]), np.array([2, 5]), np.array([0.9, 0.4]))
    neighbours = Neighbours(8, log, candidates)
    assert neighbours.of([0, 1], labels) == [(4, 1, 2), (2, 0, 1), (5, 0, 0)]
    assert neighbours.of([6], labels) == [(0, 0, 1)]
    assert neighbours.of([7], labels) == []
