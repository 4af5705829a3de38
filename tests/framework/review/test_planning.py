"""Corrections as pins: each gives just the clustering that was meant, and says no more."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp.model.partition import Partition
from a3cnp.model.pins import consistent, respect
from a3cnp.review import planning


class Folder:
    def __init__(self, labels):
        self.run, self.pins = Partition(labels), set()

    def preview(self, pins):
        return respect(self.run, sorted(pins), np.linspace(0.5, 1, len(self.run.labels)))

    @property
    def labels(self):
        return self.preview(self.pins).labels

    def apply(self, change):
        self.pins = (self.pins - change.unpins) | change.pins

    def correct(self, make, *arguments):
        correction = make(self.labels, *arguments)
        self.apply(change := correction.change(self.pins, self.preview))
        assert Partition(self.labels) == Partition(correction.labels)
        return change


def implied(pins, count):
    """Every pair that the pins settle, by brute force."""
    same = np.eye(count, dtype=int)
    apart = np.zeros_like(same)
    for left, right, is_same in pins:
        (same if is_same else apart)[[left, right], [right, left]] = 1
    same = np.linalg.matrix_power(same.astype(float), count) > 0
    return same, same @ apart @ same > 0


@settings(max_examples=60)
@given(st.lists(st.integers(0, 3), min_size=2, max_size=9), st.randoms(use_true_random=True))
def test_any_corrections_give_what_was_meant_forget_nothing_else_and_can_be_undone(run, random):
    folder, count, undo = Folder(run), len(run), []
    for _ in range(12):
        before, item, target = folder.labels, random.randrange(count), random.randrange(count)
        mates = np.flatnonzero(before == before[item]).tolist()
        items = random.sample(mates, random.randint(1, len(mates)))
        target = None if target in mates else target
        was_same, was_apart = implied(folder.pins, count)
        if random.random() < 0.15:
            change = folder.correct(planning.isolate, items)
        elif len(items) < len(mates):
            change = folder.correct(planning.move, items, target)
        elif target is not None and random.random() < 0.5:
            change = folder.correct(planning.merge, item, target)
        else:
            change = folder.correct(planning.confirm, item, [] if target is None else [target])
        undo.append((before, change))

        consistent(folder.pins, list(map(str, range(count))))
        same, apart = implied(folder.pins, count)
        together = np.equal.outer(folder.labels, folder.labels)
        assert same[was_same & together].all()
        assert apart[was_apart & ~together].all()
    for before, change in reversed(undo):
        folder.apply(change.reversed())
        assert (folder.labels == before).all()
    assert not folder.pins


def test_taking_an_item_out_says_nothing_about_the_rest():
    folder = Folder([0, 0, 0, 1, 1])
    folder.correct(planning.move, [0], 3)
    assert folder.pins == {(0, 1, False), (0, 2, False), (0, 3, True)}
    assert not folder.correct(planning.move, [1], None).unpins


def test_only_the_pins_that_a_correction_breaks_are_overruled():
    folder = Folder([0, 0, 0, 1])
    folder.correct(planning.confirm, 0, [3])
    assert planning.move(folder.labels, [2], None).overruled(folder.pins) == [(0, 2, True)]
    assert planning.merge(folder.labels, 1, 3).overruled(folder.pins) == [(0, 3, False)]
