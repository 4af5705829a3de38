from contextlib import ExitStack

import pytest

from a3cnp_plugins.oracles.llm import faults
from tests.plugins.oracles.llm.server import serving


@pytest.fixture
def serve():
    """Starts a server that gives each request what a function returns for it."""
    with ExitStack() as stack:
        yield lambda respond: stack.enter_context(serving(respond))


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(faults, "_FIRST_WAIT", 0.001)
    monkeypatch.setattr(faults, "_LONGEST_WAIT", 0.01)
