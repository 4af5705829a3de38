from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest

import a3cnp
from a3cnp import InputError, Question
from a3cnp.roles import Items
from a3cnp_plugins.oracles.bernoulli import Bernoulli
from tests.support import simulation


class Tally:
    """A desk that asks each pair so many times, and keeps the replies."""

    def __init__(self, pairs, times):
        asked = [(pair, repeat) for repeat in range(times) for pair in pairs]
        self.questions = [
            Question(*pair, pair, n, repeat) for n, (pair, repeat) in enumerate(asked)
        ]
        self.questions.reverse()
        self.replies = []

    @property
    def finished(self):
        return not self.questions

    async def take(self):
        return self.questions.pop()

    async def record(self, question, same, judge=None):
        self.replies.append((question.pair, same, judge))


async def replies(pairs, times, seed=0, **options):
    desk = Tally(pairs, times)
    await Bernoulli(**options).open(None, seed).serve(desk)
    return desk.replies


def rates(rows):
    by_key = defaultdict(list)
    for key, hit in rows:
        by_key[key].append(hit)
    return {key: np.mean(hits) for key, hits in by_key.items()}


async def test_same_is_said_at_the_rates_p_and_q():
    said = await replies([(0, 1), (1, 2)], 5000, sizes=(2, 1), p=0.7, q=0.1)
    found = rates((pair, same) for pair, same, _ in said)
    assert found == pytest.approx({(0, 1): 0.7, (1, 2): 0.1}, abs=0.025)


async def test_a_hard_item_is_hard_in_all_its_pairs():
    pairs = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)]
    said = await replies(pairs, 2000, sizes=(4,), p=1, q=0, hard_share=0.25, hard_error=0.3)
    errors = rates((pair, not same) for pair, same, _ in said)
    hard = [pair for pair in pairs if errors[pair]]
    assert len(hard) == 3
    assert len(set.intersection(*map(set, hard))) == 1
    assert [errors[pair] for pair in hard] == pytest.approx([0.3] * 3, abs=0.04)


async def test_an_uneven_crowd_keeps_the_mean_and_answers_a_pair_once_each():
    pairs = [(0, other) for other in range(1, 2001)]
    said = await replies(pairs, 4, sizes=(2001,), p=0.8, q=0.2, judges=4, judge_spread=1)
    assert len({(pair, judge) for pair, _, judge in said}) == len(said)
    errors = sorted(rates((judge, not same) for _, same, judge in said).values())
    assert errors == pytest.approx([0.05, 0.15, 0.25, 0.35], abs=0.04)


async def test_a_delay_may_depend_on_the_answer():
    options = {"sizes": (2, 1), "p": 1, "q": 0, "delay_different": 0.01, "in_flight": 20}
    said = await replies([(0, 2), (0, 1)], 10, **options)
    assert [same for _, same, _ in said] == [True] * 10 + [False] * 10


async def test_the_seed_decides_the_answers():
    runs = [await replies([(0, 1)], 50, seed, sizes=(2,), p=0.6, q=0.4) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_shuffled_items_keep_the_sizes_but_not_the_order():
    truth = list(Bernoulli(sizes=(10, 5), p=1, q=0, shuffle=True).open(None, 0).truth.values())
    assert truth != sorted(truth) == [0] * 10 + [1] * 5


def test_a_truth_file_gives_the_items(tmp_path):
    (tmp_path / "truth.csv").write_text("item,cluster\n007,x\n7,y\nNA,x\n")
    oracle = {"name": "bernoulli", "truth": tmp_path / "truth.csv", "p": 1, "q": 0}
    assert a3cnp.run({"oracle": oracle, "strategy": "mixture"}).clusters == [["007", "NA"], ["7"]]


def test_items_that_the_sizes_do_not_cover_are_refused(tmp_path):
    (tmp_path / "items.csv").write_text("item,name\na,x\nb,y\n")
    with pytest.raises(InputError, match="add up to 3, but there are 2 items"):
        a3cnp.run(simulation([3], 1, 0, "mixture", items={"file": tmp_path / "items.csv"}))


def all_pairs(count):
    return list(combinations(range(count), 2))


def as_bits(said):
    return "".join(f"{same:d}{judge[-1]}" for _, same, judge in said)


async def test_a_seed_gives_the_answers_that_it_gave_in_the_first_release():
    options = {"shuffle": True, "hard_share": 0.3, "judges": 3, "judge_spread": 0.5}
    said = await replies(all_pairs(6), 2, 7, sizes=(3, 2, 1), p=0.8, q=0.2, **options)
    assert as_bits(said) == "020212131313011301021213020202031303011111021102131301031313"


async def test_errors_persist_on_a_share_of_the_pairs_whoever_is_asked():
    options = {"persistent_share": 0.2, "persistent_error": 1, "judges": 3}
    said = await replies(all_pairs(50), 3, sizes=(50,), p=1, q=0, **options)
    errors = list(rates((pair, not same) for pair, same, _ in said).values())
    assert set(errors) == {0, 1}
    assert np.mean(errors) == pytest.approx(0.2, abs=0.04)


async def test_each_judge_answers_from_a_misreading_of_their_own():
    said = await replies(all_pairs(60), 2, sizes=(30, 30), p=1, q=0, judges=2, misread_share=0.2)
    misread = []
    for name in ("judge-1", "judge-2"):
        answers = {pair: same for pair, same, judge in said if judge == name}
        with_first = [True, *(answers[0, item] for item in range(1, 60))]
        assert all(same == (with_first[a] == with_first[b]) for (a, b), same in answers.items())
        wrong = {item for item in range(60) if with_first[item] != (item < 30)}
        misread.append(min(wrong, set(range(60)) - wrong, key=len))
    assert misread[0] != misread[1]
    assert all(5 <= len(it) <= 20 for it in misread)


async def test_careless_judges_ignore_the_items_and_change_no_other_answer():
    options = {"sizes": (1,) * 40, "p": 0.9, "q": 0.1, "judges": 5}
    before = await replies(all_pairs(40), 5, **options)
    after = await replies(all_pairs(40), 5, **options, careless_share=0.4, careless_same=0.7)
    said_same = sorted(rates((judge, same) for _, same, judge in after).values())
    assert said_same == pytest.approx([0.1] * 3 + [0.7] * 2, abs=0.05)
    assert len({old[2] for old, new in zip(before, after, strict=True) if old != new}) == 2


async def test_similar_records_are_confused_more_often():
    rows = ("oak cafe",), ("Oak Cafe",), ("oak cafes",), ("elm books",)
    desk = Tally([(0, 1), (0, 2), (0, 3)], 2000)
    judges = Bernoulli(sizes=(1,) * 4, p=1, q=0.05, similar_error=0.6)
    await judges.open(Items(tuple("abcd"), ("name",), rows), 0).serve(desk)
    found = rates((pair, same) for pair, same, _ in desk.replies)
    assert list(found.values()) == pytest.approx([0.6, 0.05 + 0.55 * 49 / 72, 0.05], abs=0.03)


async def test_without_records_a_few_clusters_look_alike():
    said = await replies(all_pairs(30), 20, sizes=(1,) * 30, p=1, q=0, similar_error=1)
    errors = np.array(list(rates((pair, same) for pair, same, _ in said).values()))
    assert np.mean(errors > 0.5) == pytest.approx(0.1, abs=0.05)
    assert np.mean(errors == 0) > 0.5


@pytest.mark.parametrize(
    "option", ["persistent_share", "misread_share", "careless_share", "similar_error"]
)
def test_no_lower_bound_is_claimed_for_uneven_errors(option):
    judges = Bernoulli(sizes=(2, 2), p=0.9, q=0.1, judges=4, **{option: 0.5})
    assert judges.open(None, 0).even_noise is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"misread_share": 0.1}, "needs a crowd"),
        ({"careless_share": 0.1, "judges": 3}, "is nobody"),
        ({"truth": "truth.csv"}, "either sizes or truth"),
    ],
)
def test_options_that_would_do_nothing_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        a3cnp.run(simulation([2], 1, 0, oracle=options))


def test_the_judges_follow_the_truth_of_linked_tables(tmp_path):
    (tmp_path / "crm.csv").write_text("id,name\n1,oak\n2,elm\n")
    (tmp_path / "web.csv").write_text("id,name\n3,Oak\n4,ash\n")
    (tmp_path / "truth.csv").write_text("item,cluster\n1,x\n2,y\n3,x\n4,z\n")
    items = {"file": [tmp_path / "crm.csv", tmp_path / "web.csv"], "truth": tmp_path / "truth.csv"}
    config = {"strategy": "qecc", "oracle": {"name": "bernoulli", "p": 1, "q": 0}}
    result = a3cnp.run({**config, "items": items})
    assert (result.clusters[0], result.scores["exact"]) == (["crm:1", "web:3"], True)
    with pytest.raises(InputError, match=r"name a truth in \[items\]"):
        a3cnp.run(config)
