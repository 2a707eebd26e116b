"""A simulator's results are its own, and a stop loses none. Expected values follow by hand."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from cyclonelab.cli.common import _windows_words
from doe import Command, run_design
from doe.runner.identity import is_named

ECHO = "import json, sys; print(json.dumps({'y': json.load(open(sys.argv[1]))['x']}))"
posix = pytest.mark.skipif(os.name == "nt", reason="sends signals")


@pytest.fixture
def simulate(cli):
    Path("sheet.csv").write_text("x\n1\n2\n")
    Path("echo.py").write_text(ECHO)

    def run(words, *options):
        command = f'"{sys.executable}" {words}'
        return cli("simulate", "sheet.csv", "--command", command, "--json", *options)

    return run


@pytest.mark.parametrize("word", ["inputs.json", "./inputs.json"])
def test_a_stray_file_is_not_given_to_the_runs(simulate, word):
    Path("inputs.json").write_text('{"x": 99}')
    assert [run["y"] for run in simulate(f"echo.py {word}").json["runs"]] == [1, 2]


def test_a_shared_file_that_the_runs_write_is_warned_of(simulate):
    Path("echo.py").write_text(f"{ECHO}; open(sys.argv[2], 'w').write('new')")
    Path("field.dat").write_text("old")
    assert "field.dat changed" in simulate("echo.py inputs.json field.dat").json["warnings"][0]


def test_another_simulator_is_refused_and_an_edited_one_warned_of(simulate):
    assert simulate("echo.py inputs.json").json["warnings"] == []
    assert "another simulator" in simulate("echo.py inputs.json --fine").err
    Path("echo.py").write_text(ECHO.replace("'y'", "'z'"))
    assert "echo.py changed" in simulate("echo.py inputs.json").json["warnings"][0]


def test_a_mended_command_retries_the_failures(simulate):
    assert simulate("eco.py inputs.json").json["failed"] == 2
    mended = simulate("echo.py inputs.json", "--retry-failed").json
    assert (mended["failed"], mended["warnings"]) == (0, [])


def test_a_moved_folder_resumes(simulate, tmp_path_factory, monkeypatch):
    simulate("echo.py inputs.json")
    monkeypatch.chdir(shutil.copytree(".", tmp_path_factory.mktemp("moved") / "my runs"))
    again = simulate("echo.py inputs.json").json
    assert (again["resumed"], again["warnings"]) == (2, [])


@pytest.mark.parametrize(
    ("recorded", "same"),
    [
        ("/old env/bin/python3.11 /old/m.py --mesh=/old/a.msh 1/2", True),
        (r"C:\env\python.exe C:\Work - Plant\m.py --mesh=D:\a.msh 1/2", True),
        ("/env/python /a/other.py --mesh=/a/a.msh 1/2", False),
        ("/env/python /a/wrap.py /a/m.py --mesh=/a/a.msh 1/2", False),
        ("/env/python /a/m.py --mesh=/a/b.msh 1/2", False),
        ("/env/python /a/m.py --mesh=/a/a.msh 3/2", False),
    ],
)
def test_a_command_is_known_wherever_it_was(recorded, same):
    assert is_named(Command(["/env/python", "/a/m.py", "--mesh=/a/a.msh", "1/2"]), recorded) == same


def test_labels_reach_the_simulator_as_typed(simulate):
    labels = ["Mesh  A", "mesh  a", "Mesh A", "# 2"]
    Path("sheet.csv").write_text("mesh,x\n" + "".join(f"{label},1\n" for label in labels))
    simulate("echo.py inputs.json")
    given = sorted(Path("results").glob("run-*/inputs.json"))
    assert [json.loads(path.read_text())["mesh"] for path in given] == labels


@pytest.mark.parametrize("method", [None, "spawn"])
def test_a_function_may_use_multiprocessing(cli, method):
    Path("sheet.csv").write_text("x\n3\n")
    Path("my-model.py").write_text(
        "import multiprocessing, os\n"
        "def square(x): return x * x\n"
        "def run(inputs):\n"
        "    os.chdir('..')\n"
        f"    with multiprocessing.get_context({method!r}).Pool(1) as pool:\n"
        "        return {'y': sum(pool.map(square, [inputs['x'], 4]))}\n"
    )
    result = cli("simulate", "sheet.csv", "--function", "my-model.py:run", "--json").json
    assert result["runs"] == [{"x": 3, "y": 25, "error": ""}]


def recorded(folder):
    lines = (folder / "record.jsonl").read_text().splitlines()[1:]
    return [json.loads(line)["run"] for line in lines]


@posix
def test_an_interrupt_keeps_the_run_that_it_waited_for(tmp_path):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it

    def simulator(_):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.6)
        return 1

    with pytest.raises(KeyboardInterrupt), ThreadPoolExecutor(1) as executor:
        run_design(pd.DataFrame({"x": [1, 2, 3]}), simulator, tmp_path, executor=executor)
    assert recorded(tmp_path) == [1]


@posix
@pytest.mark.parametrize("simulator", ["doe.Command([sys.executable, '-c', code, '{x}'])", "call"])
def test_termination_ends_the_solvers(tmp_path, simulator):
    pid = tmp_path / "pid"
    solver = (
        "import os, sys, time\n"
        f"if sys.argv[1] == '2': open({str(pid)!r}, 'w').write(str(os.getpid())); time.sleep(30)\n"
        "print('{\"y\": 1}')"
    )
    script = (
        f"import doe, pandas, sys; code = {solver!r}\n"
        "def call(inputs): sys.argv[1:] = [str(inputs['x'])]; exec(code); return 1\n"
        f"doe.run_design(pandas.DataFrame({{'x': [1, 2, 3]}}), {simulator}, '.', workers=1)"
    )
    parent = subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path)
    while not (pid.exists() and pid.read_text()):
        assert parent.poll() is None
        time.sleep(0.05)
    parent.terminate()
    assert (parent.wait(20), recorded(tmp_path)) == (128 + signal.SIGTERM, [1])
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)


def test_a_command_is_split_as_on_windows():
    command = r'"C:\My Tools\s.exe" --mesh="C:\My Meshes\a.msh" "D:\out\" -x "" "a ""b"""'
    words = [r"C:\My Tools\s.exe", r"--mesh=C:\My Meshes\a.msh", "D:\\out\\", "-x", "", 'a "b"']
    assert _windows_words(command) == words
    with pytest.raises(ValueError, match="never closed"):
        _windows_words('solver "a')
