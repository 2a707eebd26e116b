"""Files in layouts that people use, through the commands.

The files are generated. Their right values were computed without cyclonelab.
"""

import re
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pytest import approx

LINEAR = "--factors speed,finder --response dp --model linear"
MINITAB = "--response Loss --model linear --factors"
FIT = {"r_squared": 0.994953, "rmse": 22.35}
DUTY = {"flow_m3_s": 0.327678, "pressure_drop_pa": 1288.48}
# The command, the right values and their relative tolerance.
RIGHT = [
    ("calibrate grade_as_overall.toml grade_as_overall.csv", {"factor": 0.69525}, 0.01),
    ("calibrate rig_air.toml units_row.csv", {"factor": 1.05699}, 0.01),
    ("calibrate rig.toml column_synonyms.csv", {"factor": 0.849833}, 0.005),
    (f"analyze summary_rows.csv {LINEAR}", FIT, 0.001),
    (f"analyze table_below.xlsx {LINEAR}", FIT, 0.001),
    (f"analyze minitab_blocks.csv {MINITAB} Vel,Dip,Cone", {"rmse": 0.777993}, 0.001),
    (
        f"analyze minitab_wp.csv {MINITAB} Vel[HTC],Dip,Cone --whole-plot Vel[HTC]",
        {"rmse": 0.991421},
        0.002,
    ),
    ("dust notes_below.xlsx", {"d10_um": 10.6829, "d50_um": 24.8447, "d90_um": 58.24}, 0.03),
    ("dust side_cells.xlsx", {"d10_um": 12.8076, "d50_um": 29.8077, "d90_um": 69.9}, 0.03),
    ("rate fan_text_column.toml", DUTY, 0.005),
    ("rate fan_two_units.toml", DUTY, 0.005),
    ("rate fan_units_row.toml", DUTY, 0.005),
    ("rate fan_decimal.toml", DUTY, 0.005),
    ("rate times_ten.toml", {"cut_size_um": 3.91489}, 0.005),
]


@pytest.fixture(autouse=True)
def _files(tmp_path):
    shutil.copytree(Path(__file__).with_name("ordinary_files"), tmp_path, dirs_exist_ok=True)


def assert_gives(outcome, right, tolerance):
    """The values may lie under the name of a response, or the kind of a model."""
    places = [outcome.json, *(each for each in outcome.json.values() if isinstance(each, dict))]
    found = next(place for place in places if right.keys() <= place.keys())
    assert {name: found[name] for name in right} == approx(right, rel=tolerance)


@pytest.mark.parametrize(
    ("command", "right", "tolerance"), RIGHT, ids=[x[0].split()[1] for x in RIGHT]
)
def test_a_file_gives_its_right_values(cli, command, right, tolerance):
    assert_gives(cli(*command.split(), "--json"), right, tolerance)


def test_a_fan_map_asks_for_a_speed_and_takes_the_line_it_advises(cli):
    asked = cli("rate", "fan_speeds.toml")
    assert asked.status == 2
    with Path("fan_speeds.toml").open("a") as file:
        file.write(re.search(r"rpm = \d+", asked.err)[0])
    assert_gives(cli("rate", "fan_speeds.toml", "--json"), DUTY, 0.005)


def test_a_mistyped_size_is_named_and_then_read(cli):
    asked = cli("dust", "percent_as_size.xlsx")
    assert asked.status == 2
    assert re.search(r"line 1[45].*out of order", asked.err)
    book = load_workbook("percent_as_size.xlsx")
    book.active["A15"] = 112
    book.save("corrected.xlsx")
    right = {"d10_um": 8.21761, "d50_um": 19.1113, "d90_um": 44.8}
    assert_gives(cli("dust", "corrected.xlsx", "--json"), right, 0.03)
