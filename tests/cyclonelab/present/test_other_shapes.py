"""A bent cone, a tapered vortex finder, a dipleg and a dustbin, in all that `draw` makes.

The cyclone is Lapple's, of 1 m. Expected values are worked out here, from its dimensions.
"""

import math
import re
import shutil
import subprocess
from itertools import cycle

import numpy as np
import pytest
from pytest import approx

import cyclonelab
from caution.errors import InputError
from cyclonelab.present import solids
from cyclonelab.present.drawing.sketch import Words, views

from .test_patterns import cut, edges
from .test_solids import frustum, handles, read, volume
from .test_wedge import ODD_SHAPES, added_volume, lapple

ALL = ODD_SHAPES["all"]


def outline_of(changes, **options):
    return cyclonelab.draw(lapple(**changes), **options)._stages[0].outline


@pytest.mark.parametrize(
    ("name", "inlet"), list(zip(ODD_SHAPES, cycle(["slot", "scroll", "round"])))
)
def test_the_solids_are_closed_and_agree_with_the_plates(name, inlet):
    changes, plain = ODD_SHAPES[name], {"inlet": inlet}
    drawings = cyclonelab.draw(lapple(**changes | plain), thickness="2 mm")
    odd, usual = drawings._stages[0].outline, outline_of(plain, thickness="2 mm")
    gas, before = (np.concatenate([*read(solids.fluid_stl(o)).values()]) for o in (odd, usual))
    handles(gas)
    lip = changes.get("finder_lip_diameter", 0.5)
    more_steel = 0.002 * math.pi * ((0.5 + lip) / 2 * math.hypot(0.625, (lip - 0.5) / 2) - 0.3125)
    expected = added_volume(changes) - more_steel
    assert volume(gas) - volume(before) == approx(expected, rel=1e-3, abs=1e-5)

    [shell] = read(solids.body_stl(odd)).values()
    assert handles(shell) == (1 if changes.get("dustbin_height") else 2)  # its openings, less one
    assert volume(shell) * 7850e-9 == approx(drawings.to_dict()["plate_mass_kg"], rel=0.005)


@pytest.mark.parametrize(("middle", "lip"), [(0.9, 0.35), (0.4, 0.6)])
def test_welded_edges_are_equally_long(middle, lip):
    plate = cut(**ALL | {"mid_cone_diameter": middle, "finder_lip_diameter": lip})
    frusta = {
        "upper_cone": (1, middle, 1),
        "lower_cone": (middle, 0.25, 1),
        "vortex_finder": (max(lip, 0.5), min(lip, 0.5), 0.625),
    }
    for name, (wide, narrow, height) in frusta.items():
        slant = math.hypot((wide - narrow) / 2, height)
        assert edges(plate[name][0]) == approx([math.pi * wide, slant, math.pi * narrow, slant])
    tubes = {"vortex_finder_stub": (0.5, 0.25), "dipleg": (0.25, 0.8), "dustbin_shell": (1.5, 1)}
    for name, (diameter, height) in tubes.items():
        assert edges(plate[name][0])[:2] == approx([math.pi * diameter, height])
    circles = [edges(loop).sum() for loop in plate["dustbin_lid"] + plate["dustbin_floor"]]
    assert circles == approx(math.pi * np.array([1.5, 0.25, 1.5]))


def test_the_drawing_gives_each_dimension():
    def labels(changes):
        marks = views(outline_of(changes), "si")
        return {mark.text for mark in marks if isinstance(mark, Words)}

    assert labels(ALL) == labels({}) | {"Dm Ø900", "Dl Ø350", "Ld 800", "Db Ø1500", "Hb 1000"}


def test_parts_of_no_length_are_not_made():
    none = {"dipleg_length": 0, "dustbin_diameter": 1, "dustbin_height": 0}
    drawn, plain = (cyclonelab.draw(lapple(**changes)) for changes in (none, {}))
    assert drawn.cutting_list.equals(plain.cutting_list)
    assert views(drawn._stages[0].outline, "si") == views(plain._stages[0].outline, "si")


def test_a_hopper_hangs_below_a_dipleg_but_not_below_a_dustbin():
    case = lapple(dipleg_length=0.8)
    case["dust"]["loading"] = "5 g/m3"
    drawings = cyclonelab.draw(case, hopper=8)
    [hopper] = drawings.to_dict()["hoppers"]
    walls = read(solids.fluid_stl(drawings._stages[0].outline))["walls"]
    assert -walls[..., 2].min() == approx(4.8 + hopper["height_m"])

    with_bin = lapple(**ALL)["cyclone"]
    with pytest.raises(InputError) as refused:
        cyclonelab.draw(case | {"cyclone": with_bin}, hopper=8)
    assert refused.value.code == "hopper-below-dustbin"
    stages = [with_bin, case.pop("cyclone")]
    line = cyclonelab.draw(case | {"stages": stages}, hopper=8)
    assert [hopper["stage"] for hopper in line.to_dict()["hoppers"]] == [2]
    assert "hopper-below-dustbin" in [each.code for each in line.cautions]


def test_a_flared_finder_needs_room_for_its_wall():
    cyclonelab.draw(lapple(), thickness="60 mm")
    with pytest.raises(ValueError, match="thickness"):
        cyclonelab.draw(lapple(finder_lip_diameter=0.88), thickness="60 mm")


@pytest.mark.skipif(not shutil.which("snappyHexMesh"), reason="needs OpenFOAM on PATH")
def test_the_three_dimensional_case_reaches_the_dustbin(tmp_path):
    cyclonelab.draw(lapple(**ALL), openfoam=True, cells=10).save(tmp_path)
    control = (case := tmp_path / "openfoam") / "system/controlDict"
    control.write_text(control.read_text().replace("endTime 2000", "endTime 3"))
    subprocess.run([case / "Allrun"], capture_output=True, check=True)
    mesh = (case / "log.checkMesh").read_text()
    assert "Mesh OK" in mesh
    plain = frustum(1, 1, 2) + frustum(1, 0.25, 2) + 0.638 + 0.292  # with the outlet and the inlet
    meshed = float(re.search(r"Total volume = ([\d.]+\d)", mesh)[1])
    assert meshed == approx(plain + added_volume(ALL), rel=0.04)
    assert re.search(r"Ceps2 +1.83;", (case / "log.simpleFoam").read_text())
