"""Edges that are welded together must be equally long. Lengths are measured in the DXF."""

import io
import math

import ezdxf
import numpy as np
import pandas as pd
import pytest
from ezdxf.path import make_path
from pytest import approx

import cyclonelab
from cyclonelab.present.drawing.cutting import dxf_bytes
from cyclonelab.present.drawing.outline import Outline
from cyclonelab.present.drawing.patterns import plates
from physics.cyclone.geometry import Shape
from physics.cyclone.hopper import Hopper


def cut(inlet="slot", angle=None, seam=0.0, hopper=None, **ratios):
    """Return each plate's loops for a Lapple cyclone of 1 m, as x, y and bulge in metres."""
    shape = Shape("lapple", ratios, inlet=inlet, scroll_angle=angle and math.radians(angle))
    content = dxf_bytes(plates(Outline(shape.at(1.0), hopper=hopper), seam))
    found = {}
    for entity in ezdxf.read(io.StringIO(content.decode())).modelspace().query("LWPOLYLINE"):
        found.setdefault(entity.dxf.layer, []).append(
            np.array(entity.get_points("xyb")) / [1000, 1000, 1]
        )
    return found


def edges(loop):
    chords = np.linalg.norm(np.roll(loop, -1, axis=0)[:, :2] - loop[:, :2], axis=1)
    return chords / np.sinc(2 * np.arctan(loop[:, 2]) / np.pi)


@pytest.mark.parametrize("width", [0.1, 0.5, 0.8])
def test_a_slot_fits_the_barrel(width):
    plate = cut(inlet_width=width)
    mouth, outer, arc, inner = edges(plate["inlet_top_and_bottom"][0])
    bottom, _, right, side, opening, _, left, _ = edges(plate["barrel"][0])
    assert (mouth, arc) == approx((width, opening))
    assert edges(plate["inlet_outer_wall"][0])[:2] == approx([outer, side])
    assert edges(plate["inlet_inner_wall"][0])[:2] == approx([inner, side])
    assert edges(plate["roof"][0]).sum() == approx(left + arc + right)
    assert edges(plate["cone"][0])[0] == approx(bottom)
    assert edges(plate["roof"][1]).sum() == approx(edges(plate["vortex_finder"][0])[0])


@pytest.mark.parametrize("inlet", ["scroll", "half-scroll"])
@pytest.mark.parametrize("angle", [30, 180, 270, 360])
def test_a_scroll_fits_the_barrel(inlet, angle):
    plate = cut(inlet, angle)
    barrel, wall = edges(plate["barrel"][0]), edges(plate["scroll_wall"][0])
    straight = [edges(plate[f"inlet_{side}_wall"][0])[0] for side in ("outer", "inner")]
    roof, floor = edges(plate["roof"][0]), edges(plate["scroll_floor"][0])
    for outline in (roof, floor):
        assert outline[[0, 1, -1]] == approx([0.25, *straight])
        assert outline[2 : -1 if angle == 360 else -2].sum() == approx(wall[0])
    if angle == 360:  # the barrel hangs from a hole in the floor
        assert edges(plate["scroll_floor"][1]).sum() == approx(barrel[0])
        assert barrel[1] + wall[1] == approx(2)
    else:
        assert (floor[-2], roof[-2], wall[1]) == approx(
            (barrel[4], barrel[2] + barrel[6], barrel[3])
        )
        # The length of an Archimedean spiral, r = k φ, in closed form.
        overhang = 0.25 if inlet == "scroll" else 0.125
        k = overhang / math.radians(angle)
        ends = [
            k / 2 * (u * math.hypot(1, u) + math.asinh(u)) for u in (0.5 / k, (0.5 + overhang) / k)
        ]
        assert wall[0] == approx(ends[1] - ends[0], rel=1e-4)


@pytest.mark.parametrize("bore", [0.2, 0.5, 0.8])
def test_a_pipe_fits_the_barrels_hole(bore):
    plate = cut("round", inlet_diameter=bore)
    mouth, _, *end, _ = edges(plate["inlet_pipe"][0])
    assert mouth == approx(math.pi * bore)
    assert np.roll(end, len(end) // 2) == approx(edges(plate["barrel"][1]), rel=1e-3)
    assert np.ptp(plate["barrel"][1][:, :2], axis=0) == approx([math.acos(1 - 2 * bore) / 2, bore])


def test_an_inlet_as_high_as_the_barrel_parts_it():
    plate = cut(barrel_height=0.5)
    arc = edges(plate["inlet_top_and_bottom"][0])[2]
    assert edges(plate["barrel"][0])[0] + arc == approx(edges(plate["cone"][0])[0])


def test_a_hopper_fits_the_cone():
    plate = cut(hopper=Hopper(0.8, 0.25))
    neck, drum, cone = (edges(plate[f"hopper_{name}"][0]) for name in ("neck", "drum", "cone"))
    rim, hole = (edges(loop).sum() for loop in plate["hopper_lid"])
    assert [edges(plate["cone"][0])[2], neck[0], hole, cone[2]] == approx([0.25 * math.pi] * 4)
    assert [rim, drum[0], cone[0]] == approx([0.8 * math.pi] * 3)


def test_a_lap_lengthens_only_what_is_rolled_shut():
    bare, lapped = cut("round"), cut("round", seam=0.02)
    for name in ("barrel", "vortex_finder", "inlet_pipe"):
        assert edges(lapped[name][0])[0] - edges(bare[name][0])[0] == approx(0.02)
    assert edges(lapped["cone"][0]).sum() - edges(bare["cone"][0]).sum() == approx(0.04)
    assert edges(lapped["roof"][0]) == approx(edges(bare["roof"][0]))
    flat = plates(Outline(Shape("lapple", {"total_height": 2.02}).at(1.0)), 0.02)
    assert [plate.quantity for plate in flat if plate.name == "cone"] == [2]


def test_the_cutting_list_is_of_the_plates_in_the_dxf(cli, shipped):
    case = shipped("problem1", cyclone={"count": 3}, cost={"steel": 5, "electricity": 0.1})
    result = cli("draw", case, "--thickness", "3 mm", "--json").json
    table = pd.read_csv("results/cutting_list.csv", index_col="plate")
    for name, row in table.iterrows():
        layer = f'LWPOLYLINE[layer=="{name.replace(" ", "_")}"]'
        loops = ezdxf.readfile("results/patterns.dxf").modelspace().query(layer)
        outline, *holes = (ezdxf.math.area(make_path(loop).flattening(0.01)) for loop in loops)
        assert row["mass_kg"] == approx((outline - sum(holes)) * 3 * 7850e-9, rel=1e-3)
    assert result["plate_mass_kg"] == approx(3 * table["mass_kg"] @ table["quantity"])
    assert result["plate_mass_kg"] == approx(result["steel_kg"], rel=0.02)


def test_a_hopper_holds_the_largest_catch(shipped):
    dust = {"loading": "20 g/m3", "bulk_density": "500 kg/m3"}
    points = {"peak": {"loading": "40 g/m3"}}
    case = shipped("problem1", dust=dust, cyclone={"count": 2}, operating_points=points)
    peak = cyclonelab.rate(case).operating_points.loc["peak"]
    [hopper] = cyclonelab.draw(case, hopper="1 day").to_dict()["hoppers"]
    caught = 0.04 * peak["flow_m3_s"] * peak["efficiency"] * 86400 / 2
    assert (hopper["dust_kg"], hopper["volume_m3"]) == approx((caught, 1.5 * caught / 500))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--hopper 8", "needs the dust loading"),
        ("--hopper 8kg", "give a time"),
        ("--hopper 0", "must be positive"),
        ("--seam 15", 'Did you mean "15 mm"'),
        ("--seam 15m", "wider than the vortex finder"),
        ("--thickness 260mm", "would fill the barrel"),
        ("--cells 20", "give --openfoam too"),
        ("--openfoam --cells 2", "give 8 to 400"),
    ],
)
def test_bad_options(cli, shipped, options, reason):
    outcome = cli("draw", shipped("problem1", dust={"loading": None}), *options.split())
    assert (outcome.status, reason in outcome.err) == (2, True), outcome.err
