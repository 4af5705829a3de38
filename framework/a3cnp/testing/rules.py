"""The stopping rule's contract, but for its error rate."""

import math
from collections.abc import Iterable, Iterator
from unittest import SkipTest

from a3cnp.model.partition import Partition
from a3cnp.model.questions import UNNAMED, Answer, Pair
from a3cnp.model.transcript import Transcript
from a3cnp.roles import Monitor, Verdict
from a3cnp.session.contracts import with_methods
from a3cnp.session.reader import Stop
from a3cnp.session.state import State
from a3cnp.session.views import RuleView
from a3cnp.testing.subject import TRUTH, Judge, Subject, judge, play, random_pairs, require

_SIZE = len(TRUTH.labels)
_LOOK_EVERY = 20
"""The answers between two verdicts that the rule did not call for. More looks only cost time."""


def stops_on_a_clear_truth(subject: Subject) -> None:
    """With judges who never err it stops on the truth: also for two items or one cluster."""
    for truth in (TRUTH, *map(Partition.from_sizes, ([2], [1, 1], [4], [1] * 4))):
        found = clear_stop(subject, truth).verdict.partition
        require(
            found == truth,
            f"It stopped on {found and found.clusters}, and the truth is {truth.clusters}.",
        )


def gives_sound_verdicts_on_any_answers(subject: Subject) -> None:
    """Answers in any order, coin tosses, and contradictions after a stop all get a verdict."""
    pairs = random_pairs(_SIZE, 300)
    turncoat = judge(Partition([0, 0, 1, 1, 2, 2]), 0)
    histories = [
        _answers(pairs, judge(TRUTH, 0.5)),
        _answers([(2, 5)] * 100, lambda _: True),
        _answers(pairs, judge(TRUTH, 0)) + _answers(pairs, turncoat),
    ]
    for history in histories:
        verdicts = list(_verdicts(subject, history))
        require(not verdicts[0].stop, "It stopped before the first answer.")
        for verdict in verdicts:
            _check_sound(verdict)


def keeps_what_its_traits_promise(subject: Subject) -> None:
    """Its verdicts carry its `doubts`, and a guarantee if it is `proven` and not otherwise."""
    guarantee = clear_stop(subject, TRUTH).verdict.guarantee
    if subject.chosen.trait("proven"):
        require(guarantee, "It is `proven`, but stopped without a guarantee.")
    else:
        require(not guarantee, "It gives a guarantee, which counts only with `proven = True`.")
    verdicts = list(_verdicts(subject, _answers(random_pairs(_SIZE, 100), judge(TRUTH, 0.2))))
    for doubt in subject.chosen.trait("doubts", ()):
        require(
            any(getattr(verdict, doubt) is not None for verdict in verdicts),
            f'It lists "{doubt}" in its `doubts`, but no verdict carried that.',
        )


def same_answers_give_same_verdicts(subject: Subject) -> None:
    """Replays depend on this. Nor does a `final` verdict on the way change what follows."""
    history = _answers(random_pairs(_SIZE, 150), judge(TRUTH, 0.2))

    def figures(peek: bool) -> list[object]:
        return [
            (it.stop, it.partition, it.statistic, it.threshold, it.share)
            for it in _verdicts(subject, history, peek)
        ]

    plain = figures(peek=False)
    require(plain == figures(peek=False), "The same answers gave other verdicts.")
    require(plain == figures(peek=True), "Making a final verdict changed the later ones.")


def needs_no_more_than_it_takes(subject: Subject) -> None:
    """Its `needs`, by which users are warned, is never above what a real run took."""
    if not (needs := subject.chosen.trait("needs")):
        raise SkipTest("The rule has no `needs`.")
    least = needs(subject.setup().problem).answers
    for truth in (TRUTH, Partition([0] * _SIZE)):
        taken = clear_stop(subject, truth).answers
        require(least <= taken, f"It needs at least {least:,} answers, yet stopped at {taken:,}.")


def clear_stop(subject: Subject, truth: Partition) -> Stop:
    """The stop that judges who never err lead to."""
    state = State(subject.setup(len(truth.labels)))
    play(state, judge(truth, 0))
    if stop := state.snapshot().stop:
        return stop
    raise AssertionError(f"{state.answers:,} right answers on {truth.clusters} did not stop it.")


def _answers(pairs: Iterable[Pair], answer: Judge) -> list[tuple[Pair, bool]]:
    return [(pair, answer(pair)) for pair in pairs]


def _verdicts(
    subject: Subject, history: list[tuple[Pair, bool]], peek: bool = False
) -> Iterator[Verdict]:
    """Unlike a session, this goes on asking for verdicts after a stop. The last one is final."""
    view = RuleView(subject.setup(), Transcript())
    monitor: Monitor = subject.plugin.start(view)
    with_methods(monitor, "stopping rule", subject.chosen, "start", "observe", "verdict")

    def look(final: bool) -> Verdict:
        verdict = monitor.verdict(final)
        require(isinstance(verdict, Verdict), f"verdict() returned {verdict!r}, not a Verdict.")
        return verdict

    yield look(False)
    stopped = False
    for number, (pair, same) in enumerate(history):
        view.evidence.add(pair, same)
        urgent = monitor.observe(Answer(pair, same, UNNAMED, number))
        if peek and number % _LOOK_EVERY == 3:
            with view.aside():
                look(True)
        # As in a session, a rule that has stopped can no longer call for a look.
        if (urgent and not stopped) or number % _LOOK_EVERY == 0:
            yield (verdict := look(False))
            stopped = stopped or verdict.stop
    yield look(True)


def _check_sound(verdict: Verdict) -> None:
    require(verdict.partition or not verdict.stop, "It said stop, and named no partition.")
    for partition in (verdict.partition, verdict.rival):
        require(not partition or len(partition.labels) == _SIZE, "A partition lacks some item.")
    require(0 <= verdict.share <= 1, f"share must be from 0 to 1, not {verdict.share}.")
    require((verdict.remaining or 0) >= 0, f"remaining cannot be {verdict.remaining}.")
    for name in ("statistic", "threshold"):
        require(not math.isnan(getattr(verdict, name) or 0), f"The {name} is NaN.")


CHECKS = [
    stops_on_a_clear_truth,
    gives_sound_verdicts_on_any_answers,
    keeps_what_its_traits_promise,
    same_answers_give_same_verdicts,
    needs_no_more_than_it_takes,
]
