"""Sweeps on real processes and a real Dask cluster, with real deaths."""

import multiprocessing
import os
import signal
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from a3cnp.discovery import registry
from a3cnp.running import blocks
from a3cnp.sweeps import local
from tests.framework.sweeps.support import table, timeless
from tests.support import COMMAND, invoke, refusal

pytestmark = pytest.mark.usefixtures("no_plot")

MISHAPS = """
strategy = {{ preset = "track-and-stop", sampler = "uniform", check_every = 0.5 }}
oracle = {{ name = "mishap", gate = "{gate}", stalls = 3 }}
sweep = {{ runs = 6, grid.delta = [0.1] }}
"""


@pytest.fixture
def gate(tmp_path):
    return tmp_path / "gate"


@pytest.fixture
def mishaps(tmp_path, gate, monkeypatch):
    """A sweep whose oracle is installed, for new processes, by an entry point."""
    package = tmp_path / "site" / "mishaps-1.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Name: mishaps\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[a3cnp]\nmishaps = mishaps\n")
    (package.parent / "mishaps.py").write_text(Path(__file__).with_name("mishaps.py").read_text())
    monkeypatch.setenv("PYTHONPATH", str(package.parent))
    monkeypatch.syspath_prepend(package.parent)
    (tmp_path / "mishaps.toml").write_text(MISHAPS.format(gate=gate))
    return tmp_path / "mishaps.toml"


@pytest.fixture
def start(mishaps):
    started = []

    def start(out, *arguments):
        command = [*COMMAND, "sweep", *map(str, [mishaps, "--out", out, *arguments])]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(command, text=True, start_new_session=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def stalled_worker(gate):
    """The process that has reached the gate."""
    [passed] = eventually(lambda: list(gate.parent.glob("gate.*")))
    passed.unlink()
    return psutil.Process(int(passed.suffix[1:]))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def finish(sweep):
    _, stderr = sweep.communicate(timeout=240)
    assert sweep.returncode == 0, stderr
    return stderr


def statuses(out):
    return [row["status"] for row in table(out / "runs.csv")]


def test_rows_stream_and_outlive_ctrl_c_and_kill_9(start, gate, tmp_path):
    out = tmp_path / "out"
    gate.touch()
    sweep = start(out, "--jobs", 1)
    worker = stalled_worker(gate)
    first = eventually(lambda: len(rows := table(out / "runs.csv")) == 3 and rows)
    os.killpg(sweep.pid, signal.SIGINT)
    _, stderr = sweep.communicate(timeout=60)
    assert (sweep.returncode, "resumes" in stderr, "Traceback" in stderr) == (130, True, False)
    assert has_ended(worker)

    gate.touch()
    sweep = start(out, "--jobs", 1)
    worker = stalled_worker(gate)
    sweep.kill()
    eventually(lambda: has_ended(worker))

    assert "3 of 6 runs are done already" in finish(start(out, "--jobs", 1))
    assert table(out / "runs.csv")[:3] == first
    assert statuses(out) == ["certified"] * 6
    assert (out / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_dask_and_processes_give_the_same_rows_though_workers_die(
    mishaps, gate, tmp_path, monkeypatch
):
    dask = pytest.importorskip("dask")
    distributed = pytest.importorskip("distributed")
    # This process has looked for plugins already, before the oracle was installed.
    monkeypatch.setattr(registry, "_installed", registry._installed.__wrapped__)

    def sweep_and_kill(out, *arguments):
        gate.touch()
        faults = "--set", "oracle.raises=1", "--set", "oracle.dies=5"
        with ThreadPoolExecutor() as threads:
            killing = threads.submit(lambda: stalled_worker(gate).kill())
            done = invoke("sweep", mishaps, "--out", out, *faults, *arguments)
            killing.result()
        stderr = done.stderr
        assert done.exit_code == 0, stderr
        assert "--set delta=0.1 --set seed=1 failed. RuntimeError: the judge is out" in stderr
        assert "--set seed=5 failed. Its worker process died" in stderr
        assert statuses(out) == ["certified", "failed", *["certified"] * 3, "failed"]
        return timeless(out)

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            worker_dashboard_address="127.0.0.1:0",
            **loopback,
        ) as workers,
    ):
        on_dask = sweep_and_kill(tmp_path / "dask", "--scheduler", workers.scheduler_address)
    assert on_dask == sweep_and_kill(tmp_path / "local", "--jobs", 2)


def test_no_wait_has_more_handles_than_windows_allows(monkeypatch):
    def as_on_windows(pipes, timeout, wait=local.wait):
        assert len(pipes) <= 61
        return wait(pipes, timeout)

    monkeypatch.setattr(local, "wait", as_on_windows)
    ours, theirs = zip(*(multiprocessing.Pipe() for _ in range(130)), strict=True)
    for number in (70, 129):
        theirs[number].send(number)
    assert [pipe.recv() for pipe in local._ready(ours)] == [70, 129]


def test_the_command_prints_a_line_for_each_cell(config, tmp_path):
    result = invoke("sweep", config, "--out", tmp_path / "out", "--jobs", 1, "--set", "budget=5")
    assert result.exit_code == 0
    assert result.stderr.count("A budget of 5 cannot reach") == 2, "once for each delta"
    assert result.stdout.count(" 5  ") == result.stdout.count("3 cut short") == 4


def test_a_scheduler_that_is_not_there_is_bad_input(config, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(blocks, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*silent.getsockname())
        message = refusal("sweep", config, "--out", tmp_path / "out", "--scheduler", address)
    assert f'no Dask scheduler answers at "{address}"' in message
