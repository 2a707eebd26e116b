"""Each public function and class is written up in full, since the API reference is made of that."""

import dataclasses
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import cyclonelab
import doe
import optimize
import physics

PACKAGES = ("caution", "cyclonelab", "doe", "optimize", "physics")
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (cyclonelab, doe, optimize, physics)
    for name in package.__all__
    if callable(getattr(package, name))
}
MAIN = [
    *(f"cyclonelab.{name}" for name in ("evaluate", "rate", "size", "optimize", "Problem")),
    *(f"cyclonelab.{name}" for name in ("load_case", "doe", "sheet", "analyze", "calibrate")),
    *(f"physics.{name}" for name in ("rate_designs", "grade_efficiency", "Geometry", "Gas")),
    *(f"doe.{name}" for name in ("make_design", "fit", "score", "train_surrogate")),
]


def parsed(item):
    return NumpyDocString(inspect.getdoc(item) or "")


def described(section):
    """Return the names in a section that have both a type and a description."""
    entries = [entry for entry in section if entry.desc and (entry.type or "*" in entry.name)]
    return {name.strip(" *") for entry in entries for name in entry.name.split(",")}


def parameters(item):
    names = inspect.signature(item).parameters
    return {name for name in names if name not in ("self", "cls") and not name.startswith("_")}


def check_function(function):
    text = parsed(function)
    assert described(text["Parameters"]) == parameters(function), function
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert text["Returns"] and text["Returns"][0].desc, function


def check_class(kind):
    text = parsed(kind)
    if text["Parameters"]:
        assert described(text["Parameters"]) == parameters(kind)
    elif not issubclass(kind, Exception):  # users only receive it
        assert described(text["Attributes"])
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in described(text["Attributes"]) - {*fields, *dir(kind)}:
        assert f"self.{name}" in inspect.getsource(kind), name
    for name, method in inspect.getmembers(kind, inspect.isroutine):
        ours = str(getattr(method, "__module__", "")).startswith(PACKAGES)
        if ours and not name.startswith("_") and "\n---" in (inspect.getdoc(method) or ""):
            check_function(method)


@pytest.mark.parametrize("name", PUBLIC)
def test_parameters_and_results_are_described(name):
    (check_class if inspect.isclass(PUBLIC[name]) else check_function)(PUBLIC[name])


@pytest.mark.parametrize("name", MAIN)
def test_the_main_ones_have_an_example(name):
    assert any(">>>" in line for line in parsed(PUBLIC[name])["Examples"])
