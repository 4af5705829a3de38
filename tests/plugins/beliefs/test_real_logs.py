"""Logs of people's answers; docs/real-answers.md credits them."""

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


def test_replays_beat_voting_on_every_log_and_reach_a_mean_f1_of_074(data):
    found = {}
    for name in BASELINES:
        folder = data / "logs" / name
        result = printed("replay", folder / "answers.csv", "--truth", folder / "truth.csv")
        found[name] = result["scores"]["f1"]
    assert [name for name, f1 in found.items() if f1 < BASELINES[name]] == []
    assert sum(found.values()) / len(found) >= 0.74
