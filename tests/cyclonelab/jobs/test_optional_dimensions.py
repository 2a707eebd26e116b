"""The five optional dimensions go wherever the seven do, but no correlation sees them."""

import json

import numpy as np
import pandas as pd
import pytest

import cyclonelab
from caution.errors import InputError
from cyclonelab.case.runs import with_run
from physics.cyclone.dimensions import OPTIONAL_DIMENSIONS
from physics.registry import Models
from physics.validity import doubts

pytestmark = pytest.mark.filterwarnings("ignore::caution.CautionWarning")

UNSEEN = "unseen-dimensions"
RATIOS = dict(zip(OPTIONAL_DIMENSIONS, (0.803, 0.417, 1.234, 1.111, 0.987), strict=True))
EACH = pytest.mark.parametrize("name", OPTIONAL_DIMENSIONS)
FIGURES = ["efficiency", "cut_size_um", "pressure_drop_pa"]
PLAIN = cyclonelab.load_case(
    {
        "gas": {"name": "air", "temperature": "20 C", "flow": "1.5 m3/s"},
        "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
        "cyclone": {"family": "stairmand-he", "diameter": "1 m"},
        "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
        "optimize": {"max_pressure_drop": "1200 Pa", "designs": 4},
    }
)
FULL = PLAIN.replace(cyclone={"ratios": RATIOS})


def part(name):
    """Return a dimension's ratio, with that of its partner if it is a dustbin's."""
    return {n: ratio for n, ratio in RATIOS.items() if n.split("_")[0] == name.split("_")[0]}


def codes(result):
    return [caution.code for caution in result.cautions]


@pytest.fixture(scope="module")
def front():
    return cyclonelab.optimize(FULL)


@EACH
def test_the_correlations_rate_the_plain_cyclone_with_one_warning(name):
    plain, rating = map(cyclonelab.rate, (PLAIN, PLAIN.replace(cyclone={"ratios": part(name)})))
    assert [rating[figure] for figure in FIGURES] == [plain[figure] for figure in FIGURES]
    assert codes(rating) == [UNSEEN, *codes(plain)]
    assert name in rating.cautions[0].text
    added = {n + end: ratio for n, ratio in part(name).items() for end in ("_m", "_ratio")}
    assert {n: x for n, x in rating.values.items() if n not in plain.values} == added


def test_the_values_of_the_plain_cyclone_give_no_warning():
    lengths = ("687.5 mm", "500 mm", 0, "1 m", "0 mm")
    rating = cyclonelab.rate(PLAIN.replace(cyclone=dict(zip(RATIOS, lengths, strict=True))))
    plain = cyclonelab.rate(PLAIN)
    assert codes(rating) == codes(plain)
    assert {name: rating[name] for name in plain.values} == pytest.approx(plain.values)


def test_the_warning_is_only_of_the_figure_that_a_correlation_gives():
    def drop(operation):
        return 6 + operation.geometry.ratio("dipleg_length")

    mixed = cyclonelab.rate(FULL.replace(models={"pressure_drop": drop}))
    assert [c.subject for c in mixed.cautions if c.code == UNSEEN] == ["efficiency"]


def test_cfd_sees_them_and_says_that_a_diplegs_gain_is_unchecked():
    def found(case):
        at = case.line, case.duty, Models.named("cfd", "cfd")
        return {caution.code: caution.text for caution in doubts(*at)}

    case = PLAIN.replace(dust={"median": None, "gsd": None})  # so that no flow is solved
    plain, full = found(case), found(case.replace(cyclone={"ratios": RATIOS}))
    assert list(full) == list(plain)
    assert "dipleg" in full["cfd-limits"]
    assert "dipleg" not in plain["cfd-limits"]


def test_a_line_has_one_warning_and_each_stage_its_own_columns():
    first = {"family": "lapple", "diameter": "1 m", "dipleg_length": "1 m"}
    second = {"family": "lapple", "diameter": "0.9 m", "finder_lip_diameter_ratio": 0.4}
    rating = cyclonelab.rate(PLAIN.replace(cyclone=None, stages=[first, second]))
    assert codes(rating).count(UNSEEN) == 1
    assert rating["stage_2_finder_lip_diameter_m"] == pytest.approx(0.36)
    assert "stage_2_dipleg_length_m" not in rating.values


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"dustbin_diameter": 1.0}, "dustbin_height"),
        ({"dustbin_height": 1.0}, "dustbin_diameter"),
        ({"dustbin_diameter": 0.37, "dustbin_height": 1.0}, "dust_outlet_diameter"),
        ({"dipleg_length": -0.1}, "dipleg_length"),
        ({"dipleg_length_ratio": -0.1}, "dipleg_length"),
        ({"mid_cone_diameter": 0}, "mid_cone_diameter"),
        ({"finder_lip_diameter_ratio": 0}, "finder_lip_diameter"),
        ({"inlet_width_ratio": 0}, "inlet_width"),
        ({"mid_cone_diameter": 1.01}, "mid_cone_diameter"),
        ({"mid_cone_diameter": 0.9, "barrel_height": 4.0}, "barrel_height"),
        ({"finder_lip_diameter": 1.0}, "finder_lip_diameter"),
        # The lip clears the wall, but the cone at 2.75 m is narrower than the finder.
        ({"mid_cone_diameter": 0.23, "finder_lip_diameter": 0.2, "finder_length": 3.2}, "mid_cone"),
        ({"mid_cone_diameter": 0.45, "finder_length": 2.7}, "finder_diameter"),
    ],
)
def test_an_impossible_outline_is_refused(keys, named):
    with pytest.raises(ValueError, match=named):
        cyclonelab.rate(PLAIN.replace(cyclone=keys))


def test_a_flared_lip_may_stand_in_the_jet():
    rated = cyclonelab.evaluate(PLAIN, finder_lip_diameter=[0.4, 0.6, 0.62])  # b is 0.2 m
    assert ["jet-on-finder" in each for each in rated["cautions"]] == [False, False, True]


def test_the_plate_and_the_volume_are_those_of_the_true_walls():
    keys = {"dipleg_length": 2.0, "dustbin_diameter": 1.0, "dustbin_height": 3.0}
    plain, full = map(cyclonelab.rate, (PLAIN, PLAIN.replace(cyclone=keys)))
    bore = np.pi / 4 * 0.375**2  # by hand: two cylinders, a floor, and a lid with a hole
    assert full["volume_m3"] - plain["volume_m3"] == pytest.approx(2 * bore + 0.75 * np.pi)
    added = np.pi * (0.375 * 2 + 3 + 0.5) - bore
    assert full["plate_area_m2"] - plain["plate_area_m2"] == pytest.approx(added)
    # A cone that is as wide as the barrel at half its height is a longer barrel on a shorter cone.
    bent = cyclonelab.rate(PLAIN.replace(cyclone={"mid_cone_diameter": 1.0}))
    same = cyclonelab.rate(PLAIN.replace(cyclone={"barrel_height": 2.75}))
    for name in ("volume_m3", "plate_area_m2"):
        assert bent[name] == pytest.approx(same[name])


def test_a_table_may_mix_cyclones_with_and_without_them():
    table = pd.DataFrame({"Dipleg length (mm)": [500, 0, None, -1], "Dl/D": [0.5, 0.5, None, 0.5]})
    rated = cyclonelab.evaluate(PLAIN, table)
    assert [UNSEEN in each for each in rated["cautions"]] == [True, False, False, False]
    assert list(rated["problem"] != "") == [False, False, False, True]
    assert list(rated["dipleg_length_ratio"][:2]) == [0.5, 0]
    again = cyclonelab.evaluate(PLAIN, rated[:3])
    assert list(again["efficiency"]) == pytest.approx(list(rated["efficiency"][:3]))


@EACH
@pytest.mark.parametrize("end", ["", "_ratio"])
def test_each_is_a_factor_of_a_cyclone_that_lacks_it(name, end):
    low = {"dipleg_length": 0, "dustbin_height": 0}
    factors = {n + end: [low.get(n, 0.9 * ratio), ratio] for n, ratio in part(name).items()}
    table = {"factors": factors | {"flow": [1.4, 1.6]}, "levels": 2, "model": "linear"}
    experiment = cyclonelab.doe(PLAIN.replace(doe=table))
    assert sorted(set(experiment.runs[f"{name}_m"])) == pytest.approx(factors[name + end])
    assert "problem" not in experiment.runs
    assert codes(experiment).count(UNSEEN) == 1


def test_an_experiment_finds_no_effects_in_round_off():
    table = {"ratios": {"dipleg_length": [0, 2], "mid_cone_diameter": [0.6, 0.9]}}
    with pytest.raises(InputError) as refused:
        cyclonelab.doe(PLAIN.replace(models=None, doe=table))
    assert refused.value.code == UNSEEN


def test_a_run_of_a_simulator_builds_them(tmp_path):
    inputs = {"dipleg_length_m": 0, "dipleg_length_ratio": 0, "mid_cone_diameter_ratio": 0.8}
    (path := tmp_path / "inputs.json").write_text(json.dumps(inputs))
    geometry = with_run(PLAIN, path).line.cyclones.geometry
    assert (geometry.dipleg_length, geometry.mid_cone_diameter) == (0, 0.8)


def test_a_search_holds_them(front):
    assert codes(front).count(UNSEEN) == 1
    for name, ratio in RATIOS.items():
        assert list(front.table[f"{name}_ratio"]) == pytest.approx([ratio] * len(front.table))


@EACH
def test_a_search_on_correlations_refuses_to_vary_them(name):
    span = [0.5 * RATIOS[name], RATIOS[name]]
    case = FULL.replace(optimize={"ratios": {name: span}})
    assert case.search.space.variables[-1].name == name  # for a search on other models
    for search in (
        lambda: cyclonelab.optimize(case),
        lambda: cyclonelab.optimize(FULL.replace(optimize={"change": name})),
        lambda: cyclonelab.Problem(case),
        lambda: cyclonelab.Problem(FULL, variables={name: span}),
    ):
        with pytest.raises(InputError) as refused:
            search()
        assert refused.value.code == UNSEEN


def test_a_search_varies_them_on_a_model_that_sees_them():
    def drop(operation):
        return 6 + 10 * (operation.geometry.ratio("dipleg_length") - 1) ** 2

    table = {"ratios": {"dipleg_length": [0, 2]}, "constraints": []}
    front = cyclonelab.optimize(PLAIN.replace(models={"pressure_drop": drop}, optimize=table))
    assert front.recommended["dipleg_length_ratio"] == pytest.approx(1, abs=0.02)


def test_a_search_on_runs_varies_those_that_the_runs_vary():
    grid = {"dipleg_length_ratio": [0, 0.5, 1, 2], "diameter": [0.9, 1.0, 1.1]}
    runs = cyclonelab.evaluate(PLAIN, grid=True, **grid)
    runs = runs[["dipleg_length_ratio", "diameter_m", *FIGURES[1:]]].copy()
    runs["cut_size_um"] /= (1 + runs["dipleg_length_ratio"]) ** 0.2  # made up: longer is better
    front = cyclonelab.optimize(PLAIN.replace(optimize={"constraints": []}), runs=runs)
    assert front.recommended["dipleg_length_ratio"] == pytest.approx(2, rel=0.01)
    assert UNSEEN not in codes(front)


@pytest.mark.parametrize("case", [PLAIN, FULL], ids=["lacking", "given"])
def test_a_front_is_picked_and_rounded_whole(front, case, tmp_path):
    exact = cyclonelab.pick(case, front.table)
    rounded = cyclonelab.pick(case, front.table, step="10 mm")
    saved = cyclonelab.rate(rounded.case.write(tmp_path / "case.toml"))
    for name in (f"{name}_m" for name in RATIOS):
        assert exact[name] == pytest.approx(front.recommended[name])
        assert saved[name] == pytest.approx(round(exact[name], 2))


def test_a_front_without_them_keeps_those_of_the_case(front):
    table = front.table.drop(columns=[name + end for name in RATIOS for end in ("_m", "_ratio")])
    picked = cyclonelab.pick(FULL, table)
    assert {name: picked[f"{name}_ratio"] for name in RATIOS} == pytest.approx(RATIOS)


def test_sizing_scales_and_rounds_them_and_a_zero_stays():
    keys = {"diameter": None, "ratios": RATIOS | {"dipleg_length": 0}}
    case = PLAIN.replace(cyclone=keys, size={"pressure_drop": "1000 Pa"})
    exact, rounded = cyclonelab.size(case), cyclonelab.size(case, step="10 mm")
    assert exact["mid_cone_diameter_ratio"] == pytest.approx(RATIOS["mid_cone_diameter"])
    assert rounded["dustbin_height_m"] == pytest.approx(round(exact["dustbin_height_m"], 2))
    assert rounded["dipleg_length_m"] == 0
    assert codes(rounded).count(UNSEEN) == 1


def test_they_have_tolerances_unless_they_are_zero():
    case = PLAIN.replace(cyclone=RATIOS | {"dipleg_length": 0}, tolerances={"dimensions": "1 %"})
    varied = set(cyclonelab.rate(case).scatter.indices.index)
    assert varied & set(RATIOS) == set(RATIOS) - {"dipleg_length"}


def test_a_calibration_stores_them(tmp_path):
    table = pd.DataFrame({"flow_m3_s": [1.2, 1.5, 1.8], "pressure_drop_pa": [560, 880, 1250]})
    path = cyclonelab.calibrate(FULL, table).write(tmp_path / "rig.json")
    stored = json.loads(path.read_text())
    assert stored["pressure_drop"]["points"]["geometry"]["dipleg_length"] == RATIOS["dipleg_length"]
    assert stored["format_version"] == 4  # release 0.3.0 does not know them
    assert UNSEEN in codes(cyclonelab.rate(FULL.replace(models={"pressure_drop": str(path)})))
