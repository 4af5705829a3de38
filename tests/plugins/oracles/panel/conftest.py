from contextlib import ExitStack

import pytest

from a3cnp_plugins.oracles.panel import leases, roster, session
from tests.plugins.oracles.panel.harness import configure, serving


@pytest.fixture
def open_panel(tmp_path, monkeypatch):
    """Opens a panel in this process; takes the arguments of `configure`."""
    monkeypatch.setattr(session, "_GRACE_SECONDS", 0.2)
    with ExitStack() as stack:
        yield lambda *a, **k: stack.enter_context(serving(configure(tmp_path, *a, **k)))


@pytest.fixture
def hasty(monkeypatch):
    """Lifts the limits that are made for people, so that scripted judges need not wait."""
    monkeypatch.setattr(roster, "REQUESTS_PER_SECOND", 10_000)
    monkeypatch.setattr(leases, "HURRIED_UNDO_SECONDS", 0)


@pytest.fixture
def no_undo(monkeypatch):
    """Makes each answer final at once, so that a test need not wait for that."""
    monkeypatch.setattr(leases, "UNDO_SECONDS", 0)


@pytest.fixture
def unhurried(monkeypatch):
    """Keeps an answer open to undo however slow the machine is."""
    monkeypatch.setattr(leases, "UNDO_SECONDS", 600)
    monkeypatch.setattr(leases, "HURRIED_UNDO_SECONDS", 600)
