import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from caution.errors import InputError
from doe import Command, run_design

RUNS = pd.DataFrame({"x": range(1, 7)})
MODEL = """
import json, os, sys, time
from pathlib import Path

def run(inputs):
    x = inputs["x"]
    with open(Path(__file__).with_name("started.txt"), "a") as log:
        print(x, file=log)
    while x > 3 and Path(__file__).with_name("hold").exists():
        time.sleep(0.05)
    return {"y": x * x}
"""


def python(code, *arguments, **options):
    return Command([sys.executable, "-c", code, *arguments], **options)


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as executor:
        yield executor


def test_a_failure_or_a_crash_costs_only_its_own_run(tmp_path):
    def simulator(inputs):
        if inputs["x"] == 3:
            os._exit(1)
        return {"y": float("nan") if inputs["x"] == 5 else 12 / (inputs["x"] - 2)}

    table = run_design(RUNS, simulator, tmp_path, workers=2)
    assert table["y"].dropna().to_dict() == {0: -12, 3: 6, 5: 3}
    assert [error.partition(":")[0] for error in table["error"][[1, 4]]] == [
        "ZeroDivisionError",
        "ValueError",
    ]
    assert "terminated" in table["error"][2]


def test_failed_runs_are_repeated_only_on_request(tmp_path, threads):
    run_design(RUNS, lambda inputs: 1 / (inputs["x"] % 2), tmp_path, executor=threads)
    assert run_design(RUNS, lambda _: 7, tmp_path, executor=threads)["response"].count() == 3
    retried = run_design(RUNS, lambda _: 7, tmp_path, executor=threads, retry_failed=True)
    assert retried["response"].tolist() == [1, 7] * 3


def test_a_command_gets_its_own_folder_and_no_shell(tmp_path, threads):
    code = "import sys, json; open('seen', 'w').write(sys.argv[1])\n"
    code += "print(json.dumps({'n': len(sys.argv)}))"
    labels = ["a; touch made", "$(touch made) {label}"]
    table = run_design(
        pd.DataFrame({"label": labels}), python(code, "{label}"), tmp_path, executor=threads
    )
    assert table["n"].tolist() == [2, 2]
    assert [path.read_text() for path in sorted(tmp_path.glob("run-*/seen"))] == labels
    assert not list(tmp_path.rglob("made"))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (python("import time; time.sleep(60)", timeout=0.3), "stopped after 0.3 s"),
        (python("import sys; sys.exit('mesh diverged')"), "exit status 1: mesh diverged"),
        (python("pass"), "no outputs.json"),
        (Command(["no-such-program"]), "FileNotFoundError"),
    ],
)
def test_a_commands_failure_is_recorded(tmp_path, threads, command, words):
    assert words in run_design(RUNS[:1], command, tmp_path, executor=threads)["error"][0]


def test_a_record_of_another_design_is_refused_and_kept(tmp_path, threads):
    run_design(RUNS, lambda _: 1, tmp_path, executor=threads)
    before = (tmp_path / "record.jsonl").read_bytes()
    with pytest.raises(InputError) as refusal:
        run_design(RUNS * 2, lambda _: 1, tmp_path, executor=threads)
    assert refusal.value.code == "other-design"
    assert (tmp_path / "record.jsonl").read_bytes() == before


def test_a_record_of_format_1_with_a_torn_last_line_resumes(tmp_path, threads):
    header = {
        "format": "cyclonelab-run-record",
        "format_version": 1,
        "design": "3448b79eedd073af6e33de3022e45e72aa3596cb2e15dbdfc1a48d9314d9f3c6",
    }
    entry = {
        "run": 1,
        "simulator": "old",
        "inputs": {"x": 1},
        "outputs": {"response": 5},
        "error": "",
    }
    (tmp_path / "record.jsonl").write_text(
        f'{json.dumps(header)}\n{json.dumps(entry)}\n{{"run": 2, "sim'
    )
    for _ in range(2):
        assert run_design(RUNS[:2], lambda _: 9, tmp_path, executor=threads)[
            "response"
        ].tolist() == [5, 9]


@pytest.mark.skipif(os.name == "nt", reason="kills a process group")
def test_a_run_killed_midway_resumes_with_nothing_lost(cli):
    Path("model.py").write_text(MODEL)
    Path("hold").touch()
    RUNS.to_csv("sheet.csv", index=False)
    arguments = ["simulate", "sheet.csv", "--function", "model.py:run", "--workers", "2"]
    first = subprocess.Popen(
        [sys.executable, "-m", "cyclonelab", *arguments], start_new_session=True
    )
    record, deadline = Path("results/record.jsonl"), time.monotonic() + 120
    try:
        while not (record.exists() and record.read_text().count("\n") == 4):
            assert first.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        assert "another process" in cli(*arguments).err
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
        Path("hold").unlink()
    result = cli(*arguments, "--json").json
    assert (result["resumed"], [run["y"] for run in result["runs"]]) == (3, [1, 4, 9, 16, 25, 36])
    started = Path("started.txt").read_text().split()
    assert [started.count(x) for x in "123"] == [1, 1, 1]


def test_a_dask_cluster_by_its_address(cli):
    from distributed import LocalCluster

    Path("model.py").write_text("import sys; print('{\"y\": %s}' % (2 * int(sys.argv[1])))")
    RUNS.to_csv("sheet.csv", index=False)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        command = f'"{sys.executable}" model.py {{x}}'
        result = cli(
            "simulate",
            "sheet.csv",
            "--command",
            command,
            "--scheduler",
            cluster.scheduler_address,
            "--json",
        )
        assert cluster.scheduler.n_tasks >= len(RUNS)
    assert [run["y"] for run in result.json["runs"]] == [2, 4, 6, 8, 10, 12]


def test_a_misspelt_input_is_caught_before_any_run(cli):
    Path("sheet.csv").write_text("diameter_m\n1\n2\n")
    outcome = cli("simulate", "sheet.csv", "--command", "solver {diamter_m}")
    assert (outcome.status, 'Did you mean "diameter_m"' in outcome.err) == (2, True)
