"""Generated files in instruments' layouts. Their right values were computed without cyclonelab."""

import json
from pathlib import Path

import pytest
from pytest import approx

import cyclonelab

FOLDER = Path(__file__).parent / "instrument_files"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"][1])
def test_each_file_gives_its_right_values(cli, case):
    command, file, *options = case["command"]
    # A file that says what it holds needs no --form.
    for given in (options, [word for word in options if word not in ("--form", "shares")]):
        run = cli(command, FOLDER / file, *given)
        assert run.out, run.err
        found = {key: run.json[key] for key in case["right"]}
        assert found == approx(case["right"], rel=case["tolerance"])
        assert command == "rate" or all(
            "aerodynamic" in w or "position" in w for w in run.json["warnings"]
        )


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "dust.txt").write_text(text, "utf-8")
        return cyclonelab.dust(tmp_path / "dust.txt", **options)

    return run


def text_of(name):
    return (FOLDER / name).read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("impactor_cutoff_a.csv", {"Cut-off diameter": "ECD", "Stage": "Plate"}),
        ("impactor_filter_a.csv", {"Filter,": "Backup filter,-"}),
        ("impactor_filter_a.csv", {",,2.4": ",,2.4\nTotal,36.86,31.7"}),
        ("mastersizer_volume_in_a.csv", {"Volume In": "Volume"}),  # d(0.5) settles the edges
        ("number_percent_a.csv", {"dN/N (%)": "% of particles", ",": ";", ".": ","}),
        ("comment_heading_a.txt", {"# ": "Operator JS\n# ", "\t": " "}),
        ("mesh_pan_a.csv", {"US Mesh": "Sieve", "\n100": "\nNo. 100"}),
        (
            "mesh_pan_a.csv",
            {"US Mesh": "Tyler", "\n30": "\n28", "\n40": "\n35", "\n50": "\n48"}
            | {"\n70": "\n65", "\n140": "\n150"},
        ),
    ],
)
def test_other_wording_gives_the_same_dust(read, name, changes):
    text = original = text_of(name)
    for old, new in changes.items():
        text = text.replace(old, new)
    assert read(text).percentiles == approx(read(original).percentiles)


@pytest.mark.parametrize(
    "name", ["Stage 1", "Loading area", "Q2", "DN 50", "Filter", "Lot number 4"]
)
def test_a_samples_name_is_not_taken_for_its_meaning(read, name):
    dust = read(f"Size (µm),Inlet,{name}\n2,30,10\n4,60,40\n8,80,60\n16,100,100", sample=name)
    assert dust.percentiles["d50_um"] == approx(6)  # halfway from 40 % to 60 %
    assert not dust.cautions


def test_percentiles_that_no_reading_meets_are_warned_of(read):
    dust = read(text_of("mastersizer_volume_in_a.csv").replace("18.01", "25"))
    assert "d50 25 µm against 18" in dust.cautions[0].text


def test_a_place_can_be_told_from_a_name(read):
    text = "Size (µm),2,1\n2,30,10\n4,60,40\n8,80,60\n16,100,100"
    assert read(text, sample="#2").percentiles == read(text, sample="1").percentiles
    assert "'#1'" in read(text, sample="1").cautions[0].remedy


def test_aerodynamic_sizes_are_converted_once(cli, read):
    plain = "Size (µm),Undersize (%)\n2,10\n4,40\n8,60\n16,100"
    said = plain.replace("Size", "Aerodynamic size")
    read(said).save("out")
    halved = [  # √(1000/4000) is a half
        read(plain, aerodynamic=True, density="4 g/cm3"),
        read(said, density=4000),
        read(f"Size type,Aerodynamic\n{plain}", density=4000),
        cyclonelab.dust("out/dust.csv", density=4000),
    ]
    assert [dust.percentiles["d50_um"] for dust in halved] == approx([3, 3, 3, 3])
    assert read(said, aerodynamic=False, density=4000).percentiles["d50_um"] == approx(6)
    assert "--density" in cli("dust", "out/dust.csv", "--aerodynamic").err


def test_typed_sizes_may_be_aerodynamic(shipped):
    dust = {"edges_um": None, "mass_percent": None, "density": "4000 kg/m3", "gsd": 2}
    real, aerodynamic = (
        cyclonelab.rate(shipped("problem1", dust=dust | given)).efficiency
        for given in ({"median": "5 um"}, {"median": "10 um", "aerodynamic": True})
    )
    assert aerodynamic == approx(real)


@pytest.mark.parametrize(
    ("text", "options"),
    [("size (µm),mass %\n2.5,4\n5,11.5\nnan,Number\n20,35\n50,20\n100,5", {"form": "oversize"})],
)
def test_what_fuzzing_found_ends_in_a_result_or_a_message(read, text, options):
    try:
        assert read(text, **options).percentiles["d50_um"] > 0
    except ValueError as error:
        assert str(error).startswith("dust.txt: ")


@pytest.mark.parametrize("name", ["coulter_number_a.csv", "impactor_filter_a.csv"])
def test_the_columns_may_be_reversed(read, name):
    lines = (",".join(line.split(",")[::-1]) for line in text_of(name).splitlines())
    assert read("\n".join(lines)).percentiles == read(text_of(name)).percentiles


def test_a_table_of_percentiles_is_no_second_report(read):
    table = text_of("cilas_columns_a.csv")
    both = read(f"%Tile,Size (µm)\n10,2.18\n50,15.8\n90,46.6\n\n{table}")
    assert both.percentiles == read(table).percentiles
