"""What has one meaning is taken, and of several meanings each is offered."""

import pytest
from pytest import approx

import cyclonelab
from physics import Geometry, Shape

CASE = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "9000 m3/h"},
    "dust": {"density": "2000 kg/m3", "median": "10 um", "gsd": 2.5},
    "cyclone": {"family": "stairmand-he", "diameter": "1 m"},
}


def changed(**tables):
    return cyclonelab.load_case(CASE).replace(**tables)


def test_other_names_give_the_same_rating():
    dust = {"particle_density": "2000 kg/m3", "d50": "10 um", "gsd": 2.5}
    typed = {"vortex_finder_diameter": "0.4 m", "vortex_finder_length": "0.7 m"}
    typed |= {"family": "Swift conventional", "diameter": "1 m", "cone_height": "3 m"}
    duct = {"diameter": "450 mm", "length": "10 m"}
    first = {**CASE, "dust": dust, "cyclone": typed, "duct": duct | {"elbows": 2}}
    # Swift's general-purpose barrel is 1.75 D high.
    proper = {"finder_diameter": "0.4 m", "finder_length": "0.7 m", "total_height": "4.75 m"}
    second = changed(cyclone=proper | {"family": "swift-gp"}, ducts=[duct | {"bends": [90, 90]}])
    assert cyclonelab.rate(first).values == cyclonelab.rate(second).values


def test_a_cone_gives_the_barrel_or_contradicts_it():
    heights = {"total_height": "4 m", "cone_height": "3 m"}
    case = {**CASE, "cyclone": CASE["cyclone"] | heights}
    assert cyclonelab.rate(case)["barrel_height_m"] == approx(1)
    case["cyclone"]["barrel_height"] = "2 m"
    with pytest.raises(ValueError, match='add up to total_height = "5 m"'):
        cyclonelab.rate(case)


@pytest.mark.parametrize("sums", [[10, 30, 70, 100], [90, 70, 30, 0], [0.1, 0.3, 0.7, 1]])
def test_a_cumulative_table_gives_its_differences(sums):
    bare = {"median": None, "gsd": None}
    curve = changed(dust=bare | {"sizes_um": [5, 10, 20, 50], "cumulative": sums})
    classes = changed(
        dust=bare | {"edges_um": [0, 5, 10, 20, 50], "mass_percent": [10, 20, 40, 30]}
    )
    assert cyclonelab.rate(curve).efficiency == approx(cyclonelab.rate(classes).efficiency)


# By hand, with water's 2339 Pa at 20 °C and a ratio of molar masses of 0.622.
@pytest.mark.parametrize(
    ("humidity", "water", "is_near"),
    [
        ("50 % RH", 0.5 * 2339 / 101325, False),
        ("95 %", 0.95 * 2339 / 101325, True),
        ("5 g/kg", 0.005 / 0.627, False),
        ("3 % by volume", 0.03, True),
    ],
)
def test_humidity_adds_water_and_warns_near_the_dew_point(humidity, water, is_near):
    rating = cyclonelab.rate(changed(gas={"humidity": humidity}))
    assert rating.duty.gas.moisture == approx(water, rel=1e-3)
    assert rating.duty.gas.density == approx(1.2041 * (1 - 0.378 * water), rel=1e-3)
    assert ("dew-point" in [caution.code for caution in rating.cautions]) == is_near


@pytest.mark.parametrize(
    "call",
    [
        lambda: changed(cyclone={"family": "Stairmand"}),
        lambda: changed(cyclone={"family": "stairmnd"}),
        lambda: cyclonelab.evaluate(CASE, family="stairmand"),
        lambda: Geometry.from_family("stairmand", diameter=1.0),
    ],
)
def test_both_of_stairmands_shapes_are_offered(call):
    with pytest.raises(ValueError, match=r"-he.* \(high efficiency\) or .*-ht.* \(high through"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: changed(cyclone={"outlet_diameter": "0.5 m"}),
        lambda: changed(cyclone={"outlet_diameter_ratio": 0.5}),
        lambda: changed(optimize={"change": ["outlet_diameter"]}),
        lambda: changed(tolerances={"outlet_diameter": "3 mm"}),
        lambda: changed(doe={"factors": {"stage_1_outlet_diameter_ratio": [0.3, 0.5]}}),
        lambda: cyclonelab.evaluate(CASE, outlet_diameter=0.5),
        lambda: cyclonelab.rate(CASE)["outlet_diameter_m"],
        lambda: Shape("lapple", {"outlet_diameter": 0.5}),
    ],
)
def test_both_outlets_are_offered(call):
    with pytest.raises(ValueError, match=r"finder_d.* \(the gas outlet\) or .* \(the dust outlet"):
        call()


def test_a_case_pasted_from_a_page_opens(tmp_path):
    path = cyclonelab.load_case(CASE).write(tmp_path / "case.toml")
    text = path.read_text("utf-8").replace(" = ", "\xa0= ")
    path.write_text(f"```toml\n{text}```\n", "utf-8")
    assert cyclonelab.load_case(path).data == CASE


@pytest.mark.parametrize("unit", ["mg/Nm3 wet", "mg/Nm3 (wet basis)", "mg/Nm3, dry"])
def test_a_verdict_names_the_basis_once(unit):
    case = changed(dust={"loading": "1 g/m3"}, emission={"limit": f"100 {unit}"})
    basis = "wet" if "wet" in unit else "dry"
    assert f" 100 mg/Nm3 ({basis})" in cyclonelab.rate(case).summary()


@pytest.mark.parametrize(
    "tables",
    [
        {"cyclone": {"cone_angle": "10 deg"}},
        {"cyclone": {"wall_thickness": "3 mm"}},
        {"dust": {"name": "fly ash"}},
        {"optimize": {"min_pressure_drop": "500 Pa"}},
        {"ducts": [{"diameter": "1 m", "length": "1 m", "temperature": "20 C"}]},
    ],
)
def test_a_key_for_another_thing_is_not_advised(tables):
    with pytest.raises(ValueError, match="Remove it") as refused:
        changed(**tables)
    assert "Write" not in str(refused.value)


def test_pairs_of_sizes_and_the_ends_of_a_range_are_taken():
    curve = {"median": None, "gsd": None, "cumulative": [["5 um", "10 %"], ["0.02 mm", "100 %"]]}
    data = changed(dust=curve, optimize={"min_count": 2, "max_count": 4}).data
    assert (data["dust"]["sizes_um"], data["dust"]["cumulative"]) == ([5, 20], [10, 100])
    assert data["optimize"] == {"count": [2, 4]}
