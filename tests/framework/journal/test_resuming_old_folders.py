"""What a later release changes must not alter a session that exists."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import a3cnp
from a3cnp.config import settings, strategy
from a3cnp.journal import files
from a3cnp.model.items import Candidates
from a3cnp.running.inputs import LazyIndex
from tests.support import invoke, printed, simulation

SAMPLES = Path(__file__).parent / "samples"


def query(folder, statement):
    with closing(sqlite3.connect(folder / "session.sqlite")) as journal:
        return journal.execute(statement).fetchall()


@pytest.fixture
def shops(tmp_path):
    """A folder that the first release wrote with `nearest`, and the command that resumes it."""
    shutil.copytree(SAMPLES / "nearest", tmp_path, dirs_exist_ok=True)
    return "run", tmp_path / "run.toml", "--out", tmp_path / "format-1"


def test_the_first_releases_candidates_are_kept_and_every_answer_counts(shops):
    result = invoke(*shops)
    assert "keeps its 78 candidate pairs" in result.stderr
    assert "Carrying on from 300 answers" in result.stderr
    assert "do not count" not in result.stderr
    assert result.stdout.lower().startswith("certified")
    assert "do not count" in invoke(*shops, "--set=items.candidates.nearest=3").stderr


def test_the_first_releases_cluster_numbers_are_kept(shops, tmp_path):
    def clusters():
        lines = (tmp_path / "format-1" / "clusters.csv").read_text("utf-8").splitlines()[1:]
        found = {}
        for name, number, *_ in (line.split(",") for line in lines):
            found.setdefault(number, set()).add(name)
        return {frozenset(names): number for number, names in found.items()}

    before = clusters()
    header, *rows = (tmp_path / "shops.csv").read_text("utf-8").splitlines()
    (tmp_path / "shops.csv").write_text("\n".join([header, *rows[::-1]]), "utf-8")
    assert printed(*shops)["status"] == "certified"
    stayed = before.keys() & clusters().keys()
    assert len(stayed) > 10
    assert all(clusters()[it] == before[it] for it in stayed)


def test_a_better_similarity_leaves_an_old_sessions_candidates_alone(shops, tmp_path, monkeypatch):
    command = (*shops[:3], tmp_path / "new")
    printed(*command, "--set=budget=50")
    nearest = LazyIndex.nearest

    def other(index, count):
        found = nearest(index, count)
        return Candidates(found.left[1:], found.right[1:], found.score[1:])

    monkeypatch.setattr(LazyIndex, "nearest", other)
    assert not any("do not count" in it for it in printed(*command)["warnings"])


def test_a_migration_that_is_killed_halfway_leaves_the_old_format_whole(shops, tmp_path):
    program = """
import os, sys
from a3cnp.cli import main
from a3cnp.journal import schema

def killed(db, *_):
    db.execute("PRAGMA cache_spill = 1")
    db.execute("CREATE TABLE filler AS SELECT zeroblob(9000000)")
    os._exit(9)

schema._insert_candidates = killed
main()
"""
    folder = tmp_path / "format-1"
    questions = query(folder, "SELECT * FROM questions")
    assert subprocess.run([sys.executable, "-c", program, *map(str, shops)]).returncode == 9
    assert query(folder, "PRAGMA user_version") == [(1,)]
    assert printed(*shops)["status"] == "certified"
    assert query(folder, "SELECT * FROM questions")[:300] == questions


def test_a_changed_default_does_not_reach_an_old_session(tmp_path, monkeypatch):
    def run(name, **top):
        return a3cnp.run(simulation([3, 2], 0.8, 0.2, "mixture", **top), out=tmp_path / name)

    whole = run("whole")
    run("parts", budget=10)
    monkeypatch.setattr(strategy, "DEFAULT_CHECK_EVERY", 1.0)
    assert run("new").answers != whole.answers
    assert run("parts") == whole


def test_a_setting_that_the_user_takes_out_returns_to_its_default(tmp_path):
    a3cnp.run(simulation([2, 1], 0.9, 0.1, delta=0.2), out=tmp_path)
    assert a3cnp.run(simulation([2, 1], 0.9, 0.1), out=tmp_path).delta == 0.01


@pytest.mark.parametrize("refuses", [False, True])
def test_an_unchanged_file_that_is_now_read_differently_keeps_its_items(
    refuses, shops, monkeypatch
):
    first = printed(*shops)
    read = settings.read_tables

    def differently(paths, form):
        if refuses:
            raise a3cnp.InputError("It has no header.")
        items = read(paths, form)
        return a3cnp.roles.Items(items.ids[1:], items.columns, items.rows[1:])

    monkeypatch.setattr(settings, "read_tables", differently)
    assert "reads it differently" in invoke(*shops).stderr
    assert printed(*shops) == first


@pytest.mark.parametrize(
    ("kind", "mode"), [("nfs4", "delete"), ("cifs", "delete"), ("ext4", "wal")]
)
def test_a_network_folder_gets_a_mode_that_works_there(kind, mode, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_mounts", lambda: [("/", "nfs"), (str(tmp_path.resolve()), kind)])
    with files.writing(tmp_path) as journal:
        pragmas = ("journal_mode", "fullfsync", "synchronous")
        assert [journal._one(f"PRAGMA {it}") for it in pragmas] == [mode, 1, 2]
