"""[rounding] in `size`, `draw` and `pick`, and the count that `size` takes for a service."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.io.columns import column

DUTY = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "9000 m3/h"},
    "dust": {"density": "1600 kg/m3", "median": "10 um", "gsd": 2.5, "loading": "3 g/m3"},
}
CELLS = {"family": "mr-deduster-2", "vanes": 8, "vane_angle": "25 deg", "count": 12}
STAIRMAND = {"family": "stairmand-he"}
LINES = [
    {"cyclone": STAIRMAND},
    {"cyclone": STAIRMAND | {"inlet": "round"}},
    {"cyclone": CELLS},
    {"stages": [{"family": "lapple", "diameter": "1.234 m"}, STAIRMAND]},
]


def lengths(rating):
    return np.array([rating[column(name)] for name in rating.case.stages.lengths])


def on_step(rating, step):
    return lengths(rating) / step == approx((lengths(rating) / step).round(), abs=1e-6)


def codes(result):
    return {caution.code for caution in result.cautions}


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("target", [{"pressure_drop": "900 Pa"}, {"cut_size": "4 um"}])
def test_size_meets_its_target_on_the_step(line, target, tmp_path):
    case = DUTY | line | {"size": target}
    exact, sized = cyclonelab.size(case), cyclonelab.size(case | {"rounding": {"step": "5 mm"}})
    assert on_step(sized, 0.005) and lengths(sized) == approx(lengths(exact), abs=0.005)
    # The pressure drop goes with a length to the power -4, so one step in a cell is worth 5 %.
    assert sized.limits[0]["best_meets"] and sized.limits[0]["margin"] < 0.05
    assert codes(sized) - codes(exact) == {"rounded"}
    drawn = cyclonelab.draw(sized.write_case(tmp_path / "sized.toml"))
    assert lengths(drawn.rating) == approx(lengths(sized)) and "rounded" not in codes(drawn)


def test_size_without_a_flow_keeps_the_velocity():
    case = DUTY | {"gas": {"name": "air", "temperature": "20 C"}, "cyclone": STAIRMAND}
    case["size"] = {"inlet_velocity": "15 m/s", "cut_size": "3 um"}
    sized = cyclonelab.size(case, step="10 mm")
    assert on_step(sized, 0.01) and sized["inlet_velocity_m_s"] == approx(15)
    assert sized.cut_size_um <= 3


def test_size_makes_up_for_a_stock_size_or_says_that_it_cannot():
    case = DUTY | {"cyclone": STAIRMAND, "size": {"pressure_drop": "900 Pa"}}
    sized = cyclonelab.size(case | {"rounding": {"stock": {"finder_diameter": ["500 mm"]}}})
    assert sized["finder_diameter_m"] == 0.5 and 890 < sized.pressure_drop_pa <= 900
    small = cyclonelab.size(case | {"rounding": {"stock": {"diameter": ["0.8 m"]}}})
    assert small["total_height_m"] == approx(3.2) and "target-missed" in codes(small)


def test_draw_takes_the_nearest_multiples_of_the_step_that_is_given():
    case = DUTY | {"cyclone": STAIRMAND | {"diameter": "1.118 m"}, "rounding": {"step": "7 mm"}}
    drawn = cyclonelab.draw(case, step="10 mm")
    assert lengths(drawn.rating) == approx(lengths(cyclonelab.rate(case)).round(2))
    assert "rounded" in codes(drawn) and on_step(cyclonelab.draw(case).rating, 0.007)


def test_what_is_built_is_not_rounded():
    case = DUTY | {"cyclone": STAIRMAND | {"diameter": "1.118 m"}, "rounding": {"step": "10 mm"}}
    drawn = cyclonelab.draw(case | {"optimize": {"change": ["finder_diameter"]}}).rating
    assert (drawn["diameter_m"], drawn["finder_diameter_m"]) == approx((1.118, 0.56))
    existing = cyclonelab.rate(case)
    kept = cyclonelab.pick(case, pd.DataFrame([existing.values | {"keep_existing": 1}]), 1)
    assert lengths(cyclonelab.draw(kept).rating) == approx(lengths(existing))


@pytest.mark.parametrize("rounding", [{}, {"stock": {"finder_diameter": ["600 mm"]}}])
def test_pick_stays_near_a_row_that_is_not_optimal(rounding):
    shape = {"diameter": "1.211 m", "ratios": {"finder_length": 1.1, "barrel_height": 1.8}}
    case = DUTY | {"cyclone": STAIRMAND | shape, "rounding": rounding | {"step": "10 mm"}}
    row = cyclonelab.rate(case)
    picked = cyclonelab.pick(case, pd.DataFrame([row.values]), 1)
    # The stock size is 0.9 % off. The diameter and a ratio may each move four times as much, and
    # then any length by two steps.
    allowed = 0.02 + (0.076 * lengths(row) if rounding else 0)
    assert on_step(picked, 0.01) and (abs(lengths(picked) - lengths(row)) <= allowed).all()


def test_size_takes_the_fewest_cyclones_that_suit_the_service():
    case = DUTY | {"cyclone": STAIRMAND | {"diameter": "0.6 m"}}
    assert cyclonelab.size(case)["count"] == 1
    # One inlet of 0.036 m² would take 2.5 m³/s at 69 m/s, and this service allows 20 m/s.
    assert cyclonelab.size(case | {"optimize": {"service": "abrasive"}})["count"] == 4
