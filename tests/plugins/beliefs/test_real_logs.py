"""Logs of people's answers; docs/real-answers.md credits them."""

import pytest

import a3cnp
from tests.plugins.beliefs.logs import majority_vote, most_repeated, public_case
from tests.support import printed

# The better of a majority vote and crowd-kit's Dawid-Skene, each followed by connected components.
BASELINES = {
    "allsports": 0.960,
    "birds20-active": 0.597,
    "birds20-allpairs": 0.094,
    "birds5-radio": 0.283,
    "crowder-product": 0.566,
    "crowder-restaurant": 0.872,
    "dogs3-active-randomrep": 0.500,
}


def test_replays_beat_voting_on_every_log_and_reach_a_mean_f1_of_075(data):
    found = {}
    for name in BASELINES:
        folder = data / "logs" / name
        result = printed("replay", folder / "answers.csv", "--truth", folder / "truth.csv")
        found[name] = result["scores"]["f1"]
    assert [name for name, f1 in found.items() if f1 < BASELINES[name]] == []
    assert sum(found.values()) / len(found) >= 0.75


@pytest.mark.parametrize(
    ("name", "least_repeats"),
    [
        ("llm-amazon-google", 1),
        ("dogs3-active-randomrep", 6),
        ("dogs3-active-randomrep", 8),
        ("birds20-active", 10),
    ],
)
def test_it_keeps_up_with_a_vote_where_judges_share_their_mistakes(data, name, least_repeats):
    case = most_repeated(public_case(data / "logs" / name), least_repeats)
    assert case.fitted_f1() >= case.f1(majority_vote(case.evidence)) - 0.02


@pytest.mark.parametrize(
    ("name", "said"), [("birds20-active", "a floor"), ("llm-amazon-google", "never compared")]
)
def test_a_replay_calls_its_doubt_a_floor_unless_that_comes_from_unasked_pairs(data, name, said):
    [note] = a3cnp.replay(data / "logs" / name / "answers.csv").notes
    assert said in note
