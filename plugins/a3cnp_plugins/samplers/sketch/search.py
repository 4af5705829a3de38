"""The sampler at work: always ask about the most urgent doubt.

Refitting the beliefs after every answer would be far too slow. So the sampler keeps a board of
working groups, on which each answer is added at the weight that the beliefs give it, and moves
items at once when an answer goes against them. Each item and group is a topic on an agenda, ranked
by its most urgent doubt. As the answers grow, a review renews the beliefs and the board.
"""

import math
import random
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from a3cnp.roles import Allowed, Answer, Belief, Evidence, Log, Pair, SamplerView
from a3cnp_plugins.samplers.sketch import probes
from a3cnp_plugins.samplers.sketch.agenda import TopicAgenda
from a3cnp_plugins.samplers.sketch.board import PIN, Board, TieSum
from a3cnp_plugins.samplers.sketch.doubts import Inspector, Kind, Topic, urgency_of
from a3cnp_plugins.samplers.sketch.futility import Futility
from a3cnp_plugins.samplers.sketch.odds import STEP, PriorOdds
from a3cnp_plugins.samplers.sketch.pairs import choose_pair
from a3cnp_plugins.samplers.sketch.splits import Split, cut_as_believed, possible_splits

_REVIEW_GROWTH, _REVIEW_GAP = 1.35, 5
"""The beliefs and the groups are reviewed as the answers grow by this factor and so many more.
All reviews together then cost about four times the last."""
_EARLY_GROWTH = 1.2
"""From this factor on, a review is held as soon as the stopping rule has a fit to share."""
_REVIEW_SPAN, _FEWEST_STEPS, _MOST_STEPS = 0.05, 10, 500
"""A review is spread over the questions by which the answers grow by this share, so that no judge
waits long. It has about one step for each item, of well under a millisecond."""
_RECENT = 0.05
"""Beliefs that lack this share of the answers will do for a review."""
_NEGLIGIBLE = 1e-3
"""A doubt whose chance is below this share of δ is not worth a question."""
_PATIENCE, _PATIENCE_FOR_PROOF = 400, 20_000
"""The most questions on one doubt. The first settles it for judges who are right 60% of the time;
a proof may need far more."""
_GETTING_TO_KNOW = 100
"""No doubt is negligible before this many questions have shown how good the judges are."""
_NOTICEABLE = 0.05
"""An answer's weight on the board is renewed once it is this far out of date."""
_WAITING = 1.0
"""What an item's or a group's urgency loses for each question that it has in flight."""
_SLACK = 0.2
"""How far a topic's urgency may have fallen behind the next one's without losing its turn."""


class Search:
    """Keeps a board in line with the answers, and an agenda of what it may have wrong.

    An urgency that fell is noticed when its turn comes. One that rose is noticed when an answer
    touches its topic, or else at the next review.
    """

    def __init__(self, view: SamplerView, patience: int | None) -> None:
        problem = view.problem
        # A rule that does not rest on a model's estimate may want answers where the model is sure.
        by_model = view.verdict.estimate is not None
        self._least_log_chance = math.log(problem.delta * _NEGLIGIBLE) if by_model else -math.inf
        self._patience = patience or (_PATIENCE if by_model else _PATIENCE_FOR_PROOF)
        self._draws = random.Random(int(problem.rng("sketch").integers(2**63)))
        self._order = self._draws.sample(range(problem.item_count), problem.item_count)
        self._board = board = Board(self._order)
        self._prior = PriorOdds(board, problem)
        self._inspector = Inspector(board, self._prior, self._draws)
        self._futility = Futility(problem.item_count, view.warn)
        self._view, self._belief = view, view.beliefs()
        self._first_weights: dict[tuple[bool, int], float] = {}
        """What a first answer on a pair weighs, by answer and judge."""
        self._probes: list[Pair] = []
        self._splits: dict[int, Split] = {}
        self._pinned = {(min(pin[:2]), max(pin[:2])) for pin in problem.pins}
        # Unlike the view's, this evidence has none of a judge's repeats.
        self._evidence = Evidence(problem.item_count)
        self._weights = array("d")
        """What each of those answers counts for on the board."""
        self._in_flight: dict[Pair, list[tuple[Topic, float]]] = {}
        self._waiting: Counter[Topic] = Counter()
        self._proposals = self._questions = 0
        self._found_nothing_for: Allowed | None = None
        self._agenda = TopicAgenda()
        self._reviewed_at = self._review_steps = 0
        self._rules_estimate = view.verdict.estimate
        for left, right, same in problem.pins:
            board.add((left, right), TieSum(PIN if same else -PIN, questions=1))
            self._inspector.merge(board.group_of[left], board.group_of[right])
        self._reviewing: Iterator[None] = self._review()
        self._go_on_reviewing(None)

    def propose(self, allowed: Allowed) -> Pair | None:
        if self._futility.tosses_coins:
            return None
        self._proposals += 1
        self._agenda.recall(self._proposals)
        if not self._go_on_reviewing(self._review_steps) and self._review_is_due():
            # The rule reads in the order asked, so under a crowd its newest fit is behind already.
            behind = len(self._in_flight) / self._evidence.answers
            self._reviewing = self._review(_RECENT + behind)
        self._rules_estimate = self._view.verdict.estimate
        return self._probe(allowed) or self._most_urgent(allowed) or self._last_resort(allowed)

    def observe(self, answer: Answer) -> None:
        board, pair = self._board, answer.pair
        together = board.group_of[pair[0]] == board.group_of[pair[1]]
        weight = self._weight(answer)
        self._evidence.add(pair, answer.same, answer.judge)
        self._weights.append(weight)
        self._futility.answered(answer, together)
        board.add(pair, TieSum(weight, answers=1, questions=int(pair not in self._in_flight)))
        self._land(pair, weight)
        if answer.same != together:
            self._mend(pair)

    def release(self, pair: Pair) -> None:
        self._futility.unanswered(pair)
        self._land(pair, 0.0)

    def _weight(self, answer: Answer) -> float:
        """As if it were the first on its pair. The next review allows for the others."""
        key = answer.same, answer.judge
        # An answer that a pin overrules weighs nothing, which says nothing of the judge's others.
        if not self._first_weights.get(key):
            log = Log(*np.array([*answer.pair, *key], dtype=np.int64)[:, np.newaxis])
            self._first_weights[key] = float(self._belief.weights(log)[0])
        return self._first_weights[key]

    def _probe(self, allowed: Allowed) -> Pair | None:
        board = self._board
        while self._probes and probes.is_due(self._questions):
            left, right = pair = self._probes.pop()
            group = board.group_of[right]
            tie = board.links[board.group_of[left]].get(group)
            if tie and not tie.questions and self._prior.possible([left], group) and allowed(pair):
                self._launch(Topic(Kind.ITEM, left), 0.0, pair)
                return pair
        return None

    def _most_urgent(self, allowed: Allowed) -> Pair | None:
        def askable(pair: Pair) -> bool:
            return self._futility.worth_asking(pair) and allowed(pair) and pair not in self._pinned

        agenda = self._agenda
        floor = self._least_log_chance if self._questions >= _GETTING_TO_KNOW else -math.inf
        while (topic := agenda.pop()) is not None:
            if topic.kind is Kind.SPLIT:
                if pair := self._across(topic, floor, askable):
                    return pair
                continue
            ours = self._inspector.items(topic)
            pending = _WAITING * self._waiting[topic]
            for doubt in self._inspector.doubts(topic):
                if doubt.log_chance - pending < floor or doubt.tie.questions >= self._patience:
                    continue
                urgency = doubt.urgency - pending
                if urgency < agenda.top - _SLACK:
                    agenda.put(topic, urgency)
                    break
                if pair := choose_pair(self._board, ours, doubt.group, askable, self._draws):
                    agenda.put(topic, urgency)
                    self._launch(topic, doubt.urgency, pair)
                    return pair
                agenda.remind(topic, self._proposals)
        return None

    def _across(self, topic: Topic, floor: float, askable: Allowed) -> Pair | None:
        """A split's one question, if its turn has come. What follows is a doubt on its items."""
        split = self._splits.get(topic.number)
        if split is None or split.log_chance < floor:
            return None
        urgency = urgency_of(split.log_chance, split.pairs)
        if urgency < self._agenda.top - _SLACK:
            self._agenda.put(topic, urgency)
        elif askable(split.pair):
            del self._splits[topic.number]
            self._launch(topic, urgency, split.pair)
            return split.pair
        return None

    def _last_resort(self, allowed: Allowed) -> Pair | None:
        """Look at all that was put off. Many idle workers may ask, so that is not done twice."""
        if self._in_flight and allowed == self._found_nothing_for:
            return None
        self._futility.forgive()
        self._agenda.recall(math.inf)
        self._go_on_reviewing(None)
        pair = self._most_urgent(allowed)
        if pair is None and not self._in_flight and self._evidence.answers > self._reviewed_at:
            self._reviewing = self._review()
            return self._last_resort(allowed)
        self._found_nothing_for = None if pair else allowed
        return pair

    def _launch(self, topic: Topic, urgency: float, pair: Pair) -> None:
        self._board.add(pair, TieSum(questions=1))
        self._questions += 1
        self._in_flight.setdefault(pair, []).append((topic, urgency))
        # One stranger's answer says little about the next, so those need not wait for each other.
        self._waiting[topic] += topic.kind is not Kind.STRANGERS

    def _land(self, pair: Pair, weight: float) -> None:
        if pair not in self._in_flight:
            return
        topic, urgency = self._in_flight[pair].pop()
        if not self._in_flight[pair]:
            del self._in_flight[pair]
        if topic.kind is Kind.STRANGERS:
            # They are tied now, so what is left of the doubt passes to the smaller group.
            item = min(pair, key=self._group_size)
            group = Topic(Kind.GROUP, self._board.group_of[item])
            heir = group if self._group_size(item) > 1 else Topic(Kind.ITEM, item)
            self._agenda.put(heir, urgency + weight)
        else:
            self._waiting[topic] -= 1
            self._agenda.put(topic)

    def _mend(self, pair: Pair) -> None:
        """Bring the groups into line with an answer that goes against them."""
        board = self._board
        for item in sorted(pair, key=self._group_size):
            self._inspector.place(item)
        self._inspector.merge(board.group_of[pair[0]], board.group_of[pair[1]])
        for item in pair:
            self._agenda.put(Topic(Kind.ITEM, item))
            self._reconsider(board.group_of[item])

    def _reconsider(self, group: int) -> None:
        if len(self._board.members[group]) > 1:
            self._agenda.put(Topic(Kind.GROUP, group))
        if not self._prior.blocked:
            self._agenda.put(Topic(Kind.STRANGERS, group))

    def _group_size(self, item: int) -> int:
        return len(self._board.members[self._board.group_of[item]])

    def _review_is_due(self) -> bool:
        shared = self._view.verdict.estimate is not self._rules_estimate
        growth = _EARLY_GROWTH if shared else _REVIEW_GROWTH
        # While a crowd has many questions out, a few more answers are not worth their waiting.
        answers, then = self._evidence.answers, self._reviewed_at
        return answers > max(then * growth + _REVIEW_GAP, then + len(self._in_flight))

    def _go_on_reviewing(self, steps: int | None) -> bool:
        """Take so many steps of the review, or with None all. Say whether there were any."""
        return bool(list(islice(self._reviewing, steps)))

    def _review(self, growth: float = 0.0) -> Iterator[None]:
        """Renew the beliefs, and bring the board into line with them."""
        self._reviewed_at = self._evidence.answers
        steps = len(self._order) / (_REVIEW_SPAN * self._reviewed_at + 1)
        self._review_steps = min(max(round(steps), _FEWEST_STEPS), _MOST_STEPS)
        self._belief, log = self._view.beliefs(growth), self._evidence.log
        self._first_weights = _first_weights(self._belief, log)
        changes = self._belief.weights(log) - np.array(self._weights)
        self._probes = probes.draw(self._view.problem.candidates, self._belief, self._draws)
        cut_as_believed(self._board, self._belief)
        self._splits = dict(enumerate(possible_splits(self._board, self._belief)))
        for number in self._splits:
            self._agenda.put(Topic(Kind.SPLIT, number))
        yield from self._prior.adopt(self._belief)
        for done, number in enumerate(np.flatnonzero(np.abs(changes) > _NOTICEABLE).tolist()):
            change = changes.item(number)
            self._weights[number] += change
            self._board.add((log.left.item(number), log.right.item(number)), TieSum(change))
            if not done % STEP:
                yield
        yield from self._revisit()

    def _revisit(self) -> Iterator[None]:
        board = self._board
        for item in self._order:
            self._inspector.place(item)
            self._agenda.put(Topic(Kind.ITEM, item))
            group = board.group_of[item]
            if board.members[group][0] == item:
                for other in [other for other, tie in board.links[group].items() if tie.says_same]:
                    self._inspector.merge(board.group_of[item], other)
                self._reconsider(board.group_of[item])
            yield


def _first_weights(belief: Belief, log: Log) -> dict[tuple[bool, int], float]:
    """What a first answer on a pair weighs, for the answers and judges that the log has such of."""
    firsts = np.unique(log.left * (log.right.max(initial=0) + 1) + log.right, return_index=True)[1]
    rows = firsts[np.unique((2 * log.judge + log.same)[firsts], return_index=True)[1]]
    examples = Log(*(column[rows] for column in log))
    keys = zip(map(bool, examples.same), examples.judge.tolist(), strict=True)
    return dict(zip(keys, belief.weights(examples).tolist(), strict=True))
