"""`optimize --runs` on generated runs: power laws of our own, which are the expected values."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
import doe
from cyclonelab.case.measured.table import read_measurements
from cyclonelab.io.errors import InfeasibleError
from cyclonelab.jobs.search.surrogate import fit_runs
from physics.grade import logistic_curve

RATIOS = {"finder_diameter_ratio": (0.4, 0.55), "inlet_width_ratio": (0.17, 0.22)}
RESULTS = ["cut_size_um", "efficiency", "pressure_drop_pa"]


def sharp(operation, size):
    """A curve that is far steeper than Lapple's, at a Stokes number that depends on De/D alone."""
    inertia = operation.dust.density * operation.inlet_velocity / operation.gas.viscosity
    shape = operation.geometry.ratio("finder_diameter")
    cut_size = 0.2 * shape * (operation.geometry.diameter / inertia) ** 0.5
    return 1 - logistic_curve(cut_size, 4.5).penetration(size)


PLAIN = cyclonelab.load_case(
    {
        "gas": {"name": "air", "temperature": "20 degC", "flow": "0.135 m3/s"},
        "dust": {"density": "2000 kg/m3", "median": "3 um", "gsd": 2.2},
        "cyclone": {"family": "stairmand-he", "diameter": "0.3 m"},
        "optimize": {"designs": 4},
    }
)
TRUTH = {"efficiency": sharp, "pressure_drop": "shepherd-lapple"}


def runs_of(case=PLAIN, **more):
    design = doe.make_design(RATIOS, doe.Plan("latin-hypercube", runs=12))[list(RATIOS)]
    design = design.assign(**more)
    return design.join(cyclonelab.evaluate(case.replace(models=TRUTH), design)[RESULTS])


def codes(front):
    return {caution.code for caution in front.cautions}


def assert_true_to(case, table):
    exact = cyclonelab.evaluate(case.replace(models=TRUTH), table[[*RATIOS, "count"]])
    assert table[RESULTS].to_numpy() == approx(exact[RESULTS].to_numpy(), rel=0.005)


def test_each_response_follows_its_own_column_despite_gaps(tmp_path):
    runs = runs_of()
    runs.loc[:2, "cut_size_um"], runs.loc[3:5, "efficiency"] = np.nan, np.nan
    runs["cut_size_um"] *= 1.7  # no longer that of the efficiencies
    limit = runs["cut_size_um"].median()
    front = cyclonelab.optimize(PLAIN.replace(optimize={"max_cut_size": f"{limit} um"}), runs=runs)
    assert_true_to(PLAIN, front.table.assign(cut_size_um=front.table["cut_size_um"] / 1.7))
    assert front.table["cut_size_um"].max() == approx(limit, rel=1e-3)
    assert list(front.to_dict()["surrogates"]) == RESULTS
    assert front.next_runs[RESULTS].isna().all(axis=None)


def test_a_response_with_too_few_runs_leaves_the_others():
    runs = runs_of()
    runs.loc[2:, "cut_size_um"] = np.nan
    fitted = fit_runs(PLAIN, read_measurements(runs, case=PLAIN), 1)
    assert list(fitted.errors) == RESULTS[1:]
    assert "too-few-runs" in {caution.code for caution in fitted.cautions}
    with pytest.raises(ValueError) as error:
        fit_runs(PLAIN, read_measurements(runs[:3], case=PLAIN), 1)
    assert error.value.code == "too-few-runs"


def test_runs_at_one_velocity_carry_over_to_another_flow_size_and_gas():
    runs = runs_of(inlet_velocity_m_s=15.0)
    fitted = fit_runs(PLAIN, read_measurements(runs, case=PLAIN), 1)
    other = PLAIN.replace(
        gas={"flow": "2 m3/s", "temperature": "200 degC"}, cyclone={"diameter": 1}
    )
    assert_true_to(other, cyclonelab.evaluate(other.with_models(fitted.models), runs[list(RATIOS)]))


def test_a_design_that_was_run_can_be_rated_as_it_was_run():
    runs = runs_of()
    runs[RESULTS] *= np.random.default_rng(1).normal(1, 0.02, (len(runs), 3))
    fitted = fit_runs(PLAIN, read_measurements(runs, case=PLAIN), 1)
    rated = cyclonelab.evaluate(PLAIN.with_models(fitted.as_run), runs[list(RATIOS)])
    pd.testing.assert_frame_equal(rated[RESULTS], runs[RESULTS], rtol=1e-6)


SLOW = PLAIN.replace(gas={"flow": "0.06 m3/s"})  # about 7 m/s
FAST = PLAIN.replace(gas={"flow": "0.3 m3/s"}, optimize={"service": "abrasive"})


@pytest.mark.parametrize(
    ("case", "more", "named"),
    [
        (PLAIN, {}, {"constraints": ["zhu-lee"]}),  # S/D is 0.5
        (SLOW, {}, {"inlet_velocity": ["10 m/s", "30 m/s"]}),
        (FAST, {}, {"max_outlet_velocity": "5 m/s"}),
        (PLAIN, {"finder_length_ratio": 0.35}, None),  # it ends above the inlet's floor
    ],
)
def test_a_default_that_the_runs_break_yields_but_a_named_rule_holds(case, more, named):
    runs = runs_of(case, **more)
    front = cyclonelab.optimize(case, runs=runs)
    assert "rule-given-up" in codes(front) and len(front.table) > 1
    if named:
        with pytest.raises(InfeasibleError):
            cyclonelab.optimize(case.replace(optimize=named), runs=runs)


def test_runs_on_one_cyclone_serve_a_bank_with_a_turndown_and_a_hotter_gas():
    runs = runs_of(flow_m3_s=0.135, temperature_k=293.15)
    bank = PLAIN.replace(gas={"flow": "0.54 m3/s", "temperature": "90 degC"})
    points = {"turndown": {"flow": "0.4 m3/s"}}
    front = cyclonelab.optimize(bank.replace(operating_points=points), runs=runs)
    assert set(front.table["count"]) == {4} and {"count-freed", "carried-over"} <= codes(front)
    for named in ({"count": [1, 2]}, {"constraints": ["model-range"]}):
        with pytest.raises(InfeasibleError):
            cyclonelab.optimize(bank.replace(optimize=named), runs=runs)


def test_a_default_count_yields_to_the_users_limit():
    runs = runs_of(flow_m3_s=np.linspace(0.06, 0.14, 12))
    front = cyclonelab.optimize(PLAIN.replace(optimize={"max_pressure_drop": 300}), runs=runs)
    assert front.recommended["count"] == 2 and "count-freed" in codes(front)


def test_euler_numbers_are_reported_and_asked_for_as_given():
    runs = runs_of().drop(columns="pressure_drop_pa")
    runs["euler_number"] = 8 * runs["inlet_width_ratio"] / runs["finder_diameter_ratio"] ** 2
    front = cyclonelab.optimize(PLAIN.replace(optimize={"constraints": []}), runs=runs)
    assert_true_to(PLAIN, front.table)
    assert front.to_dict()["surrogates"]["euler_number"]["error"] < 0.01
    assert list(front.next_runs)[-3:] == list(runs)[-3:]


def test_the_narrower_of_the_finder_and_its_lip_may_set_the_pressure_drop():
    ranges = dict.fromkeys(["finder_diameter_ratio", "finder_lip_diameter_ratio"], (0.3, 0.6))
    runs = doe.make_design(ranges, doe.Plan("latin-hypercube", runs=12))[list(ranges)]
    runs["euler_number"] = 1.6 / runs.min(axis=1) ** 2
    assert fit_runs(PLAIN, read_measurements(runs, case=PLAIN), 1).errors["euler_number"] < 0.04
