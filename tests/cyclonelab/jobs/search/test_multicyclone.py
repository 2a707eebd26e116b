import pytest
from pytest import approx

import cyclonelab

CELLS = {"count": 30}


def test_mr_deduster_at_105_mm(shipped):
    cell = cyclonelab.size(shipped("multicyclone", gas={"flow": None}))
    barrel, finder = (cell[name] / 0.105 for name in ("barrel_height_m", "finder_length_m"))
    # Independently computed; the paper has 86 mm of water and 1.6, 1 and 0.7.
    assert cell.pressure_drop_pa / 9.80665 == approx(86.7, abs=0.06)
    assert [barrel, finder, barrel - finder] == approx([1.63, 0.95, 0.68], abs=0.005)


def test_the_number_of_cells_keeps_the_velocity(shipped):
    bank = cyclonelab.size(shipped("multicyclone"))
    assert bank["count"] == 30  # 4000 m³/h at 15 m/s through 24.73 cm² each takes 29.96
    assert 14.5 < bank["inlet_velocity_m_s"] <= 15


def test_doe_and_optimize_take_cells(shipped):
    case = shipped("multicyclone", cyclone=CELLS, optimize={"count": [10, 60], "designs": 10})
    assert cyclonelab.doe(case).factors == ["diameter_m", "finder_diameter_ratio", "turns"]
    front = cyclonelab.optimize(case)
    assert (front.table.eval("finder_diameter_m + 2 * finder_wall_m < diameter_m")).all()
    assert "cannot be cross-checked" in front.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"models": {"efficiency": "zhao"}}, "does not fit this axial inlet; choose from: lapple"),
        ({"cyclone": {"turns": None}}, "turns is missing"),
        ({"cyclone": {"inlet_width": "1 cm"}}, "ring around its vortex finder"),
        ({"cyclone": {"finder_wall": "2 cm"}}, "2 finder_wall < diameter"),
    ],
)
def test_a_cell_that_cannot_be_rated_says_why(cli, shipped, changes, words):
    outcome = cli("rate", shipped("multicyclone", **changes))
    assert outcome.status == 2
    assert words in outcome.err
