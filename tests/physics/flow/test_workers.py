"""Flows solved inside another's worker, and workers whose parent is killed."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

# Two flows on two cores. A stand-in for the solver reports the process that it runs in.
MODEL = """
import os, time
from pathlib import Path
from types import SimpleNamespace

def report(*_):
    return os.getpid(), SimpleNamespace(converged=False)

def hang(*_):
    with open(Path(__file__).with_name("started"), "a") as file:
        print(os.getpid(), file=file)
    time.sleep(100)

def solvers(solve):
    from physics.cyclone.proportions import Proportions
    from physics.flow import Run, batch
    batch.cpu_count, batch._solve_and_store = lambda: 2, solve
    shape = Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375)
    return batch.outcomes([Run(shape, 1e5), Run(shape, 2e5)])

def run(_):
    return {"elsewhere": sum(pid != os.getpid() for pid in solvers(report))}
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CYCLONELAB_CACHE", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    Path("flow_model.py").write_text(MODEL)
    Path("sheet.csv").write_text("x\n1\n2\n")
    yield __import__("flow_model")
    del sys.modules["flow_model"]


def test_a_pools_worker_solves_its_own_flows(model):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(model.run, [{}]) == {"elsewhere": 0}


def test_so_does_a_dask_worker(model):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    quiet = {"scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=1, **local, **quiet) as cluster, cluster.get_client() as client:
        assert client.submit(model.run, {}).result() == {"elsewhere": 0}


def test_so_does_a_function_of_simulate(model, cli):
    result = cli("simulate", "sheet.csv", "--function", "flow_model.py:run", "--json").json
    assert [run["elsewhere"] for run in result["runs"]] == [0, 0]


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


PARENTS = {
    "cfd": "import flow_model as m; m.solvers(m.hang)",
    "run_design": "import doe, pandas, flow_model as m\n"
    "doe.run_design(pandas.read_csv('sheet.csv'), m.hang, 'runs', workers=2)",
    "simulate": "from cyclonelab.cli.main import main\n"
    "main('simulate sheet.csv --function flow_model.py:hang --workers 2'.split())",
}


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("script", PARENTS.values(), ids=PARENTS)
def test_busy_workers_end_with_a_killed_parent(model, script):
    started, workers = Path("started"), []
    started.touch()
    parent, deadline = subprocess.Popen([sys.executable, "-c", script]), time.monotonic() + 120
    try:
        while len(workers := started.read_text().split()) < 2:
            assert parent.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        assert all(map(is_running, workers)) and str(parent.pid) not in workers
        parent.kill()
        deadline = time.monotonic() + 30
        while any(map(is_running, workers)):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    finally:
        parent.kill()
        parent.wait()
        for pid in filter(is_running, workers):
            os.kill(int(pid), signal.SIGKILL)
