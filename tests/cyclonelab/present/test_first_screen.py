"""What the first screen and the data sheet hold. The duties are made up."""

import re

import pytest
from pytest import approx

import cyclonelab

DUTY = {
    "gas": {"name": "air", "temperature": "20 C", "flow": "3000 m3/h"},
    "dust": {"density": "1500 kg/m3", "loading": "10 g/m3", "median": "40 um", "gsd": 2.5},
    "cyclone": {"family": "stairmand-he", "diameter": "830 mm"},
    "optimize": {"designs": 6},
}
COARSE = {"median": "600 um", "gsd": 1.3}
MAT = {"fiber_diameter": "20 um", "packing": 0.05, "thickness": "2 mm", "area": "10 m2"}


def case(**changes):
    return cyclonelab.load_case(DUTY).replace(**changes)


def rows(section):
    return {row[0]: row[1:] for row in section.cells.rows}


def test_limits_and_the_data_sheet_count_on_no_more_than_99_99_percent():
    # By hand, 0.01 % of 10 g/m³ is 1 mg/m³, and of 30 kg/h it is 0.003 kg/h.
    rating = cyclonelab.rate(case(dust=COARSE, optimize={"max_outlet_concentration": "0.5 mg/m3"}))
    [limit] = rating.limits
    assert rating["outlet_concentration_mg_m3"] < 0.5
    assert (limit["best"], limit["best_meets"]) == (approx(1), False)
    assert rows(rating.data_sheet("si")[3])["Dust emitted (kg/h)"] == ["0.003"]


def test_a_filter_takes_its_share_of_what_the_cyclones_are_taken_to_pass():
    limits = {"max_outlet_concentration": "0.5 mg/m3"}
    rating = cyclonelab.rate(case(dust=COARSE, filter=MAT, optimize=limits))
    assert rating["cyclone_efficiency"] > 0.9999
    assert rating.limits[0]["best"] == approx(1 - rating["filter_efficiency"], rel=0.01, abs=1e-6)


def test_a_rating_checks_its_service():
    # By hand, 3000 m³/h enter 0.5 D × 0.2 D at 33.3 m/s, against the 20 m/s of "abrasive".
    rating = cyclonelab.rate(case(cyclone={"diameter": "500 mm"}, optimize={"service": "abrasive"}))
    [missed] = [limit for limit in rating.limits if not limit["best_meets"]]
    assert (missed["service"], missed["value"]) == ("abrasive", 20)
    assert re.search(r"rules of thumb.*33\.33 m/s", rating.summary())


def test_a_kept_cyclone_is_not_sent_to_the_workshop(cli):
    case(emission={"limit": "1000 mg/Nm3"}, optimize={"service": "general"}).write("case.toml")
    screen = cli("optimize", "case.toml").out
    assert "keep the existing" in screen.splitlines()[0]
    assert "cyclonelab rate case.toml" in screen and "cyclonelab draw" not in screen


@pytest.fixture(scope="module")
def front():
    prices = {"electricity": "0.15 /kWh", "steel": "9 /kg", "product_value": "1 /kg"}
    return cyclonelab.optimize(case(cost=prices, optimize={"objective": "cost", "count": 2}))


def test_the_table_has_a_row_for_what_changes(front):
    table, new = rows(front.first_screen("si")[0]), front.recommended
    assert table["Number × diameter"][:2] == (
        "1 × 830 mm",
        f"2 × {1000 * new['diameter_m']:.0f} mm",
    )
    assert table["Total height H"][:2] == ("3320 mm", f"{1000 * new['total_height_m']:.0f} mm")
    assert "Flow" not in table


def test_a_saving_has_its_interval(front):
    shown = re.search(r"a year less.*interval: (\S+) to (\S+)\)", front.summary())
    assert list(map(float, shown.groups())) == approx(front.gains[0]["saving_interval"], rel=0.05)


def test_the_method_and_the_prices_wait_for_the_full_summary(front):
    brief, full = front.summary(), front.summary(verbose=True)
    for words in ("NSGA-II", "relaxing"):
        assert words in full and words not in brief
    assert "--verbose" not in brief and "[optimize] service" in brief
