import logging
import traceback

import pytest

import a3cnp
from tests.plugins.oracles.llm.project import flawless, run
from tests.plugins.oracles.llm.server import Response, error

KEY = "made-up-key-0123456789"
FEW = {"budget": 2}


@pytest.fixture
def elsewhere(serve, monkeypatch):
    """A server that the environment points to, and that no request must reach."""
    server = serve(flawless)
    for name in ("API_KEY", "ADMIN_KEY", "ORG_ID", "PROJECT_ID"):
        monkeypatch.setenv(f"OPENAI_{name}", "ambient")
    monkeypatch.setenv("OPENAI_CUSTOM_HEADERS", "Authorization: ambient\nX-Token: ambient")
    for name in ("OPENAI_BASE_URL", "http_proxy", "all_proxy"):
        monkeypatch.setenv(name, server.url)
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("TREES_KEY", KEY + "\n")
    yield server
    assert server.requests == []


@pytest.mark.parametrize(
    ("oracle", "sent"), [({}, None), ({"api_key_env": "TREES_KEY"}, f"Bearer {KEY}")]
)
def test_only_the_named_variable_is_read(oracle, sent, serve, elsewhere, tmp_path):
    server = serve(flawless)
    run(tmp_path, server, top=FEW, **oracle)
    assert [request.headers.get("authorization") for request in server.requests] == [sent] * 2
    assert "ambient" not in str(server.requests)


def test_there_is_no_default_server(elsewhere):
    with pytest.raises(a3cnp.InputError, match="base_url is missing"):
        a3cnp.run({"oracle": {"name": "llm", "model": "m"}})


def test_records_do_not_follow_a_redirect(serve, elsewhere, tmp_path):
    server = serve(lambda _: Response(307, "", [("Location", f"{elsewhere.url}/chat/completions")]))
    with pytest.raises(a3cnp.InputError, match="HTTP 307"):
        run(tmp_path, server)


@pytest.mark.parametrize("status", [400, 401])
def test_a_key_that_the_server_repeats_is_shown_and_stored_nowhere(
    status, serve, elsewhere, tmp_path, caplog, capsys
):
    caplog.set_level(logging.DEBUG)
    echoes = {2: error(500, f"Trouble with {KEY}"), 1: None, 3: None}
    server = serve(
        lambda it: echoes.get(len(server.requests), error(status, f"Bad: {KEY}")) or flawless(it)
    )
    with pytest.raises(a3cnp.InputError, match=f"HTTP {status}") as raised:
        run(tmp_path, server, api_key_env="TREES_KEY", in_flight=1)
    below_this_test = raised.tb.tb_next
    trace = traceback.TracebackException(
        raised.type, raised.value, below_this_test, capture_locals=True
    )
    assert KEY not in "".join([*trace.format(), caplog.text, *capsys.readouterr()])
    stored = [path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert stored
    assert not any(KEY.encode() in content for content in stored)


@pytest.mark.parametrize(
    "place",
    [
        lambda url: {"api_key_env": "sk-secret0123"},
        lambda url: {"api_key_env": "gsk_secret0123"},
        lambda url: {"base_url": url.replace("//", "//me:secret0123@")},
        lambda url: {"base_url": f"{url}?key=secret0123"},
    ],
)
def test_a_key_in_the_configuration_is_refused_and_not_repeated(place, serve, tmp_path):
    server = serve(flawless)
    with pytest.raises(a3cnp.InputError, match="api_key_env") as raised:
        run(tmp_path, server, **place(server.url))
    assert "secret0123" not in str(raised.value)
