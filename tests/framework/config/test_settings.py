import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp import InputError
from a3cnp.config import source
from a3cnp.config.settings import load, parse
from a3cnp.discovery.registry import Registry
from tests.support import simulation

PAPER = simulation([2, 3, 1], 0.6, 0.4, "a3cnp")
REGISTRY = Registry()


def changed(*settings):
    return parse(source.assigned(PAPER, map(source.parse_setting, settings)), registry=REGISTRY)


def test_the_defaults_are_the_documented_ones():
    config = parse({})
    assert (config.delta, config.seed, config.budget) == (0.01, 0, None)
    assert (config.strategy.stopping.name, config.strategy.check_every) == ("ledger", 0.005)


def test_a_number_may_begin_with_its_point():
    assert changed("delta=.05").delta == 0.05


def test_setting_an_option_keeps_the_plugin_that_the_preset_chose():
    sampler = changed("strategy.sampler.epsilon=0.3").strategy.sampler
    assert (sampler.name, sampler.plugin.epsilon) == ("d-tracking", 0.3)


def test_setting_an_option_keeps_a_plugin_that_was_named_by_a_bare_word():
    rule = changed(
        "strategy.sampler=uniform",
        "strategy.stopping=ledger",
        "strategy.stopping.error_ceiling=learn",
    ).strategy.stopping
    assert (rule.name, rule.plugin.error_ceiling) == ("ledger", "learn")


def test_a_role_that_a_plugin_uses_gets_its_default():
    strategy = parse({"strategy": {"sampler": "uniform", "stopping": "glr"}}).strategy
    assert (strategy.threshold.name, strategy.allocator) == ("beta", None)


def test_a_role_that_nothing_reads_draws_a_warning(caplog):
    parse({"strategy": {"preset": "mixture", "threshold": "beta"}})
    assert "strategy.threshold has no effect" in caplog.text


def test_a_strategy_written_out_in_full_resolves_to_itself():
    for preset in REGISTRY.names("preset"):
        strategy = parse({"strategy": preset}).strategy
        assert parse({"strategy": strategy.table()}).strategy == strategy


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("detla=0.1", '"detla" is not a known key. Did you mean "delta"?'),
        ("strategy.sampler.epsilom=0.1", 'Did you mean "epsilon"?'),
        ("strategy.stopping=zhat", 'no stopping rule "zhat". Did you mean "z-hat"?'),
        ("strategy.preset=certify", 'Did you mean "certified"?'),
        ("oracle.name=bernouli", 'Did you mean "bernoulli"?'),
        ("delta=0", "delta must be above 0 and below 1, not 0"),
        ("delta=1", "delta must be above 0 and below 1, not 1"),
        ("delta=5e-324", "delta must be at least 1e-300"),
        ("delta=nan", "delta must be a number"),
        ("delta=small", 'delta must be a number, not "small"'),
        ("delta=true", "delta must be a number"),
        ("seed=-1", "seed must be at least 0"),
        ("budget=3.9", "budget must be a whole number"),
        ("budget=inf", "budget must be a whole number"),
        ("budget=30_000_000", "at most 20,000,000"),
        ("oracle.p=0.5", "oracle.p must be above 0.5"),
        ("oracle.q=0.5", "oracle.q must be at least 0 and below 0.5"),
        ("oracle.sizes=[2, 0]", "oracle.sizes must each be at least 1"),
        ("oracle.sizes=6", "oracle.sizes must be a list"),
        ('oracle.shuffle="false"', "oracle.shuffle must be true or false"),
        ("oracle={name = 'bernoulli', sizes = [1]}", "oracle.p is missing"),
        ("oracle={p = 0.6}", "oracle needs a name"),
        ("strategy.sampler=3", "must be a plugin's name or a table"),
        ("strategy.sampler=focused", "Choose another sampler, or one of these rules:"),
        ("items.candidates={}", "give either nearest or file"),
        ("items.candidates.nearest=0", "items.candidates.nearest must be at least 1"),
        ("delta", "--set takes KEY=VALUE"),
        ("oracle.p.x=1", "oracle.p is no table"),
    ],
)
def test_a_bad_setting_is_named_with_its_fix(setting, message):
    with pytest.raises(InputError) as refused:
        changed(setting)
    assert message in str(refused.value)


KEYS = st.sampled_from(
    [
        "delta",
        "seed",
        "budget",
        "items",
        "items.file",
        "items.candidates",
        "items.candidates.nearest",
        "strategy",
        "strategy.preset",
        "strategy.stopping",
        "strategy.stopping.name",
        "strategy.sampler.epsilon",
        "strategy.check_every",
        "oracle",
        "oracle.name",
        "oracle.sizes",
        "oracle.truth",
        "oracle.judges",
        "log",
        "log.same",
        "log.left",
        "sweep",
    ]
)
SCALARS = st.booleans() | st.integers() | st.floats() | st.text() | st.dates() | st.just(10**400)
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner))


@given(KEYS, VALUES)
def test_any_value_is_taken_or_refused_as_bad_input(key, value):
    try:
        config = parse(source.assigned(PAPER, [(key, value)]), registry=REGISTRY)
    except InputError as error:
        assert key.split(".")[0] in str(error)  # noqa: PT017
    else:
        assert 0 < config.delta < 1


def test_paths_are_relative_to_the_file(tmp_path):
    path = tmp_path / "run.toml"
    path.write_text('[items]\nfile = "records.csv"')
    assert load(path).items.file == tmp_path / "records.csv"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_is_read(tmp_path, encoding):
    path = tmp_path / "run.toml"
    path.write_bytes("# δ\r\ndelta = 0.05\r\n".encode(encoding))
    assert load(path).delta == 0.05


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"delta = ", "not valid TOML"), (b"# \xe9", "not UTF-8"), (b"seeds = 1", "not a known key")],
)
def test_a_bad_file_is_named(tmp_path, content, message):
    path = tmp_path / "run.toml"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"run.toml.*{message}"):
        load(path)


@attrs.frozen
class Shares:
    def __call__(self, estimate): ...


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"strategy": {"sampler": Shares()}}, "no method start"),
        ({"oracle": Shares()}, "no method open or answer"),
        ({"strategy": {"projection": Shares}}, r"pass an instance: Shares\(\)"),
        ({"strategy": {"projection": lambda *_: None}}, "@attrs.frozen"),
    ],
)
def test_an_object_that_cannot_take_its_role_is_told_why(table, message):
    with pytest.raises(InputError, match=message):
        parse(table, registry=REGISTRY)


def test_an_array_or_a_range_serves_as_a_list():
    for sizes in (np.array([1, 2]), range(1, 3)):
        assert parse(simulation(sizes, 0.6, 0.4, "a3cnp")).oracle.plugin.sizes == (1, 2)
