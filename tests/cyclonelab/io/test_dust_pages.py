"""One generated dust on pages that hold more, with slips, and under headings in any language.

It is log-normal, with a median of 20 µm and a GSD of 2; every column follows from that.
"""

import numpy as np
import pytest
from openpyxl import Workbook
from pytest import approx
from scipy.stats import norm

import cyclonelab

SIZES = np.array([2, 3, 5, 7, 10, 14, 20, 28, 40, 56, 80, 112, 160, 224])
SCORES = np.log(SIZES / 20) / np.log(2)
UNDER = (100 * norm.cdf(SCORES)).round(2)
SHARES = np.diff(UNDER, prepend=0).round(2)
PER_LOG = (norm.pdf(SCORES) / np.log10(2)).round(4)
HEADING = ["Size (µm)", "Undersize (%)"]


def table(heading, *columns):
    rows = [[np.asarray(cell).item() for cell in row] for row in zip(*columns, strict=True)]
    return [heading, *rows] if heading else rows


def beside(left, right, down=0, gap=1):
    width = max(map(len, left)) + gap
    right = [[]] * down + right
    left, right = (rows + [[]] * (len(left + right) - len(rows)) for rows in (left, right))
    return [[*a, *[None] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]


PLAIN = table(HEADING, SIZES, UNDER)
SIEVES = table(["Sieve (µm)", "Mass (g)"], [*SIZES[-2::-1].astype(str), "Pan"], 3 * SHARES[::-1])
TABLES = {
    "undersize": PLAIN,
    "no heading": table(None, SIZES, 100 - UNDER),
    "foreign": table(["Tane", "Geçen"], SIZES, UNDER),
    "shares": table(["d (µm)", "In class (%)"], SIZES, SHARES),
    "sieves": SIEVES,
}
KEYS = [["Gas", 42000, "m3/h"], ["Temperature", 85, "C"], ["Dust", 12, "g/m3"]]
PERCENTILES = [["Percentile", "Size (µm)"], [10, 8.2], [50, 20], [90, 48.6]]
POINTS = table(["Flow (m3/h)", "dp (Pa)"], [900, 1200, 1500, 1800], [410, 730, 1150, 1660])
LOG = table(["Hour", "Flow", "Temp"], range(6, 26), 900 + np.arange(20) % 7, 80 + np.arange(20) % 3)
OTHERS = {
    "keys": KEYS,
    "one key": [["Density", 2700]],
    "stated": [["D10", 8.2], ["D50", 20], ["D90", 48.6]],
    "remark": [["Notes"], ["Sampled at the silo, 3 May"], ["Checked", "JS"]],
    "percentiles": PERCENTILES,
    "points": POINTS,
    "longer table": LOG,
    "across": [["Test", 1200, 1400, 1600], ["Loss", 610, 830, 1080]],
}
PLACES = {
    "below": lambda own, other: [*own, [], *other],
    "above": lambda own, other: [*other, [], *own],
    "right": beside,
    "right, lower": lambda own, other: beside(own, other, down=3, gap=2),
    "left": lambda own, other: beside(other, own),
}


@pytest.fixture
def read(tmp_path):
    def run(rows=None, sheets=None, **options):
        book = Workbook()
        for name, each in (sheets or {"Data": rows}).items():
            sheet = book.create_sheet(name)
            for row in each:
                sheet.append(row)
        book.save(tmp_path / "dust.xlsx")
        return cyclonelab.dust(tmp_path / "dust.xlsx", **options)

    return run


def assert_is_our_dust(dust):
    assert 100 * dust.distribution.undersize(SIZES[:-1] / 1e6) == approx(UNDER[:-1], abs=0.05)
    assert dust.warnings == []


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("other", OTHERS)
@pytest.mark.parametrize("own", TABLES)
def test_other_cells_on_the_page(read, own, other, place):
    is_outdone = other == "longer table" and own in ("no heading", "foreign")
    if is_outdone or (
        (own, place) == ("no heading", "above") and other in ("percentiles", "points", "across")
    ):
        with pytest.raises(ValueError, match=r"dust\.xlsx"):  # nothing says which holds the sizes
            read(PLACES[place](TABLES[own], OTHERS[other]))
    else:
        assert_is_our_dust(read(PLACES[place](TABLES[own], OTHERS[other])))


@pytest.mark.parametrize("own", TABLES)
@pytest.mark.parametrize("other", [KEYS, POINTS, [["Density:", 2700]], [["Flow (m3/h)", 900]]])
def test_notes_directly_under_the_table(read, own, other):
    assert_is_our_dust(read([*TABLES[own], *other]))


@pytest.mark.parametrize("own", TABLES)
@pytest.mark.parametrize("between", [[[]], [[], ["Laser"]], [["continued"]]])
def test_a_break_does_not_cut_the_table_short(read, own, between):
    rows = TABLES[own]
    try:
        dust = read([*rows[:9], *between, *rows[9:]])
    except ValueError as error:
        assert between != [[]] and "is not a size" in str(error)
    else:
        assert_is_our_dust(dust)


def test_a_heading_is_repeated_without_the_remark_beside_it(read):
    assert_is_our_dust(read([[*HEADING, None, "Lot 4"], *PLAIN[1:9], [], HEADING, *PLAIN[9:]]))


def test_columns_worked_out_for_a_plot(read):
    heading = [*HEADING, "ln(d)", "ln(ln(1/R))"]
    twice = np.log(-np.log(1 - UNDER.clip(0, 99.99) / 100))
    assert_is_our_dust(read(table(heading, SIZES, UNDER, np.log(SIZES), twice)))


@pytest.mark.parametrize("count", [8, 14])
def test_a_second_dust_with_its_own_sizes_is_offered(read, count):
    other = table(["d (µm)", "Outlet (%)"], SIZES[:count] / 4, UNDER[-count:])
    with pytest.raises(ValueError, match=r"several samples.*Undersize.*Outlet"):
        read(beside(PLAIN, other))
    assert_is_our_dust(read(beside(PLAIN, other), sample=1))
    assert read(beside(PLAIN, other), sample="Outlet (%)").distribution.edges[1] == approx(5e-7)


def test_sizes_that_start_again_are_not_passed_over(read):
    with pytest.raises(ValueError, match=r"repeat|is not a size"):
        read([*PLAIN, [], *table(None, SIZES, UNDER**2 / 100)])


@pytest.mark.parametrize(("row", "slip"), [(0, 21), (3, 70.5), (8, 4), (11, 12), (13, 24)])
@pytest.mark.parametrize("amounts", [UNDER, 100 - UNDER, SHARES])
@pytest.mark.parametrize("heading", [None, ["mu", "%"], ["x", "y"], ["Size (µm)", "Sample"]])
def test_a_mistyped_size_is_named(read, heading, amounts, row, slip):
    sizes = np.where(np.arange(len(SIZES)) == row, slip, SIZES)
    rows = table(heading, sizes, amounts)
    with pytest.raises(ValueError, match=rf"out of order, as ({slip} follows|\d+ follows {slip};)"):
        read(rows)
    with pytest.raises(ValueError, match="out of order"):
        read([list(column) for column in zip(*rows, strict=True)])


def test_a_row_added_later_is_proved_by_the_running_sum(read):
    assert_is_our_dust(read([*PLAIN[:5], *PLAIN[6:], PLAIN[5]]))


FORMS = {
    "shares": SHARES,
    "shares above": np.r_[SHARES[1:], 0],
    "masses": 3.7 * SHARES,
    "oversize": 100 - UNDER,
    "per log size": PER_LOG,
    "per log size in per cent": 100 * PER_LOG,
    "per size": (norm.pdf(SCORES) / np.log(2) / SIZES).round(5),
    "per class width": (SHARES / np.diff(SIZES, prepend=0)).round(4),
    "per log width": (SHARES / np.diff(np.log(SIZES), prepend=0)).round(2),
}
HEADINGS = [
    ["Tane boyutu (µm)", "Birikimli (%)", "Yoğunluk"],
    ["粒径 (μm)", "累积 (%)", "频率 (%)"],
    ["Raekoko", "Läpäisy", "Tiheys"],
    ["Średnica [µm]", "Udział skumulowany [%]", "Gęstość"],
    ["Größe in µm", "Verteilungssumme", "Verteilungsdichte"],
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("heading", HEADINGS, ids=lambda heading: heading[1])
def test_one_sample_in_two_forms(read, heading, form):
    size, running, other = heading
    assert_is_our_dust(read(table(heading, SIZES, UNDER, FORMS[form])))
    assert_is_our_dust(
        read(table([size, other, running], SIZES[::-1], FORMS[form][::-1], UNDER[::-1] / 100))
    )


def test_two_samples_in_two_forms_stay_two(read):
    with pytest.raises(ValueError, match=r"dust\.xlsx") as caught:
        read(table(HEADINGS[0], SIZES, UNDER, np.roll(SHARES, 2)))
    assert (caught.value.code, len(caught.value.offers)) == ("several-samples", 2)


def test_the_basis_of_one_form_holds_for_the_other(read):
    both = read(table(["d (µm)", "Birikimli", "dN/dlogDp"], SIZES, UNDER, PER_LOG))
    assert both.distribution == read(PLAIN, basis="number").distribution


def test_sheets_that_would_serve_are_named(read):
    assert_is_our_dust(read(sheets={"Fan": POINTS, "Dust": PLAIN, "Log": LOG}))
    slip = table(["x", "y"], np.where(SIZES == 112, 12, SIZES), UNDER)
    for other in (TABLES["foreign"], slip):
        sheets = {"Fan": POINTS, "Inlet": PLAIN, "Outlet": other}
        with pytest.raises(ValueError, match=r'suitable data: "Inlet", "Outlet"\. .*--sheet'):
            read(sheets=sheets)
        assert_is_our_dust(read(sheets=sheets, sheet="Inlet"))


@pytest.mark.parametrize("last", [[[], ["Unterkorn"]], [["Unterkorn (Rest)"]]])
def test_a_pan_under_another_name_is_no_note(read, last):
    assert_is_our_dust(read([*SIEVES[:-1], *last[:-1], [*last[-1], SIEVES[-1][1]]]))


def test_shares_in_no_order_are_sorted_with_a_warning(read):
    rows = TABLES["shares"]
    dust = read([rows[0], *rows[1::4], *rows[2::4], *rows[3::4], *rows[4::4]])
    assert dust.distribution == read(rows).distribution
    assert "sorted by size" in dust.warnings[0]


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ("d (um),A,B\n2,10,20\n5,60,70\n9,100,100", "sample", "A"),
        ('d (um),A\n"1,500",10\n"2,500",60\n"4,500",100', "decimal", "comma"),
        ("d,A\n0.01,10\n0.02,60\n0.05,100", "unit", "mm"),
        ("d (um),A\n2,10\n5,260\n9,100", "form", "shares"),
    ],
)
def test_a_case_takes_the_key_that_a_message_advises(tmp_path, text, key, value):
    (file := tmp_path / "dust.csv").write_text(text)
    gas = {"name": "air", "temperature": "20 C", "flow": 0.3}
    case = {"gas": gas, "cyclone": {"family": "lapple", "diameter": 0.4}}
    dust = {"density": 2400, "file": str(file)}
    with pytest.raises(ValueError, match=rf"in a case, (the key )?{key}"):
        cyclonelab.rate(case | {"dust": dust})
    assert 0 < cyclonelab.rate(case | {"dust": dust | {key: value}}).efficiency < 1
