"""The functions and commands of 0.3.0 still give the same keys, columns and classical figures."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import cyclonelab
import doe
import optimize
import physics

pytestmark = pytest.mark.usefixtures("stored")

AIR = {"name": "air", "temperature": "20 C", "flow": "6000 m3/h"}
DUST = {"density": "2000 kg/m3", "loading": "20 g/m3", "median": "10 um", "gsd": 2.5}
CYCLONE = {"family": "stairmand-he", "diameter": "1 m"}
MODELS = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
CASE = {"gas": AIR, "dust": DUST, "cyclone": CYCLONE, "models": MODELS}
RIG = {"diameter": 0.29, "inlet_velocity": 15, "dust_density": 2700, "models": MODELS}
RATIOS = {"inlet_width_ratio": (0.15, 0.25), "finder_diameter_ratio": (0.35, 0.55)}
GOALS = {"cut_size_um": "min", "euler_number": "min"}
DUCT = {"diameter": "400 mm", "length": "10 m"}
SMALL = {"designs": 3, "population": 16, "generations": 6, "constraints": [], "refine": False}


def columns(table):
    return {name: table[name].tolist() for name in table}


@pytest.fixture
def readable():
    """Read every released member of a result, on the object itself."""
    surface = json.loads((Path(__file__).parent / "expected/surface_cyclonelab.json").read_text())

    def read(result):
        kinds = [base.__name__ for base in type(result).__mro__]
        for kind, _, member in (name.partition(".") for name in surface):
            if member and kind in kinds:
                getattr(result, member)
        return result

    return read


@pytest.fixture
def runs():
    """Return a 3² factorial on Lapple's models, with a small made-up error."""
    levels = {name: np.linspace(*ends, 3) for name, ends in RATIOS.items()}
    table = cyclonelab.evaluate(CASE, grid=True, **levels)[[*RATIOS, *GOALS]]
    table[list(GOALS)] *= 1 + 0.01 * np.sin(np.arange(18) ** 2).reshape(9, 2)
    return table


EVALUATIONS = {
    "no_case": {"family": "stairmand-he"} | RIG,
    "no_case_with_sizes": {"family": "lapple", "median": "5 um", "gsd": 2} | RIG,
    "paired": {"case": CASE, "diameter": [0.8, 1.2], "flow": ["4000 m3/h", "7000 m3/h"]},
    "grid": {"case": CASE, "grid": True, "family": ["lapple", "swift-he"], "diameter": [0.9, 1.1]},
    "table": {"case": CASE, "table": pd.DataFrame({"median_um": [5, 20], "count": [1, 2]})},
    "families": RIG
    | {"table": pd.DataFrame({"family": ["lapple"] * 2, "finder_diameter_ratio": [None, 0.4]})},
    "classical": {
        "case": CASE,
        "loading": [0.001, 0.1],
        "models": {"efficiency": ["barth-muschelknautz", "iozia-leith"], "pressure_drop": "ogawa"},
    },
    "by_default": {"case": CASE | {"models": {}}},
}


@pytest.mark.parametrize("name", EVALUATIONS)
def test_evaluate(name, holds):
    """The columns, and the figures by classical models, are recorded from 0.3.0."""
    figures = None if name == "by_default" else ""
    holds(columns(cyclonelab.evaluate(**EVALUATIONS[name])), figures, rel=1e-6)


def test_evaluate_keeps_the_table():
    """The manual of 0.3.0 promises the index, `efficiency_given`, and NaN with a `problem`."""
    table = {"finder_diameter_ratio": [0.4, 1.4], "efficiency": [0.8, 0.7], "note": ["a", "b"]}
    rated = cyclonelab.evaluate(CASE, pd.DataFrame(table, index=["narrow", "absurd"]))
    assert rated["note"].to_dict() == {"narrow": "a", "absurd": "b"}
    assert rated["efficiency_given"].tolist() == [0.8, 0.7]
    assert rated["efficiency"].isna().tolist() == [False, True]
    assert rated["problem"].fillna("").astype(bool).tolist() == [False, True]


def test_functions_as_models(holds):
    """The Euler number is 14 × 0.1 / 0.25; the other figures are recorded from 0.3.0."""

    def curve(operation, size_m):
        return 1 / (1 + (1.2e-3 / operation.stokes(size_m)) ** 1.5)

    def drop(operation):
        return 14 * operation.geometry.inlet_area / operation.geometry.finder_diameter**2

    models = {"efficiency": curve, "pressure_drop": drop}
    rated = cyclonelab.evaluate(CASE, models=models)
    assert rated["euler_number"].item() == pytest.approx(5.6)
    rating = cyclonelab.rate(cyclonelab.load_case(CASE).replace(models=models))
    assert rating.efficiency == pytest.approx(rated["efficiency"].item())
    holds(columns(rated), figures="", rel=1e-6)


def at(problem, points):
    """Return a problem's bounds, and its objectives and table at some points."""
    table = problem.table(np.array(points))
    found = {"low": problem.xl, "high": problem.xu, "table": columns(table)}
    return found | {"F": problem.evaluate(np.array(points), return_values_of=["F"])}


POINTS = [[0.18, 0.4], [0.22, 0.5]]


def test_problem_of_a_case(holds, readable):
    """The columns and figures are recorded from 0.3.0."""
    goals = {"efficiency": "max", "pressure_drop_pa": "min"}
    limits = ["natural-vortex", lambda table: table.pressure_drop_pa - 1200]
    problem = readable(cyclonelab.Problem(CASE, goals, RATIOS, constraints=limits))
    holds(at(problem, POINTS), figures="", rel=1e-6)
    front = problem.table(minimize(problem, NSGA2(12), ("n_gen", 4), seed=1).X)
    assert front["pressure_drop_pa"].max() <= 1200


def test_problem_by_default(holds):
    """The variables, objectives and columns are recorded from 0.3.0."""
    problem = cyclonelab.Problem(CASE)
    named = {name: dict.fromkeys(getattr(problem, name)) for name in ("variables", "objectives")}
    assert len(problem.constraints) == problem.n_ieq_constr
    holds(named | columns(problem.table((problem.xl + problem.xu)[None] / 2)))


def test_problem_of_fits(runs, holds):
    """The columns and figures are recorded from 0.3.0."""
    fits = cyclonelab.analyze(runs, list(RATIOS), list(GOALS), "quadratic")
    holds(at(cyclonelab.Problem(fits, GOALS), POINTS), figures="", rel=1e-6)


def test_problem_of_a_function(holds):
    """At x = 1 and 3, (x − 2)² is 1, and pymoo gets the negative of what is maximised."""

    def model(table):
        return pd.DataFrame({"y": (table.x - 2) ** 2, "z": 3 * table.x})

    problem = optimize.Problem(model, {"y": "min", "z": "max"}, {"x": (0, 4)})
    found = at(problem, [[1.0], [3.0]])
    assert found["F"].tolist() == [[1, -3], [1, -9]]
    holds(found, figures="")


def test_score_and_statsmodels(runs, holds):
    """The figures are recorded from 0.3.0."""
    ways = ("topsis", "weighted", "knee")
    fit = doe.fit(runs, list(RATIOS), "cut_size_um", "interaction")
    found = {way: np.asarray(doe.score(runs, GOALS, way)) for way in ways}
    found["fitted"] = np.asarray(fit.to_statsmodels().fittedvalues)
    holds(found | {"ranges": dict(fit.ranges)}, figures="", rel=1e-6)


def test_analyze_front(runs, cli, helpers, holds):
    """The keys, files and columns are recorded from 0.3.0, and the figures of its ANOVA."""
    runs.to_csv("runs.csv", index=False)
    words = f"--factors {','.join(RATIOS)} --response {','.join(GOALS)} --model quadratic"
    goals = "--goal cut_size_um=min --goal euler_number=min --front --out out --json"
    found = cli("analyze", "runs.csv", *words.split(), *goals.split()).json
    holds({"json": found} | helpers.written("out"), "/anova/", free="box_cox.png", rel=1e-6)


@pytest.mark.parametrize("kind", ["", "larger", "smaller", "nominal"])
def test_repeats(kind, cli, holds):
    """The keys and figures are recorded from 0.3.0."""
    rows = "1,1,80,82,81\n1,2,85,88,84\n2,1,70,75,71\n2,2,79,78,82\n3,1,66,61,65\n3,2,71,75,70\n"
    Path("repeats.csv").write_text("a,b,Y1,Y2,Y3\n" + rows)
    words = ["--factors", "a,b", "--repeats", "Y=Y1,Y2,Y3", "--json"]
    found = cli("analyze", "repeats.csv", *words, *(["--signal-to-noise", kind] if kind else []))
    holds(found.json, figures="/anova/|^signal_to_noise/", rel=1e-6)


def test_doe(cli, holds):
    """The keys are recorded from 0.3.0, and the figures of its ANOVA."""
    table = {"factors": {name: list(ends) for name, ends in RATIOS.items()}}
    found = cli("doe", CASE | {"doe": table | {"responses": "pressure_drop"}}, "--json").json
    holds(found, figures="/anova/(df|sum)", rel=1e-6)


def test_flow(helpers, holds, readable):
    """The keys, files and columns are recorded from 0.3.0. No figure of cfd is pinned."""
    flow = readable(cyclonelab.flow(CASE, [1, 3], resolution=0.1))
    assert flow.converged
    flow.save("out")
    found = {"json": flow.to_dict(), "values": flow.values, "field": dict.fromkeys(flow.field())}
    holds(found | helpers.written("out"))


def test_front(helpers, holds, readable):
    """The keys and columns are recorded from 0.3.0, but not those of the recommended design."""
    front = readable(cyclonelab.optimize(CASE | {"optimize": SMALL}))
    assert front.summary(verbose=True)
    assert front.sections("si")
    assert cyclonelab.plot_convergence(front, Figure().subplots()).lines
    found = front.to_dict() | {"history": dict.fromkeys(front.history)}
    holds(found, free="^(holding|limit_costs|gains|by_count)/")


def test_members_that_lay_out_a_rating(readable):
    """These are public in 0.3.0. Their wording is free, but they must still give something."""
    rating = readable(cyclonelab.rate(CASE | {"optimize": {"min_efficiency": "99 %"}}))
    for name in ("data_sheet", "headline", "performance", "unmet", "sections", "first_screen"):
        assert getattr(rating, name)("si"), name
    assert rating.at_nominal(rating.sections("si")[0])
    assert rating.answer("Title", rating.values, "si")


def test_size_and_pick(cli, holds):
    """The keys and figures are recorded from 0.3.0."""
    case = CASE | {"cyclone": {"family": "lapple"}, "size": {"cut_size": "5 um"}}
    sized = cli("size", case, "--save", "new.toml", "--json").json
    assert cyclonelab.rate("new.toml").cut_size_um == pytest.approx(5, rel=1e-3)
    picked = cli("pick", "search.toml", "front/pareto.csv", "--row", 2, "--json").json
    figures = r"^\w+/(diameter_m|efficiency|pressure_drop_pa|euler_number|stokes_number)$"
    holds({"size": sized, "pick": picked}, figures, rel=1e-6)


def test_draw_a_wedge(cli, holds):
    """The names of the files are recorded from 0.3.0."""
    found = cli("draw", CASE, "--openfoam", "--axisymmetric", "--out", "out", "--json").json
    files = sorted(path.as_posix() for path in Path("out/openfoam").rglob("*"))
    holds(found | dict.fromkeys(files))


@pytest.mark.parametrize("table", ["stack", "grade"])
def test_calibrate(table, holds):
    """The keys and factors are recorded from 0.3.0; `near` belongs to the format."""
    case = cyclonelab.load_case("calibrated/rig.toml").replace(models=MODELS)
    found = cyclonelab.calibrate(case, f"calibrated/{table}.csv").to_dict()
    holds(found, figures="/factor$", free="/near/", rel=1e-4)


def test_physics(holds):
    """The figures are recorded from 0.3.0."""
    gas, dust = physics.Gas(1.2, 1.8e-5), physics.Dust(2000.0, physics.LogNormal(1e-5, 2.5), 0.01)
    geometry = physics.Geometry.from_family("stairmand-he", diameter=1.0)
    operation = physics.Operation(geometry, 1.5, gas, dust)
    names = ["finder_velocity", "inlet_velocity", "mass_loading", "reynolds", "velocity_head"]
    found = {name: getattr(operation, name) for name in [*names, "saltation_ratio"]}
    found["stokes"] = operation.stokes(5e-6)
    found["duct"] = physics.Duct(0.4, 10.0, 1.5e-4, (), 1.5).pressure_drop(1.5, gas)
    holds({name: np.ravel(value) for name, value in found.items()}, figures="", rel=1e-6)


def test_label():
    """A label holds its column's unit."""
    assert "Pa" in cyclonelab.label("pressure_drop_pa")
    assert "$" in cyclonelab.label("cut_size_um", latex=True)


DOUBTFUL = {
    "shape": {"cyclone": CYCLONE | {"diameter": "0.6 m", "finder_length": "0.2 m"}},
    "fast": {"cyclone": CYCLONE | {"diameter": "0.3 m"}},
    "slow": {"cyclone": CYCLONE | {"diameter": "3 m"}},
    "moist": {"gas": AIR | {"temperature": "50 C", "humidity": "95 % RH"}},
    "compressed": {"gas": AIR | {"name": "CO2", "pressure": "30 bar"}},
    "percentiles": {"dust": {"density": 2000, "d10": "1 um", "d50": "10 um", "d90": "20 um"}},
    "limits": {"optimize": {"min_efficiency": "99 %"}, "emission": {"limit": "50 mg/Nm3"}},
    "weak_fan": {"fan": {"curve": [["0 m3/h", "900 Pa"], ["9000 m3/h", "200 Pa"]]}},
    "wide_duct": {"ducts": [DUCT | {"diameter": "900 mm"}]},
}


def test_cautions(released):
    """The codes, and the keys of each record and of its figures, are recorded from 0.3.0."""
    now = {}
    for name, tables in DOUBTFUL.items():
        for caution in cyclonelab.rate(CASE | tables).to_dict()["cautions"]:
            keys = {*caution, *(f"figures/{key}" for key in caution["figures"])}
            path = f"{name}/{caution['code']}"
            now[path] = sorted(keys.union(now.get(path, [])))
    for path, keys in released("cautions", now).items():
        assert set(keys) <= set(now[path]), path


def test_other_names_mean_the_same(released):
    """What each other name of these keys means is recorded from the schema of 0.3.0."""
    lengths = {"inlet_height": 0.5, "inlet_width": 0.2, "finder_diameter": 0.5, "count": 2}
    lengths |= {"finder_length": 0.6, "barrel_height": 1.5, "total_height": 4}
    case = CASE | {"cyclone": CYCLONE | lengths | {"dust_outlet_diameter": 0.4}}
    now = {}
    for table in ("gas", "dust", "cyclone"):
        known = cyclonelab.case_schema().get("$defs", {}).get(f"{table.title()}Table", {})
        for pattern, entry in known.get("patternProperties", {}).items():
            key = entry.get("description", "").removeprefix("Another name for ").rstrip(".")
            if key in case[table]:
                now[f"{table}.{key}"] = re.findall(r"\w+", pattern)
    for path, names in released("other_names", now).items():
        table, key = path.split(".")
        for name in names:
            renamed = {name if old == key else old: value for old, value in case[table].items()}
            assert cyclonelab.load_case(case | {table: renamed}).data == case, name
