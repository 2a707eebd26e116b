"""Every name, parameter, command, flag and case key of 0.3.0 is still there."""

import json
import re
from pathlib import Path

import pytest
from pymoo.core.problem import Problem

import cyclonelab
import doe
import optimize
import physics


@pytest.mark.parametrize("package", [cyclonelab, physics, doe, optimize], ids=lambda p: p.__name__)
def test_names_and_signatures(package, released, helpers, earlier):
    """The names, members and parameters are recorded from 0.3.0, without pymoo's own."""
    inherited = {f"Problem.{member}" for member in dir(Problem)}

    def ours(snapshot, now):
        return released(snapshot, {name: now[name] for name in now if name not in inherited})

    earlier.test_names_and_signatures(package, ours, helpers)


def test_families_dimensions_and_models(released, earlier):
    """The names are recorded from 0.3.0."""
    earlier.test_families_dimensions_and_models(released)


def test_commands_and_flags(cli, released, earlier, monkeypatch):
    """The flags are recorded from the help of 0.3.0, which added two commands."""
    check = earlier.test_commands_and_flags
    names = check.__globals__
    monkeypatch.setitem(names, "COMMANDS", [*names["COMMANDS"], "flow", "schema"])
    check(cli, released)


def offered(node, schema, path=""):
    """Yield the path of each table with each of its keys, and of each key with each choice."""
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        _, section, name = node["$ref"].split("/")
        yield from offered(schema[section][name], schema, path)
    for key, item in node.get("properties", {}).items():
        yield path, key
        yield from offered(item, schema, f"{path}.{key}".lstrip("."))
    for pattern in node.get("patternProperties", {}):
        if names := re.fullmatch(r"\^\(([\w|]+)\)\$", pattern):
            yield from ((path, name) for name in names[1].split("|"))
    for choice in [*node.get("enum", []), node.get("const")]:
        if isinstance(choice, str):
            yield f"{path} =", choice
    for item in [*node.get("anyOf", []), *node.get("allOf", []), node.get("items")]:
        yield from offered(item, schema, path)
    yield from offered(node.get("additionalProperties"), schema, f"{path}.NAME")


def test_case_keys(cli, released):
    """The keys, their other names and their choices are recorded from the schema of 0.3.0."""
    schema = cli("schema").json
    assert schema == cyclonelab.case_schema()
    found = {}
    for path, name in offered(schema, schema):
        found.setdefault(path, set()).add(name)
    now = {path: sorted(names) for path, names in found.items()}
    for path, names in released("case_keys", now).items():
        assert set(names) <= found[path], path


def test_init_writes_the_schema(cli):
    """The manual of 0.3.0 promises this file and this first line."""
    assert cli("init", "new.toml").status == 0
    assert Path("new.toml").read_text("utf-8").startswith("#:schema ./case.schema.json\n")
    assert "gas" in json.loads(Path("case.schema.json").read_text("utf-8"))["properties"]
