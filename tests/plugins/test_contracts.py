"""Every built-in plugin runs the checks that a3cnp.testing gives to plugin authors."""

import pytest

from a3cnp.discovery.registry import HOOKS, Registry
from a3cnp.testing import checks

REGISTRY = Registry()
NEEDS_PEOPLE = {("panel", "answers_questions"), ("batch", "answers_questions")}
CHECKED_ELSEWHERE = {"llm", "audit", "embedding"}
"""These need a server, a clustering or a model, which their own tests have."""
ORACLE_OPTIONS = {
    "bernoulli": {"sizes": [2, 2], "p": 0.7, "q": 0.3},
    "batch": {},
    "recorded": {"file": "answers.csv"},
    "panel": {"port": 0, "linger_seconds": 0},
}

CASES = [
    (role, name, check)
    for role in HOOKS
    if role != "preset"
    for name in REGISTRY.names(role)
    if REGISTRY.find(role, name).package == "a3cnp" and name not in CHECKED_ELSEWHERE
    for check in checks(role, name)
    if (name, check) not in NEEDS_PEOPLE
    # Without a guarantee, this check would take its time and then skip.
    if check != "errs_within_delta" or getattr(REGISTRY.find(role, name).value, "proven", False)
]


@pytest.mark.parametrize(("role", "name", "check"), CASES)
def test_built_in_keeps_its_contract(role, name, check, tmp_path, monkeypatch):
    if role != "oracle":
        checks(role, name)[check]()
        return
    monkeypatch.chdir(tmp_path)
    (tmp_path / "answers.csv").write_text(
        "left,right,answer\n" + "a,b,1\na,c,0\nb,c,0\na,b,0\n" * 20
    )
    (tmp_path / "items.csv").write_text("item,text\na,oak\nb,Oak\nc,elm\nd,Elm\n")
    checks(role, {"name": name, **ORACLE_OPTIONS[name]}, items={"file": "items.csv"})[check]()
