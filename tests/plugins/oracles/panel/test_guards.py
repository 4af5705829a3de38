"""Who may do what, and the limits."""

import time

from tests.plugins.oracles.panel.harness import Person


def test_a_wrong_invite_is_refused(open_panel):
    site = open_panel()
    for invite in ["", site.invite[:-1], site.secret, "é", None, 1, [site.invite]]:
        reply = site.http.post("/api/judges", json={"invite": invite, "name": "Ann"})
        assert reply.status_code == 403
    assert site.http.get(f"/join/{site.invite[:-1]}").status_code == 404
    assert site.state()["judges"] == []


def test_a_missing_or_unknown_token_is_refused(open_panel):
    site = open_panel()
    path = f"/api/questions/{site.join().question()['id']}/answer"
    for method, url in [("POST", "/api/questions/next"), ("PUT", path), ("DELETE", path)]:
        assert site.http.request(method, url, json={"answer": "same"}).status_code == 401
    for token in ("made-up", site.invite, site.secret):
        assert Person(site, token).next().status_code == 401


def test_another_judges_question_is_refused(open_panel, unhurried):
    site = open_panel()
    ann, bo = site.join("Ann"), site.join("Bo")
    question = ann.question()
    assert bo.answer(question).status_code == 404
    ann.answer(question)
    assert bo.answer(question).status_code == bo.undo(question).status_code == 404
    assert (ann.me()["answers"], bo.me()["answers"]) == (1, 0)


def test_a_judge_is_refused_on_the_dashboard(open_panel):
    site = open_panel()
    ann = site.join()
    requests = [("GET", path) for path in ("state", "clusters", "clusters.csv")]
    requests += [("POST", command) for command in ("pause", "finish", "block", "drop")]
    for method, path in requests:
        assert site.http.request(method, f"/api/dashboard/{path}").status_code == 401
        for person in (ann, Person(site, site.invite)):
            reply = person.request(method, f"dashboard/{path}", json={"judge": "Ann"})
            assert reply.status_code == 403
    for secret in (ann.token, site.invite):
        assert site.http.get(f"/dashboard/{secret}").status_code == 404
    assert site.secret not in site.http.get(site.links["judges"]).text
    assert ann.next().status_code == 200


def test_every_reply_has_a_strict_policy_and_asks_for_no_referer(open_panel):
    site = open_panel()
    paths = [*site.links.values(), "/static/judge.js", "/api/judges/me", "/nothing"]
    replies = [*map(site.http.get, paths), site.http.post("/api/judges", content=b" " * 20_000)]
    for reply in replies:
        policy = reply.headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
        assert reply.headers["referrer-policy"] == "no-referrer"
        assert reply.headers["x-content-type-options"] == "nosniff"
        assert reply.headers["cache-control"] == "no-store"


def test_a_request_may_hold_16_kb_and_no_more(open_panel):
    ann = open_panel().join()
    path = f"questions/{ann.question()['id']}/answer"
    largest = b'{"answer": "same"}'.ljust(16 * 1024)
    for body in (largest + b" ", iter([largest, b" "])):
        reply = ann.request("PUT", path, content=body)
        assert reply.status_code == 413
        assert "16 KB" in reply.json()["error"]
    assert ann.request("GET", "judges/me?" + "x" * 17_000).status_code in (400, 413)
    assert ann.me()["answers"] == 0
    assert ann.request("PUT", path, content=largest).status_code == 200


def test_a_judge_gets_20_requests_a_second_and_slows_nobody_else(open_panel, monkeypatch):
    now = time.monotonic()
    monkeypatch.setattr("a3cnp.web.rates.monotonic", lambda: now)
    site = open_panel()
    ann, bo = site.join("Ann"), site.join("Bo")
    for _ in range(2):
        replies = [ann.request("POST", "questions/next") for _ in range(21)]
        assert [reply.status_code for reply in replies] == [200] * 20 + [429]
        assert replies[-1].headers["retry-after"] == "1"
        assert bo.request("GET", "judges/me").status_code == 200
        now += 60
