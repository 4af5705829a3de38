"""A configuration for a test's server, and a model that judges the trees without fault."""

import json

import a3cnp
from tests.plugins.oracles.llm.server import completion
from tests.plugins.oracles.trees import HEADER, ROWS, read_table, write_table

PRICE = {"input": 10, "output": 200}
EACH = (100 * 10 + 5 * 200) / 1e6
"""What a reply with the server's usual usage costs."""


def verdict(request):
    first, second = request.records
    return "same" if first["kind"] == second["kind"] else "different"


def flawless(request):
    return completion(json.dumps({"answer": verdict(request)}))


def config(folder, server, *, rows=ROWS, top=None, **oracle):
    return {
        "items": {"file": str(write_table(folder / "trees.csv", [HEADER, *rows]))},
        "strategy": {"preset": "best-effort"},
        "oracle": {"name": "llm", "base_url": server.url, "model": "m", "price": PRICE, **oracle},
        **(top or {}),
    }


def run(folder, server, **settings):
    return a3cnp.run(config(folder, server, **settings), out=folder / "out")


def arguments(folder, server, **settings):
    """The same run, for the command line."""
    path = folder / "run.toml"
    table = config(folder, server, **settings)
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in table.items()))
    return ["run", str(path), "--out", str(folder / "out")]


def _toml(value):
    if not isinstance(value, dict):
        return json.dumps(value)
    return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"


def answers(folder):
    return read_table(folder / "out" / "answers.csv")


def asked(requests):
    """Each request's model and pair."""
    return [(it.body["model"], *sorted(record["tag"] for record in it.records)) for it in requests]
