"""Cells that are shut off, limits on PM10 and PM2.5, and the solids in a dipleg."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from caution.errors import faults_of
from cyclonelab import InfeasibleError, load_case, optimize, rate, size

CASES = Path(__file__).parents[3] / "studies" / "cases" / "advice"
LAPPLE = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
PLAIN = {
    "gas": {"name": "air", "temperature": "150 C", "flow": "2 m3/s"},
    "dust": {"density": "2000 kg/m3", "median": "12 um", "gsd": 2.5, "loading": "2 g/m3"},
    "models": LAPPLE,
}
BANK = {"family": "lapple", "diameter": "350 mm", "count": 8}
LOW = {"low": {"flow": "50 %", "count": 4}}


def test_half_the_cells_at_half_the_flow_rate_as_the_whole_bank_and_cost_the_same():
    more = {"cyclone": BANK, "operating_points": LOW, "cost": {"steel": "9 /kg"}}
    points = rate(PLAIN | more).operating_points
    same = ["efficiency", "pressure_drop_pa", "solids_flux_kg_m2_s", "capital_cost"]
    assert points.loc["low", same].tolist() == pytest.approx(points.loc["nominal", same].tolist())
    assert points["count"].tolist() == [8, 4]


def test_a_fan_meets_only_the_cells_in_service():
    gas = {"name": "air", "temperature": "150 C"}
    case = PLAIN | {"gas": gas, "fan": {"curve": [["0 m3/s", "3000 Pa"], ["4 m3/s", "100 Pa"]]}}
    shut = rate(case | {"cyclone": BANK, "operating_points": {"low": {"count": 4}}})
    smaller = rate(case | {"cyclone": BANK | {"count": 4}})
    assert shut.operating_points.loc["low", "flow_m3_s"] == pytest.approx(smaller["flow_m3_s"])


@pytest.mark.parametrize(("counts", "running"), [((1, 8), [1, 4]), ((8, 8), [4, 4])])
def test_the_count_is_of_each_stage_that_has_several(counts, running):
    stages = [BANK | {"count": n, "diameter": f"{n**-0.5} m"} for n in counts]
    low = rate(PLAIN | {"stages": stages, "operating_points": LOW}).operating_points.loc["low"]
    assert [low["stage_1_count"], low["stage_2_count"]] == running


@pytest.mark.parametrize("counts", [(3,), (6, 8)])
@pytest.mark.parametrize("job", [rate, optimize])
def test_an_impossible_or_unclear_count_is_refused(counts, job):
    with pytest.raises(ValueError, match="count") as raised:
        job(PLAIN | {"stages": [BANK | {"count": n} for n in counts], "operating_points": LOW})
    assert [fault.code for fault in faults_of(raised.value)] == ["conflict"]


def test_sizing_never_has_more_in_service_than_it_installs():
    case = {"cyclone": {"family": "lapple", "diameter": "700 mm"}, "operating_points": LOW}
    sized = size(PLAIN | case | {"size": {"inlet_velocity": "16.3 m/s"}})
    assert sized["count"] == 2  # 2 m³/s over 16.3 m/s and 0.7²/8 m²
    assert rate(sized.case).operating_points["count"].tolist() == [2, 2]


def test_the_advised_count_meets_the_permit_at_turndown():
    case = load_case(CASES / "boiler_bank.toml").replace(emission={"limit": "200 mg/Nm3"})
    [advice] = [each for each in rate(case).cautions if each.code == "shut-off-cells"]
    assert advice.figures["count"] == round(36 * 0.4 * 403.15 / 463.15)
    point = case.data["operating_points"]["turndown"] | {"count": advice.figures["count"]}
    rating = rate(case.replace(operating_points={"turndown": point}))
    assert rating.limits[0]["best_meets"]
    assert "shut-off-cells" not in [each.code for each in rating.cautions]


@pytest.mark.parametrize(("name", "size_um"), [("pm10", 10), ("pm2_5", 2.5)])
def test_fine_dust_agrees_with_an_integral_of_lapples_curve(name, size_um):
    def limit(text):
        permit = {f"{name}_limit": text, "moisture": "10 %"}
        return rate(PLAIN | {"cyclone": BANK, "emission": permit}).limits[0]

    cut = rate(PLAIN | {"cyclone": BANK}).cut_size_um
    top = np.log(size_um / 2**0.5 / 12) / np.log(2.5)  # twice the density of water
    share = quad(lambda z: norm.pdf(z) / (1 + (12 * 2.5**z / cut) ** 2), -9, top)[0]
    expected = 2000 * share * 423.15 / 273.15 / 0.9
    assert limit("5 mg/Nm3")["best"] == pytest.approx(expected, rel=0.005)
    assert not limit("5 mg/Nm3")["best_meets"]
    assert limit("9 kg/h")["best"] == pytest.approx(2e-3 * 2 * 3600 * share, rel=0.005)


@pytest.mark.parametrize("permit", [{"pm10_limit": "400 mg/Nm3"}, {"pm2_5_limit": "0.2 kg/h"}])
def test_a_search_just_meets_a_limit_on_fine_dust(permit):
    case = PLAIN | {"cyclone": BANK, "emission": permit, "operating_points": LOW}
    [limit] = rate(load_case(case).with_design(optimize(case).recommended)).limits
    assert 0 <= limit["margin"] < 0.02


def test_limits_on_different_bases_are_refused():
    permit = {"limit": "50 mg/Nm3", "pm10_limit": "20 mg/Nm3 wet"}
    with pytest.raises(ValueError, match="pm10_limit"):
        rate(PLAIN | {"cyclone": BANK, "emission": permit})


def test_no_more_than_99_99_per_cent_of_the_fine_dust_is_counted_on():
    dust = {"density": "4000 kg/m3", "loading": "2 g/m3", "sizes_um": [4, 40]}
    case = PLAIN | {
        "dust": dust | {"mass_percent": [25, 75]},
        "stages": [BANK | {"diameter": "250 mm"}] * 6,
        "emission": {"pm10_limit": "0.1 g/h"},
    }
    rating = rate(case)
    assert rating["pm10_emission_rate_kg_h"] < 1e-4
    assert rating.limits[0]["best"] == pytest.approx(1e-4 * 0.25 * 2e-3 * 2 * 3600)
    with pytest.raises(InfeasibleError, match="pm10_limit"):
        optimize(case)


@pytest.mark.parametrize(("name", "bulk"), [("cracker", 52 * 16.01846), ("regenerator", 725)])
def test_the_solids_in_a_dipleg_balance_the_loss_so_far(name, bulk):
    case = load_case(CASES / f"{name}.toml")
    rating = rate(case)
    drops = np.cumsum([rating[f"stage_{n}_pressure_drop_pa"] for n in (1, 2)])
    levels = [rating.to_dict()[f"stage_{n}_dipleg_level_m"] for n in (1, 2)]
    assert levels == pytest.approx(drops / (bulk * 9.80665), rel=1e-3)
    assert "dipleg_level_m" not in rate(case.replace(optimize={"service": "general"})).values
