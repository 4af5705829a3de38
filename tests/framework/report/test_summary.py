import numpy as np
import pytest

from a3cnp import Status
from a3cnp.report import wording
from a3cnp.report.summary import summary_lines
from tests.framework.report.outcomes import AUDIT, outcome

ANSWER = [(0, 1, 1, -1)]


def summary(*arguments, **changes):
    return summary_lines(outcome(*arguments, **changes).result)


def rows(lines):
    return [" ".join(line.split()) for line in lines if line.startswith(" ")][1:]


def test_the_least_certain_come_first_under_their_lasting_numbers():
    numbers, confidence = np.array([4, 4, 9, 2]), [0.999, 0.5, 0.2, 1.0]
    lines = summary([0, 0, 1, 2], ANSWER, numbers=numbers, confidence=confidence)
    assert rows(lines) == ["9 20% item-2", "4 50% item-1, item-0", "2 >99% item-3"]
    assert "2 items fall into 1 cluster of two or more, and 2 stand alone." in lines[1]
    assert lines[2].startswith("About 1 of the 4 items may be in the wrong cluster.")


def test_long_lists_and_long_rows_are_cut():
    labels = np.arange(4000) // 100
    listed = rows(summary(labels, ANSWER, confidence=np.linspace(1, 0, 4000)))
    assert listed[0].startswith("40 0% item-3999, item-3998")
    assert listed[0].endswith("and 95 more")
    assert listed[10:] == ["and 30 more clusters"]


def test_a_certificate_lists_the_largest_of_many_clusters_and_no_doubts():
    lines = summary([*range(40), 39], ANSWER, status=Status.CERTIFIED, guarantee="Promised.")
    assert rows(lines)[:2] == ["40 item-39, item-40", "1 item-0"]
    assert "Promised." in lines
    assert "may be" not in "".join(lines)


@pytest.mark.parametrize("audit", [None, AUDIT])
@pytest.mark.parametrize("status", list(Status))
def test_every_status_gives_its_note_and_its_cost(status, audit):
    lines = summary([0, 0, 1], ANSWER, status=status, audit=audit, notes=["Note."], cost=1234.5)
    assert lines[0].startswith(f"{status}: ")
    assert {"Note.", "The answers have cost 1,234.50 in all."} < set(lines)


def test_waiting_ends_on_what_to_do_and_lists_no_clusters():
    lines = summary([0, 0, 1], ANSWER, status=Status.WAITING, notes=["Fill it in.", "Later."])
    assert lines[1:] == ["", "Fill it in."]


def test_an_audit_gives_its_bounds_and_errors_in_place_of_clusters():
    lines = summary([0, 0, 1], ANSWER, status=Status.REFUTED, guarantee="Short.", audit=AUDIT)
    assert lines[1] == "Short."
    assert [line.partition(": ")[2] for line in lines[3:5]] == ["95.1% to 99.9%.", "not known."]
    assert lines[-2:] == ["  Wrong merge   item-0, item-1", "  Missed match  item-1, item-2"]


@pytest.mark.parametrize(
    ("low", "high", "span"), [(0.95, 0.99, "95% to 99%"), (0.99999, 1, "99.9% to 100%")]
)
def test_bounds_are_never_rounded_inwards(low, high, span):
    assert wording.Measure("", "", low, high, None, 0).span == span


def test_a_score_short_of_perfect_is_not_rounded_up_to_it():
    scores = {"exact": False, "f1": 0.9999, "ari": 0.9, "vi": 0.1}
    assert "score 0.999," in wording.against_truth(scores)
