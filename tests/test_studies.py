"""Each study, run once, against its paper's figures or a calculation by hand.

Only published figures that follow from their own equations are asserted; see docs/studies.md.
"""

import io
import itertools
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

import cyclonelab

STUDIES = Path(__file__).parent.parent / "studies"
ARGUMENTS = {
    "cut_size_cfd": ["modified-lapple"],  # a formula stands in for the slow solver
    "search_on_cfd": ["11", "0.1"],  # a small budget, on the coarsest mesh
}


@pytest.fixture
def study(request, tmp_path, monkeypatch):
    """Run the study that the test is named after, and return its variables."""
    name = request.node.name.removeprefix("test_")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [name, *ARGUMENTS.get(name, [])])
    variables = runpy.run_path(str(STUDIES / f"{name}.py"), run_name="__main__")
    assert {".csv", ".png"} <= {path.suffix for path in Path("results", name).rglob("*")}
    return SimpleNamespace(**variables)


def test_every_study_has_a_test():
    assert [
        path.stem for path in STUDIES.glob("*.py") if f"test_{path.stem}" not in globals()
    ] == []


def test_every_study_is_in_the_manual_with_a_small_picture(root):
    page = (root / "docs" / "studies.md").read_text("utf-8")
    for path in STUDIES.glob("*.py"):
        assert f"`studies/{path.name}`" in page and f"(studies/{path.stem}.png)" in page
        assert (root / "docs" / "studies" / f"{path.stem}.png").stat().st_size < 60_000


def test_sizing(study):
    # Enujekwu and Kuye (2017), problem 1: any of the facts lead back to the paper's cyclone.
    paper = {"Q": 2.5, "D": 1.0, "d50": 6.27, "dp": 815, "eta": 0.6845}
    first = study.tables["problem1"]
    assert first.loc["Q D", list(paper)].to_dict() == approx(paper, rel=0.005)
    for given in ("Q d50", "Q eta", "Q dp", "D d50", "d50 eta v", "D Q dp", "d50 dp"):
        assert first.loc[given, list(paper)].to_dict() == approx(paper, rel=0.025), given
    # Its problem 2 follows only for two cyclones in parallel.
    assert study.two.pressure_drop_pa == approx(640, rel=0.005)
    assert study.two.efficiency == approx(0.884, abs=0.005)


def test_factorial(study):
    # Enujekwu and Kuye (2017), runs 1, 14 and 19 of table 6.
    runs = study.runs.loc[[1, 14, 19]]
    assert list(runs["pressure_drop_pa"]) == approx([781.6879, 790.9039, 766.2126], rel=5e-4)
    assert list(runs["cut_size_um"]) == approx([4.630125, 4.873816, 4.630125], rel=5e-4)
    # Its equation 5 and table 7, which rest on the misprinted run 23, and its best run.
    *equation_5, mean, largest, r_squared = study.regressions["ours, run 23 as printed"]
    assert equation_5 == approx([1.219, 2.436, 6.090, -0.005, 12.191], rel=5e-4, abs=5e-4)
    assert [mean, largest] == approx([0.046, 0.097], abs=5e-4)
    assert r_squared == approx(0.9991, abs=5e-5)
    assert study.best.loc[("stairmand", "inlet_velocity"), "run"] == 19


def test_multicyclone(study):
    # Hussein et al. (2020): the pick, and its figures to the digits that the paper prints.
    assert (study.shape, study.pick) == (2, 105)
    ours = study.comparison["ours"].astype(float)
    assert list(ours[["cut size (µm)", "h/D", "S/D", "(h - S)/D"]].round(1)) == [1.7, 1.6, 1, 0.7]
    assert ours["dp (mm water)"] == approx(86, abs=1)
    # The search keeps the paper's criteria unrounded, and beats its pick on both counts.
    for _, found in study.found.items():
        for criterion, (low, high) in study.LIMITS.items():
            assert low - 1e-6 <= found[criterion] <= high + 1e-6, criterion
        assert found["cut size (µm)"] < 1.7 and found["dp (mm water)"] < 86


def test_cut_size_formulas(study):
    # Demir, Karadeniz and Ulutas (2020): Lapple is about 25 % over their CFD, YTUCut 1.5 % under.
    assert study.excess["lapple"].mean() == approx(25, abs=1)
    assert study.excess["ytucut"].mean() == approx(-1.5, abs=0.5)
    # Their two formulas by hand on their grid, for 5.5 turns and air of 18.2 µPa s.
    grid = itertools.product([0.2, 0.25, 0.3], [10, 15, 20, 25], [500, 1000, 1500, 2000, 2500])
    width, velocity, density = np.array(list(grid)).T
    drag = 9 * 18.2e-6 * (0.29 * width) ** 0.319 / (2 * np.pi * 5.5)
    by_hand = {
        "modified_lapple": 1e6 * np.sqrt(drag / (velocity**1.095 * density**1.276)),
        "ytucut": 2.695 * width + 28.76 / velocity + 2341 / density - 1.237,
    }
    for model, cut_sizes in by_hand.items():
        assert sorted(study.runs[f"cut_size_um_{model}"]) == approx(sorted(cut_sizes), rel=0.002)


def test_cut_size_cfd(study):
    # Demir, Karadeniz and Ulutas (2020): on its own formula's runs, the fit finds its table 2.
    assert len(study.runs) == 60
    exponents = study.constants.loc["modified Lapple", "ours"]
    assert list(exponents) == approx([0.319, 1.095, 1.276], abs=1e-4)
    assert list(study.slopes) == approx([0.319 / 2, -1.095 / 2, -1.276 / 2], abs=1e-4)
    assert list(study.ratio) == approx([1] * 60, abs=1e-4)
    # That formula follows the paper's CFD closely, so YTUCut lands within the margins of table 3.
    table_3 = {
        "a1": (2.695, 1.974),
        "a2": (28.76, 3.539),
        "a3": (2.341, 0.139),
        "a4": (-1.237, 0.564),
    }
    for name, (value, margin) in table_3.items():
        assert study.constants.loc[("YTUCut", name), "ours"] == approx(value, abs=margin)
    assert study.fits["YTUCut"].r_squared == approx(0.9619, abs=0.005)


def test_search_on_cfd(study):
    runs, best = study.front.runs, study.front.recommended
    assert len(runs) == 11 and best["was_run"] == 1
    assert best["pressure_drop_pa"] <= round(study.limit)
    # Zhu and Lee's ratios hold in every run, and the new dimensions vary.
    below_finder = runs["barrel_height_ratio"] - runs["finder_length_ratio"]
    assert below_finder.between(0.5 - 1e-4, 1 + 1e-4).all()
    assert runs["dipleg_length_ratio"].nunique() > 5
    assert study.chosen["dustbin_height_m"] == approx(best["dustbin_height_m"])
    assert (study.mesh["cells_coarse"] < study.mesh["cells_fine"]).all()


def test_fiber(study):
    # Filletti, Silva and Ferreira (2015): the numbers of cases, and the largest test errors in %.
    # Their efficiencies are not converged; these minima are from an independent spectral solution.
    expected = {"first": (253, 1.7, 0.19548), "second": (231, 0.9, 0.14432)}
    for name, (cases, error, smallest) in expected.items():
        our_cases, our_error, _, our_smallest, _ = study.rows[name]
        assert our_cases == cases
        assert 0 < our_error < error
        assert our_smallest == approx(smallest, rel=2e-4)
    for solution in study.solved.values():
        assert solution.single_fiber_efficiency == approx(0.19548, rel=2e-4)


def test_validation(study):
    validation, errors = study.validation, study.validation.league["mse"]
    assert "not the measured points" in validation.source
    # Bregolin, Danieli and Masi (2024), table 5: a random split reaches the paper's errors.
    assert validation.random_split["bpnn"] <= 0.007
    assert validation.random_split["svr"] <= 0.015
    # An independent calculation on the measured points gives Lapple 0.057, and both learned models
    # more than that on a new rig. The generated points lack only the scatter about each curve.
    assert errors["lapple"] == approx(0.057, abs=0.004)
    assert min(errors["bpnn"], errors["svr"]) > errors["lapple"] > errors["consensus"]


def lapple_efficiency(designs):
    """Return Lapple's efficiency by hand, for the dust of problem 1 in air at 350 K."""
    sizes = 1e-6 * np.array([[1, 3, 5, 8, 14, 24, 40, 75]]).T
    shares = np.array([1, 9, 10, 30, 30, 14, 5, 1]) / 100
    height, width = designs["inlet_height_m"], designs["inlet_width_m"]
    turns = (designs["barrel_height_m"] + designs["total_height_m"]) / (2 * height)
    velocity = 2.5 / (height * width)
    cut_size_squared = 9 * 20.87e-6 * width / (2 * np.pi * turns * velocity * 1599)
    return shares @ (1 / (1 + cut_size_squared.to_numpy() / sizes**2))


def pressure_drop(designs, model):
    """Return a formula's pressure drop by hand, for 2.5 m³/s of air at 350 K."""
    inlet, finder = designs.eval("inlet_height_m * inlet_width_m"), designs["finder_diameter_m"]
    euler = {
        "shepherd-lapple": 16 * inlet / finder**2,
        "ogawa": 3.33 + 11.3 * (inlet / (designs["diameter_m"] * finder)) ** 2,
    }
    return list(euler[model] * 1.0085 * (2.5 / inlet) ** 2 / 2)


def test_factorial_to_front(study, root, cli):
    folder = study.OUT
    # By hand: Stairmand's cyclone takes 2.5 m³/s at 20 m/s, and has h = 1.5 D and H = 4 D.
    diameter, runs = np.sqrt(2.5 / 20 / 0.1), pd.read_csv(folder / "runs.csv")
    assert len(runs.drop_duplicates(list(study.symbols))) == len(runs) == 27
    lengths = (diameter * runs[list(study.symbols)]).rename(columns=lambda name: name[:-5] + "m")
    lengths = lengths.assign(
        diameter_m=diameter, barrel_height_m=1.5 * diameter, total_height_m=4 * diameter
    )
    assert list(runs["efficiency"]) == approx(lapple_efficiency(lengths), abs=5e-4)
    anova = pd.read_csv(folder / "anova.csv", index_col=["response", "term"])
    regression = pd.read_csv(folder / "regression.csv", index_col="term")
    for model in study.MODELS:
        response = f"pressure_drop_pa_{model.replace('-', '_')}"
        assert list(runs[response]) == approx(pressure_drop(lengths, model), rel=1e-3)
        # The linear contrast of nine runs at each of three levels, and least squares by NumPy.
        low, _, high = runs.groupby("finder_diameter_ratio")[response].sum()
        assert anova.loc[(response, "De"), "sum_sq"] == approx((high - low) ** 2 / 18)
        a, b, De = runs[list(study.symbols)].to_numpy().T
        terms = np.column_stack([np.ones(27), a, b, De, a * b, a * De, b * De])
        fitted = np.linalg.lstsq(terms, runs[response], rcond=None)[0]
        assert list(regression[response][:7]) == approx(list(fitted), abs=1e-4)

    designs = pd.read_csv(folder / "optimal_geometries.csv")
    fronts = dict(list(designs.groupby("pressure_drop_model")))
    assert sorted(fronts) == ["ogawa", "shepherd-lapple"]
    for model, front in fronts.items():
        assert list(front["pressure_drop_pa"]) == approx(pressure_drop(front, model), rel=1e-3)
        assert list(front["efficiency"]) == approx(lapple_efficiency(front), abs=5e-4)
        assert front["efficiency"].is_monotonic_increasing
        # NSGA-II comes near the front that SQP refines, and the table has that front's columns.
        exact = cyclonelab.optimize(study.lapple.replace(models={"pressure_drop": model})).table
        best = np.interp(front["pressure_drop_pa"], exact["pressure_drop_pa"], exact["efficiency"])
        assert list(front["efficiency"]) == approx(list(best), abs=0.005)
        assert set(exact) <= set(front) and front[list(exact)].notna().all(axis=None)
    # Zhu and Lee's ratios.
    h, S = designs["barrel_height_ratio"].round(5), designs["finder_length_ratio"].round(5)
    assert (h.between(1, 2) & S.between(1, 1.5) & (h - S).round(4).between(0.5, 1)).all()

    # The chosen design is the default model's best within the limit, and the sentence is about it.
    chosen = designs.query("recommended == 1").squeeze()
    allowed = designs.query("pressure_drop_pa_consensus <= 1000")
    assert chosen["efficiency_consensus"] == allowed["efficiency_consensus"].max()
    default, lapple, gain = map(float, re.findall(r"\d+\.\d", study.belief))
    expected = 100 * chosen[["efficiency_consensus", "efficiency"]]
    assert [default, lapple] == approx(list(expected), abs=0.051)
    # Regression values of our own, as docs/studies.md gives them.
    assert [default, lapple, default + gain] == approx([80, 73, 82], abs=1)
    assert "points less" in study.belief and (folder / "report.html").exists()

    files = [str(folder / name) for name in ("case.toml", "optimal_geometries.csv")]
    assert cli("pick", *files, "--out", "picked").status == 0
    picked = pd.read_csv("picked/rating.csv").squeeze()
    for column in ("diameter_m", "efficiency", "pressure_drop_pa"):
        assert picked[column] == approx(chosen[column])

    # The README's rows. Where NSGA-II puts each design depends on the processor's rounding.
    rows = re.search(r"(?ms)^row,.*?(?=```)", (root / "README.md").read_text("utf-8"))[0]
    shown = pd.read_csv(io.StringIO(rows))
    pd.testing.assert_frame_equal(designs[list(shown)][:3], shown, check_dtype=False, rtol=0.15)


def test_search_worst_case(study, root):
    # From an independent implementation of Lapple, Iozia-Leith and Barth-Muschelknautz, in %.
    table = study.comparison
    classical = table.iloc[:, :3]
    assert list(classical.loc["Lapple family, 1 m"]) == approx([68.3, 80.2, 69.1], abs=0.06)
    assert list(classical.loc["Stairmand family, 1.068 m"]) == approx([70.8, 79.7, 72.5], abs=0.06)
    assert classical.loc["Best in the worst of three"].min() == approx(74.6, abs=0.06)
    assert table.loc["Best by Lapple alone", "Pressure drop (Pa)"] == approx(465, abs=1)
    # An independent search on Lapple's model finds 83.1 %, with the finder at its bound. The models
    # that see the finder rate that design below the Lapple family.
    best = study.designs["Best by Lapple alone"]
    assert best["efficiency"] == approx(0.831, abs=5e-4)
    assert best["finder_diameter_ratio"] == approx(0.75, abs=1e-4)
    assert best["efficiency_iozia_leith"] < 0.802
    assert best["efficiency_barth_muschelknautz"] < 0.691
    # The manual prints this table.
    page = (root / "docs" / "search.md").read_text("utf-8")
    printed = re.findall(r"([\d.]+) % \| " * 4 + r"(\d+) Pa", page)
    # The worst of three does not fix the other two models' figures, so equal optima differ in them.
    allowed = np.maximum(0.06, 1e-3 * table.to_numpy(float))
    allowed[3, :2] = 0.6
    assert (abs(np.array(printed, float) - table.to_numpy(float)) <= allowed).all()


def test_permit(study):
    # By hand from the boiler's data sheet: an ideal gas of 28.73 g/mol, with 12 % of water.
    flow = 2 * 8.3145 * 453.15 / (99e3 * 0.02873)
    raw_gas = 1200 / 0.88 * (21 - 6) / (21 - 8 / 0.88)  # mg/Nm³, dry, at 6 % oxygen
    annuity = 0.06 / (1 - 1.06**-15)
    for line in study.rows.values():
        # The cheapest line uses all that the permit allows.
        assert raw_gas * (1 - line["efficiency"]) == approx(150, rel=0.005)
        assert line["emission_mg_nm3"] <= 150.001
        cyclones = line["count"] + line.get("stage_2_count", 0)
        capital = 9 * (line["steel_kg"] + 100 * cyclones)
        energy = flow * line["pressure_drop_pa"] / 0.65 / 1000 * 5000 * 0.15
        assert line["annual_cost"] == approx(annuity * capital + energy, rel=0.005)
    assert study.table["annual_cost"].idxmin() == "one stage"


def friction_factor(velocity, roughness):
    """Return Colebrook's factor for air at 20 °C in a duct of 150 mm."""
    reynolds = velocity * 0.15 / 15.1e-6
    root = brentq(lambda x: x + 2 * np.log10(roughness / 0.15 / 3.7 + 2.51 * x / reynolds), 1, 20)
    return root**-2


def test_wood_shop(study):
    # By hand: at each hose length, the fan's pressure is what the ducts and separators take.
    built = study.rating
    for hose, flow in study.lengths[["hose_m", "flow_m3_s"]].to_numpy():
        fan = np.interp(3600 * flow, [0, 800, 1600, 2400], [2900, 2700, 2000, 700]) * 1.204 / 1.2
        velocity = flow / (np.pi * 0.075**2)
        friction = hose * friction_factor(velocity, 3e-3) + 8 * friction_factor(velocity, 0.15e-3)
        heads = friction / 0.15 + 1 + 3 * 0.22  # the hood, and a usual figure for a smooth bend
        davies = 64 * 18.2e-6 * flow / 12 * 2e-3 * 0.08**1.5 * (1 + 56 * 0.08**3) / 5e-6**2
        cyclone = built["stage_1_pressure_drop_pa"] * (flow / built["flow_m3_s"]) ** 2
        assert heads * 1.204 * velocity**2 / 2 + davies + cyclone == approx(fan, rel=0.02)
    # The search keeps the case's limits, and finds nothing worth building.
    best = study.front.recommended
    assert best["flow_m3_s"] / (np.pi * 0.075**2) >= 20 - 1e-4
    assert best["keep_existing"] and best["diameter_m"] == approx(built["diameter_m"])


def test_algorithms(study):
    # Regression values of our own, as docs/search.md gives them. A single run depends on the
    # processor's rounding, so only the medians can be reproduced.
    medians = study.summary["50%"].to_dict()
    assert medians == approx({"NSGA-II": 0.92, "SMS-EMOA": 0.92, "MOEA/D": 0.83}, abs=0.03)
    # No algorithm can beat an exact front, and each has the same budget.
    assert study.history.hypervolume.max() < 1
    assert study.final.evaluations.tolist() == [1200] * 75
