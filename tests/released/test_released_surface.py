"""Every released name, parameter, command and flag is still there."""

import inspect
import re
from inspect import Parameter

import pytest

import cyclonelab
import doe
import physics

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
COMMANDS = [
    *("init", "rate", "size", "optimize", "pick", "draw", "models", "doe", "sheet", "analyze"),
    *("simulate", "calibrate", "validate", "train", "dust", "fiber"),
]


def parameters(function):
    """Return each parameter's name, kind, and whether it may be left out."""
    return [
        [p.name, p.kind.name, p.default is not Parameter.empty or p.kind.name.startswith("VAR")]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def members(cls):
    declared = [name for base in cls.__mro__ for name in inspect.get_annotations(base)]
    return sorted(name for name in {*dir(cls), *declared} if not name.startswith("_"))


def surface(package):
    """Return the parameters of whatever is called, and None for whatever is read."""
    found = {}
    for name in package.__all__:
        item = getattr(package, name)
        found[name] = parameters(item) if inspect.isroutine(item) else None
        if inspect.isclass(item) and not issubclass(item, Exception):
            # Results, and classes with private fields, are received and never built by a user.
            built = parameters(item)
            private = any(p[0].startswith("_") and not p[2] for p in built)
            found[name] = None if private or hasattr(item, "summary") else built
            for member in members(item):
                value = getattr(item, member, None)
                found[f"{name}.{member}"] = parameters(value) if callable(value) else None
    return found


def breaks(old, new):
    """Yield each way in which a call written for `old` could fail on `new`."""
    by_name = {name: (kind, optional) for name, kind, optional in new}
    for position, (name, kind, optional) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in [p[1] for p in new]:
                yield f"*{name} is gone"
        elif name not in by_name:
            yield f"{name} is gone"
        else:
            if by_name[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
                yield f"{name} is no longer {kind}"
            if kind in POSITIONAL and [p[0] for p in new].index(name) != position:
                yield f"{name} has moved"
            if optional and not by_name[name][1]:
                yield f"{name} is now required"
    known = {p[0] for p in old}
    yield from (f"{p[0]} is new and required" for p in new if p[0] not in known and not p[2])


@pytest.mark.parametrize("package", [cyclonelab, physics, doe], ids=lambda p: p.__name__)
def test_names_and_signatures(package, released):
    now, faults = surface(package), []
    for name, old in released(f"surface_{package.__name__}", now).items():
        if name not in now:
            faults.append(f"{name} is gone")
        elif old is None:
            if "." in name and now[name] is not None:
                faults.append(f"{name} is now a method")
        elif now[name] is None:
            faults.append(f"{name} can no longer be called")
        else:
            faults += [f"{name}: {fault}" for fault in breaks(old, now[name])]
    assert not faults


def test_commands_and_flags(cli, released):
    now = {}
    for command in ["", *COMMANDS]:
        outcome = cli(*command.split(), "--help")
        assert outcome.status == 0, command
        entries = re.findall(r"^  (-\S+(?: \S+)*)", outcome.out, re.MULTILINE)
        flags = [flag for entry in entries for flag in re.findall(r"--[\w-]+", entry)]
        now[command] = sorted(flags)
    for command, flags in released("flags", now).items():
        assert set(flags) <= set(now[command]), command


def test_families_dimensions_and_models(released):
    table = cyclonelab.models()
    now = {
        "families": list(physics.FAMILIES),
        "dimensions": list(physics.DIMENSIONS),
        "columns": list(table),
        "models": list(table["kind"] + " " + table["name"]),
    }
    for kind, names in released("catalogue", now).items():
        assert set(names) <= set(now[kind]), kind
