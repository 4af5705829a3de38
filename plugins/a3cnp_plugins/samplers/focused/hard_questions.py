"""When to leave a question that stays near a coin toss, and when to leave the run."""

import math
from collections import Counter

_STRIKES_PER_ITEM = 2
"""An easy item seldom meets more hard questions than this, while a hard one meets nothing else."""
_SPARE_GROUPS = 4
"""So many groups may be set aside before anything is settled, as a run may open on hard items."""
_SPARE_DETOURS = 8
"""So many detours are granted before anything is settled. Each costs an answer from every judge."""
_CLEAR_MAJORITY = 4
"""A lead of one answer in so many is an error rate under 38%, which a rule will soon settle."""


def _coin_test(error: float, risk: float) -> tuple[float, float, float]:
    """Wald's test of a coin against an error rate, which it takes for a coin with chance `risk`.

    The log-likelihood ratio grows by the first number with each answer, and falls by the second
    with each that the majority leads by. The third is its threshold.
    """
    return -math.log(4 * error * (1 - error)) / 2, math.log(1 / error - 1) / 2, -math.log(risk)


_HARD = _coin_test(error=0.3, risk=0.005)
"""The first round's test. It may be hasty, since what it sets aside is asked again later."""
_HOPELESS = _coin_test(error=0.42, risk=1e-6)
"""The last round's test. It must be sure, since what it gives up costs the run its certificate."""
_FEWEST_WHEN_STUCK = min(int(bar / per_answer) for per_answer, _, bar in (_HARD, _HOPELESS))
"""Even an exact tie takes so many answers to pass either test."""


class HardQuestions:
    """Hard questions are set aside in a first round, and capped in a second.

    Nobody knows which side of a hard question is to blame, so both get a strike. A group with too
    many is set aside for the round, which ends early if such groups outnumber what is settled.
    """

    def __init__(self, cap: int | None) -> None:
        self.last_round = False
        self.spent = False
        """Whether this round has met so many hard questions that it should end."""
        self.capped = False
        """Whether any question has been left in the last round, and so for good."""
        self.set_aside: set[int] = set()
        self._cap = cap
        self._strikes = Counter[int]()
        self._settled = self._detours = 0

    def begin_last_round(self) -> None:
        self.last_round, self.spent = True, False
        self.set_aside.clear()
        self._strikes.clear()

    def stuck(self, yes: int, no: int) -> bool:
        """Whether a question with these answers is left for this round."""
        if self._cap is None and yes + no < _FEWEST_WHEN_STUCK:
            return False
        answers, lead = yes + no, abs(yes - no)
        per_answer, per_lead, threshold = _HOPELESS if self.last_round else _HARD
        stuck = answers * per_answer - lead * per_lead >= threshold
        if self._cap is not None:
            # A clear majority is about to settle, so it is never cut off.
            at_cap = answers >= max(self._cap, _CLEAR_MAJORITY * lead + 1)
            stuck = at_cap or (stuck and not self.last_round)
        self.capped |= stuck and self.last_round
        return stuck

    def strike(self, group: int, size: int) -> None:
        self._strikes[group] += 1
        if self._strikes[group] > _STRIKES_PER_ITEM * size:
            self.set_aside.add(group)
            self.spent = len(self.set_aside) > _SPARE_GROUPS + self._settled

    def grants_detour(self) -> bool:
        """Whether to try an item against another group, now that its judges have run out.

        The same judges count afresh there, and may do better. But if the team is too small for
        any claim, that would ask every pair, so detours are few until claims are being settled.
        """
        granted = self._detours < _SPARE_DETOURS + self._settled
        self._detours += granted
        return granted

    def note_settled(self) -> None:
        self._settled += 1
