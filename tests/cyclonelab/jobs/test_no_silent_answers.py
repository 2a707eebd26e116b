"""`evaluate` and `Problem` lose no warning and no column. `rate` gives the expected codes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pytest import approx

import cyclonelab as cl
from cyclonelab.case.tables.settings import OF_SETTINGS
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASE = {
    "gas": {"name": "air", "temperature": "80 C", "flow": "9000 m3/h"},
    "dust": {"density": 1600, "loading": "5 g/m3", "median": "10 um", "gsd": 2.5},
    "cyclone": {"family": "lapple", "diameter": 1.1},
}
FILTER = {"fiber_diameter": "5 um", "packing": 0.06, "thickness": "3 mm", "area": "2 m2"}
CURVE = [["0 m3/h", "2500 Pa"], ["6000 m3/h", "2000 Pa"], ["12000 m3/h", "900 Pa"]]
BINNED = {"density": 1600, "loading": "5 g/m3", "edges_um": [0, 5, 20], "mass_percent": [30, 70]}
CASES = {
    "plain": CASE,
    "classical": CASE | {"models": {"efficiency": "lapple", "pressure_drop": "casal"}},
    "humid": CASE | {"gas": CASE["gas"] | {"humidity": "20 % by volume"}},
    "filter": CASE | {"dust": BINNED, "filter": FILTER},
    "fan": CASE | {"fan": {"curve": CURVE}},
}


def with_warnings(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        return call(), [each for each in caught if each.category is cl.CautionWarning]


def codes(rating):
    return " ".join(sorted({caution.code for caution in rating.cautions}))


@pytest.mark.parametrize("name", CASES)
def test_each_row_has_the_codes_that_rate_gives(name):
    random, case = np.random.default_rng(1), cl.load_case(CASES[name])
    table = pd.DataFrame(
        {
            "diameter": random.uniform(0.4, 2, 12),
            "finder_diameter_ratio": random.uniform(0.15, 0.7, 12),
            "temperature": random.uniform(320, 400, 12),
            "count": random.choice([1, 6], 12),
        }
    )
    rated, said = with_warnings(lambda: cl.evaluate(case, table))
    assert len(said) == 1 and said[0].filename == __file__ and rated.cautions.nunique() > 3
    for row in rated.itertuples():
        keys = {"diameter": row.diameter, "count": int(row.count)}
        own = case.replace(
            cyclone=keys | {"ratios": {"finder_diameter": row.finder_diameter_ratio}},
            gas={"temperature": row.temperature},
        )
        assert row.cautions == codes(cl.rate(own))


def test_sound_designs_give_no_warning():
    rated, said = with_warnings(lambda: cl.evaluate(CASE, diameter=[1.1, 1.2]))
    assert (list(rated.cautions), said) == (["", ""], [])


def test_codes_stay_with_their_rows_across_chunks_families_and_blanks():
    velocity = np.full(9000, 15.0)
    velocity[[5, 8999]], velocity[7] = 120, -1
    family = ["lapple", "swift-he"] * 4500
    rated = cl.evaluate(CASE, inlet_velocity=velocity, family=family)
    assert list(np.flatnonzero(rated.cautions.str.contains("compressible"))) == [5, 8999]
    assert list(np.flatnonzero(rated.problem)) == [7]


def test_a_flow_beyond_the_fans_curve_is_marked():
    case = CASE | {"gas": {"name": "air", "temperature": "20 C"}, "fan": {"curve": CURVE}}
    rated = cl.evaluate(case, diameter=[1, 3])
    assert ["off-fan-curve" in each for each in rated.cautions] == [False, True]


def test_degrees_celsius_among_kelvins_are_marked():
    rated = cl.evaluate(CASE, temperature=[150, 300])
    assert ["implausible-value" in each for each in rated.cautions] == [True, False]


def test_no_column_is_lost():
    own = {"efficiency": [0.5], "problem": ["leak"], "cautions": ["hot"], "feasible": ["no"]}
    own |= {"family": ["swift-he"], "flow_m3_s": [2.0], "diameter_m": [1.0]}
    rated = cl.evaluate(CASE, own)
    for flow in (3, 4):
        rated = cl.evaluate(CASE, rated, flow=flow, family="lapple", grid=True)
    assert rated.columns.is_unique and rated.flow_m3_s.item() == 4
    for name in ("efficiency", "problem", "cautions", "family", "flow_m3_s"):
        assert rated[f"{name}_given"].tolist() == own[name]
    assert rated.feasible.item() == "no" and rated.flow_m3_s_given_2.item() == 3


OTHER_NAMES = {
    other: name
    for other, name in OF_SETTINGS.items()
    if name not in ("cone_height", "fiber_diameter") and other not in ("d50", "x50")
}
VALUES = {"count": 2, "flow": 2, "temperature": 400, "dust_density": 900, "loading": 0.1}
VALUES |= {"median": 2e-5, "gsd": 2, "diameter": 1.3, "barrel_height": 2, "total_height": 5}


def seeing(name):
    """Return the case with a model that sees an optional dimension, as no correlation does."""

    def efficiency(operation, size):
        length = getattr(operation.geometry, name)
        return size / (size + 5e-6 * (1 if length is None else length))

    return CASE | {"models": {"efficiency": efficiency}}


@pytest.mark.parametrize(("other", "name"), OTHER_NAMES.items())
def test_every_name_of_a_key_is_a_column_a_keyword_and_a_variable(other, name):
    value, case = VALUES.get(name, 0.6), seeing(name) if name in OPTIONAL_DIMENSIONS else CASE
    expected = approx(cl.evaluate(case, **{name: value}).efficiency.item())
    assert cl.evaluate(case).efficiency.item() != expected
    assert cl.evaluate(case, {other: [value]}).efficiency.item() == expected
    assert cl.evaluate(case, **{other: value}).efficiency.item() == expected
    problem = cl.Problem(case, None, {other: (value, 2 * value)})
    assert problem.table(problem.xl).efficiency.item() == expected


@pytest.mark.parametrize(
    ("title", "value"),
    [
        ("Vortex Finder Diameter", 0.44),
        ("gas_outlet_diameter_ratio", 0.4),
        ("gas_exit_diameter_m", 0.44),
        ("stage_1_vortex_finder_diameter (mm)", 440),
    ],
)
def test_another_name_takes_a_ratio_a_stage_or_a_unit(title, value):
    assert cl.evaluate(CASE, {title: [value]}).finder_diameter_m.item() == approx(0.44)


@pytest.mark.parametrize(
    "title", ["outlet_diameter", "cone_height (mm)", "finder_diamter", "viscosity", "d50"]
)
def test_a_column_that_looks_like_an_input_is_not_passed_over(title):
    _, said = with_warnings(lambda: cl.evaluate(CASE, {"diameter": [1.1], title: [0.4]}))
    assert len(said) == 1 and title in str(said[0].message)


def test_a_series_is_paired_by_its_index():
    table, flow = pd.DataFrame({"diameter": {"a": 1, "b": 2}}), pd.Series({"b": 5, "a": 2.5})
    assert cl.evaluate(CASE, table, flow=flow).flow_m3_s.to_dict() == {"a": 2.5, "b": 5}
    rated = cl.evaluate(CASE, diameter=table.diameter, flow=flow)
    assert rated.flow_m3_s.to_dict() == {"a": 2.5, "b": 5}
    assert list(cl.evaluate(CASE, table, flow=pd.Series([3, 4])).flow_m3_s) == [3, 4]
    with pytest.raises(ValueError, match="to_numpy"):
        cl.evaluate(CASE, table, flow=pd.Series({"b": 5, "c": 2.5}))


def fails_when_large(value):
    return lambda operation, *_: np.where(operation.geometry.diameter > 1.2, value, 0.9)


@pytest.mark.parametrize(
    "models",
    [
        {"pressure_drop": fails_when_large(-6)},
        {"pressure_drop": ["shepherd-lapple", fails_when_large(-6)]},
        {"pressure_drop": fails_when_large(np.inf)},
        {"pressure_drop": fails_when_large(np.nan)},
        {"efficiency": fails_when_large(np.nan)},
    ],
)
def test_a_design_that_a_model_fails_on_has_no_rating(models):
    rated = cl.evaluate(CASE, diameter=[1, 1.5], models=models)
    assert list(rated.problem != "") == list(rated.pressure_drop_pa.isna()) == [False, True]
    problem = cl.Problem(CASE | {"models": models}, None, {"diameter": (0.9, 2)})
    table = problem.table([[1], [1.5]])
    assert list(table.feasible) == [True, False] and "no-result" in table.cautions[1]
    assert minimize(problem, NSGA2(10), ("n_gen", 3), seed=1).X.max() <= 1.2


@pytest.mark.parametrize(
    "table",
    [[{"diameter": 1}], {"diameter": 1}, pd.Series({"diameter": 1, "tag": "a"})],
)
def test_a_table_in_any_usual_form(table):
    assert cl.evaluate(CASE, table).diameter_m.tolist() == [1]


@pytest.mark.parametrize(
    "slip",
    [
        lambda: cl.evaluate(CASE, grid=True, **dict.fromkeys(["flow", "count"], range(1, 10**5))),
        lambda: cl.evaluate(CASE, count=range(1, 10**10)),
        lambda: cl.evaluate(CASE, diameter=np.ones((10**5, 1)), flow=np.ones(10**5)),
        lambda: cl.evaluate(CASE, np.ones((2, 2))),
        lambda: cl.evaluate(CASE, 1.2),
        lambda: cl.evaluate(CASE, diameter={"a": 1}),
        lambda: cl.evaluate(CASE, {"diameter": [[1, 2]]}),
        lambda: cl.evaluate({"dust": 2700}, flow=1),
        lambda: cl.rate(cl.rate(CASE)),
        lambda: cl.optimize(None),
        lambda: cl.optimize(CASE, seed=1.5),
        lambda: cl.validate([{"size": 1}]),
        lambda: cl.dust(pd.DataFrame({"size": [1]})),
        lambda: cl.evaluate(CASE, models={"pressure_drop": lambda operation: operation.diameter}),
        lambda: cl.load_case(CASE).replace(diameter=0.3),
        lambda: cl.load_case(CASE).replace(models="lapple"),
        lambda: cl.Problem(CASE, None, {"temperature": (20, 200)}),
        lambda: cl.Problem(CASE, None, {"median": (1, 10)}),
        lambda: cl.Problem(CASE, None, {"count": (1, 10**10)}),
        lambda: cl.Problem(CASE, None, {"diameter": (1, 2)}).table(object()),
    ],
)
def test_a_slip_is_refused_as_bad_input(slip):
    with pytest.raises(ValueError):
        slip()


def test_a_problems_table_has_the_codes_of_every_operating_point():
    case = cl.load_case(CASE | {"operating_points": {"peak": {"flow": "18000 m3/h"}}})
    problem = cl.Problem(case, None, {"diameter": (0.5, 2)})
    table, said = with_warnings(lambda: problem.table([[0.6], [1.1], [1.6]]))
    expected = [codes(cl.rate(case.replace(cyclone={"diameter": d}))) for d in table.diameter_m]
    assert list(table.cautions) == expected and len(set(expected)) == 3 and len(said) == 1


def test_a_fitted_problem_marks_designs_beyond_its_runs():
    runs = pd.DataFrame({"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.1, 8]})
    problem = cl.Problem(cl.analyze(runs, ["x"], ["y"], "linear"), None, {"x": (1, 9)})
    table, said = with_warnings(lambda: problem.table([[4], [9]]))
    assert (list(table.cautions), len(said)) == (["", "extrapolated"], 1)


def test_a_problem_keeps_its_models_columns_and_reads_by_name():
    problem = cl.Problem(
        lambda t: t.assign(y=t.a - t.b, feasible="mine"),
        ["y"],
        {"a": (0, 9), "b": (0, 9)},
        constraints=[lambda t: t.a.sort_values() - 5],
    )
    table = problem.table([[7, 0], [1, 0]])
    assert list(table.feasible) == [False, True] and list(table.feasible_given) == ["mine"] * 2
    assert problem.table(pd.Series({"b": 1, "a": 3})).y.item() == 2
