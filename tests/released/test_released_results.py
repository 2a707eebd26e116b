"""Released cases, programs and files still give the same keys, columns and figures."""

import dataclasses
import json
import re
import tomllib
from concurrent.futures import ThreadPoolExecutor
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cyclonelab
import doe
import physics

pytestmark = pytest.mark.usefixtures("stored")

EFFICIENCY = [
    *("barth-muschelknautz", "bpnn", "clift", "hybrid", "iozia-leith", "lapple", "leith-licht"),
    *("li-wang", "modified-lapple", "mothes-loeffler", "muschelknautz", "svr", "ytucut", "zhao"),
]
DROP = ["barth-muschelknautz", "casal", "dirgo", "muschelknautz", "ogawa", "shepherd-lapple"]
AIR = {"name": "air", "temperature": "20 C", "flow": "1500 m3/h"}
DUST = {"density": "2000 kg/m3", "loading": "3 g/m3", "median": "10 um", "gsd": 2.5}
CYCLONE = {"family": "stairmand-he", "diameter": "500 mm"}
MODELS = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
CELL = {"family": "mr-deduster-2", "diameter": "105 mm", "finder_wall": "5 mm", "turns": 2.5}
MAT = {"fiber_diameter": "5 um", "packing": 0.06, "thickness": "3 mm"}
FILTER = MAT | {"face_velocity": "0.1 m/s"}
SMALL = {"designs": 5, "population": 8, "generations": 2}
LENGTHS = {
    "inlet_height": 240,
    "inlet_width": 110,
    "finder_diameter": 230,
    "finder_length": 300,
    "barrel_height": 800,
    "total_height": 1900,
    "dust_outlet_diameter": 180,
}
OF_DUTY = ["flow", "temperature", "pressure", "dust_density", "loading", "median", "gsd"]
OF_FILTER = ["fiber_diameter", "packing", "filter_thickness", "filter_area"]
# A rating shows these unasked, as the default models. Only those that a case names are pinned.
CROSS_CHECKS = ["lapple", "iozia-leith", "barth-muschelknautz", "shepherd-lapple", "hybrid"]


def case(**tables):
    """Return the usual case with whole tables replaced; None removes one."""
    tables = {"gas": AIR, "dust": DUST, "cyclone": CYCLONE, "models": MODELS} | tables
    return {name: table for name, table in tables.items() if table is not None}


def flat(value, path=""):
    """Return every leaf by its path. Text is free to change, so only its key is kept."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        found = {path: None} if path else {}
        for key, item in value.items():
            found |= flat(item, f"{path}/{key}" if path else str(key))
        return found
    if isinstance(value, list | tuple):
        if value and all(isinstance(item, dict) for item in value):
            columns = dict.fromkeys(key for row in value for key in row)
            return flat({key: [row.get(key) for row in value] for key in columns}, path)
        numbers = np.ravel(value).tolist() if all(map(numeric, value)) else None
        return {path: numbers or None}
    return {path: float(value) if numeric(value) else None}


def numeric(value):
    if isinstance(value, list):
        return all(map(numeric, value))
    return isinstance(value, Real) and bool(np.isfinite(value))


def written(folder):
    """Return the names of a folder's files, with the columns or keys of each."""
    found = {}
    for path in sorted(Path(folder).glob("*.*")):
        found[path.name] = None
        if path.suffix == ".csv":
            found[path.name] = dict.fromkeys(pd.read_csv(path))
        elif path.suffix == ".json":
            found[path.name] = dict.fromkeys(json.loads(path.read_text("utf-8")))
    return found


@pytest.fixture
def holds(released, request):
    """Assert that all released keys are there, and the figures whose paths match `figures`."""

    def check(result, rel=1e-9, figures="", models=("lapple", "shepherd-lapple")):
        now = flat(result)
        unnamed = "|".join(name.replace("-", "_") for name in CROSS_CHECKS if name not in models)
        pinned = {
            path: value if figures is not None and re.search(figures, path) else None
            for path, value in now.items()
            if not re.search(f"(efficiency|_um|_pa)_({unnamed})(_low|_high)?$", path)
        }
        name = re.sub(r"\W+", "_", request.node.name.removeprefix("test_")).strip("_")
        old = released(name, pinned)
        assert not [path for path in old if path not in now]
        for path, value in old.items():
            if value is not None:
                assert now[path] == pytest.approx(value, rel=rel, abs=1e-14), path

    return check


def readable(result):
    """Read every released attribute of a result, on the object itself."""
    surface = json.loads((Path(__file__).parent / "expected/surface_cyclonelab.json").read_text())
    kinds = [base.__name__ for base in type(result).__mro__]
    for kind, _, member in (name.partition(".") for name in surface):
        if member and kind in kinds:
            getattr(result, member)
    return result


RATINGS = {
    "slot": case(),
    "scroll": case(cyclone={"family": "stairmand-ht", "diameter": "400 mm"}),
    "scroll_by_key": case(cyclone=CYCLONE | {"inlet": "scroll", "turns": 4}),
    "axial": case(cyclone=CELL | {"count": 6, "inlet": "axial"}),
    "train": case(filter=FILTER),
    "filter_alone": case(cyclone=None, filter=MAT | {"area": "4 m2"}),
    "lengths": case(
        gas={"density": "1.1 kg/m3", "viscosity": "2e-5 Pa s", "flow": "3000 m3/h"},
        dust=DUST | {"bulk_density": "800 kg/m3", "loading": "100 g/m3"},
        cyclone={"diameter": "0.5 m", "count": 2, "inlet": "slot", "wall_roughness": "0.2 mm"}
        | {name: f"{length} mm" for name, length in LENGTHS.items()},
        models={"efficiency": "muschelknautz", "pressure_drop": "muschelknautz"},
        fan={"efficiency": "70 %"},
    ),
    "ratios": case(
        gas={
            "composition": {"N2": 0.74, "CO2": 0.12, "H2O": 0.08, "O2": 0.06},
            "temperature": "150 C",
            "altitude": "1000 m",
            "flow": "1000 Nm3/h",
        },
        dust={"density": "1600 kg/m3", "edges_um": [0, 2, 9, 50], "mass_percent": [10, 50, 40]},
        cyclone={"diameter": "0.5 m", "ratios": {n: v / 500 for n, v in LENGTHS.items()}},
    ),
    "rosin_rammler": case(
        gas=AIR | {"name": "nitrogen", "pressure": "2 bar"},
        dust={"density": "1600 kg/m3", "rosin_rammler_size": "15 um"}
        | {"rosin_rammler_exponent": 1.2},
    ),
    "operating_points": case(
        operating_points={
            "turndown": {"flow": "70 %"},
            "hot": {"flow": "1200 Nm3/h", "temperature": "120 C", "pressure": "0.9 bar"},
            "fine": {"loading": "1 g/m3", "median": "5 um", "dust_density": "1500 kg/m3"},
        }
    ),
    "stored_calibration": case(models=dict.fromkeys(MODELS, "calibration.json")),
}


@pytest.mark.parametrize("name", RATINGS)
def test_rate(name, cli, holds):
    found = cli("rate", RATINGS[name], "--sizes", "0.3,2,5", "--json").json
    holds(found, models=RATINGS[name]["models"].values())


@pytest.mark.parametrize("model", ["hybrid", "svr"])
def test_stored_weights(model, holds):
    models = MODELS | {"efficiency": [f"{model}.json", model]}
    both = cyclonelab.rate(case(models=models), [1, 3]).to_dict()
    alone = cyclonelab.rate(case(models=MODELS | {"efficiency": f"{model}.json"})).efficiency
    holds(both | {"alone": alone}, models=[model, "shepherd-lapple"])


def test_every_model(holds):
    every = case(models={"efficiency": EFFICIENCY, "pressure_drop": DROP})
    holds(
        readable(cyclonelab.rate(every, [1, 3], all_models=True)).to_dict(),
        models=EFFICIENCY + DROP,
    )


def test_model_constants(holds):
    constants = {
        "modified-lapple": {"width": 0.3, "velocity": 1.1, "density": 1.25},
        "mothes-loeffler": {"diffusivity": 0.02},
        "muschelknautz": {"slope": 4},
        "ytucut": {"width": 2.6, "velocity": 28, "density": 2.3, "offset": -1.2},
    }
    models = {"efficiency": [*constants], "constants": constants | {"shepherd-lapple": {"k": 12}}}
    holds(cyclonelab.rate(case(models=MODELS | models)).to_dict(), models=["shepherd-lapple"])


def test_tolerances(holds):
    one_by_one = dict.fromkeys(["diameter", *LENGTHS, *OF_DUTY, *OF_FILTER], "2 %")
    cases = {
        "each": case(filter=MAT | {"area": "4 m2"}, tolerances=one_by_one),
        "all": case(tolerances={"dimensions": "3 mm"}),
        "cell": case(cyclone=CELL | {"count": 6}, tolerances={"turns": 0.2, "finder_wall": "5 %"}),
    }
    found = {name: readable(cyclonelab.rate(c).scatter).to_dict() for name, c in cases.items()}
    holds(found, rel=1e-2, figures="ranges")


def test_dust_files(cli, holds):
    Path("dust.csv").write_text("size;A;B\n5;10,5;20\n10;39,5;40\n20;30;30\n40;20;10\n")
    pd.read_csv("dust.csv", sep=";", decimal=",").to_excel("d.xlsx", sheet_name="lab", index=False)
    keys = {"density": "2000 kg/m3", "sample": "A", "unit": "um", "form": "shares"}
    text = {"file": "dust.csv", "decimal": "comma", "sizes": "upper", "basis": "mass"}
    book = {"file": "d.xlsx", "sheet": "lab", "sizes": "lower", "top_size": "100 um"}
    readable(cyclonelab.dust("dust.csv", sample="A"))
    found = {
        "text": cyclonelab.rate(case(dust=keys | text)).to_dict(),
        "book": cyclonelab.rate(case(dust=keys | book)).to_dict(),
        "command": cli("dust", "dust.csv", "--sample", "A", "--json", "--out", "out").json,
    }
    holds(found | written("out"), figures="^(text|book)/")


SIZINGS = {
    "cut_size": case(cyclone={"family": "lapple"}, size={"cut_size": "4 um"}),
    "efficiency": case(cyclone={"family": "lapple"}, size={"efficiency": "80 %"}),
    "pressure_drop": case(cyclone={"family": "lapple"}, size={"pressure_drop": "900 Pa"}),
    "count": case(cyclone=CELL, size={"inlet_velocity": "15 m/s"}),
}


@pytest.mark.parametrize("name", SIZINGS)
def test_size(name, cli, holds):
    readable(cyclonelab.size(SIZINGS[name]))
    holds(cli("size", SIZINGS[name], "--json").json, rel=1e-6)


def test_optimize(cli, holds):
    limits = {
        "constraints": ["zhu-lee", "saltation"],
        "diameter": ["0.3 m", "1 m"],
        "count": [1, 2],
        "inlet_velocity": ["10 m/s", "20 m/s"],
        "max_height": "4 m",
        "max_pressure_drop": "1500 Pa",
        "min_efficiency": "60 %",
        "max_cut_size": "8 um",
        "max_outlet_concentration": "1500 mg/m3",
        "ratios": {"finder_diameter": [0.4, 0.5], "finder_length": [1, 1.2]},
    }
    searched = case(optimize=SMALL | limits, rounding={"step": "10 mm"})
    found = cli("optimize", searched, "--seed", 1, "--out", "out", "--json").json
    front = pd.DataFrame(found["front"])
    ends = {"best": front["efficiency"].max(), "cheapest": front["pressure_drop_pa"].min()}
    holds(found | written("out") | {"ends": ends}, rel=0.03, figures="^ends/")


def test_optimize_a_train(holds):
    ranges = {
        "fiber_diameter": ["4 um", "6 um"],
        "packing": [0.05, 0.07],
        "thickness": ["1 mm", "4 mm"],
        "face_velocity": ["0.08 m/s", "0.12 m/s"],
    }
    limits = SMALL | {"min_cyclone_efficiency": "60 %", "ratios": {}, "filter": ranges}
    limits["constraints"] = []
    front = readable(cyclonelab.optimize(case(filter=FILTER, optimize=limits)))
    assert front.pick(1).efficiency == pytest.approx(front.table["efficiency"].iloc[0])
    holds(front.to_dict(), figures=None)


@pytest.mark.parametrize(
    "tables",
    [
        {"optimize": {"constraints": ["natural-vortex", "model-range"], "diameter": "1 m"}},
        {"optimize": {"ratios": {name: [v / 600, v / 400] for name, v in LENGTHS.items()}}},
        {"optimize": {"filter": {"area": ["2 m2", "6 m2"]}}, "filter": FILTER},
        {"rounding": {"stock": {name: ["300 mm", "1 m"] for name in ["diameter", *LENGTHS]}}},
    ],
)
def test_other_search_keys_load(tables):
    assert 0 < cyclonelab.rate(case(**tables)).efficiency <= 1


def test_doe(cli, holds):
    table = {"factors": ["inlet_height", "inlet_width"], "spread": "10 %", "levels": 3}
    table |= {"hold": "inlet_velocity", "design": "factorial", "model": "interaction"}
    table |= {"responses": ["efficiency", "pressure_drop"]}
    runs = readable(cyclonelab.doe(case(doe=table))).runs.sort_values("run").to_dict("list")
    found = cli("doe", case(doe=table), "--out", "out", "--json").json
    figures = "^runs/(?!order)|/r_squared|/rmse"
    holds(found | written("out") | {"runs": runs}, figures=figures)


def test_doe_factors(holds):
    groups = {
        "lengths": dict.fromkeys(["diameter", *LENGTHS], "2 %"),
        "ratios": {f"{name}_ratio": "2 %" for name in LENGTHS} | {"count": [1, 2]},
        "duty": dict.fromkeys(OF_DUTY, "2 %"),
        "filter": dict.fromkeys(OF_FILTER, "2 %"),
        "velocities": {"inlet_velocity": ["10 m/s", "20 m/s"], "face_velocity": "5 %"},
        "cell": {"turns": [2, 3], "finder_wall": "5 %"},
    }
    found = {}
    for name, factors in groups.items():
        table = {"factors": factors, "design": "plackett-burman", "responses": "efficiency"}
        cyclone = CELL if name == "cell" else CYCLONE
        runs = cyclonelab.doe(case(cyclone=cyclone, filter=FILTER, doe=table)).runs
        found[name] = dict.fromkeys(runs)
    holds(found)


@pytest.mark.parametrize(
    ("table", "runs"),
    [
        ({"levels": 2, "replicates": 2, "blocks": 2, "model": "factorial", "order": 2}, 16),
        ({"design": "fractional", "generators": "a b ab", "centre_points": 1}, 5),
        ({"design": "fractional", "resolution": 3, "terms": ["inlet_width_ratio"]}, 4),
        ({"design": "central-composite", "star": "faced", "centre_points": 1}, 15),
        ({"design": "box-behnken", "centre_points": 1}, 13),
        ({"design": "latin-hypercube", "runs": 12}, 12),
        ({"design": "sobol", "runs": 8}, 8),
        ({"design": "d-optimal", "runs": 11}, 11),
        ({"design": "definitive-screening"}, None),
    ],
)
def test_doe_designs(table, runs):
    ratios = {"inlet_height": [0.4, 0.5], "inlet_width": [0.18, 0.2], "finder_diameter": [0.4, 0.5]}
    result = cyclonelab.doe(case(doe=table | {"ratios": ratios, "responses": "efficiency"}))
    assert runs is None or len(result.runs) == runs
    assert result.runs["efficiency"].between(0, 1).all()


OTHER_COMMANDS = {
    "rate": ("rate search.toml --units si", ""),
    "draw": ("draw search.toml --front pareto.csv --row 2 --thickness 3mm", ""),
    "calibrate": ("calibrate search.toml rig.csv", "/factor$"),
    "validate": ("validate points.csv --case search.toml --models lapple", "^league/"),
    "train": ("train points.csv --case search.toml --no-tune", None),
    "fiber": ("fiber --peclet 80 --packing 0.1", "efficiency"),
    "analyze": ("analyze points.csv --factors diameter_m,size_um --response efficiency", "squared"),
}


@pytest.mark.parametrize("name", OTHER_COMMANDS)
def test_command(name, cli, holds):
    words, figures = OTHER_COMMANDS[name]
    found = cli(*words.split(), "--out", "out", "--json").json
    holds(found | written("out"), rel=1e-6, figures=figures)


def test_sheet_and_models_commands(cli, holds):
    found = cli("sheet", "new.csv", "--factor", "a=1,3", "--response", "y", "--json").json
    columns = dict.fromkeys(pd.read_csv("new.csv"))
    holds({"sheet": found, "csv": columns, "models": cli("models", "--json").json}, figures=None)


def test_exit_status(cli):
    assert cli("init", "new.toml").status == 0
    assert cli("rate", case(fan={"no_such_key": 1})).status == 2
    impossible = case(cyclone={"family": "lapple", "count": 1}, size={"cut_size": "0.01 um"})
    assert cli("size", impossible).status == 3
    with pytest.raises(cyclonelab.InfeasibleError):
        cyclonelab.size(impossible)
    with pytest.raises(ValueError):
        cyclonelab.load_case(case(fan={"no_such_key": 1}))


def duty():
    dust = physics.Dust(2000.0, physics.LogNormal(1e-5, 2.5), 0.003)
    return physics.Duty(physics.Gas(1.2, 1.8e-5), dust, 0.4)


def test_physics_designs(holds):
    mat, models = physics.Filter(5e-6, 0.06, 3e-3, 4.0), physics.Models.named(EFFICIENCY, DROP)
    geometry = physics.Geometry.from_family("stairmand-he", diameter=np.array([0.2, 0.4]))
    train = physics.Design(geometry, 2, mat)
    assert (train.count, train.filter, train.has_cyclones) == (2, mat, True)
    assert train.geometry.diameter.tolist() == [0.2, 0.4]
    bare = dataclasses.replace(train, count=1, filter=None)
    sizes = np.array([1e-6, 3e-6, 1e-5])
    grade = {m.name: physics.grade_efficiency(bare, duty(), m, sizes) for m in models.efficiency}
    assert grade["lapple"].shape == (3, 2)
    cautions = physics.cautions(bare, duty(), models)
    assert isinstance(cautions, list) and cautions and all(isinstance(c, str) for c in cautions)
    found = {
        "train": physics.rate_designs(train, duty(), models),
        "bare": physics.rate_designs(bare, duty(), models),
        "asked": physics.rate_designs(physics.Design(geometry), duty(), models, ["efficiency"]),
        "inlet_velocity": train.under(duty()).inlet_velocity,
    }
    holds(found | {"grade": grade}, models=EFFICIENCY + DROP)


def test_physics_filter_alone(holds):
    mat, none = physics.Filter(5e-6, 0.06, 3e-3, 4.0), physics.Models((), ())
    alone = physics.Design.filter_alone(mat)
    assert isinstance(alone, physics.Design)
    assert (alone.count, alone.filter, alone.has_cyclones) == (0, mat, False)
    assert np.isnan(alone.geometry.diameter)
    assert alone.filtration(duty()) is not None
    cautions = physics.cautions(alone, duty(), none)
    assert isinstance(cautions, list) and all(isinstance(c, str) for c in cautions)
    thicker = dataclasses.replace(alone, filter=dataclasses.replace(mat, thickness=6e-3))
    behind = dataclasses.replace(
        alone, geometry=physics.Geometry.from_family("lapple", diameter=0.5), count=1
    )
    assert behind.has_cyclones and not thicker.has_cyclones
    loaded = cyclonelab.load_case(RATINGS["filter_alone"])
    asked, models = ["efficiency", "pressure_drop"], physics.Models.named(["lapple"], ["casal"])
    found = {
        "alone": physics.rate_designs(alone, duty(), none),
        "thicker": physics.rate_designs(thicker, duty(), none, asked),
        "behind": physics.rate_designs(behind, duty(), models, asked),
        "case": physics.rate_designs(loaded.design, loaded.duty, loaded.models, asked),
    }
    holds(found)


def test_physics_families(holds):
    found = {}
    for family in physics.FAMILIES:
        geometry = physics.Shape(family, turns=2).at(1.0)
        found[family] = {name: float(getattr(geometry, name)) for name in LENGTHS}
    holds(found)


def test_doe_package(holds):
    runs = doe.make_design([doe.Factor("a", (1, 3)), doe.Factor("b", (10, 20))], doe.Plan())
    runs["y"] = np.log(runs["a"] + runs["b"]) + runs["a"] ** 2
    fit = doe.fit(runs, ["a", "b"], "y", "interaction")
    x = np.array([1.0, 2.0, 3.0, 4.0])
    curve = doe.fit_curve(lambda k, n: k * x**n, [2.1, 7.9, 18.2, 31.9], {"k": 1, "n": 1})
    tables = {"runs": runs.drop(columns="order"), "anova": fit.anova, "terms": fit.coefficients}
    found = {name: table.to_dict("list") for name, table in tables.items()}
    holds(found | {"r_squared": fit.r_squared, "curve": curve.values}, rel=1e-6)


@pytest.mark.parametrize("name", ["starter", "picked"])
def test_stored_case(name, holds):
    loaded = cyclonelab.load_case(f"{name}.toml")
    assert loaded.data == tomllib.loads(Path(f"{name}.toml").read_text("utf-8"))
    named = np.hstack(list(loaded.data["models"].values())).tolist()
    holds(cyclonelab.rate(readable(loaded)).to_dict(), models=named)


def test_stored_front(cli, holds):
    for row in pd.read_csv("pareto.csv").itertuples():
        rating = cyclonelab.pick("search.toml", "pareto.csv", row.row)
        assert rating.efficiency == pytest.approx(row.efficiency, rel=1e-9)
        assert rating.pressure_drop_pa == pytest.approx(row.pressure_drop_pa, rel=1e-9)
    found = cli("pick", "search.toml", "pareto.csv", "--save", "new.toml", "--json").json
    assert cyclonelab.rate("new.toml").efficiency == pytest.approx(found["efficiency"], rel=1e-9)
    holds(found)


def test_stored_front_rounds(holds):
    rounding = {"step": "10 mm", "stock": {"finder_diameter": ["650 mm", "700 mm"]}}
    found = cyclonelab.pick(case(rounding=rounding), "pareto.csv", 2).to_dict()
    assert round(found["finder_diameter_m"], 9) in (0.65, 0.7)
    assert found["diameter_m"] == pytest.approx(round(found["diameter_m"], 2))
    holds(found, rel=0.03, figures="^efficiency$")


def test_stored_run_json_gives_its_case_back():
    run = json.loads(Path("run.json").read_text("utf-8"))
    assert cyclonelab.rate(run["case"]).values == cyclonelab.rate("search.toml").values


@pytest.mark.parametrize("sheet", ["sheet.csv", "sheet.xlsx"])
def test_stored_record_resumes(sheet, holds):
    Path("runs").mkdir()
    record = Path("record.jsonl").rename("runs/record.jsonl")
    before, started = record.read_bytes(), []

    def simulator(inputs):  # a record names a callable by its name alone, and holds no path
        started.append(inputs["run"])
        return {"y": inputs["a"] * inputs["b"]}

    with ThreadPoolExecutor(1) as executor:
        result = cyclonelab.simulate(sheet, "runs", function=simulator, executor=executor)
    assert sorted(started) == [4, 5, 6, 7, 8]
    assert (result.resumed, result.failed, len(result.runs)) == (4, 0, 9)
    assert (result.runs["y"] == result.runs["a"] * result.runs["b"]).all()
    assert record.read_bytes().startswith(before)
    readable(result).save("runs")
    entry = json.loads(record.read_text("utf-8").splitlines()[-1])
    found = {"entry": entry, "results.csv": written("runs")["results.csv"]}
    holds(result.to_dict() | found, figures=None)


def test_cross_check_columns(released, shipped):
    """The columns of models that a case does not name stay, with their figures."""
    case = shipped("problem1", models={"efficiency": "lapple", "pressure_drop": "casal"})
    now = cyclonelab.rate(case).values
    expected = released("cross_checks", now)
    assert {name: now[name] for name in expected} == pytest.approx(expected, rel=1e-9)
