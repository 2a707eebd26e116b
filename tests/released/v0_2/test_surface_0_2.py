"""Every name, parameter, import path, command and flag of 0.2.0 is still there."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cyclonelab
import doe
import physics

COMMANDS = [
    *("init", "rate", "size", "optimize", "pick", "draw", "models", "doe", "sheet", "augment"),
    *("analyze", "simulate", "calibrate", "validate", "train", "dust", "fiber"),
]
# The manual promises these of a case, and says that its other members may change.
OF_CASE = ["name", "data", "duty", "design", "line", "models", "replace", "write"]

# The example of docs/architecture.md, and a rating by it.
OWN_MODEL = """
from physics.arrays import Values
from physics.operation import Operation
from physics.registry import STANDARD_SHAPES, register


@register(
    "pressure_drop",
    "inlet-vane",
    source="Shepherd and Lapple (1940)",
    status="unchecked",
    note="For an inlet with a vane.",
    ranges=STANDARD_SHAPES,
)
def inlet_vane(operation: Operation, *, k: float = 7.5) -> Values:
    return k * operation.geometry.inlet_area / operation.geometry.finder_diameter**2


import physics

dust = physics.Dust(2000.0, physics.LogNormal(1e-5, 2.5))
duty = physics.Duty(physics.Gas(1.2, 1.8e-5), dust, 1.0)
design = physics.Design(physics.Geometry.from_family("stairmand-he", diameter=1.0))
models = physics.Models.named(["lapple"], ["inlet-vane"])
print(physics.rate_designs(design, duty, models, ["pressure_drop"])["pressure_drop"].item())
"""


@pytest.fixture
def python(monkeypatch, tmp_path):
    """Run another Python on these same packages, and return what it prints."""
    monkeypatch.setenv("PYTHONPATH", str(Path(physics.__file__).parent.parent))

    def run(*words):
        done = subprocess.run([sys.executable, *words], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    return run


def promised(name):
    kind, _, member = name.partition(".")
    return kind != "Case" or member in ["", *OF_CASE]


@pytest.mark.parametrize("package", [cyclonelab, physics, doe], ids=lambda p: p.__name__)
def test_names_and_signatures(package, released, helpers):
    """The names and parameters are recorded from 0.2.0."""
    now = {name: found for name, found in helpers.surface(package).items() if promised(name)}
    faults = []
    for name, old in released(f"surface_{package.__name__}", now).items():
        if name not in now:
            faults.append(f"{name} is gone")
        elif old is None:
            if "." in name and now[name] is not None:
                faults.append(f"{name} is now a method")
        elif now[name] is None:
            faults.append(f"{name} can no longer be called")
        else:
            faults += [f"{name}: {fault}" for fault in helpers.breaks(old, now[name])]
    assert not faults


def test_import_paths(released, helpers):
    """The parameters and ranges are recorded from 0.2.0."""
    from doe.designs import make_design
    from physics.arrays import Values
    from physics.operation import Duty, Operation
    from physics.registry import STANDARD_SHAPES, Models, register

    assert (make_design, Duty, Models) == (doe.make_design, physics.Duty, physics.Models)
    assert Values is not None
    assert STANDARD_SHAPES["b/D"] == (0.2, 0.25)
    now = {item.__name__: helpers.parameters(item) for item in (register, Operation)}
    for name, old in released("import_paths", now).items():
        assert not list(helpers.breaks(old, now[name])), name


def test_a_model_of_ones_own(python):
    """0.2.0 gave 180 Pa, which is 7.5 × 0.4 velocity heads of 60 Pa."""
    assert float(python("-c", OWN_MODEL)) == pytest.approx(180)


def test_doe_call(python, tmp_path):
    """The run records of 0.2.0 name this module. The expected value is 2 × 3."""
    (tmp_path / "model.py").write_text("def run(x):\n    return {'y': x['a'] * x['b']}\n")
    (tmp_path / "inputs.json").write_text('{"a": 2, "b": 3}')
    python("-m", "doe.call", "model.py", "run")
    assert json.loads((tmp_path / "outputs.json").read_text()) == {"y": 6}


def test_commands_and_flags(cli, released):
    """The flags are recorded from the help of 0.2.0."""
    now = {}
    for command in ["", *COMMANDS]:
        outcome = cli(*command.split(), "--help")
        assert outcome.status == 0, command
        entries = re.findall(r"^  (-\S+(?: \S+)*)", outcome.out, re.MULTILINE)
        now[command] = sorted(flag for entry in entries for flag in re.findall(r"--[\w-]+", entry))
    for command, flags in released("flags", now).items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize("example", ["wood-shop", "boiler", "two-stage", "retrofit"])
def test_examples(example, cli):
    """These are the examples that 0.2.0 offers."""
    assert cli("init", "new.toml", "--example", example).status == 0
    assert cyclonelab.load_case("new.toml").data


def test_families_dimensions_and_models(released):
    """The names are recorded from 0.2.0."""
    table = cyclonelab.models()
    now = {
        "families": list(physics.FAMILIES),
        "dimensions": list(physics.DIMENSIONS),
        "columns": list(table),
        "models": list(table["kind"] + " " + table["name"]),
    }
    for kind, names in released("catalogue", now).items():
        assert set(names) <= set(now[kind]), kind
