import shutil
from pathlib import Path

import pytest

import a3cnp
from a3cnp import InputError
from a3cnp.config import source
from a3cnp.journal.files import locked
from tests.framework.sweeps.support import sweep_here, table, timeless

pytestmark = pytest.mark.usefixtures("no_plot")


@pytest.fixture
def out(config, tmp_path):
    """A finished sweep."""
    assert len(sweep_here(config, tmp_path / "out")) == 12
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_row_is_what_run_gives_with_its_settings(config, out):
    row = table(out / "runs.csv")[-1]
    settings = [("delta", 1e-10), ("strategy.sampler", "challenger"), ("seed", 2)]
    result = a3cnp.run(source.assigned(source.read(config), settings))
    assert float(row.pop("seconds")) > 0
    assert list(row.items()) == [
        *((key, str(value)) for key, value in settings),
        ("status", "certified"),
        ("answers", str(result.answers)),
        ("exact", "true"),
        ("f1", "1.0"),
        ("ari", "1.0"),
        ("warm_start", "false"),
    ]


def test_a_finished_sweep_does_nothing_and_changes_nothing(config, out):
    before = contents(out)
    assert sweep_here(config, out) == []
    assert contents(out) == before


@pytest.mark.parametrize(("kept", "redone"), [(-1, 1), (-3, 1), (-30, 1), (10, 12), (0, 12)])
def test_a_torn_row_is_run_again(config, out, kept, redone):
    whole = timeless(out)
    (out / "runs.csv").write_bytes((out / "runs.csv").read_bytes()[:kept])
    assert len(sweep_here(config, out)) == redone
    assert timeless(out) == whole


def test_more_runs_and_values_add_only_what_is_missing(config, out, tmp_path):
    larger = ["sweep.runs=4", "sweep.grid.delta=[0.2, 0.1, 1e-10]"]
    assert len(sweep_here(config, out, *larger)) == 24 - 12
    sweep_here(config, tmp_path / "fresh", *larger)
    assert timeless(out) == timeless(tmp_path / "fresh")


def test_a_smaller_grid_keeps_the_other_rows_for_later(config, out):
    assert sweep_here(config, out, "delta=0.1", "sweep.runs=2") == []
    assert [row["runs"] for row in table(out / "summary.csv")] == ["2", "2"]
    assert sweep_here(config, out) == []


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("oracle.p=0.9", "another oracle.p"),
        ("oracle.in_flight=4", "another oracle.in_flight"),
        ("oracle.similar_error=0.3", "another oracle.similar_error"),
        ("budget=100", "another budget"),
        ("seed=1", "another seed"),
        ("strategy.threshold=beta-rank", "another strategy.threshold.name"),
        ("sweep.grid.budget=[100]", "other keys"),
        ("sweep.grid.delta=[0.3]", "shares no cell"),
    ],
)
def test_another_sweep_is_refused_and_nothing_is_overwritten(config, out, setting, message):
    before = contents(out)
    with pytest.raises(InputError, match=message):
        sweep_here(config, out, setting)
    assert contents(out) == before


@pytest.fixture
def released(tmp_path):
    """A configuration, and the folder that the first release made of it."""
    copy = shutil.copytree(Path(__file__).with_name("samples"), tmp_path / "samples")
    return copy / "sweep.toml", copy / "00c5433"


def test_a_folder_of_the_first_release_resumes(released):
    config, out = released
    old = table(out / "runs.csv")
    assert [seed for _, seed in sweep_here(config, out, "sweep.runs=2")] == [1] * 4
    rows = table(out / "runs.csv")
    assert rows[::2] == [row | {"ari": "", "warm_start": "false"} for row in old]
    assert all(row["ari"] for row in rows[1::2])
    assert {(row["runs"], row["mean_ari"]) for row in table(out / "summary.csv")} == {("2", "")}
    assert sweep_here(config, out, "sweep.runs=2") == []


@pytest.mark.parametrize("setting", ["items.truth=truth.csv", "items.similarity=text"])
def test_a_key_that_the_first_release_lacked_must_be_at_its_default(released, setting):
    with pytest.raises(InputError, match=f"another {setting.partition('=')[0]}"):
        sweep_here(*released, setting)


def test_a_file_is_known_by_its_content_and_not_its_name(config, tmp_path):
    def sweep_on(name, text):
        (tmp_path / name).write_text(f"item,cluster\n{text}")
        oracle = f'oracle={{name = "bernoulli", truth = "{name}", p = 1, q = 0}}'
        return sweep_here(config, tmp_path / "out", oracle, "sweep.runs=1")

    assert len(sweep_on("one.csv", "a,x\nb,x\n")) == 4
    assert sweep_on("other.csv", "a,x\nb,x\n") == []
    with pytest.raises(InputError, match=r"another oracle\.truth"):
        sweep_on("one.csv", "a,x\nb,y\n")


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("runs.csv", lambda text: text.replace(b"certified", b"sure", 1), r"runs\.csv, row 2"),
        ("runs.csv", lambda text: text.replace(b"0.1,", b"0.7,", 1), r"runs\.csv, row 2"),
        ("runs.csv", lambda text: text.replace(b"answers", b"cost"), r"runs\.csv, row 1"),
        ("runs.csv", lambda text: text + b"\xff\0\n", r"runs\.csv, row 14"),
        ("sweep.json", lambda text: text[:-9], r"damaged sweep\.json"),
    ],
)
def test_damage_is_named_and_left_as_it_is(config, out, name, damage, message):
    (out / name).write_bytes(damage((out / name).read_bytes()))
    before = contents(out)
    with pytest.raises(InputError, match=message):
        sweep_here(config, out)
    assert contents(out) == before


def test_files_of_unknown_origin_are_not_overwritten(config, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds summary\.csv"):
        sweep_here(config, tmp_path)
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_a_folder_in_use_is_refused(config, out):
    with locked(out), pytest.raises(InputError, match="in use by another process"):
        sweep_here(config, out)
