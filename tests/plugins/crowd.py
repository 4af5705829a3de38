"""Simulated judges who drive a session by hand, so that a test can choose the order of arrival."""

import random

from a3cnp import Session
from a3cnp.roles import Partition


class Crowd:
    """Judges who err at one rate, and at `hard_error` on the items in `hard`."""

    def __init__(self, sizes, error, seed=0, *, hard=(), hard_error=0.42):
        self.rng = random.Random(seed)
        self.labels = [cluster for cluster, size in enumerate(sizes) for _ in range(size)]
        self.rng.shuffle(self.labels)
        self.truth = Partition(self.labels)
        self.seed, self.error, self.hard, self.hard_error = seed, error, set(hard), hard_error
        self.asked = []

    def __call__(self, left, right):
        self.asked.append((left, right))
        error = self.hard_error if self.hard & {left, right} else self.error
        return (self.labels[left] == self.labels[right]) != (self.rng.random() < error)

    def session(self, strategy=None, **options):
        return Session(range(len(self.labels)), strategy=strategy, seed=self.seed, **options)

    def serve(self, session, in_flight=1):
        """Answer in batches until the session ends. In each, every "same" arrives first."""
        while batch := [question for _ in range(in_flight) if (question := session.ask())]:
            replies = [(question, self(*question.pair)) for question in batch]
            for question, same in sorted(replies, key=lambda reply: not reply[1]):
                session.tell(question, same)
        assert session.done
        return session

    def run(self, strategy=None, in_flight=1, **options):
        return self.serve(self.session(strategy, **options), in_flight)

    def misled(self, session):
        """Whether the rule stopped on a wrong clustering, whatever the model check would say."""
        stop = session._state.snapshot().stop
        return stop is not None and stop.verdict.partition != self.truth
