"""A report's data sheet and tables, laid out by a real browser."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import cyclonelab
from cyclonelab.present.page import report
from cyclonelab.present.section import Cells, Section

# In CSS pixels within the margins: the width of A4, and the height of Letter.
WIDTH, HEIGHT = 672, 935
CLIPPED = "[...document.querySelectorAll('.scroll')].some(e => e.scrollWidth > e.clientWidth + 1)"


@pytest.fixture(scope="module")
def page():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.emulate_media(media="print")
        yield page


@pytest.mark.parametrize(
    ("units", "points", "stages"), [("si", 0, 3), ("si", 3, 1), ("us", 3, 3), ("si", 6, 3)]
)
def test_the_sheet_of_a_whole_line_fits_one_page(page, units, points, stages):
    cyclone = {"family": "stairmand-he", "diameter": "0.6 m", "count": 8}
    odd = {"mid_cone_diameter": 0.5, "finder_lip_diameter": 0.25, "dipleg_length": 1}
    odd |= {"dustbin_diameter": 0.6, "dustbin_height": 1}
    mat = {"fiber_diameter": "12 um", "packing": 0.08, "thickness": "2 mm", "area": "100 m2"}
    case = {
        "gas": {"name": "air", "temperature": "90 C"},
        "dust": {"density": "2000 kg/m3", "loading": "30 g/Nm3", "median": "15 um", "gsd": 3},
        "stages": [cyclone, cyclone | odd, {"kind": "filter", **mat}][:stages],
        "fan": {"curve": [["0 m3/h", "6500 Pa"], ["30000 m3/h", "1000 Pa"]]},
        "emission": {"limit": "0.05 gr/dscf"},
        "operating_points": {f"part load {n}": {"fan_speed": 0.9 - n / 20} for n in range(points)},
        "optimize": {"max_height": "9 ft", "inlet_velocity": [10, 25], "max_pressure_drop": 2800},
    }
    rating = cyclonelab.rate(case)
    sheet = rating.data_sheet(units)
    html = report("Rating", rating.sections(units), rating.warnings, {}, sheet=sheet)
    page.set_content(html.decode())
    assert page.locator("h2").first.inner_text() == "Data sheet"
    assert page.evaluate("document.querySelector('#sheet').getBoundingClientRect().bottom") < HEIGHT
    assert not page.evaluate(CLIPPED)


def test_a_wide_table_loses_no_column(page):
    table = Cells(["Run", *(f"Temperature {n}" for n in range(20))], [["x" * 90, *range(20)]])
    page.set_content(report("Runs", [Section("Runs", table=table)], [], {}).decode())
    assert not page.evaluate(CLIPPED)
    assert set(page.locator("th").all_inner_texts()) == set(table.columns)
