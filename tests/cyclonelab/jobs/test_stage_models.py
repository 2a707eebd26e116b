"""Each stage is rated by its own models. Expected values are ratings of the same line by hand."""

import json
from pathlib import Path

import pytest
from pytest import approx

import cyclonelab
from cyclonelab.jobs.cutting import cutting_list
from cyclonelab.present.drawing.outline import Outline
from cyclonelab.present.drawing.patterns import plates
from physics.cyclone.geometry import Shape
from physics.plant.cost import plate_area

DUTY = {
    "gas": {"density": 1.0, "viscosity": 2e-5, "flow": 2.5},
    "dust": {"density": 2600, "loading": "500 g/m3", "median": "18 um", "gsd": 2.8},
}
STAGE = {"family": "lapple", "diameter": 1.0}
DROP = 1600  # Pa: eight velocity heads at 20 m/s, by Shepherd and Lapple


def rated(*stages, **models):
    line = [STAGE | stage for stage in stages]
    return cyclonelab.rate(DUTY | {"stages": line, "models": models}).to_dict()


@pytest.mark.usefixtures("cli")  # for its empty folder
def test_calibrations_of_one_name_in_two_folders():
    for folder, factor in ("a", 0.5), ("b", 2.0):
        Path(folder).mkdir()
        stored = {
            "format": "cyclonelab-calibration",
            "format_version": 1,
            "pressure_drop": {"model": "shepherd-lapple", "factor": factor},
        }
        Path(folder, "fit.json").write_text(json.dumps(stored))
    line = rated({"pressure_drop": "a/fit.json"}, {"pressure_drop": "b/fit.json"})
    assert line["stage_1_pressure_drop_pa"] == approx(DROP / 2)
    assert line["stage_2_pressure_drop_pa"] == approx(DROP * 2)
    same = rated({"pressure_drop": "a/fit.json"}, {"pressure_drop": "a/fit.json"})
    assert same["pressure_drop_pa_shepherd_lapple_fit"] == approx(DROP)


@pytest.mark.parametrize("named", [{}, {"pressure_drop": "shepherd-lapple"}])
def test_naming_an_efficiency_model_keeps_the_constants_of_the_pressure_drop(named):
    models = named | {"constants": {"shepherd-lapple": {"k": 32}}}
    line = rated({"efficiency": "lapple"}, {"efficiency": "vdi"}, **models)
    assert line["pressure_drop_pa"] == approx(4 * DROP)


def test_naming_a_pressure_drop_model_keeps_the_constants_of_the_efficiency():
    models = {"efficiency": "ytucut", "constants": {"ytucut": {"offset": 5}}}
    own = rated({"pressure_drop": "casal"}, **models)["cut_size_um"]
    assert own == approx(rated({}, **models)["cut_size_um"])
    assert own != approx(rated({}, efficiency="ytucut")["cut_size_um"])


def test_a_stage_may_replace_a_model_or_a_constant_of_the_case():
    models = {"pressure_drop": "shepherd-lapple", "constants": {"shepherd-lapple": {"k": 32}}}
    own = {"models": {"constants": {"shepherd-lapple": {"k": 8}}}}
    line = rated(own, {"pressure_drop": "casal"}, **models)
    assert line["stage_1_pressure_drop_pa"] == approx(DROP / 2)
    casal = rated({}, pressure_drop="casal")["pressure_drop_pa"]
    assert line["stage_2_pressure_drop_pa"] == approx(casal)


def test_the_pressure_drop_is_the_worst_in_any_order():
    names = ["lapple", "muschelknautz"]
    each = [rated({}, {}, efficiency=name)["pressure_drop_pa"] for name in names]
    assert each[0] != approx(each[1], rel=0.01)
    for order in names, names[::-1]:
        assert rated({}, {}, efficiency=order)["pressure_drop_pa"] == approx(max(each))


@pytest.mark.parametrize("inlet", ["scroll", "half-scroll"])
@pytest.mark.parametrize("angle", [None, 1.6, 3.14, 5.5, 6.28])
@pytest.mark.parametrize("family", ["stairmand-he", "stairmand-ht"])
def test_the_steel_of_a_scroll_is_that_of_the_cutting_list(family, inlet, angle):
    geometry = Shape(family, inlet=inlet, scroll_angle=angle).at(1.0)
    rows = cutting_list(plates(Outline(geometry)), 1)
    cut = sum(row["area_m2"] * row["quantity"] for row in rows)
    # A scroll that runs into its own duct is only approximated.
    assert plate_area(geometry) == approx(cut, rel=0.015 if angle and angle > 5 else 1e-4)
