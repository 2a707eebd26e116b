"""A key of [cyclone] that its inlet has no use for is refused, or else noted."""

import pytest

import cyclonelab

VANES = {"family": "mr-deduster-1", "finder_wall": "3 mm", "vanes": 8, "vane_angle": "25 deg"}


def rated(**cyclone):
    return cyclonelab.rate(
        {
            "gas": {"name": "air", "temperature": "20 C", "flow": "1.5 m3/s"},
            "dust": {"density": 2000, "median": "10 um", "gsd": 2.5},
            "cyclone": {"family": "stairmand-he", "diameter": "1 m"} | cyclone,
        }
    ).to_dict()


@pytest.mark.parametrize(
    ("cyclone", "name", "value"),
    [
        *(({"inlet": inlet}, "finder_wall", "5 mm") for inlet in ("slot", "round", "scroll")),
        (VANES, "turns", 3),
    ],
)
def test_a_key_that_changes_no_result_is_noted(cyclone, name, value):
    before, after = rated(**cyclone), rated(**cyclone, **{name: value})
    assert after["efficiency"] == before["efficiency"]
    said = [{*rating["notes"], *rating["warnings"]} for rating in (before, after)]
    assert any(name in sentence for sentence in said[1] - said[0])


@pytest.mark.parametrize(("wall", "strikes"), [("50 mm", False), ("51 mm", True)])
def test_the_finder_wall_narrows_the_gap_that_the_jet_needs(wall, strikes):
    """Stairmand's inlet is 200 mm wide here, in a gap of 250 mm."""
    codes = [caution["code"] for caution in rated(finder_wall=wall)["cautions"]]
    assert ("jet-on-finder" in codes) == strikes


@pytest.mark.parametrize(
    "cyclone",
    [
        {"inlet": "slot", "scroll_angle": 180},
        {"inlet": "slot", "vanes": 8, "vane_angle": 25},
        {"inlet": "slot", "vane_thickness": "2 mm"},
        {"inlet": "scroll", "inlet_diameter": "300 mm"},
        {"inlet": "round", "inlet_width": "200 mm"},
        VANES | {"inlet_height": "200 mm"},
        VANES | {"scroll_angle": 180},
    ],
)
def test_a_key_of_another_inlet_is_refused(cyclone):
    with pytest.raises(ValueError, match=r"\[cyclone\]"):
        rated(**cyclone)
