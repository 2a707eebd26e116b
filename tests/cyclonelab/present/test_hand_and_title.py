"""The hand of rotation, the title block, and the lettering of a drawing."""

import io
import re
from importlib.metadata import version
from itertools import pairwise
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import cyclonelab
from cyclonelab.present.drawing.cutting import points_of
from cyclonelab.present.drawing.sketch import Ring, Stroke, Words, views

from .test_solids import crosses, handles, read, volume

INLETS = ["slot", "scroll", "half-scroll", "round"]
# Seen from above, with z up, clockwise is a negative angular momentum.
SPINS = {"clockwise": -1, "counterclockwise": 1}


def case(inlet="slot", **more):
    bore = {"inlet_diameter": "240 mm"} if inlet == "round" else {}
    cyclone = {"family": "stairmand-he", "diameter": "1 m", "count": 3, "inlet": inlet}
    return {
        "gas": {"name": "air", "temperature": "20 C", "flow": "4 m3/s"},
        "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2},
        "cyclone": cyclone | bore | more,
    }


def texts(dxf):
    space = ezdxf.read(io.StringIO(dxf.decode())).modelspace()
    cells = [text.dxf.text for text in space.query("TEXT") if text.dxf.insert.y < 0]
    return dict(zip(cells[::2], cells[1::2], strict=True))


@pytest.mark.parametrize("hand", SPINS)
@pytest.mark.parametrize("inlet", INLETS)
def test_every_output_turns_the_same_way(inlet, hand):
    made = cyclonelab.draw(case(inlet), thickness="3 mm", seam="15 mm", hand=hand)
    stage, spin = made._stages[0], SPINS[hand]
    gas = read(cyclonelab.present.solids.fluid_stl(stage.outline))
    steel = read(cyclonelab.present.solids.body_stl(stage.outline))["body"]
    whole = np.concatenate(list(gas.values()))
    assert (handles(whole), volume(whole) > 0) == (0, True)
    assert handles(steel) >= 2 and volume(steel) > 0
    mouth, inward = gas["inlet"].mean(axis=(0, 1)), -crosses(gas["inlet"]).sum(axis=0)
    assert np.sign(np.cross(mouth, inward)[2]) == spin
    corners = steel.reshape(-1, 3)
    assert (np.sign(corners[corners[:, 1] < -749, 0]) == spin).all()

    # The gas enters away from the reader in elevation, and up the page in plan.
    marks = views(stage.outline, "si")
    strokes = [mark for mark in marks if isinstance(mark, Stroke)]
    [opening] = (np.array(mark.points) for mark in strokes if mark.style == "opening")
    ends = gas["inlet"][..., 0].min(), gas["inlet"][..., 0].max()
    assert (opening[:, 0].min(), opening[:, 0].max()) == approx(ends, abs=1e-3)
    centre = next(mark.centre for mark in marks if isinstance(mark, Ring))
    duct = np.array([mark for mark in strokes if mark.style == "outline"][-1].points[1:3])
    assert sorted(duct[:, 0] - centre[0]) == approx(ends, abs=1e-3)
    assert (duct[:, 1] < centre[1]).all()

    plates = {plate.name: plate for plate in stage.plates}
    if inlet == "round":
        # From inside, clockwise gas runs to the right, where the hole narrows to its tangent.
        hole = points_of(plates["barrel"].loops[1])
        off_centre = hole[hole[:, 1].argmax(), 0] - (hole[:, 0].min() + hole[:, 0].max()) / 2
        assert np.sign(off_centre) == spin
    else:
        top = points_of(plates["inlet top and bottom" if inlet == "slot" else "roof"].loops[0])
        assert sorted(top[top[:, 1] < -0.7499, 0]) == approx(ends, abs=1e-3)
    same = cyclonelab.draw(case(inlet), thickness="3 mm", seam="15 mm")
    assert made.cutting_list["mass_kg"].tolist() == approx(same.cutting_list["mass_kg"].tolist())


@pytest.mark.parametrize("hand", SPINS)
def test_openfoam_refines_the_duct_where_it_is_and_keeps_the_hand(hand):
    files = cyclonelab.draw(case(inlet_width="60 mm"), openfoam=True, hand=hand)._files("si")
    inlet = read(files["openfoam/constant/triSurface/fluid.stl"])["inlet"][..., 0]
    mesher = files["openfoam/system/snappyHexMeshDict"].decode()
    low, high = map(float, re.search(r"duct .*min \((\S+).*max \((\S+)", mesher).groups())
    assert low < inlet.min() < inlet.max() < high
    assert np.sign([low, high]).tolist() == [SPINS[hand]] * 2
    assert (b"--hand counterclockwise" in files["openfoam/Allrun"]) == (SPINS[hand] > 0)


def test_the_title_block_is_in_the_drawing_and_the_patterns():
    made = cyclonelab.draw(case(), thickness="14 ga", hand="Anti-clockwise", title="Dryer")
    files = made._files("si")
    block = texts(files["patterns.dxf"])
    assert (block["Title"], block["Number of cyclones"]) == ("Dryer", "3")
    assert block["Plate"] == "1.897 mm (14 ga carbon steel)"
    assert block["Hand of rotation"].startswith("Counterclockwise")
    assert version("cyclonelab") in block["Made with"]
    for field in ("Title", "Plate", "Hand of rotation", "Made with"):
        assert f"<!-- {block[field]} -->" in files["drawing.svg"].decode()
    assert made._files("si")["drawing.svg"] == files["drawing.svg"]


def test_a_title_stays_text():
    files = cyclonelab.draw(case(), title="$\\x$ --><script/>\n0\nEOF\x07 %%d")._files("si")
    tags = {element.tag for element in ElementTree.fromstring(files["drawing.svg"]).iter()}
    assert not any("script" in tag for tag in tags)
    assert texts(files["patterns.dxf"])["Title"] == "$\\U+005Cx$ --><script/> 0 EOF %%%%%%d"


@pytest.mark.parametrize("option", [{"hand": "left"}, {"title": "x" * 151}, {"seam": "14 ga"}])
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        cyclonelab.draw(case(), **option)


@pytest.mark.parametrize("size", [(3, 4), (5, 6), (10, 12)])
def test_a_dimension_is_clear_of_its_own_line(size):
    rating, figure = cyclonelab.rate(case()), Figure(figsize=size)
    ax = cyclonelab.plot_drawing(rating, figure.subplots())
    figure.draw_without_rendering()
    marks = views(cyclonelab.draw(rating)._stages[0].outline, "si")
    boxes = {text.get_text(): text.get_window_extent() for text in ax.texts}
    for line, words in pairwise(marks):
        if isinstance(words, Words) and words.style == "dimension":
            across = 0 if words.upright else 1
            low, high = boxes[words.text].get_points()[:, across]
            assert not low <= ax.transData.transform(line.points[0])[across] <= high


def test_a_vendors_unit_is_not_drawn():
    bought = {"kind": "vendor", "cut_size": "8 um", "pressure_drop": "900 Pa"}
    duty = case()
    own = {"kind": "cyclone"} | duty.pop("cyclone")
    made = cyclonelab.draw(duty | {"stages": [bought, own]})
    assert set(made.cutting_list["stage"]) == {2}
    assert "not-drawn" in [caution.code for caution in made.cautions]
    with pytest.raises(ValueError) as refused:
        cyclonelab.draw(duty | {"stages": [bought]})
    assert refused.value.code == "no-dimensions"


def test_a_hopper_holds_the_catch_of_a_cyclone_in_service():
    def held(count, **more):
        dusty = case(count=count)
        dusty["dust"]["loading"] = "10 g/m3"
        return cyclonelab.draw(dusty | more, hopper=8).to_dict()["hoppers"][0]["dust_kg"]

    assert held(3, operating_points={"repair": {"count": 2}}) == approx(held(2))
