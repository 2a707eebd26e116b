"""Cases as people first type them: each runs, or runs after one round of the advised lines.

The files in `first_attempts/` are generated.
"""

import re
import tomllib
from pathlib import Path

import pytest

import cyclonelab
from cyclonelab.case.case import load_for

FOLDER = Path(__file__).parent / "first_attempts"
ATTEMPTS = sorted(path.stem for path in FOLDER.glob("*.toml"))
ACCEPTED = ["cement", "ratios", "sieves", "woodshop"]
LINE = re.compile(r"`([^`]+)`(?: under \[(\w+)\])?")
WRONG_KEY = re.compile(r'unknown (?:key|table|dimension|gas) "(\w+)"|(\w+) (?:is in the|has no u)')


def faults_of(case, purpose):
    try:
        load_for(purpose, case)
    except ValueError as error:
        first, *rest = str(error).removeprefix(f"{case}: ").split("\n  - ")
        return rest or [first]
    return []


def choices_in(fault):
    """Return each set of lines that a fault offers, with the table that it names for each."""
    return [lines for part in re.split(r"\bor\b", fault) if (lines := LINE.findall(part))] or [[]]


def follow(data, fault, lines):
    """Do as a fault says: take out the key that it names, and write the lines."""
    table, where = data, re.match(r"\[([\w. ]+)\]|stage (\d)", fault)
    steps = re.split(r"[. ]", where[1] or f"stages {where[2]}") if where else []
    for step in steps:
        spelt = {"stages": "stage", "optimize": "optimise", "emission": "emissions"}.get(step)
        step = spelt if spelt in table else step
        table = table[int(step) - 1] if step.isdigit() else table.setdefault(step, {})
    wrong = WRONG_KEY.search(fault)
    value = table.pop(wrong[1] or wrong[2], None) if wrong else None
    for line, home in lines:
        if line.startswith("[operating_points."):
            data["operating_points"] = tomllib.loads(line)["operating_points"]
            next(iter(data["operating_points"].values()))[steps[-1]] = table
        elif line.startswith("["):
            data[line.strip("[]")] = value
        else:
            (data.setdefault(home, {}) if home else table).update(tomllib.loads(line))


def mended(path, faults, chosen):
    text = path.read_text("utf-8").splitlines()
    for fault in faults:
        if number := re.match(r"line (\d+)", fault):
            text[int(number[1]) - 1] = LINE.search(fault)[1]
    data = tomllib.loads("\n".join(text))
    for fault in faults:
        if not fault.startswith("line "):
            follow(data, fault, chosen.get(fault) or choices_in(fault)[0])
    return data


@pytest.mark.parametrize("name", ATTEMPTS)
def test_one_round_of_the_advice_makes_a_case_run(name):
    path, purpose = FOLDER / f"{name}.toml", "size" if name == "sampler" else "rate"
    faults = faults_of(path, purpose)
    assert bool(faults) == (name not in ACCEPTED)
    data = mended(path, faults, {})
    assert getattr(cyclonelab, purpose)(data).to_dict()["pressure_drop_pa"] > 0
    if "optimize" in data:
        assert faults_of(mended(path, faults_of(path, "optimize"), {}), "optimize") == []


@pytest.mark.parametrize("name", sorted(set(ATTEMPTS) - {*ACCEPTED, "symbols"}))
def test_no_other_choice_that_is_offered_is_refused(name):
    path = FOLDER / f"{name}.toml"
    faults = faults_of(path, "size" if name == "sampler" else "rate")
    for fault in faults:
        for lines in choices_in(fault)[1:]:
            assert faults_of(mended(path, faults, {fault: lines}), None) == [], lines


def test_the_command_lists_every_fault_with_its_line(cli):
    ran = cli("rate", str(FOLDER / "bare_numbers.toml"))
    assert ran.status == 2
    assert "the case has 10 faults" in ran.err
    assert ran.err.count("Write `") == 10


def test_a_unit_in_a_key_is_kept_in_the_advised_line():
    path = FOLDER / "units_in_keys.toml"
    rating = cyclonelab.rate(mended(path, faults_of(path, "rate"), {}))
    assert rating.duty.gas.temperature == pytest.approx(473.15)
    assert rating["diameter_m"] == pytest.approx(12 * 0.0254)
    assert rating["flow_m3_s"] == pytest.approx(0.2)
