"""A result spares the files that it was made from, and no others. All data here are generated."""

from pathlib import Path

import pandas as pd
import pytest
import tomli_w

import cyclonelab
from caution import CautionWarning
from cyclonelab.io.folders import save_result

CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "0.5 m3/s"},
    "dust": {"density": "2500 kg/m3", "median": "10 um", "gsd": 2.0},
    "cyclone": {"family": "stairmand-he", "diameter": "0.5 m"},
}
QUICK = {"models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}}
DUST = "size (um),undersize (%)\n1,5\n2,15\n5,40\n10,70\n20,90\n50,100\n"
FAN = "flow (m3/s),pressure (Pa)\n0,3000\n1,1000\n"
RUNS = "A,B,y\n" + "".join(f"{a},{b},{a + a * b % 3}\n" for a in range(3) for b in range(3))
CURVE = "size_um,efficiency\n" + "".join(f"{d},{d**2 / (d**2 + 9)}\n" for d in range(1, 31))
DROPS = "diameter_m,pressure_drop_pa\n" + "".join(f"{d / 20},{1e7 / d**4}\n" for d in range(6, 18))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def measured(efficiency):
    return pd.DataFrame({"efficiency": [efficiency]})


def naming_a_calibration():
    cyclonelab.calibrate(CASE, measured(0.8)).save("fit")
    case = CASE | {"models": {"efficiency": "fit/calibration.json"}}
    Path("case.toml").write_text(tomli_w.dumps(case))
    return Path("fit/calibration.json").read_bytes()


@pytest.mark.parametrize(
    "derived",
    [
        lambda case: case,
        lambda case: case.replace(gas={"flow": "0.6 m3/s"}),
        lambda case: case.replace(models=None),
        lambda case: case.with_design(cyclonelab.rate(case).values),
        lambda case: cyclonelab.size(case).case,
    ],
)
def test_a_calibration_spares_the_one_that_its_case_names(derived):
    before = naming_a_calibration()
    case = cyclonelab.load_case("case.toml")
    cyclonelab.rate(case)
    fit = cyclonelab.calibrate(derived(case), measured(0.85))
    with pytest.warns(CautionWarning, match="calibration.new.json"):
        fit.save("fit")
    with pytest.raises(ValueError) as error:
        fit.write("fit/calibration.json")
    assert error.value.code == "file-is-input"
    with pytest.raises(ValueError) as error:
        fit.write("case.toml")
    assert error.value.code == "file-is-input"
    assert Path("fit/calibration.json").read_bytes() == before


def test_the_command_spares_it_too(cli):
    before = naming_a_calibration()
    measured(0.85).to_csv("test.csv", index=False)
    outcome = cli("calibrate", "case.toml", "test.csv", "--out", "fit", "--json")
    assert outcome.json["cautions"][-1]["code"] == "file-kept"
    assert Path("fit/calibration.json").read_bytes() == before


@pytest.mark.filterwarnings("error::caution.CautionWarning")
def test_a_file_that_was_read_for_another_result_is_replaced_as_usual():
    before = naming_a_calibration()
    cyclonelab.load_case("case.toml")
    cyclonelab.calibrate(CASE, measured(0.85)).save("fit")
    assert Path("fit/calibration.json").read_bytes() != before
    assert not Path("fit/calibration.new.json").exists()


def with_dust(file):
    return CASE | QUICK | {"dust": {"density": "2500 kg/m3", "file": file}}


def with_fan(file):
    return CASE | QUICK | {"gas": {"name": "air", "temperature": "20 C"}, "fan": {"file": file}}


def one(run):
    return {"y": 1}


def front():
    return pd.DataFrame([cyclonelab.rate(CASE).values | {"recommended": 1}]).to_csv(index=False)


PLAIN, TOML = CASE | QUICK, tomli_w.dumps(CASE | QUICK)
# The name of one of the result's own files, an input with that name, and how the result reads it.
IN_PYTHON = {
    "rate-dust": ("rating.csv", DUST, lambda f: cyclonelab.rate(with_dust(f))),
    "rate-fan": ("rating.csv", FAN, lambda f: cyclonelab.rate(with_fan(f))),
    "rate-case": ("run.json", TOML, cyclonelab.rate),
    "size": ("rating.csv", DUST, lambda f: cyclonelab.size(with_dust(f))),
    "pick": ("rating.csv", front, lambda f: cyclonelab.pick(PLAIN, f)),
    "draw": ("cutting_list.csv", front, lambda f: cyclonelab.draw(cyclonelab.pick(PLAIN, f))),
    "draw-run": ("patterns.dxf", '{"count": 2}', lambda f: cyclonelab.draw(PLAIN, inputs=f)),
    "optimize": ("pareto.csv", DUST, lambda f: cyclonelab.optimize(with_dust(f))),
    "optimize-runs": (
        "next_runs.csv",
        DROPS,
        lambda f: cyclonelab.optimize(PLAIN | {"optimize": {"constraints": []}}, runs=f),
    ),
    "doe": ("runs.csv", DUST, lambda f: cyclonelab.doe(with_dust(f))),
    "analyze": ("anova.csv", RUNS, lambda f: cyclonelab.analyze(f, ["A", "B"], "y")),
    "simulate": (
        "results.csv",
        "x\n1\n",
        lambda f: cyclonelab.simulate(f, "s", function=one),
    ),
    "calibrate": ("pressure_drop_pa.csv", DROPS, lambda f: cyclonelab.calibrate(PLAIN, f)),
    "validate": ("league.csv", CURVE, lambda f: cyclonelab.validate(f, case=PLAIN)),
    "train": ("svr.json", CURVE, lambda f: cyclonelab.train(f, case=PLAIN, tune=False)),
    "dust": ("dust.csv", DUST, cyclonelab.dust),
}
IN_COMMANDS = {
    "rate-dust": lambda f: ["rate", with_dust(f)],
    "pick": lambda f: ["pick", PLAIN, f],
    "draw": lambda f: ["draw", PLAIN, "--front", f],
    "doe": lambda f: ["doe", with_dust(f)],
    "analyze": lambda f: ["analyze", f, "--factors", "A,B", "--response", "y"],
    "calibrate": lambda f: ["calibrate", PLAIN, f],
}


def planted(kind):
    """Record an input as an earlier result, so that only its being an input can save it."""
    name, text, _ = IN_PYTHON[kind]
    content = (text() if callable(text) else text).encode()
    return save_result(Path("out"), "Earlier", {name: content})[0], content


@pytest.mark.parametrize("kind", IN_PYTHON)
def test_each_result_spares_its_input_from_any_folder(kind, monkeypatch):
    file, content = planted(kind)
    result, file = IN_PYTHON[kind][2](str(file)), file.absolute()
    cyclonelab.rate(PLAIN)
    monkeypatch.chdir("out")
    with pytest.warns(CautionWarning, match=file.name):
        written = result.save(".")
    assert file.read_bytes() == content
    assert f"{file.stem}.new{file.suffix}" in [path.name for path in written]


@pytest.mark.parametrize("kind", IN_COMMANDS)
def test_each_command_spares_its_input(kind, cli):
    file, content = planted(kind)
    status, _, err = cli(*IN_COMMANDS[kind](str(file)), "--out", "out")
    assert (status, file.read_bytes()) == (0, content)
    assert f"{file.name} is an input" in err


@pytest.mark.parametrize("words", [["size"], ["pick", "front.csv"]])
def test_a_saved_case_never_replaces_the_case(words, cli):
    Path("front.csv").write_text(front())
    status, _, err = cli(words[0], PLAIN, *words[1:], "--save", "case.toml")
    assert (status, Path("case.toml").read_text()) == (2, TOML)
    assert "already exists" in err
