"""One dust of our own, written in the ways that people and instruments write them."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook
from pytest import approx

import cyclonelab
from physics import LogNormal, RosinRammler

EDGES, PERCENTS = [0, 2.5, 5, 10, 20, 50, 100], [4, 11.5, 24.5, 35, 20, 5]
FILES = (Path(__file__).parent / "dust_files").glob("*.txt")
SPELLINGS = {path.stem: path.read_text("utf-8") for path in sorted(FILES)}
CLEAN = SPELLINGS["upper_sizes"]


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        path = tmp_path / "dust.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cyclonelab.dust(path, **options)

    return run


def assert_is_our_dust(dust):
    assert 1e6 * np.array(dust.distribution.edges) == approx(EDGES)
    assert 100 * dust.distribution.shares == approx(PERCENTS)


def workbook(**sheets):
    book, buffer = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_gives_the_same_dust(read, name):
    assert_is_our_dust(read(SPELLINGS[name]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\n\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac-roman"])
def test_encodings_and_line_ends(read, encoding, end):
    assert_is_our_dust(read(CLEAN.replace("\n", end).encode(encoding)))


def test_a_cyrillic_code_page(read):
    assert_is_our_dust(read(SPELLINGS["russian"].encode("cp1251")))


@pytest.mark.parametrize(
    ("name", "stated"),
    [("horiba_la960", [1.0005, 5.7383, 13.6754]), ("mastersizer_2000", [53.5, 74.796, 104.309])],
)
def test_instruments_own_percentiles(cli, outside_data, name, stated):
    result = cli("dust", outside_data / "dust" / f"{name}.csv", "--json").json
    assert [result[f"d{share}_um"] for share in (10, 50, 90)] == approx(stated, rel=0.01)


def test_class_and_cumulative_columns_are_one_sample(outside_data):
    dust = cyclonelab.dust(outside_data / "dust" / "iso12103_a3.csv")
    assert dust.distribution.undersize(15.56e-6) == approx(0.5302)


def test_samples_and_sheets_are_listed_and_chosen(read):
    rows = [["size_um", "Inlet", "Outlet"], *zip(EDGES[1:], PERCENTS[::-1], PERCENTS, strict=True)]
    book = workbook(About=[["Sampled in May"]], May=rows, June=rows)
    with pytest.raises(ValueError, match=r'"May", "June"\. Choose with --sheet'):
        read(book)
    with pytest.raises(ValueError, match='1 "Inlet"; 2 "Outlet"'):
        read(book, sheet="june")
    assert_is_our_dust(read(book, sheet="june", sample="outlet"))
    assert_is_our_dust(read(book, sheet="May", sample=2))


def test_numbers_become_mass_when_declared(read):
    for dust in read("d,%\n0-2,90\n2-6,10", basis="number"), read("um,Count\n0-2,900\n2-6,100"):
        assert dust.distribution.shares == approx(np.array([90, 640]) / 730)


def test_the_open_class_is_stated_and_can_be_set(read):
    assert any("taken to end at 100 µm" in note for note in read(SPELLINGS["sieves"]).notes)
    assert read(SPELLINGS["sieves"], top_size="0.3 mm").distribution.edges[-1] == approx(3e-4)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("d,x\n2,10\n5,20\n10,30\n20,40", "could be class shares or cumulative undersize"),
        (
            CLEAN.replace("mass %", "% less than"),
            "says cumulative undersize.*look like class shares",
        ),
        (
            "d,passing\n2,96\n5,60\n10,25",
            "says cumulative undersize.*look like cumulative oversize",
        ),
        (CLEAN.replace(",35", ",25"), "adds up to 90"),
        (CLEAN.replace(",35", ",about 35"), "line 5.*not a number"),
        (CLEAN.replace(",35", ","), "line 5.*empty"),
        (CLEAN.replace("2.5,4", "about 2.5,4"), "line 2.*not a size"),
        (CLEAN.replace("10,", "05-Oct,"), "line 4.*not a size"),
        (CLEAN.replace("20,35", "10,35"), "repeat or overlap"),
        (CLEAN.replace("11.5", "11,5"), "line 3 has 3 cells"),
        ("d,%\n0.045,20\n0.09,50\n0.5,30", "may be µm, mm or m"),
        ("Mesh,%\n100,20\n210,50\n325,30", "mesh numbers"),
        ("size (m),%\n2,20\n5,50\n10,30", "check the unit"),
        ("d;%\n1,250;20\n2,500;50\n5,000;30", "ambiguous"),
        (SPELLINGS["sieves"].replace("50,10", "50,"), "line 2.*empty"),
        ("just words", "found no size distribution"),
        ("um,g\n" + "".join(f"{n},1\n" for n in range(1, 10_003)), "the limit is 10,000"),
        ("1,1\n" * 100_000, "more than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_for_certain_is_named(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(read):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(51_000_000))
    with pytest.raises(ValueError, match="once unpacked"):
        read(buffer.getvalue())


def test_a_case_reads_its_file_and_its_keys_override_the_guess(cli, shipped):
    Path("ash.csv").write_text(CLEAN.replace("mass %", "% less than"), "utf-8")
    from_file = {"file": "ash.csv", "edges_um": None, "mass_percent": None}
    assert "the key form" in cli("rate", shipped("problem1", dust=from_file)).err
    rated = cli("rate", shipped("problem1", dust=from_file | {"form": "shares"}), "--json").json
    typed = cyclonelab.rate(shipped("problem1", dust={"edges_um": EDGES, "mass_percent": PERCENTS}))
    assert rated["efficiency"] == approx(typed.efficiency)
    assert "is read as class shares" in rated["notes"][0]


@pytest.mark.parametrize(
    ("smooth", "fit", "constants", "keys"),
    [
        (LogNormal(12e-6, 2.2), "log_normal", [12, 2.2], ["median", "gsd"]),
        (
            RosinRammler(2e-5, 1.3),
            "rosin_rammler",
            [20, 1.3],
            ["rosin_rammler_size", "rosin_rammler_exponent"],
        ),
    ],
)
def test_a_smooth_dust_is_recovered_and_rates_like_its_classes(
    cli, shipped, smooth, fit, constants, keys
):
    sizes = np.geomspace(0.01, 2000, 400)
    np.savetxt("fine.csv", np.c_[sizes, smooth.undersize(sizes * 1e-6)], delimiter=",")
    found = cli("dust", "fine.csv", "--out", "out", "--json").json[fit]
    assert list(found.values())[:2] == approx(constants, rel=1e-4)
    direct = {keys[0]: f"{constants[0]} um", keys[1]: constants[1]}
    classes = {"edges_um": None, "mass_percent": None}
    rated = [
        cyclonelab.rate(shipped("problem1", dust=classes | given))
        for given in (direct, {"file": "out/dust.csv"})
    ]
    assert rated[0].efficiency == approx(rated[1].efficiency, abs=1e-4)


@given(seed=st.integers(0, 2**32 - 1))
def test_what_is_written_is_read_back(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    uppers = np.cumsum(random.uniform(0.5, 30, random.integers(3, 40)))
    shares = random.dirichlet(np.full(len(uppers), 3))
    title, amounts = [
        ("in class", shares),
        ("undersize", shares.cumsum()),
        ("oversize", (1 - shares.cumsum()).clip(0)),
    ][seed % 3]
    unit, scale = [("µm", 1), ("mm", 1e-3), ("nm", 1e3), ("m", 1e-6)][random.integers(4)]
    delimiter, mark = [",.", ";,", "\t.", "\t,"][random.integers(4)]
    pairs = np.c_[uppers * scale, amounts * random.choice([1, 100])][:: random.choice([1, -1])]
    lines = [
        f"Size ({unit}){delimiter}{title}",
        *(f"{d:.9g}{delimiter}{x:.9f}".replace(".", mark) for d, x in pairs),
    ]
    path = tmp_path_factory.mktemp("dust") / "dust.txt"
    path.write_text(
        "\n".join(["A title"] * (seed % 2) + lines), random.choice(["utf-8", "utf-16", "cp1252"])
    )
    assert cyclonelab.dust(path).distribution.undersize(uppers * 1e-6) == approx(
        shares.cumsum(), abs=1e-6
    )
