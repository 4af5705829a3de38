"""Simulated judges who work one after another, and who each take some items for something else."""

import random

from tests.plugins.crowd import Crowd


class Shifts(Crowd):
    """Each judge misreads a share of the items, and slips on any answer at the rate `error`."""

    def __init__(self, sizes, seed=0, *, judges=300, shift=700, misread=0.04, error=0.0):
        super().__init__(sizes, error, seed)
        self.judges, self.shift, self.misread = judges, shift, misread
        self.at_work = 0
        """How many judges have begun their shift."""

    def reading(self, judge):
        """The cluster that this judge takes each item to be in."""
        rng, clusters = random.Random(f"{self.seed} {judge}"), len(self.truth.sizes)
        return [
            (label + rng.randrange(1, clusters)) % clusters
            if rng.random() < self.misread
            else label
            for label in self.labels
        ]

    def work(self, strategy=None, *, by_name=True, **options):
        """The result. Unless `by_name`, the session learns of a judge only with each answer."""
        session = self.session(strategy, **options)
        while self.at_work < self.judges and not session.done:
            self.at_work += 1
            name, labels = f"judge-{self.at_work}", self.reading(self.at_work)
            for _ in range(self.shift):
                if (question := session.ask(name if by_name else None)) is None:
                    break
                left, right = question.pair
                same = (labels[left] == labels[right]) != (self.rng.random() < self.error)
                session.tell(question, same, name)
        return session.result()

    def verdict(self, result):
        if result.status != "certified":
            return "uncertified"
        return "right" if result.clusters == self.truth.clusters else "wrong"
