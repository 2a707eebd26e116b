"""Grade curves given to `calibrate`.

They are generated from Lapple's formula, with his cut size worked out by hand and scaled by 0.7.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
import physics

CASE = {
    "gas": {"density": 1.2, "viscosity": 1.8e-5, "flow": 0.3},
    "dust": {"density": 2400, "median": "12 um", "gsd": 2.2},
    "cyclone": {"family": "lapple", "diameter": 0.4},
    "models": {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"},
}
SIZES = np.array([1.0, 2, 3, 5, 8, 12])
FACTOR = 0.7


def cut_size(velocity=15):
    """An inlet 0.1 m wide, and six turns."""
    return FACTOR * 1e6 * (9 * 1.8e-5 * 0.1 / (2 * np.pi * 6 * velocity * (2400 - 1.2))) ** 0.5


def curve(sizes=SIZES, velocity=15):
    return 1 / (1 + (cut_size(velocity) / np.array(sizes)) ** 2)


def fitted(columns, tmp_path, **options):
    pd.DataFrame(columns).to_csv(tmp_path / "rig.csv", index=False)
    return cyclonelab.calibrate(CASE, tmp_path / "rig.csv", **options)


PERCENT = 100 * curve()
CLASSES = 100 * curve([1, 3, 5, 8, 15])
LONG = {"d (µm)": np.tile(SIZES, 2), "η (%)": 100 * np.r_[curve(SIZES, 10), curve(SIZES, 20)]}
TABLES = [
    {"size_um": SIZES, "efficiency": curve()},
    {"size_um": SIZES, "grade_efficiency": curve()},
    {"Diameter (µm)": SIZES, "Collection efficiency (%)": PERCENT},
    {"Diameter (m)": SIZES / 1e6, "Efficiency": PERCENT},
    {"d [mm]": SIZES / 1e3, "eta": curve()},
    {"dp (μm)": SIZES, "Fractional efficiency, %": PERCENT},
    {"Dp_um": SIZES, "Eff %": PERCENT},
    {"Particle diameter / nm": SIZES * 1e3, "Penetration (%)": 100 - PERCENT},
    {"Aerodynamic diameter (um)": SIZES * 2.4**0.5, "Grade efficiency (-)": curve()},
    {"Mean size (micron)": SIZES, "Grade efficiency (%)": PERCENT},
    {"Partikelgröße in µm": SIZES, "Fraktionsabscheidegrad in %": PERCENT},
    {"Size": [f"{size:g} µm" for size in SIZES], "Efficiency": [f"{e}%" for e in PERCENT]},
    {"x (µm)": SIZES, "Efficiency (%)": PERCENT, "Penetration": 1 - curve()},
    {"x (µm)": SIZES, "Overall efficiency (%)": 91, "Grade efficiency (%)": PERCENT},
    {"Size range (µm)": ["<2", "2-4", "4 - 6", "6–10", "10 to 20", ">20"], "η": [*CLASSES, 100]},
    {"Lower (µm)": [0, 2, 4, 6, 10], "Upper (µm)": [2, 4, 6, 10, 20], "Efficiency (%)": CLASSES},
    {"Size (µm)": [*SIZES, "Overall"], "Efficiency (%)": [*PERCENT, 91]},
    {"Vin (m/s)": np.repeat([10, 20], 6), **LONG},
    {"dp (µm)": SIZES, "10 m/s": curve(SIZES, 10), "20 m/s": curve(SIZES, 20)},
    {"dp (µm)": SIZES, **{f"Efficiency at {v} m/s (%)": 100 * curve(SIZES, v) for v in (10, 20)}},
    {"dp (µm)": SIZES, **{f"Efficiency (Q = {72 * v} m3/h)": curve(SIZES, v) for v in (10, 20)}},
    {"Velocity (m/s)": [10, 20], **{f"{d} µm": curve(d, np.array([10, 20])) for d in (2, 5)}},
]


@pytest.mark.parametrize("columns", TABLES, ids=lambda columns: " | ".join(columns))
def test_a_curve_is_fitted_as_a_curve(columns, tmp_path):
    assert fitted(columns, tmp_path).fits["grade_efficiency"].values == approx(
        {"factor": FACTOR}, rel=1e-3
    )


def test_a_curve_may_reach_its_ends_and_repeat_a_pressure_drop(tmp_path):
    sizes = np.r_[0.01, SIZES, 500]
    # Shepherd and Lapple give 8 velocity heads, which are 1080 Pa.
    table = {"dp (µm)": sizes, "η (%)": (100 * curve(sizes)).round(2), "dP (Pa)": 1188}
    result = fitted(table, tmp_path)
    assert result.fits["grade_efficiency"].values["factor"] == approx(FACTOR, rel=1e-3)
    assert result.fits["pressure_drop_pa"].observed.tolist() == [1188]
    assert result.fits["pressure_drop_pa"].values["factor"] == approx(1.1)
    assert result.warnings == []


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Size (µm)": SIZES, "Overall efficiency (%)": PERCENT}, "median size.*grade efficiency"),
        ({"Mean size (µm)": SIZES, "Efficiency (%)": PERCENT}, "particle size.*median size"),
        ({"Diameter": SIZES, "Efficiency (%)": PERCENT}, "barrel's or the particles'"),
        ({"dp": SIZES, "Efficiency (%)": PERCENT}, "particle size or a pressure drop"),
        ({"Size": SIZES, "Efficiency (%)": PERCENT}, r'heading "size \(um\)"'),
        ({"Grade efficiency (%)": PERCENT}, "needs a column of sizes"),
        ({"Size (µm)": SIZES, "Efficiency (%)": 2 * PERCENT}, "line 4.*0 to 100"),
    ],
)
def test_two_readings_are_not_guessed_between(columns, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        fitted(columns, tmp_path)


def test_a_search_does_not_take_a_curve_for_runs():
    with pytest.raises(ValueError, match="holds grade curves"):
        cyclonelab.optimize(CASE, runs=pd.DataFrame(TABLES[0]))


def test_a_curve_is_saved_read_and_fitted_again(cli):
    pd.DataFrame({"Vin (m/s)": np.repeat([10, 20], 6), **LONG}).to_csv("rig.csv", index=False)
    assert cli("calibrate", CASE, "rig.csv", "--out", "fit").status == 0
    assert pd.read_csv("fit/grade_efficiency.csv")["curve"].tolist() == [1] * 6 + [2] * 6
    assert Path("fit/grade_efficiency.png").exists()
    path = Path("fit/calibration.json").resolve()
    case = CASE | {"models": {"efficiency": str(path)}}
    for is_stale in (False, True):
        rated = cyclonelab.rate(case)
        assert rated.cut_size_um == approx(cut_size(), rel=1e-3)
        assert ("refitted" in [caution.code for caution in rated.cautions]) == is_stale
        stored = json.loads(path.read_text())
        stored["efficiency"]["factor"] = 2.0
        path.write_text(json.dumps(stored))


@pytest.mark.parametrize("model", ["consensus", "leith-licht", "muschelknautz", "hybrid"])
def test_each_point_is_rated_at_its_own_size_and_velocity(model):
    """The models' own curves, at half the size, are those of a factor of 2."""
    case = cyclonelab.load_case(CASE)
    tables = []
    for velocity in (10, 20):
        own = physics.grade_efficiency(
            case.design, case.duty.at_flow(velocity * 0.02), model, SIZES / 1e6
        )
        columns = {"size_um": 2 * SIZES, "efficiency": own.ravel(), "inlet_velocity": velocity}
        tables.append(pd.DataFrame(columns))
    result = cyclonelab.calibrate(case, pd.concat(tables), efficiency=model)
    assert result.fits["grade_efficiency"].values["factor"] == approx(2, rel=0.03)
