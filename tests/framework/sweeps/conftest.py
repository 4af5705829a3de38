import pytest

from tests.framework.sweeps.support import SMALL


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "small.toml"
    path.write_text(SMALL)
    return path


@pytest.fixture
def no_plot(monkeypatch):
    """Drawing takes longer than a small sweep does."""
    monkeypatch.setattr("a3cnp.sweeps.conduct._plot", lambda *_: None)
