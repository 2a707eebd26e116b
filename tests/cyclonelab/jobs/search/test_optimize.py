import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from cyclonelab.io.write import write_files
from physics import DIMENSIONS

QUICK = {"designs": 10}


def test_init_then_optimize(cli):
    assert cli("init").status == 0
    status, out, _ = cli("optimize")
    assert status == 0
    assert all(
        words in out
        for words in (
            "Recommended design",
            "more efficient than the existing",
            "Limiting constraints",
        )
    )
    assert Path("results/pareto.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads(Path("results/run.json").read_text())
    assert (record["seed"], record["case"]["gas"]["name"]) == (1, "air")
    assert record["version"] in cli("--version").out

    # A row, typed back in as a case, rates as the file says.
    row = pd.read_csv("results/pareto.csv").iloc[20]
    lengths = {name: row[f"{name}_m"] for name in ("diameter", *DIMENSIONS)}
    rating = cyclonelab.rate(cyclonelab.load_case("case.toml").replace(cyclone=lengths))
    assert rating.values == approx(row[list(rating.values)].to_dict(), rel=1e-8)


def test_init_keeps_an_existing_file(cli):
    Path("case.toml").write_text("mine")
    assert cli("init").status == 2
    assert Path("case.toml").read_text() == "mine"


def test_one_seed_gives_one_file(cli, shipped):
    for folder in "ab":
        cli("optimize", shipped("worst_of_three", optimize=QUICK), "--out", folder, "--seed", 7)
    for path in Path("a").iterdir():
        assert path.read_bytes() == Path("b", path.name).read_bytes(), path.name


def test_a_search_on_lapple_alone_shows_the_disagreement(shipped):
    models = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
    front = cyclonelab.optimize(shipped("worst_of_three", models=models, optimize=QUICK))
    # Regression values. The last two depend on S, which Lapple ignores and we set to 1 D.
    assert "lapple 83.1 %, iozia-leith 51.7 %, barth-muschelknautz 33.0 %" in front.warnings[0]


def test_the_worst_case_search_does_not_cry_wolf(shipped):
    front = cyclonelab.optimize(shipped("worst_of_three", optimize=QUICK))
    assert "models-disagree" not in [caution.code for caution in front.cautions]
    assert front.recommended["efficiency"] > front.families["efficiency"].max()
    assert front.families["pressure_drop_pa"].to_numpy() == approx(2500, rel=1e-4)
    assert {"max_height = 5 m", "inlet_width >= 0.12 D"} <= set(front.holding)
    assert front.pick().efficiency == approx(front.recommended["efficiency"])


def test_the_recommendation_follows_the_users_limit(shipped):
    def pick(**limits):
        limits = QUICK | {"max_pressure_drop": None} | limits
        front = cyclonelab.optimize(shipped("worst_of_three", cyclone=None, optimize=limits))
        return front.recommended, len(front.table)

    assert pick(min_efficiency="70 %")[0]["efficiency"] == approx(0.7, abs=1e-6)
    knee, rows = pick()
    assert 1 < knee["row"] < rows


def test_dimensions_can_be_fixed(shipped):
    ratios = {"finder_diameter": [0.3, 0.7], "inlet_width": 0.15}
    limits = QUICK | {"constraints": [], "ratios": ratios, "diameter": "1.2 m"}
    table = cyclonelab.optimize(shipped("worst_of_three", optimize=limits)).table
    fixed = table[["diameter_m", "inlet_width_m", "inlet_height_m"]].drop_duplicates()
    assert fixed.to_numpy().tolist() == [approx([1.2, 0.18, 0.6])]
    assert table["finder_diameter_m"].is_monotonic_decreasing


def test_optional_constraints_remove_their_warnings(shipped):
    limits = QUICK | {"constraints": ["saltation", "natural-vortex", "model-range"]}
    assert cyclonelab.optimize(shipped("worst_of_three", optimize=limits)).warnings == []


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"max_height": "1.5 m"}, ["height at most 1.5 m (max_height)", "(3 D) (search range"]),
        ({"min_efficiency": "95 %"}, ["efficiency at least 95 % (min_efficiency)"]),
        ({"max_pressure_drop": "50 Pa"}, ["drop at most 50 Pa (max_pressure_drop)"]),
        ({"ratios": {"inlet_width": [0.1, 0.2]}}, ["mm (1 D) long", "constraints = []"]),
    ],
)
def test_no_feasible_design_is_exit_3_and_leaves_earlier_results(cli, shipped, limits, words):
    write_files(Path("results"), {"pareto.csv": b"earlier"})
    status, _, err = cli("optimize", shipped("worst_of_three", optimize=limits))
    assert status == 3
    assert all(word in err for word in [*words, "Nearest design: 1 cyclone of"]), err
    assert Path("results/pareto.csv").read_bytes() == b"earlier"


def test_a_failed_write_changes_nothing(tmp_path):
    write_files(tmp_path, {"a.csv": b"earlier"})
    (tmp_path / "b.png").mkdir()
    with pytest.raises(OSError):
        write_files(tmp_path, {"a.csv": b"later", "b.png": b"later"})
    assert (tmp_path / "a.csv").read_bytes() == b"earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.png"]


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ("stage_2_diameter_m", "a stage 2"),
        ("filter_area_m2", "a filter"),
        ("finder_wall_m", "axial"),
    ],
)
def test_pick_refuses_the_front_of_another_line(shipped, column, cause):
    case = shipped("stairmand_290")
    front = pd.DataFrame([cyclonelab.rate(case).values | {"recommended": 1}])
    assert cyclonelab.pick(case, front)["diameter_m"] == 0.29
    with pytest.raises(ValueError, match=cause) as error:
        cyclonelab.pick(case, front.assign(**{column: 0.1}))
    assert error.value.code == "other-front"
