"""A vendor's unit as a stage. Expected values are quoted points or calculated here."""

import tomllib
from math import exp, log, sqrt
from pathlib import Path

import pytest
from scipy import integrate, interpolate, special, stats

import cyclonelab
from cyclonelab.io.errors import InfeasibleError

BIDS = Path(__file__).parents[3] / "studies" / "cases" / "bought"
CURVE = tomllib.loads((BIDS / "bid_curve.toml").read_text())
DUTY = {name: CURVE[name] for name in ("gas", "dust")}
SIZES, SHARES = [2, 5, 10, 20, 40], [0.22, 0.62, 0.87, 0.965, 0.992]
CUT = {"cut_size": "4.5 um", "pressure_drop": "1100 Pa"}
FLOW = 30000 / 3600


def bid(**keys):
    return DUTY | {"cyclone": CURVE["cyclone"] | keys}


def codes(rating):
    return {caution.code for caution in rating.cautions}


def overall(grade):
    """Integrate a grade efficiency over the bids' log-normal dust."""
    dust = stats.norm(log(20), log(2.8))
    return integrate.quad(lambda x: grade(exp(x)) * dust.pdf(x), -6, 12, limit=200)[0]


def quoted_grade(size):
    line = interpolate.interp1d(
        list(map(log, SIZES)), special.logit(SHARES), fill_value="extrapolate"
    )
    return special.expit(line(log(size)))


def logistic(size):
    return 1 / (1 + (4.5 / size) ** 2)


def test_the_bids_run_as_typed():
    rating = cyclonelab.rate(BIDS / "bid_curve.toml")
    assert rating.grade(SIZES)["efficiency"].tolist() == pytest.approx(SHARES, abs=1e-12)
    assert rating.efficiency == pytest.approx(overall(quoted_grade), abs=3e-4)
    assert quoted_grade(rating.cut_size_um) == pytest.approx(0.5)
    assert (rating.pressure_drop_pa, rating.cautions) == (1250, [])
    assert rating.to_dict()["vendor"][0]["source"] == "vendor"
    assert "vendor's figures" in str(rating)
    assert not [name for name in rating.values if name.endswith(("_low", "_high"))]
    other = cyclonelab.rate(BIDS / "bid_cut_size.toml")
    assert other.efficiency == pytest.approx(overall(logistic), abs=1e-5)


def test_other_conditions_keep_the_stokes_and_euler_numbers():
    at = {"flow": 2.0, "gas_density": 1.2, "viscosity": 1.8e-5, "dust_density": 2000}
    rating = cyclonelab.rate(bid(count=2, quoted_at=at))
    gas, flow = rating.duty.gas, FLOW / 2 / 2.0
    shift = sqrt(gas.viscosity / 1.8e-5 * 2000 / 2500 / flow)
    shifted = rating.grade([shift * size for size in SIZES])
    assert shifted["efficiency"].tolist() == pytest.approx(SHARES)
    assert rating.pressure_drop_pa == pytest.approx(1250 * gas.density / 1.2 * flow**2)
    assert [(c.code, c.subject) for c in rating.cautions] == [("far-from-quoted", "flow")]


def test_points_tolerances_and_evaluate_keep_the_nominal_quotation():
    points = {"low": {"flow": "50 %"}, "shut": {"flow": "50 %", "count": 2}}
    case = bid(count=4) | {"operating_points": points, "tolerances": {"flow": "10 %"}}
    rating = cyclonelab.rate(case)
    drops = rating.operating_points["pressure_drop_pa"]
    assert drops.tolist() == pytest.approx([1250, 312.5, 1250])
    spread = rating.scatter.ranges["pressure_drop_pa"]
    assert spread.tolist() == pytest.approx([1250 * x**2 for x in (0.91, 1, 1.09)], rel=2e-3)
    table = cyclonelab.evaluate(bid(count=4), flow=[FLOW, 1.2 * FLOW], count=[5, 4])
    assert table["pressure_drop_pa"].tolist() == pytest.approx([800, 1800])


def test_a_fan_needs_the_quoted_flow_and_then_meets_its_parabola():
    plant = {"gas": {"name": "air", "temperature": "20 C"}}
    plant["fan"] = {"curve": [["0 m3/s", "3000 Pa"], ["10 m3/s", "0 Pa"]]}
    with pytest.raises(ValueError, match="quoted_at"):
        cyclonelab.rate(bid() | plant)
    rating = cyclonelab.rate(bid(quoted_at={"flow": "5 m3/s"}) | plant)
    flow = rating["flow_m3_s"]
    assert 50 * flow**2 == pytest.approx((3000 - 300 * flow) * rating.duty.gas.density / 1.2)


def test_units_in_series_multiply_their_penetrations():
    rating = cyclonelab.rate(DUTY | {"stages": [CUT, CURVE["cyclone"]]})
    both = overall(lambda size: 1 - (1 - logistic(size)) * (1 - quoted_grade(size)))
    assert rating.efficiency == pytest.approx(both, abs=3e-4)
    assert rating.pressure_drop_pa == 2350
    ours = {"family": "lapple", "diameter": "2 m"}
    alone, line = (cyclonelab.rate(DUTY | {"stages": s}) for s in ([ours], [ours, CUT]))
    passing = [1 - each.grade([4.5])["efficiency"][0] for each in (alone, line)]
    assert passing[1] == pytest.approx(passing[0] / 2)
    assert line.pressure_drop_pa == pytest.approx(alone.pressure_drop_pa + 1100)


@pytest.mark.parametrize(
    ("targets", "count", "exact"),
    [
        ({}, 3, 30 / 12),
        ({"pressure_drop": "500 Pa"}, 4, 30 / 12 * sqrt(1100 / 500)),
        ({"cut_size": "6 um"}, 4, 30 / 12 * (6 / 4.5) ** 2),
    ],
)
def test_size_finds_the_count(targets, count, exact):
    unit = CUT | {"quoted_at": {"flow": "12000 m3/h"}}
    sized = cyclonelab.size(DUTY | {"stages": [unit], "size": targets})
    assert (sized["count"], sized.exact_count) == (count, pytest.approx(exact))


def test_a_sized_case_keeps_its_quotation(tmp_path):
    sized = cyclonelab.size(bid() | {"size": {"pressure_drop": "400 Pa"}})
    again = cyclonelab.rate(sized.write_case(tmp_path / "sized.toml"))
    assert again.pressure_drop_pa == pytest.approx(1250 / 4)
    with pytest.raises(InfeasibleError):
        cyclonelab.size(bid() | {"size": {"efficiency": "95 %"}})


def test_a_curve_may_be_in_a_file_or_in_fractions(tmp_path):
    rows = "2;22\n5;62\n10;87\n20;96,5\n40;99,2\n"
    (tmp_path / "curve.csv").write_text(f"Particle size (um);Grade efficiency (%)\n{rows}")
    pairs = [[f"{size} um", share] for size, share in zip(SIZES, SHARES, strict=True)]
    for curve in (str(tmp_path / "curve.csv"), pairs[::-1]):
        grade = cyclonelab.rate(bid(grade_efficiency=curve)).grade(SIZES)
        assert grade["efficiency"].tolist() == pytest.approx(SHARES)


def test_quoted_ends_of_0_and_100_per_cent_hold():
    curve = [["1 um", 0], ["4 um", 40], ["10 um", 90], ["40 um", 100]]
    grade = cyclonelab.rate(bid(grade_efficiency=curve)).grade([0.5, 1, 2, 4, 20, 40, 80])
    assert grade["efficiency"].tolist() == pytest.approx([0, 0, 0.2, 0.4, 0.95, 1, 1])


@pytest.mark.parametrize(
    ("shares", "code"),
    [
        ((0.22, 62), "ambiguous"),
        ((0.22, "62 %"), "ambiguous"),
        ((62, 22), "invalid"),
        ((22, 120), "out-of-range"),
    ],
)
def test_a_doubtful_curve_is_refused(shares, code):
    curve = [["2 um", shares[0]], ["5 um", shares[1]]]
    with pytest.raises(ValueError, match="grade_efficiency") as raised:
        cyclonelab.rate(bid(grade_efficiency=curve))
    assert [fault.code for fault in raised.value.faults] == [code]


@pytest.mark.parametrize(("cut_size", "is_outside"), [("4 um", False), ("0.8 um", True)])
def test_a_claim_stands_beside_our_estimate(cut_size, is_outside):
    case = cyclonelab.load_case(BIDS / "bid_dimensions.toml")
    rating = cyclonelab.rate(case.replace(cyclone=CUT | {"cut_size": cut_size}))
    own = rating.to_dict()["vendor"][0]["our_estimate"]
    assert own["efficiency"]["estimate"] == pytest.approx(cyclonelab.rate(case).efficiency)
    assert own["efficiency"]["vendor"] == rating.efficiency
    assert ("claim-outside-interval" in codes(rating)) == is_outside


def test_a_unit_without_a_price_is_pointed_out():
    assert "vendor-unpriced" in codes(cyclonelab.rate(bid() | {"cost": {"steel": "9 /kg"}}))
    priced = cyclonelab.rate(bid(count=2) | {"cost": {"steel": "9 /kg", "per_cyclone": 5000}})
    assert priced["capital_cost"] == 10000
    assert "vendor-unpriced" not in codes(priced)


@pytest.mark.parametrize(
    "command",
    [
        cyclonelab.draw,
        cyclonelab.flow,
        cyclonelab.optimize,
        cyclonelab.doe,
        lambda case: cyclonelab.calibrate(case, {"efficiency": [0.8]}),
        lambda case: cyclonelab.evaluate(case, diameter=[1, 2]),
        lambda case: cyclonelab.evaluate(case, family="lapple", diameter=1),
    ],
)
def test_what_needs_dimensions_says_so(command):
    with pytest.raises(ValueError, match="needs dimensions"):
        command(CURVE)
