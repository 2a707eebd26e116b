"""`compare` against `rate`, which it must repeat, and against figures worked by hand."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import cyclonelab
from cyclonelab import compare

BASE = cyclonelab.load_case(
    {
        "gas": {"name": "air", "temperature": "150 C", "flow": "9000 m3/h"},
        "dust": {"density": "2000 kg/m3", "loading": "5 g/m3", "median": "12 um", "gsd": 2.5},
        "cyclone": {"family": "stairmand-he", "diameter": "1.1 m"},
        "emission": {"limit": "1500 mg/Nm3"},
        "cost": {"electricity": "0.15 /kWh", "steel": "9 /kg"},
    }
)
BANK = BASE.replace(cyclone={"diameter": "0.55 m", "count": 4})
BID = BASE.replace(
    cyclone=None, stages=[{"kind": "vendor", "cut_size": "4.5 um", "pressure_drop": "1100 Pa"}]
)
FAN = {"curve": [["0 m3/h", "3000 Pa"], ["15000 m3/h", "500 Pa"]]}


def topics(comparison):
    return {own["topic"] for own in comparison.to_dict()["duty_differences"]}


def answer(comparison):
    return comparison.first_screen("si")[0].sentences


def rows(comparison, units="si", section=1):
    return {row[0]: row[1:] for row in comparison.first_screen(units)[section].cells.rows}


def test_the_files_repeat_each_rating(cli):
    BASE.write("one.toml"), BANK.write("bank.toml")
    data = cli("compare", "one.toml", "bank.toml", "--out", "out", "--json").json
    table = pd.read_csv("out/comparison.csv", index_col="case")
    assert [case["case"] for case in data["cases"]] == list(table.index) == ["one", "bank"]
    for name, case in (("one", BASE), ("bank", BANK)):
        values = cyclonelab.rate(case).values
        assert table.loc[name, list(values)].to_dict() == approx(values)
    assert json.loads(Path("out/run.json").read_text())["cases"]["bank"] == BANK.data
    assert Path("out/grade.png").read_bytes().startswith(b"\x89PNG")
    assert data["duty_differences"] == []
    assert "Assumptions" in cli("compare", "one.toml", "bank.toml", "--verbose").out


def test_cases_come_in_any_form():
    rating = cyclonelab.rate(BANK)
    for given in ((BASE.data, rating), ([BASE, BANK],), (iter([BASE, BANK]),)):
        assert list(compare(*given).table["count"]) == [1, 4]
    assert list(compare({"gas": BASE.data, 2: rating}).ratings) == ["gas", "2"]


@pytest.mark.parametrize("given", [(), (BASE,), (BASE.data,), ("a.toml",), ([BASE],), ({},)])
def test_one_case_is_too_few(given):
    with pytest.raises(ValueError) as error:
        compare(*given)
    assert error.value.code == "too-few-cases"


def test_files_of_one_name_are_told_apart(cli):
    paths = [BASE.write(f"bids/{folder}/case.toml") for folder in ("north", "south")]
    for cases in (paths, map(cyclonelab.load_case, paths), map(cyclonelab.rate, paths)):
        assert list(compare(cases).ratings) == ["north/case", "south/case"]
    assert len(compare(paths[0], paths[0], paths[1]).ratings) == 3
    assert len(compare({"a": BASE, "a ": BASE, "a (1)": BANK}).ratings) == 3


def test_a_faulty_case_is_named(cli):
    BASE.write("good.toml")
    Path("bad.toml").write_text("[gas]\nflow = 'much'\n")
    weak = {"curve": [["0 m3/h", "3000 Pa"], ["100 m3/h", "2900 Pa"]]}
    BASE.replace(gas={"flow": None}, fan=weak).write("weak.toml")
    for name, status in (("bad", 2), ("absent", 2), ("weak", 3)):
        outcome = cli("compare", "good.toml", f"{name}.toml", "--out", "out")
        assert (outcome.status, name in outcome.err, Path("out").exists()) == (status, True, False)
    with pytest.raises(ValueError) as error:
        compare({"ours": BASE, "theirs": {"gas": {}}})
    assert error.value.place[0] == "theirs"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"gas": {"flow": "5297 cfm", "temperature": "302 F"}}, set()),  # the same, rounded
        ({"gas": {"flow": "9100 m3/h"}}, {"flow"}),
        ({"gas": {"temperature": "160 C"}}, {"gas"}),
        ({"dust": {"gsd": 2.7}}, {"dust"}),
        ({"dust": {"loading": "6 g/m3"}}, {"loading"}),
        ({"emission": {"moisture": "10 %"}}, {"permit basis"}),
        ({"cost": {"hours": 4000}}, {"prices"}),
        ({"fan": FAN}, {"fan"}),
        ({"operating_points": {"low": {"flow": "5000 m3/h"}}}, {"operating points"}),
    ],
)
def test_a_difference_of_duty_is_named(changes, expected):
    comparison = compare(BASE, BANK.replace(**changes))
    assert topics(comparison) == expected
    warned = [c.figures["topics"] for c in comparison.cautions if c.code == "duties-differ"]
    assert warned == ([list(expected)] if expected else [])


def test_duties_are_compared_at_each_point_and_in_us_units():
    cases = [BASE.replace(operating_points={"hot": {"temperature": t}}) for t in ("200 C", "500 F")]
    assert rows(compare(cases), "us", 2)["Temperature at hot (°F)"] == ["392", "500"]


def test_the_flow_that_one_fan_drives_is_a_result_and_not_a_duty():
    small = BASE.replace(cyclone={"diameter": "0.8 m"})
    comparison = compare(case.replace(gas={"flow": None}, fan=FAN) for case in (BASE, small))
    assert topics(comparison) == set()
    assert len(set(rows(comparison)["Flow (m³/h)"])) == 2


def test_a_row_has_one_unit_whatever_the_limits_are_stated_in():
    limited = BASE.replace(optimize={"max_pressure_drop": "1 mbar"})
    comparison = compare(BASE, limited)
    assert len(set(rows(comparison)["Pressure drop (Pa)"])) == 1
    assert list(comparison.table["meets_limits"]) == [True, False]


def test_a_vendors_figure_has_no_interval_and_is_held_against_ours():
    comparison = compare({"ours": BASE, "bid": BID})
    assert list(comparison.table["figures_from"]) == ["consensus", "the vendor"]
    assert rows(comparison)["Pressure drop (Pa)"][1] == "1100"
    high = comparison.ratings["ours"]["pressure_drop_pa_consensus_high"]
    for factor, is_within in ((0.99, True), (1.01, False)):
        bid = BID.replace(stages=[{"cut_size": "4.5 um", "pressure_drop": factor * high}])
        [sentence] = [s for s in answer(compare({"ours": BASE, "bid": bid})) if "pressure" in s]
        assert sentence.startswith('"ours"') and ("interval" in sentence) == is_within


def test_a_bids_price_is_no_duty_and_an_unpriced_bid_is_not_the_cheapest():
    dear = BID.replace(cost={"per_cyclone": 1e6})
    comparison = compare({"ours": BASE, "dear": dear, "unpriced": BID})
    assert topics(comparison) == set()
    assert rows(comparison)["Capital"][1:] == ["1000000", ""]
    assert next(s for s in answer(comparison) if "cost" in s).startswith('"ours"')


def test_our_estimate_stands_under_a_claim_for_known_dimensions():
    claim = BASE.replace(cyclone={"cut_size": "1 um", "pressure_drop": "500 Pa"})
    table = compare(BASE, claim).first_screen("si")[1].cells.rows
    place = [row[0] for row in table].index("Pressure drop (Pa)")
    assert (table[place][2], table[place + 1][1:]) == ("500", ["", table[place][1]])


def test_each_warning_is_kept_with_its_cases():
    comparison = compare({"one": BASE, "bank": BANK, "twin": BANK})
    for name, rating in comparison.ratings.items():
        kept = [c.code for c in comparison.cautions if name in c.figures["cases"]]
        assert sorted(kept) == sorted(c.code for c in rating.cautions)
    assert any(text.startswith("bank and twin: ") for text in comparison.warnings)


def test_names_stay_text(tmp_path):
    names = ["=1+1", "<script>x</script>", "_$\\frac$ [bold]{0}\x1b[2J"]
    comparison = compare(dict.fromkeys(names, BANK))
    comparison.save(tmp_path)
    assert "<script>" not in (tmp_path / "report.html").read_text("utf-8")
    assert pd.read_csv(tmp_path / "comparison.csv")["case"][0] == "'=1+1"
    assert "[bold]{0}" in comparison.summary() and "\x1b" not in comparison.summary()


def test_the_report_prints_on_one_page(tmp_path):
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on PATH")
    hot = BANK.replace(gas={"temperature": "300 C"}, optimize={"service": "abrasive"})
    low = BASE.replace(dust={"median": "9 um"}, operating_points={"low": {"flow": "4000 m3/h"}})
    five = dict(
        zip((f"the bid of vendor {n}" for n in "ABCDE"), (BASE, BANK, BID, hot, low), strict=True)
    )
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=program, args=flags).new_page()
        for cases in ([BASE, BANK], five):
            compare(cases).save(tmp_path)
            page.goto((tmp_path / "report.html").as_uri())
            for paper in ("A4", "Letter"):
                assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
