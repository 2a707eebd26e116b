"""Aerodynamic cut sizes, and cases without a size distribution."""

import pytest
from pytest import approx

import cyclonelab

SIZES = {"median": "10 um", "gsd": 2.5}
CYCLONE = {"family": "stairmand-he", "diameter": "0.3 m"}
MAT = {"fiber_diameter": "10 um", "packing": 0.05, "thickness": "2 mm", "area": "5 m2"}
PLAIN = {
    "gas": {"name": "air", "temperature": "25 C", "flow": "500 m3/h"},
    "dust": {"density": "4000 kg/m3"},  # by Stokes's law, aerodynamic sizes are twice the physical
    "cyclone": CYCLONE,
}


def case(**changes):
    return cyclonelab.load_case(PLAIN).replace(**changes)


@pytest.mark.parametrize("sizes", [SIZES, {}])
@pytest.mark.parametrize("staged", [False, True])
def test_a_target_cut_size_is_aerodynamic(sizes, staged):
    unsized = {"family": "stairmand-he"}
    line = (
        {"cyclone": None, "stages": [CYCLONE, unsized]}
        if staged
        else {"cyclone": {"diameter": None}}
    )
    sized = cyclonelab.size(
        case(dust=sizes | {"aerodynamic": True}, size={"cut_size": "4 um"}, **line)
    )
    prefix = "stage_2_" if staged else ""
    assert sized[f"{prefix}aerodynamic_cut_size_um"] == approx(4)
    assert sized[f"{prefix}cut_size_um"] == approx(2) == sized.asked["cut_size_um"]
    assert sized.limits[0]["best"] == approx(4) == sized.limits[0]["value"]
    assert "4 µm aerodynamic" in sized.summary()
    assert "physical cut size" in sized.summary()


def test_a_search_keeps_an_aerodynamic_limit_at_each_density():
    limited = case(
        dust=SIZES | {"aerodynamic": True},
        optimize={"max_cut_size": "4 um", "designs": 6},
        operating_points={"light": {"dust_density": "1000 kg/m3"}},
    )
    cheapest = cyclonelab.optimize(limited).pick(1)
    assert cheapest.operating_points["aerodynamic_cut_size_um"].max() == approx(4, rel=1e-3)
    assert cheapest.limits[0]["best"] == approx(4, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"models": {"confidence": 0.9}, "optimize": {"max_cut_size": "3 um"}},
        {"models": {"efficiency": ["vdi", "lapple"]}, "cyclone": None, "stages": [CYCLONE] * 2},
        {"filter": MAT},
        {"filter": MAT, "cyclone": None},
        {"operating_points": {"low": {"flow": "300 m3/h"}}, "tolerances": {"diameter": "2 mm"}},
        {"cost": {"electricity": 0.1, "steel": 3}},
    ],
)
def test_a_density_alone_gives_all_but_the_efficiency(changes, tmp_path):
    bare = cyclonelab.rate(case(**changes), [1, 3])
    full = cyclonelab.rate(case(dust=SIZES, **changes))
    assert not [name for name in bare.values if "efficiency" in name]
    assert bare.pressure_drop_pa == approx(full.pressure_drop_pa)
    assert bare.values.get("cut_size_um") == approx(full.values.get("cut_size_um"))
    assert len(bare.to_dict()["grade_efficiency"]) == 2
    assert "add a size distribution" in bare.summary()
    assert tmp_path / "report.html" in bare.save(tmp_path)


def test_an_experiment_needs_no_sizes(cli, tmp_path):
    cli("doe", case().write(tmp_path / "case.toml"), "--out", tmp_path / "out")
    assert (tmp_path / "out" / "report.html").is_file()


def test_a_loading_without_sizes_is_said_to_be_left_out():
    drawn = cyclonelab.draw(case(dust={"loading": "50 g/m3"}))
    assert drawn.rating.values == cyclonelab.rate(case()).values
    assert "loading-left-out" in [caution.code for caution in drawn.cautions]


@pytest.mark.parametrize(
    ("job", "changes", "subject"),
    [
        ("optimize", {}, "a search"),
        ("size", {"size": {"efficiency": 0.9}}, "[size] efficiency"),
        ("rate", {"emission": {"limit": "50 mg/Nm3"}}, "[emission] limit"),
        ("rate", {"optimize": {"min_efficiency": 0.9}}, "min_efficiency"),
        ("rate", {}, "an efficiency"),
    ],
)
def test_what_needs_an_efficiency_says_what_to_add(job, changes, subject):
    with pytest.raises(ValueError, match="size distribution; add it to") as error:
        _ = getattr(cyclonelab, job)(case(**changes)).efficiency
    assert subject in str(error.value)
