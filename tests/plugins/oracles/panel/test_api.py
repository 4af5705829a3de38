"""The judges' API, as scripts rely on it."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.plugins.oracles.panel.harness import configure, pair_of, serving, until
from tests.support import refusal


def test_a_question_holds_two_records_and_no_id(open_panel):
    reply = open_panel().join().next()
    question = reply.json()
    assert set(question) == {"id", "left", "right"}
    for side in ("left", "right"):
        assert list(question[side]["fields"]) == ["kind", "copy"]
        assert question[side]["image"] is None
    assert "secret" not in reply.text


def test_hidden_columns_are_not_sent(open_panel):
    assert list(open_panel(hide=["kind"]).join().question()["left"]["fields"]) == ["copy"]


def test_asking_again_gives_the_same_question_until_it_is_answered(open_panel):
    ann = open_panel().join()
    first = ann.question()
    assert ann.question() == first
    ahead = ann.question(after=first["id"])
    assert ahead != first
    assert ann.question(after=ahead["id"]) == first
    ann.answer(first)
    assert ann.question() == ahead


def test_sides_are_shuffled(open_panel, hasty):
    site = open_panel([10] * 10)
    questions = [site.join().question() for _ in range(40)]
    sides = [[tuple(it[side]["fields"].values()) for side in ("left", "right")] for it in questions]
    assert {left < right for left, right in sides} == {True, False}


def test_an_answer_sent_many_times_at_once_counts_once(open_panel, hasty):
    site = open_panel()
    ann = site.join()
    question = ann.question()
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda _: ann.answer(question, "same"), range(6)))
    assert {reply.status_code for reply in replies} == {200}
    assert ann.answer(question, "different").status_code == 409
    assert site.finish()["answers"] == 1
    assert ann.answer(question, "same").status_code == 200
    [row] = site.answers()
    assert ({row["left"], row["right"]}, row["answer"], row["judge"]) == (
        pair_of(question),
        "same",
        "Ann",
    )


def test_requests_at_once_lease_one_question(open_panel, hasty):
    ann = open_panel().join()
    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(lambda _: ann.question()["id"], range(6)))) == 1


def test_an_undone_answer_never_reaches_the_session(open_panel, unhurried):
    site = open_panel()
    ann = site.join()
    question = ann.question()
    ann.answer(question, "same")
    assert site.state()["answers"] == 0
    assert [ann.undo(question).status_code for _ in range(2)] == [200, 200]
    assert ann.me()["answers"] == 0
    assert ann.question() == question
    ann.answer(question, "different")
    site.finish()
    assert [row["answer"] for row in site.answers()] == ["different"]


def test_only_the_last_answer_can_be_undone(open_panel, unhurried):
    site = open_panel()
    ann = site.join()
    ann.answer(first := ann.question())
    second = ann.question()
    assert ann.undo(second).status_code == 409
    ann.answer(second)
    assert ann.undo(first).status_code == 409
    assert site.state()["answers"] == 1


def test_unsure_is_no_answer(open_panel):
    site = open_panel()
    ann = site.join()
    ann.answer(ann.question(), "unsure")
    assert site.finish()["answers"] == 0
    assert [row["answer"] for row in site.answers()] == ["unsure"]


def test_waiting_is_204_and_finished_is_410(open_panel):
    site = open_panel(top="budget = 1")
    ann, bo = site.join("Ann"), site.join("Bo")
    question = ann.question()
    assert bo.next().status_code == 204
    ann.answer(question)
    until(lambda: ann.next().status_code == 410)
    assert bo.next().status_code == site.join("Cy").next().status_code == 410
    assert site.result()["answers"] == 1


def test_a_judge_who_walks_away_holds_up_nobody(open_panel):
    site = open_panel(top="budget = 1", lease_seconds=0.3)
    ann, bo = site.join("Ann"), site.join("Bo")
    abandoned = ann.question()
    question = bo.question()
    assert bo.answer(question).status_code == 200
    assert ann.answer(abandoned).status_code in (409, 410)
    site.finish()
    assert [row["judge"] for row in site.answers()] == ["Bo"]


def test_a_name_already_taken_gets_a_suffix(open_panel):
    site = open_panel()
    names = [site.join(name).me()["name"] for name in ["Ann", " ann\n", "A\u202enn", "Ann (2)"]]
    assert names == ["Ann", "ann (2)", "Ann (3)", "Ann (2) (2)"]


def test_bad_requests_are_told_why(open_panel):
    site = open_panel()
    ann = site.join()
    path = f"questions/{ann.question()['id']}/answer"
    bodies = [b"", b"{", b"[]", b"\xff", b"[" * 9000, b'{"answer": "maybe"}', b'{"answer": []}']
    replies = [ann.request("PUT", path, content=body) for body in bodies]
    for name in [None, 7, "", " \u200b ", "x" * 61]:
        replies.append(site.http.post("/api/judges", json={"invite": site.invite, "name": name}))
    assert {reply.status_code for reply in replies} == {400}
    assert all(reply.json()["error"].endswith(".") for reply in replies)


def test_links_tokens_and_questions_survive_a_restart(tmp_path):
    config = configure(tmp_path)
    with serving(config) as site:
        ann = site.join()
        ann.answer(answered := ann.question())
        pending = ann.question()
        secrets = site.invite, site.secret
    with serving(config) as ann.site:
        assert (ann.site.invite, ann.site.secret) == secrets
        assert ann.answer(answered).json()["answers"] == 1
        assert ann.question() == pending
        assert ann.answer(pending).json()["answers"] == 2
        assert ann.site.join("Ann").me()["name"] == "Ann (2)"


def test_the_links_are_private_and_differ_between_panels(tmp_path):
    config = configure(tmp_path)
    with serving(config) as site, serving(config, out=tmp_path / "other") as other:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/join/\w{32}", site.links["judges"])
        assert list(site.links) == ["judges", "dashboard"]
        assert len({site.invite, site.secret, other.invite, other.secret}) == 4
        for name in ("links.json", "panel.key"):
            assert (site.out / name).stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("root", ["/study", "/join", "/api", "/static", "/api/dashboard"])
def test_a_public_url_may_have_a_path_that_the_proxy_keeps_or_strips(tmp_path, root):
    config = configure(tmp_path)
    with serving(config) as site:
        port = site.http.base_url.port
    with serving(config, f"oracle.public_url=https://example.org{root}/", port=port) as site:
        assert site.links["judges"] == f"https://example.org{root}/join/{site.invite}"
        for kept in ("", root):
            assert f'"{root}/static/judge.js"' in site.http.get(f"{kept}/join/{site.invite}").text
            for path in ("/static/judge.js", f"/dashboard/{site.secret}"):
                assert site.http.get(kept + path).status_code == 200
            joining = {"invite": site.invite, "name": "Ann"}
            assert site.http.post(f"{kept}/api/judges", json=joining).status_code == 201


def test_a_port_in_use_is_bad_input(open_panel, tmp_path):
    port = open_panel().http.base_url.port
    config = tmp_path / "panel.toml"
    message = refusal("run", config, "--set", f"oracle.port={port}", "--out", tmp_path / "second")
    assert f"Port {port} on 127.0.0.1 is already in use" in message


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"port": 70000}, "oracle.port"),
        ({"lease_seconds": 0}, "oracle.lease_seconds"),
        ({"public_url": "example.org"}, "oracle.public_url"),
        ({"hide": ["colour"]}, '"colour"'),
        ({"hide": ["kind", "copy"]}, "nothing to show"),
        ({"items": ""}, "[items]"),
    ],
)
def test_bad_options_are_refused_by_name(tmp_path, options, named):
    assert named in refusal("run", configure(tmp_path, **options))
