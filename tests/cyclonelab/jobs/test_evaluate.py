"""Tables in and out, and plain functions as models. Expected values are worked out by hand."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import cyclonelab as cl
import physics

LAPPLE = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
RIG = {"family": "stairmand-he", "diameter": 0.29, "inlet_velocity": 15, "dust_density": 2700}
CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "0.5 m3/s"},
    "dust": {"density": 2500, "median": "10 um", "gsd": 2.0, "loading": "5 g/m3"},
    "cyclone": {"family": "stairmand-he", "diameter": 0.5},
}
RATIOS = [f"{name}_ratio" for name in physics.DIMENSIONS]


def test_plain_numbers_give_the_textbook_figures():
    row = cl.evaluate(**RIG, models=LAPPLE).iloc[0]
    cut = math.sqrt(9 * 1.82e-5 * 0.058 / (2 * math.pi * 5.5 * 15 * 2698.8))
    barrel, cone = 1.5, 2.5 * (1 + 0.375 + 0.375**2) / 3
    assert row.cut_size_um == approx(1e6 * cut, rel=2e-3)
    assert row.euler_number == approx(16 * 0.5 * 0.2 / 0.5**2)
    assert row.pressure_drop_pa == approx(6.4 * 1.204 / 2 * 15**2, rel=1e-3)
    assert row.stokes_number == approx(2700 * cut**2 * 15 / (18 * 1.82e-5 * 0.29), rel=3e-3)
    assert row.volume_m3 == approx(math.pi / 4 * 0.29**3 * (barrel + cone))
    assert list(row[RATIOS]) == approx([0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375])
    assert "efficiency" not in row and row.problem == ""


@pytest.mark.parametrize("name", ["starter", "two-stage", "wood-shop", "retrofit"])
def test_a_case_gives_its_rating_and_a_result_can_be_rated_again(name, root):
    case = root / "cyclonelab" / "case" / "starters" / f"{name}.toml"
    rated, values = cl.evaluate(case), cl.rate(case).values
    columns = rated.columns.drop(["cautions", "problem"])
    assert list(rated.loc[0, columns]) == approx([values[name] for name in columns])
    assert cl.evaluate(case, rated)[columns].to_numpy() == approx(rated[columns].to_numpy())


@pytest.mark.parametrize(
    "cyclone",
    [{"inlet_diameter": 0.14}, {"family": None, "vanes": 8, "vane_angle": "25 deg"}],
)
def test_an_inlet_that_follows_from_other_dimensions_can_be_rated_again(cyclone):
    axial = next(name for name, family in physics.FAMILIES.items() if family.inlet == "axial")
    case = cl.load_case(CASE).replace(
        cyclone=cyclone | ({"family": axial} if "vanes" in cyclone else {})
    )
    rated = cl.evaluate(case, diameter=[0.5, 0.6])
    assert list(cl.evaluate(case, rated).efficiency) == approx(list(rated.efficiency))


def test_a_grid_is_tidy_and_each_row_is_a_rating_of_its_own():
    grid = cl.evaluate(
        CASE,
        grid=True,
        family=["lapple", "Swift HE"],
        temperature=[300, 500],
        median=["3 um", 2e-5],
    )
    assert len(grid) == 8 and list(grid.median_um[:2]) == [3, 20]
    own = cl.load_case(CASE).replace(
        cyclone={"family": "swift-he"}, gas={"temperature": 500}, dust={"median": "3 um"}
    )
    assert grid.efficiency[6] == approx(cl.rate(own).efficiency)


def test_a_table_keeps_its_index_and_columns_and_impossible_rows_are_blank():
    table = pd.DataFrame(
        {
            "label": list("abcdef"),
            "efficiency": 0.5,
            "finder_diameter_ratio": [0.4, 1.38, 0.5, 0.5, np.nan, 0.5],
            "inlet width (mm)": [100, 100, -100, 100, 100, 100],
            "temperature_k": [300, 300, 300, -5, 300, 300],
        },
        index=[9, 7, 7, 5, 3, 1],
    )
    before, rated = table.copy(), cl.evaluate(CASE, table, models=LAPPLE)
    pd.testing.assert_frame_equal(
        rated.iloc[:, :5].rename(columns={"efficiency_given": "efficiency"}),
        before,
        check_dtype=False,
    )
    assert list(rated.euler_number) == approx([10, *[np.nan] * 4, 6.4], nan_ok=True)
    for text, cause in zip(
        rated.problem[1:5],
        ["finder_diameter < diameter", "inlet width (mm)", "temperature_k", "a value for"],
        strict=True,
    ):
        assert cause in text
    rated.iloc[0, 1:-1] = 0
    pd.testing.assert_frame_equal(table, before)


def test_an_own_shape_stands_beside_every_family():
    own = dict(zip(RATIOS, [0.5, 0.2, 0.4, 0.6, 1.5, 4, 0.375], strict=True))
    table = pd.DataFrame([own, *({"family": name} for name in physics.FAMILIES)])
    rated = cl.evaluate(table, diameter=0.3, inlet_velocity=15, dust_density=2700, models=LAPPLE)
    by_hand = (
        16 * rated.inlet_height_ratio * rated.inlet_width_ratio / rated.finder_diameter_ratio**2
    )
    possible = rated.problem == ""
    assert list(possible[1:]) == [family.inlet != "axial" for family in physics.FAMILIES.values()]
    assert rated.euler_number[0] == approx(10)
    assert list(rated.euler_number[possible]) == approx(list(by_hand[possible]))


def test_a_keyword_replaces_the_columns_of_its_quantity_and_a_diameter_scales():
    rated = cl.evaluate(CASE)
    again = cl.evaluate(CASE, rated, diameter=1.0, inlet_velocity=[10, 20])
    assert list(again.total_height_m) == [4, 4] and list(again.flow_m3_s) == approx([1, 2])


@pytest.mark.parametrize("edited", ["inlet_width_m", "inlet_velocity_m_s", "diameter_m"])
def test_a_column_that_was_edited_alone_is_not_passed_over(edited):
    rated = cl.evaluate(CASE)
    with pytest.raises(ValueError) as error:
        cl.evaluate(CASE, rated.assign(**{edited: 1.1 * rated[edited]}))
    assert error.value.code == "columns-disagree"


@pytest.mark.parametrize(
    ("changes", "code", "offers"),
    [
        ({"diamter": 1}, "unknown-name", ("diameter",)),
        ({"family": "laple"}, "unknown-name", ("lapple",)),
        ({"flow": 1}, "rivals", ()),
        ({"median": 10, "gsd": 2}, "no-unit", ("10 um",)),
    ],
)
def test_a_slip_has_a_code_and_offers_what_was_meant(changes, code, offers):
    with pytest.raises(ValueError) as error:
        cl.evaluate(**RIG | changes)
    assert (error.value.code, error.value.offers) == (code, offers)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"median": 1e-5}, "both median and gsd"),
        ({"diameter": [1, 2], "inlet_velocity": [10, 12, 14]}, "grid=True"),
        ({"models": {"efficiency": "laple"}}, 'Write `efficiency = "lapple"`'),
        ({"models": {"efficiency": lambda op, size: 50 + 0 * size}}, "from 0 to 1"),
        ({"models": {"efficiency": lambda op, size: math.exp(-size[0] * np.ones(2))}}, "NumPy"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        cl.evaluate(**RIG | changes)


def test_sobol_indices_of_shepherd_and_lapple_depend_on_three_ratios():
    def euler(x):
        table = pd.DataFrame(x.T, columns=RATIOS)
        return cl.evaluate(CASE, table, models=LAPPLE).euler_number.to_numpy(copy=True)

    ranges = [stats.uniform(0.9 * x, 0.2 * x) for x in (0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375)]
    indices = stats.sobol_indices(func=euler, n=1024, dists=ranges, rng=1)
    assert indices.total_order == approx([1 / 6, 1 / 6, 4 / 6, 0, 0, 0, 0], abs=0.02)


def own_curve(operation, size_m):
    shape, gas = operation.geometry, operation.gas
    inertia = 2 * np.pi * shape.turns * operation.inlet_velocity * operation.density_difference
    return 1 / (1 + 9 * gas.viscosity * shape.inlet_width / inertia / size_m**2)


def own_drop(operation):
    return 16 * operation.geometry.inlet_area / operation.geometry.finder_diameter**2


def test_plain_functions_give_what_the_same_formulas_do_by_name(tmp_path):
    named = cl.load_case(CASE).replace(models=LAPPLE, optimize={"max_pressure_drop": 1500})
    own = named.replace(models={"efficiency": own_curve, "pressure_drop": own_drop})
    for name in ("efficiency", "cut_size_um", "pressure_drop_pa"):
        assert cl.rate(own)[name] == approx(cl.rate(named)[name], rel=1e-6)
    assert list(cl.doe(own).runs.efficiency) == approx(list(cl.doe(named).runs.efficiency))
    front = cl.optimize(own)
    assert front.table.efficiency.max() == approx(cl.optimize(named).table.efficiency.max(), 1e-5)
    front.save(tmp_path)
    record = json.loads((tmp_path / "run.json").read_text("utf-8"))
    assert record["case"]["models"]["efficiency"] == "the Python function own_curve"


def test_an_edited_function_is_used_and_leaves_no_trace():
    before = len(cl.models())
    for heads in (5, 7):

        def shepherd_lapple(operation, heads=heads):
            return heads

        rating = cl.rate(CASE | {"models": {"pressure_drop": shepherd_lapple}})
        assert rating["euler_number"] == approx(heads)
        ours = rating["pressure_drop_pa_shepherd_lapple"]
        assert ours == approx(rating.pressure_drop_pa * 6.4 / heads)
    assert len(cl.models()) == before


def test_two_lambdas_are_two_models_and_each_stage_keeps_its_own():
    models = {"pressure_drop": [lambda op: 4, lambda op: 9]}
    assert cl.evaluate(**RIG, models=models).euler_number[0] == approx(9)
    stages = [CASE["cyclone"] | {"pressure_drop": model} for model in models["pressure_drop"]]
    line = {"gas": CASE["gas"], "dust": CASE["dust"], "stages": stages}
    assert cl.rate(line)["euler_number"] == approx(13)
    assert cl.evaluate(line, models=LAPPLE).euler_number[0] == approx(12.8)


def test_arrays_may_stand_in_a_case():
    levels = {"diameter": np.linspace(0.4, 0.6, 3), "count": np.arange(1, 4)}
    runs = cl.doe(CASE | {"doe": {"factors": levels}}).runs
    assert sorted(set(runs.diameter_m)) == approx([0.4, 0.5, 0.6]) and len(runs) == 9
