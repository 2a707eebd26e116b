"""What a user meets first: the import and the list of commands."""

import re
import subprocess
import sys

import pytest
from typer.main import get_command

from cyclonelab.cli.main import application

PACKAGES = ("caution", "doe", "optimize", "physics")
SCRIPT = "print('ran')\nimport cyclonelab\n"


def python(folder, *words):
    return subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("name", PACKAGES)
def test_a_script_with_the_name_of_a_package_is_named_and_runs_only_once(name, tmp_path):
    script = tmp_path / f"{name}.py"
    script.write_text(SCRIPT)
    done = python(tmp_path.parent, script)
    assert done.stdout.split() == ["ran"]
    assert done.stderr.splitlines()[-1].startswith(f"ImportError: {script} ")


@pytest.mark.parametrize("words", [("-m", "cyclonelab", "--help"), ("-c", "import cyclonelab")])
def test_a_package_in_the_current_folder_is_named_and_not_run(words, tmp_path):
    (tmp_path / "doe").mkdir()
    (tmp_path / "doe/__init__.py").write_text(SCRIPT)
    done = python(tmp_path, *words)
    assert (done.returncode, done.stdout) == (1, "")
    assert f"{tmp_path / 'doe'} " in done.stderr


def test_folders_of_results_hide_nothing(tmp_path):
    for name in PACKAGES:
        (tmp_path / name).mkdir()
    assert python(tmp_path, "-c", "import cyclonelab; cyclonelab.optimize").returncode == 0


def test_each_package_is_marked_as_typed(root):
    assert [n for n in (*PACKAGES, "cyclonelab") if not (root / n / "py.typed").exists()] == []


@pytest.mark.parametrize("columns", ["50", "80"])
def test_help_lists_each_command_once_with_its_whole_summary(columns, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", columns)
    shown, commands = cli("--help").out, get_command(application()).commands
    listed = re.findall(r"^  ([a-z]+) ", shown, re.MULTILINE)
    assert listed[:2] == ["init", "rate"]
    assert sorted(listed) == sorted(commands)
    for command in commands.values():
        assert command.help.partition(". ")[0].splitlines()[0] in " ".join(shown.split())


def test_help_loads_no_numerical_library(tmp_path):
    done = python(tmp_path, "-X", "importtime", "-m", "cyclonelab", "--help")
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "scipy"}


def test_a_command_that_is_loaded_alone_is_the_one_that_the_help_lists():
    for name, listed in get_command(application()).commands.items():
        [(found, alone)] = get_command(application([name])).commands.items()
        assert (found, alone.help) == (name, listed.help)
        assert [each.opts for each in alone.params] == [each.opts for each in listed.params]


def test_a_plain_rating_loads_only_what_its_screen_needs(cli, tmp_path):
    """The bound is a regression value of our own, with room for a few more modules."""
    cli("init")
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); "
        "from cyclonelab.cli.main import run; run()"
    )
    done = python(tmp_path, "-c", script, "rate")
    assert done.returncode == 0, done.stderr
    loaded = set(done.stderr.splitlines()[-1].split())
    ours = {name for name in loaded if name.partition(".")[0] in (*PACKAGES, "cyclonelab")}
    assert "cyclonelab.jobs.rating" in ours
    assert len(ours) <= 125
    assert not loaded & {"pandas", "scipy", "matplotlib", "jinja2", "pymoo", "chemicals"}
    needless = (
        *("cli.experiments", "io.folders", "jobs.pictures", "jobs.search", "jobs.tolerances"),
        *("present.datasheet", "present.drawing", "present.page", "present.plots"),
    )
    assert not ours & {f"cyclonelab.{name}" for name in needless}
