import json
import signal
import subprocess
import threading

import pytest

from tests.plugins.oracles.llm.project import (
    EACH,
    answers,
    arguments,
    asked,
    flawless,
    run,
    verdict,
)
from tests.plugins.oracles.llm.server import completion
from tests.plugins.oracles.trees import CLUSTERS, clusters
from tests.support import COMMAND


def test_the_cap_holds_in_flight_and_across_runs_and_raising_it_carries_on(serve, tmp_path):
    bills = []

    def wordy(request):
        """As dear as a server can be: a token for each byte, and all the room for a reply."""
        sent = sum(len(message["content"].encode()) for message in request.body["messages"])
        usage = {"prompt_tokens": sent, "completion_tokens": request.body["max_tokens"]}
        bills.append((sent * 10 + usage["completion_tokens"] * 0.1) / 1e6)
        return completion(verdict(request), usage)

    server, price = serve(wordy), {"input": 10, "output": 0.1}
    for cap in (0.03, 0.03, 0.06):
        result = run(tmp_path, server, max_cost=cap, in_flight=8, price=price)
        assert (result.status, result.cost) == ("budget", pytest.approx(sum(bills)))
        assert 0.7 * cap < result.cost <= cap
    result = run(tmp_path, server, price=price)
    assert (clusters(result), result.dropped) == (CLUSTERS, 0)
    assert len(server.requests) == len(set(asked(server.requests))) == result.answers


def test_a_server_that_counts_more_than_it_was_sent_is_allowed_for(serve, tmp_path):
    usage = {"prompt_tokens": 50_000, "completion_tokens": 5}
    server = serve(lambda request: completion(verdict(request), usage))
    for _ in range(2):
        result = run(tmp_path, server, max_cost=1.8, in_flight=8)
        assert (result.status, result.answers) == ("budget", 3)


def test_requests_that_were_lost_count_towards_the_cap(serve, tmp_path, capsys):
    server = serve(lambda request: None)
    for _ in range(2):
        result = run(tmp_path, server, max_cost=0.15)
        assert (result.status, result.cost, len(server.requests)) == ("budget", 0, 2)
    assert "may have cost up to 0.11" in capsys.readouterr().err


@pytest.mark.parametrize("usage", [None, {"prompt_tokens": 0, "completion_tokens": 0}])
def test_a_server_that_reports_no_usage_is_not_free(usage, serve, tmp_path):
    server = serve(lambda request: completion(verdict(request), usage))
    result = run(tmp_path, server, max_cost=0.1)
    assert result.status == "budget"
    assert 0 < EACH * result.answers < result.cost <= 0.1
    assert any("does not report its token usage" in it for it in result.warnings)


def test_each_model_may_have_its_own_price(serve, tmp_path):
    server = serve(flawless)
    price = {"a": {"input": 0, "output": 0}, "b": {"input": 1e4, "output": 0}}
    result = run(tmp_path, server, model=["a", "b"], price=price, top={"budget": 8})
    assert result.cost == pytest.approx([it[0] for it in asked(server.requests)].count("b"))


def test_the_likely_cost_comes_before_the_first_request(serve, tmp_path, capsys):
    said = []
    server = serve(lambda request: said.append(capsys.readouterr().err) or flawless(request))
    run(tmp_path, server, in_flight=1, top={"budget": 3})
    assert "Likely cost: about 0.0" in said[0]
    assert "Cost so far: 0.0020" in said[1]


def stopped_at_the_eighth_request(serve, tmp_path, stop):
    """A process that gets a signal while that request is out, and the server that it asked."""
    arrived, signalled = threading.Event(), threading.Event()

    def respond(request):
        if len(server.requests) == 8:
            arrived.set()
            signalled.wait()
            server.closing.wait(0.3)
            if stop == signal.SIGKILL:
                return None
        return flawless(request)

    server = serve(respond)
    with subprocess.Popen([*COMMAND, *arguments(tmp_path, server, in_flight=1)]) as process:
        while not arrived.wait(0.05):
            assert process.poll() is None
        process.send_signal(stop)
        signalled.set()
    return server


def test_a_kill_loses_no_journalled_reply(serve, tmp_path, capsys):
    server = stopped_at_the_eighth_request(serve, tmp_path, signal.SIGKILL)
    result = run(tmp_path, server)
    assert clusters(result) == CLUSTERS
    assert len(server.completed) == len(set(asked(server.completed))) == result.answers
    assert len(server.requests) == result.answers + 1
    assert result.cost == pytest.approx(EACH * result.answers)
    assert "may have cost up to" in capsys.readouterr().err


def test_ctrl_c_waits_for_the_reply_on_its_way(serve, tmp_path):
    server = stopped_at_the_eighth_request(serve, tmp_path, signal.SIGINT)
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (result["status"], result["cost"]) == ("interrupted", pytest.approx(8 * EACH))
    assert len(answers(tmp_path)) == len(server.requests) == 8
