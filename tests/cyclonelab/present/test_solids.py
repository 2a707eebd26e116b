"""The STL files as a reader sees them. Volumes and areas are computed here, from the dimensions."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

import cyclonelab
from cyclonelab.present import solids
from cyclonelab.present.drawing.outline import Outline
from physics.cyclone.geometry import SQUARE_OVER_BORE, Geometry
from physics.cyclone.hopper import Hopper
from physics.cyclone.rules import buildable


def read(content):
    """Return each solid's triangles, in single precision as most readers hold them."""
    found = {}
    for solid in content.decode().split("endsolid")[:-1]:
        corners = np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", solid), np.float32)
        found[re.search(r"solid (\w+)", solid)[1]] = corners.reshape(-1, 3, 3).astype(float)
    return found


def crosses(faces):
    return np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0]) / 2


def volume(faces):
    return (crosses(faces) * faces[:, 0]).sum() / 3


def handles(faces):
    """Assert one closed, oriented surface once equal vertices are merged; return its genus."""
    vertices, index = np.unique(faces.reshape(-1, 3), axis=0, return_inverse=True)
    starts, ends = index.ravel(), np.roll(index.reshape(-1, 3), 1, axis=1).ravel()
    edges = set(zip(starts.tolist(), ends.tolist(), strict=True))
    assert len(edges) == 3 * len(faces)
    assert edges == {(end, start) for start, end in edges if start != end}
    assert connected_components(coo_matrix((np.ones_like(starts), (starts, ends))))[0] == 1
    return 1 - (len(vertices) - len(faces) // 2) // 2


def frustum(top, bottom, height):
    return math.pi * height * (top**2 + top * bottom + bottom**2) / 12


def outside_the_body(inlet, a, b, h, H, B, wrap, length):
    """Return the volume that the inlet adds to a body of diameter 1, by the midpoint rule."""
    steps = (np.arange(400) + 0.5) / 400
    depth, outer = a * steps[:, None], -0.5 - b * {"scroll": 1, "half-scroll": 0.5}.get(inlet, 0)
    radius, x = np.interp(depth, [0, h, H + 1e-12], [0.5, 0.5, B / 2]), outer + b * steps
    within = np.hypot(steps - 0.5, steps[:, None] - 0.5) < 0.5 if inlet == "round" else 1
    duct = ((length - np.sqrt(np.maximum(radius**2 - x**2, 0))) * within).mean() * a * b
    if "scroll" not in inlet:
        return duct
    angle, reach = wrap * steps, 0.5 + (-outer - 0.5) * (1 - steps)
    # Near a whole turn it overlaps the duct, which is already counted.
    to_duct = -(outer + b) / np.where(angle > 1.5 * np.pi, np.cos(angle), 1e-9)
    return duct + np.maximum(np.minimum(reach, to_duct) ** 2 - radius**2, 0).mean() / 2 * wrap * a


@st.composite
def designs(draw):
    """Ratios to D. Half of the choices are those at which faces coincide or touch."""

    def ratio(low, high, *traps):
        return draw(st.sampled_from(traps) | st.floats(low, high))

    inlet = draw(st.sampled_from(["slot", "round", "scroll", "half-scroll"]))
    De, H = ratio(0.15, 0.85, 0.5), ratio(1.5, 8, 4)
    h, B = ratio(0.2, H, H, 0.5, 1.5), ratio(0.1, 1, 1, De, 0.375)
    S, b = ratio(0.1, 1.4, 0.5, h), ratio(0.05, 0.95, (1 - De) / 2, 0.5, 0.2)
    a = b if inlet == "round" else ratio(0.1, 1.2, h, S, H)
    wrap = math.radians(ratio(30, 360, 180, 270, 358, 360))
    sheet, size = ratio(3e-4, 0.05, 0.003, 0), ratio(0.01, 10, 0.005, 30)
    return inlet, size, a, b, De, S, h, H, B, wrap, sheet, draw(st.none() | st.floats(0, 10))


@settings(max_examples=30)
@given(designs())
@example(("slot", 0.29, 0.5, 0.25, 0.5, 0.5, 4, 4, 0.25, 0, 0.01, None))
@example(("slot", 30, 0.8, 0.7, 0.5, 0.5, 0.4, 2, 0.25, 0, 0, None))
@example(("round", 0.005, 0.5, 0.5, 0.5, 0.5, 0.5, 4, 1, 0, 0.01, 1.0))
@example(("scroll", 1, 0.75, 0.375, 0.75, 0.875, 0.75, 4, 1, math.tau, 0.003, None))
@example(("half-scroll", 1, 0.5, 0.5, 0.5, 0.5, 0.3, 4, 0.4, math.pi, 0.003, 0.0))
def test_the_solids_of_any_buildable_design(design):
    inlet, D, a, b, De, S, h, H, B, wrap, sheet, dust = design
    side = SQUARE_OVER_BORE if inlet == "round" else 1
    lengths = (D * ratio for ratio in (a * side, b * side, De, S, h, H, B))
    geometry = Geometry(D, *lengths, inlet=inlet, scroll_angle=wrap if "scroll" in inlet else None)
    hopper = None if dust is None else Hopper.holding(dust * D**3, B * D)
    outline = Outline(geometry, sheet * D, hopper)
    assume(buildable(geometry) and outline.finder_room > max(sheet, 0.01) * 1.01 * D)

    patches = {name: faces / D for name, faces in read(solids.fluid_stl(outline)).items()}
    assert list(patches) == ["inlet", "outlet", "walls"]
    handles(gas := np.concatenate(list(patches.values())))
    mouth = math.pi / 4 * b**2 if inlet == "round" else a * b
    assert crosses(patches["inlet"]).sum(axis=0) == approx([0, -mouth, 0], rel=1e-3, abs=1e-6)
    bore = math.pi / 4 * De**2
    assert crosses(patches["outlet"]).sum(axis=0) == approx([0, 0, bore], rel=1e-3, abs=1e-6)

    length, wall = 0.75 + 12 * a * b / (a + b), sheet or 0.005
    expected = frustum(1, 1, h) + frustum(1, B, H - h) + bore * 6.5 * De
    expected += outside_the_body(inlet, a, b, h, H, B, wrap, length)
    expected -= math.pi * (De + wall) * wall * S
    if hopper:
        wide = hopper.diameter / D
        expected += frustum(B, B, B / 2) + frustum(wide, wide, wide)
        expected += frustum(wide, B, (wide - B) / 2 * math.sqrt(3))
    assert volume(gas) == approx(expected, rel=2e-3)

    if sheet:
        [shell] = read(solids.body_stl(outline)).values()
        assert handles(shell) >= 2  # a shell with three openings
        assert volume(shell) > 0


@pytest.mark.parametrize("inlet", ["slot", "round", "scroll", "half-scroll"])
def test_the_shell_weighs_what_its_plates_do(shipped, tmp_path, inlet):
    case = shipped("problem1", cyclone={"inlet": inlet}, dust={"loading": "5 g/m3"})
    drawings = cyclonelab.draw(case, thickness="2 mm", hopper=8)
    [shell] = read(solids.body_stl(drawings._stages[0].outline)).values()
    assert handles(shell) == 2
    assert volume(shell) * 7850e-9 == approx(drawings.to_dict()["plate_mass_kg"], rel=0.01)


def test_each_stage_gets_its_solids_and_an_axial_cell_a_reason(cli, shipped):
    cell = {"family": "mr-deduster-2", "diameter": "105 mm", "turns": 2.5, "count": 200}
    stages = [cell, {"family": "lapple", "diameter": "1 m"}]
    case = shipped("problem1", cyclone=None, models=None, size=None, doe=None) | {"stages": stages}
    outcome = cli("draw", case, "--thickness", "2 mm", "--openfoam")
    assert "vanes, so the cell has no fluid.stl" in outcome.err
    made = {path.name for pattern in ("*.stl", "*foam") for path in Path("results").glob(pattern)}
    assert made == {"stage_2_fluid.stl", "stage_2_body.stl", "stage_2_openfoam"}
    [shell] = read(Path("results/stage_2_body.stl").read_bytes()).values()
    assert np.ptp(shell[..., 0]) == approx(1004)


def test_the_view_is_in_the_report_and_in_notebooks(cli, shipped):
    cli("rate", shipped("problem1"), "--out", "out")
    assert 'alt="solid"' in Path("out/report.html").read_text("utf-8")
    assert 'alt="solid"' in cyclonelab.draw(shipped("problem1"))._repr_html_()
    pixels = cyclonelab.plot_solid(cyclonelab.rate(shipped("problem1"))).images[0].get_array()
    widths = (pixels != 255).any(axis=2).sum(axis=1)
    # From 22° above: 4.26 D of height show as 3.96, and the two rims and the margins add 0.17.
    assert widths[int(0.4 * len(widths))] / len(widths) == approx(1.024 / 4.13, rel=0.02)
