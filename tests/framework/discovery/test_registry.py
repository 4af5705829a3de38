"""Third-party plugins, installed as a package would be and used through the real command."""

import json
import os
import subprocess

import attrs
import pytest

import a3cnp
from a3cnp.config.settings import parse
from a3cnp.discovery.registry import Registry
from a3cnp.running.runs import drive, opened
from tests.support import COMMAND, simulation

LOG_LOG = """
import math
import attrs
import a3cnp

@attrs.frozen
class LogLog:
    scale: float = 1.0

    def __call__(self, evidence, delta):
        return self.scale * math.log((1 + math.log(evidence.answers)) / delta)

@a3cnp.hookimpl
def a3cnp_thresholds():
    return {"log-log": LogLog}
"""

CONFIG = """
strategy = { preset = "track-and-stop", threshold = { name = "log-log", scale = 2.0 } }
oracle = { name = "bernoulli", sizes = [2, 2], p = 0.9, q = 0.1 }
"""


@pytest.fixture
def site(tmp_path):
    (tmp_path / "run.toml").write_text(CONFIG)
    return tmp_path


def install(site, package, source):
    (site / f"{package}.py").write_text(source)
    info = site / f"{package}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[a3cnp]\n{package} = {package}\n")


def command(site, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(site)}
    return subprocess.run(
        [*COMMAND, *arguments], cwd=site, env=environment, capture_output=True, text=True
    )


def test_a_ten_line_plugin_works_beside_a_broken_one_and_gives_no_certificate(site):
    install(site, "log_log", LOG_LOG)
    install(site, "broken", "raise RuntimeError('no such driver')")
    done = command(site, "run", "run.toml", "--json")
    result = json.loads(done.stdout)
    assert (result["status"], result["guarantee"]) == ("confident", None)
    assert any("log-log" in warning for warning in result["warnings"])
    assert "A plugin of broken is left out" in done.stderr
    listed = json.loads(command(site, "plugins", "--json").stdout)["threshold"]["log-log"]
    assert (listed["package"], listed["options"]["scale"]["default"]) == ("log_log", 1.0)


def test_two_plugins_with_one_name_are_an_error_that_names_both_packages(site):
    install(site, "first", LOG_LOG)
    install(site, "second", LOG_LOG)
    done = command(site, "run", "run.toml")
    assert done.returncode == 2
    assert "first and second both offer" in done.stderr


class Misspelt:
    @a3cnp.hookimpl
    def a3cnp_sampler(self):
        return {}


class WrongArgument:
    @a3cnp.hookimpl
    def a3cnp_on_result(self, outcome):
        pass


class Raises:
    @a3cnp.hookimpl
    def a3cnp_samplers(self):
        raise KeyError("missing")


class NotAttrs:
    @a3cnp.hookimpl
    def a3cnp_samplers(self):
        return {"plain": dict}


@pytest.mark.parametrize(
    ("plugin", "reason"),
    [
        (Misspelt, 'Did you mean "a3cnp_samplers"?'),
        (WrongArgument, "outcome"),
        (Raises, "KeyError"),
        (NotAttrs, "not an attrs class"),
    ],
)
def test_a_faulty_plugin_costs_a_warning_that_names_it(plugin, reason, caplog):
    assert Registry([plugin()]).names("sampler") == Registry().names("sampler")
    assert plugin.__name__ in caplog.text
    assert reason in caplog.text


@attrs.define(eq=False, slots=False)
class Observer:
    seen: list = attrs.Factory(list)

    @a3cnp.hookimpl
    def a3cnp_on_answer(self, progress):
        self.seen.append(progress.answers)
        if len(self.seen) == 3:
            raise ZeroDivisionError

    @a3cnp.hookimpl
    def a3cnp_on_result(self, result):
        self.seen.append(result.status)


def test_an_observer_that_fails_is_dropped_and_the_run_goes_on(caplog):
    observer = Observer()
    config = parse(simulation([2, 2], 0.9, 0.1, "mixture"), registry=Registry([observer]))
    with opened(config) as engine:
        drive(engine)
    assert observer.seen == [1, 2, 3, "certified"]
    assert caplog.text.count("ZeroDivisionError") == 1
