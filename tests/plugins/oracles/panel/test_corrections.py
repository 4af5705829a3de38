"""A judge looks back over their answers, and corrects one."""

from tests.plugins.oracles.panel.harness import (
    configure,
    honest,
    pair_of,
    serving,
    true_clusters,
    until,
    work,
)


def slip(question):
    return "different" if honest(question) == "same" else "same"


def test_the_history_has_a_judges_own_answers_as_they_were_shown(open_panel, hasty):
    site = open_panel([6] * 4)
    ann, bo = site.join("Ann"), site.join("Bo")
    questions = ann.answer_some(12)
    listed = ann.history()
    listed += ann.history(before=listed[-1]["number"])
    assert listed[::-1] == [
        {**question, "number": number, "answer": honest(question), "relied_on": False}
        for number, question in enumerate(questions, start=1)
    ]
    assert bo.history() == ann.history(before=1) == []
    assert bo.correct(questions[0], "unsure").status_code == 404
    assert ann.correct(ann.question(), "same").status_code == 409
    assert ann.correct(questions[0], "maybe").status_code == 400
    site.command("block", judge="Ann")
    assert ann.correct(questions[0], "unsure").status_code == 403


def test_a_correction_counts_once_outlasts_a_restart_and_mends_the_clusters(tmp_path, hasty):
    config = configure(tmp_path, [3, 3], idle_seconds=0.2)
    with serving(config) as site:
        ann = site.join()
        [wrong], [unsure] = ann.answer_some(1, slip), ann.answer_some(1, lambda _: "unsure")
        [right] = ann.answer_some(1)
        for question in (wrong, wrong, unsure):
            assert ann.correct(question, honest(question)).json() == {"answers": 3}
        assert site.state()["judges"][0]["unsure"] == 0
    with serving(config) as ann.site:
        assert [it["answer"] for it in ann.history()] == list(map(honest, [right, unsure, wrong]))
        work([ann])
        assert ann.site.result()["clusters"] == true_clusters([3, 3])
        first = ann.site.answers()[0]
        assert ({first["left"], first["right"]}, first["answer"]) == (pair_of(wrong), honest(wrong))
        assert ann.correct(wrong, "unsure").status_code == 410


def test_an_answer_that_no_proof_has_used_is_corrected_for_free(open_panel, hasty):
    site = open_panel([2, 1], "certified")
    ann, bo = site.join("Ann"), site.join("Bo")
    # The rule reads answers in the order asked, so it waits for this one.
    awaited = bo.question()
    [final, held] = ann.answer_some(2, slip)
    for question in (final, held):
        assert ann.correct(question, honest(question)).status_code == 200
    bo.answer(awaited)
    for name in ("Ann", "Bo"):  # This ends the wait for an undo.
        site.command("block", judge=name)
    work([site.join("judge") for _ in range(40)])
    assert site.result()["status"] == "certified"


def test_correcting_what_a_proof_has_used_takes_consent_and_the_certificate(
    open_panel, hasty, no_undo
):
    site = open_panel([2, 1], "certified")
    ann = site.join()
    first, _ = ann.answer_some(2, slip)
    until(lambda: ann.history()[-1]["relied_on"])
    refused = ann.correct(first, honest(first))
    assert (refused.status_code, refused.json()["code"]) == (409, "relied_on")
    assert ann.history()[-1]["answer"] == slip(first)
    assert ann.correct(first, honest(first), anyway=True).status_code == 200
    work([site.join("judge") for _ in range(40)])
    assert (site.result()["status"], site.result()["guarantee"]) == ("confident", None)


def test_the_organiser_can_put_the_certificate_beyond_the_judges_reach(open_panel, hasty):
    ann = open_panel(preset="certified", protect_proof=True).join()
    first, _ = ann.answer_some(2)
    assert ann.correct(first, "unsure", anyway=True).status_code == 409
