import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from a3cnp.journal import files
from a3cnp.journal.schema import VERSION
from a3cnp.journal.store import Change
from tests.support import printed, refusal

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def folder(tmp_path):
    """A copy of the newest sample, beside the files that it was run from."""
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    return tmp_path / f"format-{VERSION}"


def resume(folder):
    return "run", folder.parent / "run.toml", "--out", folder


def edit(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as journal, journal:
            journal.execute(statement)

    return damage


def cut_short(path):
    path.write_bytes(path.read_bytes()[:9000])


def scribble(path):
    path.write_bytes(path.read_bytes()[:4096] + b"\xa5" * 8192 + path.read_bytes()[12288:])


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_journal_of_each_format_opens_whole_and_resumes(version, folder):
    folder = folder.with_name(f"format-{version}")
    stored = (SAMPLES / "answers.csv").read_text().splitlines()
    copy = folder.with_name("replayed")
    replayed = printed("replay", folder, "--out", copy)
    assert (replayed["status"], replayed["answers"], replayed["delta"]) == ("budget", 60, 0.05)
    assert (copy / "answers.csv").read_text("utf-8-sig").splitlines() == stored
    assert "Café Noir" in (copy / "clusters.csv").read_text("utf-8-sig")

    result = printed(*resume(folder))
    assert (result["status"], result["scores"]["exact"]) == ("certified", True)
    assert (folder / "answers.csv").read_text("utf-8-sig").splitlines()[: len(stored)] == stored


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (cut_short, "is damaged"),
        (scribble, "is damaged"),
        (lambda path: path.write_text("left,right,answer\n" * 100), "is damaged"),
        (edit("DELETE FROM questions WHERE number = 7"), "is damaged"),
        (edit("UPDATE questions SET right_item = 99"), "is damaged"),
        (edit("UPDATE questions SET fate = 'x' WHERE number = 3"), "is damaged"),
        (edit("UPDATE facts SET json = '{'"), "is damaged"),
        (edit("DROP TABLE stages"), "is damaged"),
        (edit("PRAGMA application_id = 7"), "not a journal of a3cnp"),
        (edit(f"PRAGMA user_version = {VERSION + 1}"), "newer version of a3cnp"),
    ],
)
def test_a_journal_that_cannot_be_trusted_is_refused_and_left_alone(damage, message, folder):
    damage(folder / "session.sqlite")
    damaged = (folder / "session.sqlite").read_bytes()
    assert message in refusal(*resume(folder))
    assert message in refusal("replay", folder)
    assert (folder / "session.sqlite").read_bytes() == damaged


def test_a_file_in_the_folders_place_is_refused(folder):
    assert "cannot serve as the output folder" in refusal(*resume(folder.with_name("run.toml")))


def test_a_write_that_fails_halfway_leaves_nothing_for_the_next_to_commit(folder):
    with files.writing(folder) as journal:
        with pytest.raises(TypeError):
            journal.write(Change(drops=["Ann"]), Change(saves=[("no JSON", object())]))
        journal.write()
        assert "Ann" not in journal.dropped_judges
