"""Each page's examples, run in order beside the starter case, against what the page says."""

import io
import re
import shlex
import shutil
import tomllib
from contextlib import redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
import physics

ROOT = Path(__file__).parent.parent
PAGES = {path.stem.lower(): path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
# An example, with the file that it is saved as, and with the output that follows it.
BLOCK = re.compile(
    r"(?ms)^```(sh|toml|python|csv) ?(\S*)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?",
)
LENGTHS = [f"{name}_m" for name in ("diameter", *physics.DIMENSIONS)]


@pytest.fixture
def page(request, cli, monkeypatch):
    """Run the page that the test is named after; return its cases, output and variables."""
    text = PAGES[request.node.name.removeprefix("test_")].read_text("utf-8")
    shutil.copytree(ROOT / "studies", "studies")
    starter = cyclonelab.load_case(cyclonelab.init())
    ran = SimpleNamespace(starter=starter, cases=[], printed=[], variables={})
    # An example's model must not stay among the real ones.
    kinds = ("efficiency", "pressure_drop")
    models = {kind: physics.registry.registered(kind, with_slow=True) for kind in kinds}
    monkeypatch.setattr(physics.registry, "_REGISTRY", models)
    for language, file, block, shown in BLOCK.findall(text):
        screen = io.StringIO()
        if file:
            Path(file).write_text(block, "utf-8")
        elif language == "toml":  # its tables replace the starter's keys
            ran.cases.append(starter.replace(**tomllib.loads(block)))
            Path("case.toml").unlink()
            ran.cases[-1].write("case.toml")
        elif language == "python":
            with redirect_stdout(screen):
                exec(block, ran.variables)
        else:
            for line in block.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                outcome = cli(*arguments)
                assert (program, outcome.status) == ("cyclonelab", 0), outcome.err
                ran.printed.append(outcome.out)
                screen.write(outcome.out + outcome.err)
        assert not shown or is_shown(screen.getvalue(), shown), screen.getvalue()
    return ran


def is_shown(printed, shown):
    """Compare word for word, whatever the line breaks; `...` in the page skips some output.

    A number may differ by 0.5 %, since the last digits of a search depend on the machine.
    """
    number, rule = r"(\d+(?:\.\d+)?)", r"─+"
    printed, shown = (" ".join(re.sub(rule, " ", text).split()) for text in (printed, shown))
    parts = [re.split(number, part.strip()) for part in shown.split("...")]
    found = re.fullmatch(".*?".join(number.join(map(re.escape, p[::2])) for p in parts), printed)
    stated = [float(figure) for part in parts for figure in part[1::2]]
    return found and list(map(float, found.groups())) == approx(stated, rel=0.005)


def test_output_that_a_page_shows_must_match():
    assert is_shown(
        "Rated.\n1 cyclone of 605.6 mm: 91 %\nDone.", "...\n1 cyclone of\n605.7 mm: 91 %\n..."
    )
    assert not is_shown("1 cyclone: 91 %", "1 cyclone: 92 %")
    assert not is_shown("1 cyclone: 91 %", "1 filter: 91 %")
    assert not is_shown("1 cyclone: 91 %\nA warning.", "1 cyclone: 91 %")


def recommended(folder):
    return pd.read_csv(f"{folder}/pareto.csv").query("recommended == 1").squeeze()


def in_whole_centimetres(metres):
    centimetres = 100 * np.array(metres, float)
    return centimetres == approx(centimetres.round(), abs=1e-6)


def test_every_page_with_examples_has_a_test():
    with_examples = [name for name, path in PAGES.items() if BLOCK.search(path.read_text("utf-8"))]
    assert [name for name in with_examples if f"test_{name}" not in globals()] == []


def test_readme(page):
    # The method's two commands: 3³ runs, and a front within Zhu and Lee's 1 <= S/D <= 1.5.
    assert len(pd.read_csv("factorial/runs.csv")) == 27
    assert pd.read_csv("front/pareto.csv")["finder_length_ratio"].between(0.999, 1.501).all()
    # The starter allows 1800 Pa, and the drawing is of the recommended design, rounded to 10 mm.
    best = recommended("results")
    assert best["pressure_drop_pa"] == approx(1800, rel=1e-4)
    assert best["efficiency"] > cyclonelab.rate("mine.toml").efficiency
    barrel = pd.read_csv("workshop/cutting_list.csv", index_col="plate").loc["barrel"]
    assert in_whole_centimetres(barrel["width_m"])
    assert barrel["length_m"] == approx(np.pi * best["diameter_m"], rel=0.03)


def test_architecture(page):
    # By hand: Lapple's family has ab/De² = 0.5, and air of 0.9995 kg/m³ enters at 20 m/s.
    rating = cyclonelab.rate(page.starter.replace(models={"pressure_drop": "inlet-vane"}))
    assert rating.pressure_drop_pa == approx(7.5 * 0.5 * 0.9995 * 20**2 / 2, rel=1e-3)


def test_bids(page):
    # By hand, the vendor's curve collects 88.8 % of this dust.
    table = pd.read_csv("bids/comparison.csv", index_col="case")
    assert table.loc["bid_curve", "efficiency"] == approx(0.888, abs=5e-4)
    assert list(table["figures_from"]) == ["the vendor", "the vendor", "consensus"]
    # At a constant Euler number: air of 0.834 kg/m³ at 150 °C, and 15000 m³/h through each unit.
    moved = page.variables["comparison"].ratings["catalogue"]
    assert moved.pressure_drop_pa == approx(1000 * 0.834 / 1.2 * (15 / 12) ** 2, rel=1e-3)
    # The stack test lets about 8.8 of 40.7 g/m³ by.
    assert pd.read_csv("test/efficiency.csv")["fitted"].mean() == approx(1 - 8.83 / 40.7, abs=0.01)


def test_building(page):
    row = pd.read_csv("results/pareto.csv", index_col="row").loc[40]
    built = cyclonelab.rate("built.toml")
    assert round(1000 * built["finder_diameter_m"], 6) in (356, 406, 457, 508)
    assert in_whole_centimetres([built[name] for name in LENGTHS if name != "finder_diameter_m"])
    assert built.pressure_drop_pa <= row["pressure_drop_pa"]
    # The barrel is developed at the middle of the 3 mm sheet, with a lap of 15 mm.
    plates = pd.read_csv("workshop/cutting_list.csv", index_col="plate")
    assert plates.loc["barrel", "length_m"] == approx(np.pi * (built["diameter_m"] + 0.003) + 0.015)
    assert list(plates["mass_kg"]) == approx(list(7850 * 0.003 * plates["area_m2"]))
    # This design's wide dust outlet sets the hopper's least width, 1.5 B.
    assert plates.loc["hopper drum", "width_m"] == approx(1.5 * built["dust_outlet_diameter_m"])
    # The starter's hopper is two thirds full after 8 h of 9000 m³/h at 5 g/m³.
    first = cyclonelab.rate(page.starter)
    plates = pd.read_csv("drawings/cutting_list.csv", index_col="plate")
    drum, outlet = plates.loc["hopper drum", "width_m"], first["dust_outlet_diameter_m"]
    volume = np.pi / 4 * drum**3 + np.pi / 24 * np.sqrt(3) * (drum**3 - outlet**3)
    caught = 8 * 9000 * 0.005 * first["efficiency_consensus"]
    assert 2 / 3 * volume * 600 == approx(caught, rel=0.01)


def test_calibration(page):
    # Least squares by hand: Lapple's cut size falls with the root of the velocity.
    shape = np.array([10, 15, 20, 25]) ** -0.5
    cut_sizes = shape * (shape @ [4.1, 3.2, 2.9, 2.5]) / (shape @ shape)
    assert list(pd.read_csv("fit/cut_size_um.csv")["fitted"]) == approx(cut_sizes, rel=1e-6)
    # A case that names the file gives the fitted value, here at 15 m/s.
    rig = cyclonelab.load_case(shutil.copy("studies/cases/stairmand_290.toml", "rig.toml")).replace(
        gas={"flow": 15 * 0.145 * 0.058}, models=page.cases[0].data["models"]
    )
    assert cyclonelab.rate(rig).cut_size_um == approx(cut_sizes[1], rel=1e-6)
    # The stack test lets 0.9 of 12 g/Nm³ by, at 7.5 mbar.
    assert pd.read_csv("stack/efficiency.csv")["fitted"].item() == approx(1 - 0.9 / 12)
    assert pd.read_csv("stack/pressure_drop_pa.csv")["fitted"].item() == approx(750)


def test_cfd(page):
    folder = Path("cfd/openfoam")
    assert "RASModel SSG;" in (folder / "constant/turbulenceProperties").read_text()
    assert "endTime 2000;" in (folder / "system/controlDict").read_text()
    flow = re.search(r"volumetricFlowRate (\S+);", (folder / "0/U").read_text())[1]
    assert float(flow) == approx(9000 / 3600)
    assert "endTime 8000;" in Path("wedge/openfoam/system/controlDict").read_text()
    assert page.cases[0].models.are_slow
    quick = page.cases[0].with_models(physics.Models.default())  # the flows would take a minute
    assert len(cyclonelab.doe(quick).runs) == 9


def test_experiments(page):
    # By hand: a 2² factorial's sum of squares is its contrast squared, over four.
    contrasts = {
        "speed": 2030 + 905 - 512 - 236,
        "De": 236 + 905 - 512 - 2030,
        "speed:De": 512 + 905 - 2030 - 236,
    }
    anova = pd.read_csv("analysis/anova.csv", index_col="term")["sum_sq"]
    for term, contrast in contrasts.items():
        assert anova[term] == approx(contrast**2 / 4)
    assert anova["Residual"] == approx(3 * np.var([741, 728, 750]))
    assert re.search(r"cyclonelab augment runs\.csv .*--add star", page.printed[0])
    # A Box-Behnken design in three factors has 12 edges and four centre points.
    runs = pd.read_csv("experiment/runs.csv")
    assert list(runs["inlet_velocity_m_s"]) == approx([20] * 16)
    assert sorted(set(runs["diameter_m"])) == approx([0.9, 1, 1.1])
    assert sorted(set(runs["temperature_k"])) == approx([293.15, 383.15, 473.15])


def test_filters(page):
    # The page's formula for the pressure drop by hand, with air of 21.0 µPa s at 80 °C.
    train = cyclonelab.rate(page.cases[0])
    davies = 64 * 21.0e-6 * 0.1 * 3e-3 * 0.06**1.5 * (1 + 56 * 0.06**3) / 5e-6**2
    assert train["filter_pressure_drop_pa"] == approx(davies, rel=0.005)
    assert train.pressure_drop_pa == approx(train["cyclone_pressure_drop_pa"] + davies, rel=0.001)
    passing = (1 - train["cyclone_efficiency"]) * (1 - train["filter_efficiency"])
    assert train["overall_penetration"] == approx(passing)
    # Within 0.02 % of an independent spectral solution.
    assert float(re.search(r"0\.\d{5}", page.printed[1])[0]) == approx(0.19548, rel=2e-4)


def test_input(page):
    # Of 200 g, each mass lies above its sieve, and the top class ends at twice its lower edge.
    classes = pd.read_csv("dust/dust.csv")
    assert list(classes["upper_um"]) == approx([5, 10, 20, 50, 100])
    assert list(classes["mass_percent"]) == approx([31 / 2, 49 / 2, 70 / 2, 40 / 2, 10 / 2])


def test_line(page):
    fan, emission, cost, points, tolerances = page.cases
    # Without a flow, the fan's curve sets it, corrected from 1.2 kg/m³ to the air's 0.9995.
    driven = cyclonelab.rate(fan.replace(gas={"flow": None}))
    curve = np.interp(3600 * driven["flow_m3_s"], [0, 8000, 14000], [3500, 3000, 1000])
    assert driven["system_pressure_drop_pa"] == approx(curve * 0.9995 / 1.2, rel=1e-3)
    # The page's formulas for the emission and the annual cost, by hand.
    rating = cyclonelab.rate(emission)
    basis = 353.15 / 273.15 / (1 - 0.12) * (21 - 6) / (21 - 9)
    assert rating["emission_mg_nm3"] == approx(5000 * (1 - rating.efficiency) * basis, rel=1e-3)
    priced = cyclonelab.rate(cost)
    capital = 9 * (priced["steel_kg"] + 100) * 0.08 / (1 - 1.08**-10)
    energy = 2.5 * priced.pressure_drop_pa / 0.65 / 1000 * 8000 * 0.15
    assert priced["annual_cost"] == approx(capital + energy)
    # Turndown lowers the pressure drop, and 7000 Nm³/h at 120 °C is the point with the highest.
    limits = cyclonelab.rate(points).to_dict()["limits"]
    hot = cyclonelab.rate(page.starter.replace(gas={"temperature": "120 C", "flow": "7000 Nm3/h"}))
    assert any(
        limit["point"] == "hot-day" and limit["cautious"] == approx(hot.pressure_drop_pa)
        for limit in limits
    )
    # The flow's ±10 % rules the pressure drop, so that 5 to 95 % is near (1 ± 0.09)².
    spread = cyclonelab.rate(tolerances).scatter.ranges["pressure_drop_pa"]
    assert spread["p95"] / spread["p5"] == approx((1.09 / 0.91) ** 2, rel=0.03)


def test_planning(page):
    # A range has three levels, and there are two liners and two replicates.
    assert list(pd.read_excel("runs.xlsx").value_counts(["speed", "liner"])) == [2] * 6
    # A whole plot's runs share the hard factors' setting, and are made together.
    for file, hard, count in (("split", "De", 6), ("rig", "finder_diameter_ratio", 8)):
        runs = pd.read_csv(f"{file}.csv")
        assert list(runs.groupby("whole_plot")[hard].nunique()) == [1] * count
        assert runs["whole_plot"].is_monotonic_increasing
    # The fold-over completes the 2³; the star adds six axial runs and two centre points.
    coded = 2 * pd.read_csv("third.csv", index_col="block")[["A", "B", "C"]] - 3
    assert len(set(coded.loc[1].prod(axis=1))) == 1
    assert len(coded.loc[[1, 2]].drop_duplicates()) == 8
    assert sorted(coded.loc[3].abs().sum(axis=1)) == [0] * 2 + [1] * 6
    # The runs are the function's own results, and the front found on them is near its formulas.
    front = pd.read_csv("results/pareto.csv")
    runs = pd.read_csv("runs/results.csv")
    assert len(runs) == 20
    for table, error in ((runs, 1e-9), (front, 0.02)):
        velocity, finder = table["inlet_velocity_m_s"], table.eval("finder_diameter_m / diameter_m")
        cut_size = 40 * finder * (table["diameter_m"] / velocity) ** 0.5
        assert list(table["cut_size_um"]) == approx(list(cut_size), rel=error)
        assert list(table["pressure_drop_pa"]) == approx(
            list(0.8 * (velocity / finder) ** 2), error
        )
    assert front["diameter_m"].between(0.9, 1.3).all()
    assert len(pd.read_csv("results/next_runs.csv")) == 5


def test_search(page):
    # Enujekwu and Kuye's problem 2. By hand, two cyclones take 643 Pa, and one four times that.
    assert re.search(r"2 cyclones of 520 mm diameter: 88\.\d % .* of 64[23]", page.printed[0])
    # Only the listed dimensions change; the others stay those of Lapple's family at 1 m.
    front = cyclonelab.optimize(page.cases[0]).table
    kept = front[LENGTHS].drop(columns=["finder_diameter_m", "finder_length_m"])
    assert kept.to_numpy() == approx(np.tile([1, 0.5, 0.25, 2, 4, 0.25], (len(front), 1)))
    assert np.ptp(front["finder_diameter_m"]) > 0.05


def test_tutorial(page):
    offer, best = cyclonelab.rate("flue.toml"), recommended("results")
    assert offer["emission_mg_nm3"] > 150
    assert best["emission_mg_nm3"] == approx(150, rel=1e-3)
    # "The simpler design": fewer cyclones than the cheapest, for at most 5 % more.
    cheapest = pd.read_csv("results/pareto.csv").nsmallest(1, "annual_cost").squeeze()
    assert best["count"] < cheapest["count"]
    assert best["annual_cost"] <= 1.05 * cheapest["annual_cost"]
    # "In whole centimetres and still within every limit."
    built = cyclonelab.rate("built.toml")
    assert in_whole_centimetres([built[name] for name in LENGTHS])
    assert built["emission_mg_nm3"] <= 150 and built["total_height_m"] <= 6
    # "One measurement moves the model to your plant and narrows the interval there."
    models = dict.fromkeys(("efficiency", "pressure_drop"), "fit/calibration.json")
    fitted = cyclonelab.rate(cyclonelab.load_case("built.toml").replace(models=models))
    assert fitted["efficiency_consensus"] == approx(0.94, abs=1e-4)
    assert fitted["pressure_drop_pa_consensus"] == approx(330, rel=1e-3)
    before, after = (
        rating["efficiency_consensus_high"] - rating["efficiency_consensus_low"]
        for rating in (built, fitted)
    )
    assert after < before / 2


def test_upgrading(page):
    # The old default is the worst of each list. Lapple's is the worst efficiency on problem 1 of
    # Enujekwu and Kuye; an independent implementation gives these figures for it.
    problem = cyclonelab.load_case("studies/cases/problem1.toml")
    rating = cyclonelab.rate(problem.replace(models=page.cases[0].data["models"]))
    assert rating.efficiency == approx(0.683, abs=5e-4)
    assert rating.pressure_drop_pa == approx(1800, abs=2)


def test_python(page):
    shown = SimpleNamespace(**page.variables)
    # The arrays give what a rating of their first and last design gives.
    for index, diameter in ((0, 1), (-1, 2)):
        one = shown.case.replace(cyclone={"family": "stairmand-he", "diameter": diameter})
        assert shown.arrays["efficiency"][index] == approx(cyclonelab.rate(one).efficiency)
    assert len(shown.sweep) == 18 and list(shown.rated.efficiency.isna()) == [False, False, True]
    assert shown.numbers.euler_number[3] > 1.3 * shown.numbers.euler_number[2]
    assert 0.9 < shown.indices.first_order.sum() < 1.1
    assert shown.own_rating["euler_number"] == approx(14 * 0.5 * 0.25 / 0.5**2)
    assert shown.result.rsquared == approx(shown.fit.r_squared)
    assert shown.front.volume_m3.max() <= 2 and shown.chosen.name in shown.front.index
    assert len(shown.fitted_front) > 10 and shown.plain.history.hypervolume.iloc[-1] > 0
    assert Path("front.pdf").read_bytes().startswith(b"%PDF") and "Euler number" in shown.latex
