"""`Flow.profile`, measured velocities, and the fields of a cyclone with every optional part."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.jobs.flow import result, solving

SWIRL, AXIAL = "tangential_velocity_m_s", "axial_velocity_m_s"
PARTS = {
    "mid_cone_diameter": "250 mm",
    "finder_lip_diameter": "115 mm",
    "dipleg_length": "150 mm",
    "dustbin_diameter": "350 mm",
    "dustbin_height": "300 mm",
}


@pytest.fixture(scope="module")
def shaped(coarse_flow):
    return cyclonelab.flow(coarse_flow.default.case.replace(cyclone=PARTS), resolution=0.15)


@pytest.fixture
def case(monkeypatch, coarse_flow):
    """Return the case of the coarse flow, which is not solved again."""
    monkeypatch.setattr(solving, "solve", lambda *_: coarse_flow._solved.solutions[0])
    monkeypatch.setattr(result, "stage_pictures", lambda *_: {})  # they take seconds
    return coarse_flow.default.case


@pytest.fixture
def points(coarse_flow):
    """Return made-up measurements: the computed swirl plus 1 m/s, and axial velocity less 2."""
    rows = pd.concat([coarse_flow.profile(depth)[::3] for depth in (0.1, 0.6)], ignore_index=True)
    return rows[["z_m", "r_m"]].assign(**{SWIRL: rows[SWIRL] + 1, AXIAL: rows[AXIAL] - 2})


def test_a_profile_passes_through_the_cells_of_the_field(coarse_flow):
    field = coarse_flow.field().drop(columns="volume_m3")
    for z in field.query("z_m < 0")["z_m"].unique()[[0, 20, -1]]:
        assert coarse_flow.profile(-z).to_numpy() == approx(field[field["z_m"] == z].to_numpy())
    assert coarse_flow.profile("30 cm").to_numpy() == approx(coarse_flow.profile(0.3).to_numpy())


@pytest.mark.parametrize("depth", [-0.1, 1.17, "300 m", float("nan")])
def test_a_depth_outside_the_cyclone_is_refused(coarse_flow, depth):
    with pytest.raises(ValueError) as error:
        coarse_flow.profile(depth)
    assert error.value.code == "outside-cyclone"


# By hand: the walls' radii at the roof, the cone's bend, the dipleg, the lid and the floor.
@pytest.mark.parametrize(
    ("depth", "wall"),
    [(0, 0.145), (0.7975, 0.125), (1.305, 0.054375), (1.315, 0.175), (1.61, 0.175)],
)
def test_a_profile_ends_at_the_wall(shaped, depth, wall):
    profile = shaped.profile(depth)
    assert 0.95 * wall < profile["r_m"].iloc[-1] < wall
    assert profile["r_m"].is_monotonic_increasing and profile.notna().all(axis=None)


def test_nothing_is_interpolated_through_a_tapered_finder(shaped):
    finder, profile = (0.0725 + 0.0575) / 2, shaped.profile(0.0725)
    inside, outside = profile.query(f"r_m < {finder}"), profile.query(f"r_m > {finder}")
    beside = shaped._fields[0].at(AXIAL, 0.0725, finder + np.array([-1e-5, 1e-5]))
    assert beside == approx([inside[AXIAL].iloc[-1], outside[AXIAL].iloc[0]])
    assert inside[AXIAL].iloc[-1] > 10 > outside[AXIAL].max()


def test_the_field_fills_every_part_and_is_drawn_only_there(shaped):
    def frustum(top, bottom, height):
        return np.pi * height * (top**2 + top * bottom + bottom**2) / 12

    parts = [(0.29, 0.29, 0.435), (0.29, 0.25, 0.3625), (0.25, 0.10875, 0.3625)]
    parts += [(0.10875, 0.10875, 0.15), (0.35, 0.35, 0.3)]
    volume = shaped.field().query("z_m < 0")["volume_m3"].sum()
    assert volume == approx(sum(frustum(*part) for part in parts), rel=0.005)
    for show in ("swirl", "streamlines"):
        paths = cyclonelab.plot_flow(shaped, show=show).collections[0].get_paths()
        x, depth = np.vstack([path.vertices for path in paths]).T
        assert abs(x[(depth > 1161) & (depth < 1309)]).max() == approx(54.375)
        assert (x.max(), depth.max()) == approx((175, 1610))


def test_only_the_consensus_is_said_to_be_of_the_plain_cyclone(shaped, coarse_flow):
    assert "plain cyclone" in shaped.summary() and "plain" not in coarse_flow.summary()
    assert "plain" not in " ".join(shaped.warnings)


def test_tracks_give_a_second_cut_size_and_their_files(cli, case):
    data = cli("flow", case.data, "--tracks", "--json", "--out", "o").json
    assert data["tracked_cut_size_um"] == approx(data["cut_size_um"], rel=0.2)
    assert {path.name for path in Path("o").glob("tracks.*")} == {"tracks.png", "tracks.vtk"}
    assert Path("o/report.html").read_text("utf-8").count("<img") == 2  # with the grade curve


def test_measurements_give_their_deviation_and_are_never_overwritten(cli, case, points):
    Path("o").mkdir()
    points.to_csv("o/field.csv", index=False)
    before = Path("o/field.csv").read_bytes()
    data = cli("flow", case.data, "--measured", "o/field.csv", "--out", "o", "--json").json
    for own in (data["measured"], *data["measured"]["by_depth"]):
        assert (own["tangential_rms_m_s"], own["axial_rms_m_s"]) == approx((1, 2))
    assert data["measured"]["axial_rms_ratio"] == approx(2 / 16.1, rel=1e-3)
    assert Path("o/field.csv").read_bytes() == before


@pytest.mark.parametrize(
    "headings",
    [
        {"Depth (mm)": -1e3, "Radius [in]": 1 / 0.0254, "Swirl velocity, ft/s": 1 / 0.3048},
        {"z/D": -1 / 0.29, "r / R (-)": 1 / 0.145, "w/Vin": 0.1 * 0.29**2 / 0.1354},
        {"depth_m": -1, "r_m": -1, "Vθ (m/s)": -1},  # the far side of a traverse
    ],
)
def test_measurements_may_come_in_other_units(case, points, headings):
    table = (points.iloc[:, :3] * list(headings.values())).set_axis(list(headings), axis=1)
    flow = cyclonelab.flow(case, measured=table.assign(remark="LDA"))
    assert flow.to_dict()["measured"]["tangential_rms_m_s"] == approx(1)
    marked = [
        line.get_ydata()
        for line in cyclonelab.plot_flow(flow, show="swirl-profiles").lines
        if line.get_marker() == "o"
    ]
    assert np.concatenate(marked) == approx(points[SWIRL].to_numpy())


def test_an_axial_velocity_of_the_other_sign_is_warned_of(case, points):
    flow = cyclonelab.flow(case, measured=points.assign(**{AXIAL: -points[AXIAL]}))
    assert "axial-sign" in [caution.code for caution in flow.cautions]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("depth (mm),w (m/s)\n300,20\n", "missing-column"),
        ("depth (mm),r (mm),w (m/s),u (kg)\n300,50,20,1\n", "wrong-unit"),
        ("depth (mm),r (mm),w (m/s),vt (m/s)\n300,50,20,20\n", "repeated-column"),
        ("depth (mm),r (mm),w (m/s)\n300,50,20\n300,,21\n400,50,19\n", "empty-cell"),
        ("depth (mm),r (mm),w (m/s)\n1100,100,20\n", "outside-cyclone"),
        ("depth,r,w\n300,50,20\n", "outside-cyclone"),
        ("stage,depth (mm),r (mm),w (m/s)\n2,300,50,20\n", "unknown-stage"),
    ],
)
def test_bad_measurements_are_refused_before_solving(case, monkeypatch, tmp_path, text, code):
    monkeypatch.delattr(solving, "solve")
    (file := tmp_path / "lda.csv").write_text(text)
    with pytest.raises(ValueError, match=r"lda\.csv") as error:
        cyclonelab.flow(case, measured=file)
    assert error.value.code == code
