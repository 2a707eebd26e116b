import math
import re
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from ezdxf.path import make_path
from pytest import approx

import cyclonelab


def outlines():
    """Return each layer's loops as points in metres, from the file itself."""
    drawing = ezdxf.readfile("results/patterns.dxf")
    assert (drawing.units, drawing.audit().has_errors) == (ezdxf.units.MM, False)
    loops = {}
    for entity in drawing.modelspace().query("LWPOLYLINE"):
        points = np.array([(p.x, p.y) for p in make_path(entity).flattening(1e-3)]) / 1000
        loops.setdefault(entity.dxf.layer, []).append(points)
    return loops


def length(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def area(points):
    x, y = points.T
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def test_developed_lengths_match_the_geometry(cli, shipped):
    assert (
        cli("draw", shipped("problem1")).status == 0
    )  # D 1, a 0.5, b 0.25, De 0.5, S 0.625, h 2, H 4, B 0.25
    plate, slant = outlines(), math.hypot(2, 0.375)
    opening = 0.5 * math.acos(0.5)
    assert np.ptp(plate["barrel"][0], axis=0) == approx([math.pi, 2])
    assert area(plate["barrel"][0]) == approx(2 * math.pi - 0.5 * opening)
    assert length(plate["cone"][0]) == approx(1.25 * math.pi + 2 * slant, rel=1e-4)
    assert area(plate["cone"][0]) == approx(0.625 * math.pi * slant, rel=1e-4)
    assert list(map(length, plate["roof"])) == approx([math.pi, math.pi / 2], rel=5e-4)
    assert np.ptp(plate["vortex_finder"][0], axis=0) == approx([math.pi / 2, 0.625 + 0.25])
    inner = 0.75 - math.sqrt(0.5**2 - 0.25**2)
    assert np.ptp(plate["inlet_inner_wall"][0], axis=0) == approx([inner, 0.5])
    assert length(plate["inlet_top_and_bottom"][0]) == approx(
        0.75 + 0.25 + inner + opening, rel=1e-4
    )
    segment = (
        0.25 * (math.acos(0.5) - 0.5 * math.sqrt(0.75)) / 2
    )  # of the barrel, within the duct's width
    assert area(plate["inlet_top_and_bottom"][0]) == approx(0.25 * 0.75 - segment, rel=5e-4)


def test_rolled_plates_are_developed_at_the_middle_of_the_sheet(cli, shipped):
    cli("draw", shipped("problem1"), "--thickness", "10 mm")
    plate = outlines()
    assert np.ptp(plate["barrel"][0][:, 0]) == approx(1.01 * math.pi)
    assert length(plate["roof"][1]) == approx(0.52 * math.pi, rel=5e-4)


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [
        ({"dust_outlet_diameter": 1}, 2 * math.pi),
        ({"total_height": 2.05}, 0.625 * math.pi * math.hypot(0.05, 0.375)),
    ],
)
def test_a_cone_that_is_a_tube_or_nearly_flat(cli, shipped, ratios, expected):
    cli("draw", shipped("problem1", cyclone={"ratios": ratios}))
    assert area(outlines()["cone"][0]) == approx(expected, rel=1e-3)


def test_an_inlet_in_the_cone_gets_a_drawing_and_no_patterns(cli, shipped):
    cli("draw", shipped("problem1"))
    outcome = cli("draw", shipped("problem1", cyclone={"ratios": {"barrel_height": 0.4}}))
    assert "are empty, since the inlet reaches into the cone" in outcome.err
    assert not outlines()


def test_the_drawing_is_to_scale_and_gives_every_dimension(shipped):
    ax = cyclonelab.plot_drawing(cyclonelab.rate(shipped("problem1")))
    labels = {"D Ø1000", "De Ø500", "B Ø250", "a 500", "b 250", "S 625", "h 2000", "H 4000"}
    assert labels <= {text.get_text() for text in ax.texts}
    arrows = sorted(math.dist(text.xy, text.xyann) for text in ax.texts if hasattr(text, "xy"))
    assert (ax.get_aspect(), arrows) == (1, approx([0.25, 0.25, 0.5, 0.5, 0.625, 1, 2, 4]))


@pytest.mark.parametrize("command", ["rate", "optimize", "doe"])
def test_a_report_stands_alone_and_keeps_users_text_as_text(cli, shipped, command):
    points = {"<script>alert(1)</script>": {"flow": "90 %"}}
    case = shipped(
        "problem1",
        operating_points=points,
        doe={"responses": "efficiency"},
        optimize={"designs": 8},
    )
    assert cli(command, case, "--out", "out").status == 0
    page = Path("out/report.html").read_text("utf-8")
    assert "<script>alert" not in page
    assert ("<script" in page) == (command == "optimize")  # only the front's explorer has any
    assert "&lt;script&gt;" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:", "#warn"}
    titles = re.findall("<h2>(.*?)</h2>", page)
    assert titles[0] in ("Data sheet", "Best run", "Findings")
    assert titles.index("Warnings") < titles.index("Inputs") == len(titles) - 1
