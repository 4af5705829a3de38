import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp import InputError
from a3cnp.config.source import parse_setting
from a3cnp.sweeps.grid import Grid, label
from tests.support import refusal


def test_cells_are_the_product_of_the_values_with_the_same_seeds(config):
    grid = Grid.read(config, ["seed=5"])
    assert grid.keys == ("delta", "strategy.sampler")
    assert [cell.labels for cell in grid.cells] == [
        ("0.1", "uniform"),
        ("0.1", "challenger"),
        ("1e-10", "uniform"),
        ("1e-10", "challenger"),
    ]
    assert grid.seeds == (5, 6, 7)


def test_dotted_keys_need_no_quotes_and_repeated_values_count_once(config):
    grid = Grid.read(config, ["sweep.grid={oracle.p = [0.7, 0.8, 0.7]}"])
    assert [grid.table(cell)["oracle"]["p"] for cell in grid.cells] == [0.7, 0.8]


def test_setting_a_key_of_the_grid_narrows_it(config):
    assert {cell.values["delta"] for cell in Grid.read(config, ["delta=0.3"]).cells} == {0.3}


def test_a_grid_of_seeds_names_the_seeds_and_adds_no_column(config):
    grid = Grid.read(config, ["sweep={grid = {seed = [9, 4]}}"])
    assert (grid.keys, grid.seeds, len(grid.cells)) == ((), (4, 9), 1)


def test_a_whole_table_does_not_wipe_out_a_key_inside_it(config):
    grid = Grid.read(config, ['sweep.grid={"strategy.check_every" = [0], strategy = ["chen"]}'])
    assert grid.table(grid.cells[0])["strategy"] == {"preset": "chen", "check_every": 0}


SCALARS = st.booleans() | st.integers() | st.floats(allow_nan=False)
NESTED = st.recursive(
    SCALARS | st.text(st.characters(codec="ascii")),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("abc"), inner),
    max_leaves=5,
)


@given(SCALARS | st.lists(NESTED, max_size=3))
def test_a_label_is_one_line_that_set_reads_back(value):
    assert "\n" not in label(value)
    assert parse_setting(f"key={label(value)}") == ("key", value)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("sweep.run=3", 'Did you mean "runs"?'),
        ("sweep.runs=0", "sweep.runs must be at least 1"),
        ("sweep.runs=900000", "3,600,000 runs; the limit is 1,000,000"),
        ("sweep.grid.delta=0.1", '"delta" must be a list'),
        ("sweep.grid.delta=[]", '"delta" must be a list'),
        ("sweep.grid.seed=[-1]", "sweep.grid.seed must be at least 0"),
        ("sweep.grid.sweep.runs=[1]", "the sweep itself"),
        ("sweep.grid.detla=[0.1]", 'Did you mean "delta"?'),
        ("sweep.grid.oracle.p=[0.9, 0.4]", "cell delta = 0.1, strategy.sampler = uniform, oracle"),
        ("sweep.grid.oracle.sizes=[[2], [501]]", "at most 500 items"),
        ('oracle={name = "bernoulli", truth = "gone.csv", p = 0.9, q = 0.1}', "gone.csv"),
        ("oracle=panel", "cannot be swept"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(config, tmp_path, setting, message):
    assert message in refusal("sweep", config, "--out", tmp_path / "out", "--set", setting)
    assert not (tmp_path / "out").exists()


def test_jobs_and_scheduler_exclude_each_other(config, tmp_path):
    both = ["--jobs", 2, "--scheduler", "tcp://127.0.0.1:1"]
    assert "not both" in refusal("sweep", config, "--out", tmp_path / "out", *both)


def test_numpy_s_numbers_stay_numbers():
    grid = Grid.of({"sweep": {"grid": {"budget": [*np.arange(1, 3)]}}}, None)
    assert [cell.plain_values for cell in grid.cells] == [{"budget": 1}, {"budget": 2}]


def test_two_plugins_that_are_written_alike_are_not_taken_for_one():
    twins = [attrs.make_class("Mine", [], frozen=True)() for _ in range(2)]
    with pytest.raises(InputError, match="both written Mine"):
        Grid.of({"sweep": {"grid": {"strategy.allocator": twins}}}, None)
