import email.utils
import itertools
import time

import pytest

import a3cnp
from a3cnp_plugins.oracles.llm import faults
from tests.plugins.oracles.llm.project import (
    EACH,
    answers,
    arguments,
    asked,
    flawless,
    run,
    verdict,
)
from tests.plugins.oracles.llm.server import Response, completion, error, serving
from tests.plugins.oracles.trees import CLUSTERS, clusters
from tests.support import refusal


def test_a_server_that_throttles_fails_stalls_and_rambles_is_paid_once_a_pair(serve, tmp_path):
    mishaps = iter(
        [
            lambda: error(429, "Rate limit reached", [("Retry-After", "0.01")]),
            lambda: Response(502, "<html>Bad gateway</html>"),
            lambda: None,
            lambda: error(200, "The provider is overloaded"),
            lambda: server.stall(),
            lambda: error(429, "You exceeded your current quota. Please retry in 0.1s."),
        ]
    )
    turns = itertools.count()

    def respond(request):
        if next(turns) % 3 and (mishap := next(mishaps, None)):
            return mishap()
        return completion(f"Let me see. The tags are different.\n\n**Answer:** {verdict(request)}")

    server = serve(respond)
    result = run(tmp_path, server, timeout_seconds=2)
    assert clusters(result) == CLUSTERS
    assert len(server.requests) == len(server.completed) + 6
    assert len(server.completed) == len(set(asked(server.completed))) == result.answers
    assert result.cost == pytest.approx(EACH * result.answers)


def test_the_pause_that_a_server_asks_for_holds_for_all_requests(serve, tmp_path):
    arrivals = []

    def respond(request):
        arrivals.append(time.monotonic())
        throttled = error(429, "Slow down", [("Retry-After", "0.3")])
        return throttled if len(arrivals) == 1 else flawless(request)

    run(tmp_path, serve(respond), top={"budget": 3})
    assert min(arrivals[1:]) >= arrivals[0] + 0.3


def test_retry_after_is_read_in_each_of_its_forms():
    in_an_hour = email.utils.formatdate(time.time() + 3600, usegmt=True)
    assert faults.retry_after({"retry-after": in_an_hour}) == pytest.approx(3600, abs=100)
    assert faults.retry_after({"retry-after": "7", "retry-after-ms": "6500"}) == 6.5
    for odd in ("soon", "-1", "nan", ""):
        assert faults.retry_after({"retry-after": odd}) is None


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (error(401, "Unauthorized"), "wants a key"),
        (error(404, "The model `m` does not exist"), 'does not know the model "m"'),
        (error(429, "Check your plan", code="insufficient_quota"), "quota is used up"),
        (error(402, "Payment required"), "quota is used up"),
        (error(400, "Reduce it", code="context_length_exceeded"), "are too long"),
        (error(500, "No room", type="exceed_context_size_error"), "are too long"),
        (error(200, "The prompt is greater than the context length"), "are too long"),
    ],
)
def test_a_fault_that_will_not_pass_is_told_at_once_and_loses_nothing(
    response, message, serve, tmp_path
):
    server = serve(lambda request: flawless(request) if len(server.requests) <= 3 else response)
    assert message in refusal(*arguments(tmp_path, server, in_flight=1))
    assert (len(server.requests), len(answers(tmp_path))) == (4, 3)

    server.respond = flawless
    result = run(tmp_path, server, top={"budget": 5})
    assert asked(server.requests)[3] in asked(server.requests)[4:]
    assert (result.answers, result.dropped, len(server.completed)) == (5, 0, 5)


def test_a_server_that_keeps_failing_ends_the_run(serve, tmp_path, monkeypatch):
    monkeypatch.setattr(faults, "_TRYING_SECONDS", 0)
    server = serve(lambda request: error(500, "Out of memory"))
    with pytest.raises(ConnectionError, match=r"keeps failing .*Out of memory"):
        run(tmp_path, server)
    assert len(server.requests) == 4


def test_a_pause_of_hours_is_not_waited_for(serve, tmp_path):
    server = serve(lambda request: error(429, "Daily limit", [("Retry-After", "7200")]))
    with pytest.raises(ConnectionError, match="in 120 min"):
        run(tmp_path, server)


def test_a_server_that_is_not_running_is_named(tmp_path):
    with serving(flawless) as server:
        pass
    with pytest.raises(a3cnp.InputError, match="cannot be reached"):
        run(tmp_path, server)


def test_an_address_that_serves_a_web_page_is_named(serve, tmp_path):
    with pytest.raises(a3cnp.InputError, match="sends no chat completions"):
        run(tmp_path, serve(lambda request: Response(200, "<html>Welcome</html>")))


def test_a_pair_that_a_content_filter_declines_is_unsure(serve, tmp_path):
    declined = error(400, "The prompt was filtered", code="content_filter")
    server = serve(lambda request: declined if len(server.requests) == 1 else flawless(request))
    assert run(tmp_path, server, top={"budget": 3}).answers == 3
    assert answers(tmp_path)[0]["answer"] == "unsure"


def test_a_filter_that_declines_every_pair_ends_the_run(serve, tmp_path):
    server = serve(lambda request: error(400, "The prompt was filtered", code="content_filter"))
    assert "held no verdict" in " ".join(run(tmp_path, server).warnings)
    assert len(server.requests) == 20


def test_a_network_that_blocks_the_host_uses_up_no_pair(serve, tmp_path):
    server = serve(lambda request: Response(403, "<html>Blocked by our content filter</html>"))
    with pytest.raises(a3cnp.InputError, match="Blocked by our content filter"):
        run(tmp_path, server)
    assert not answers(tmp_path)
