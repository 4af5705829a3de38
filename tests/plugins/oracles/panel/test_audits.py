"""One person audits a clustering through the panel."""

from tests.plugins.oracles.panel.harness import (
    auditing,
    configure,
    honest,
    pair_of,
    serving,
    work,
)

SIZES, RIGHT, WRONG = [3, 3], [0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 0]


def test_a_second_look_by_the_same_judge_clears_up_a_slip(tmp_path, hasty):
    slipped = []

    def opinion(question):
        if not slipped and honest(question) == "same":
            slipped.append(pair_of(question))
            return "different"
        return honest(question)

    config = configure(tmp_path, SIZES, idle_seconds=0.2)
    with serving(config, opening=auditing(RIGHT)) as site:
        [had] = work([ann := site.join()], opinion)
        assert site.result()["status"] == "certified"
        looks = [it["id"] for it in had if pair_of(it) in slipped]
        assert len(looks) == len(set(looks)) == 2
        assert ann.me()["answers"] == len(had)


def test_the_dashboard_follows_the_bounds_to_a_refutation(tmp_path, hasty):
    config = configure(tmp_path, SIZES, idle_seconds=0.2)
    with serving(config, opening=auditing(WRONG)) as site:
        before = site.state()
        assert before["forecast"] > 0
        assert site.command("clusters", "GET").json()["errors"] == []
        work([site.join()])
        assert site.result()["status"] == "refuted"
        assert "%" in site.state()["summary"] != before["summary"]
        errors = site.command("clusters", "GET").json()["errors"]
        shown = [[it["id"] for it in error["members"]] + [error["answer"]] for error in errors]
        assert shown == site.result()["audit"]["errors"] != []


def test_correcting_a_vote_takes_consent_and_the_audit(tmp_path, hasty):
    config = configure(tmp_path, SIZES, idle_seconds=0.2)
    with serving(config, opening=auditing(RIGHT)) as site:
        ann = site.join()
        first, *_ = ann.answer_some(3)
        assert ann.correct(first, "unsure").json()["code"] == "relied_on"
        assert ann.correct(first, "unsure", anyway=True).status_code == 200
        work([ann])
        assert site.result()["guarantee"] is None
