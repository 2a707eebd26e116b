"""Each notebook, run once, against what its text says."""

import json
import re
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from pytest import approx

NOTEBOOKS = {
    path.stem.partition("_")[2]: path
    for path in (Path(__file__).parent.parent / "notebooks").glob("*.ipynb")
}


@pytest.fixture
def evaluate(request, root, tmp_path, monkeypatch):
    """Run the notebook that the test is named after, and return some expressions' values."""

    def run(*expressions):
        notebook = nbformat.read(NOTEBOOKS[request.node.name.removeprefix("test_")], as_version=4)
        for cell in notebook.cells:  # the stored outputs are of the whole search
            cell.source = cell.source.replace("resolution = 30, 0.5", "resolution = 11, 0.1")
        last = f"import json; print(json.dumps([{', '.join(expressions)}], default=float))"
        notebook.cells.append(nbformat.v4.new_code_cell(last))
        shutil.copytree(root / "studies", tmp_path / "studies")
        (tmp_path / "notebooks").mkdir()
        monkeypatch.delenv("MPLBACKEND")
        client = NotebookClient(
            notebook, timeout=240, resources={"metadata": {"path": tmp_path / "notebooks"}}
        )
        # The client would answer each widget as a browser does, which can stall the kernel.
        client.comm_open_handlers.clear()
        client.execute()
        # A widget shows an error, and does not raise it.
        assert '"output_type": "error"' not in nbformat.writes(notebook)
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert any("image/png" in output.get("data", {}) for output in outputs)
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []
        for cell in notebook.cells:  # a line that ends in a semicolon is there for its picture
            if cell.cell_type == "code" and cell.source.endswith(";"):
                assert any("image/png" in output.get("data", {}) for output in cell.outputs)
        printed = [output for output in notebook.cells[-1].outputs if output.name == "stdout"]
        return json.loads("".join(output.text for output in printed))

    return run


def test_every_notebook_has_a_test():
    assert [name for name in NOTEBOOKS if f"test_{name}" not in globals()] == []


@pytest.mark.parametrize("name", sorted(NOTEBOOKS))
def test_a_notebook_is_stored_with_clean_outputs(name):
    # `make notebook-outputs` stores them.
    assert NOTEBOOKS[name].stat().st_size < 1_000_000
    notebook = nbformat.read(NOTEBOOKS[name], as_version=4)
    assert notebook.cells[0].source.startswith("# ")
    assert set(notebook.metadata) == {"kernelspec", "language_info"}  # no widget state
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(cell.metadata for cell in cells)  # no timestamps
    assert all(cell.outputs for cell in cells[1:])  # the first may only set things up
    outputs = [output for cell in cells for output in cell.outputs]
    assert sum(output.get("data", {}).pop("image/png", None) is not None for output in outputs)
    for output in outputs:
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert set(output.get("data", {})) <= {"text/plain", "text/html"}
        for text in [output.get("text", ""), *output.get("data", {}).values()]:
            assert not re.search(
                r"""(?<![^\s'"(>=])(/[\w.-]+/|[A-Z]:\\)""", text
            )  # an absolute path
            assert "<script" not in text


def test_factorial_to_front(evaluate, tmp_path):
    shares, efficiencies = evaluate("shares.to_dict()", "list(comparison['efficiency'])")
    # Lapple's cut size is proportional to ab at a fixed flow. The rest is as the text states it.
    assert shares["cut_size_um"]["a"] / shares["cut_size_um"]["b"] == approx(
        (0.03 / 0.47) ** 2 / (0.025 / 0.225) ** 2
    )
    assert shares["cut_size_um"]["De"] == approx(0, abs=1e-9)
    assert round(shares["shepherd_lapple_pa"]["De"]) == 74 and shares["ogawa_pa"]["De"] < 3
    _, chosen, stairmand, optimized = efficiencies
    assert 0 < stairmand - chosen < 0.025
    assert optimized - stairmand == approx(0.02, abs=0.005)

    folder = tmp_path / "results" / "notebook_1"
    designs = pd.read_csv(folder / "optimal_geometries.csv")
    assert sorted(set(designs["pressure_drop_model"])) == ["ogawa", "shepherd-lapple"]
    ends = {"inlet_height_ratio": 0.44, "finder_diameter_ratio": 0.5, "total_height_ratio": 4.5}
    assert designs[list(ends)].median().to_dict() == approx(ends, rel=0.02)
    recommended = designs.query("recommended == 1").squeeze()
    assert recommended["efficiency_consensus"] == approx(chosen)
    assert recommended["pressure_drop_pa_consensus"] <= 1000.01
    assert pd.read_csv(folder / "rating.csv")["efficiency"].item() == approx(chosen)


def test_rate_and_size(evaluate):
    rating, sized, sweep = evaluate(
        "dict(rating.values)", "dict(sized.values)", "sweep.to_dict('list')"
    )
    # By hand: Stairmand's inlet is 0.5 D by 0.2 D.
    assert rating["inlet_velocity_m_s"] == approx(2.5 / (0.1 * 1.1**2))
    # The efficiency is met, and the count is rounded to the side that keeps the pressure drop.
    assert sized["efficiency"] == approx(0.95, abs=1e-4)
    assert 1000 < sized["pressure_drop_pa"] <= 1200
    assert sized["count"] == 50  # a regression value of our own, as the text states it
    # "At the same pressure drop, a smaller cyclone is more efficient."
    lines = pd.DataFrame(sweep).groupby("diameter_m")
    caught = [np.interp(1000, line["pressure_drop_pa"], line["efficiency"]) for _, line in lines]
    assert len(caught) == 3 and (np.diff(caught) < 0).all()


def test_which_model(evaluate):
    errors, by_rig, efficiencies = evaluate(
        "validation.league['mse'].to_dict()",
        "validation.by_rig.to_dict()",
        "list(by_model['efficiency'].dropna())",
    )
    assert min(efficiencies) < 0.5 and max(efficiencies) > 0.9  # as the text states
    assert pd.DataFrame(by_rig).idxmin().nunique() > 1  # "no model is best on every rig"
    # As on the measured points in docs/validation.md, whose scatter the generated ones lack.
    assert min(errors, key=errors.get) == "consensus"
    measured = {"consensus": 0.038, "lapple": 0.057, "iozia-leith": 0.103}
    assert {name: errors[name] for name in measured} == approx(measured, abs=0.005)


def test_cyclone_and_filter(evaluate):
    train, alone, mats = evaluate("*map(dict, both.values())", "mats.to_dict('list')")
    # The cyclone "hardly changes the dust at the outlet", and leaves the filter "about an eighth".
    outlet, load = "outlet_concentration_mg_m3", "filter_dust_load_g_m2_h"
    assert 0.8 < train[outlet] / alone[outlet] < 1
    # By hand: 3 g/m³ at 0.1 m/s bring 1080 g/(m² h).
    assert alone[load] == approx(1080, rel=0.005)
    assert train[load] == approx(1080 * (1 - train["cyclone_efficiency"]), rel=0.01)
    assert train[load] == approx(alone[load] / 8, rel=0.1)
    # "At the same pressure drop, finer fibers let less dust through."
    lines = [line for _, line in pd.DataFrame(mats).groupby("fiber_diameter_um")]
    shared = lines[0]["filter_pressure_drop_pa"].min()
    through = [np.interp(shared, line["filter_pressure_drop_pa"], line[outlet]) for line in lines]
    assert len(through) == 3 and (np.diff(through) > 0).all()


def test_whole_line(evaluate):
    shop, best, costs = evaluate(
        "dict(rating.values)", "dict(front.recommended)", "list(front.by_count['annual_cost'])"
    )
    # The flow lies on the case's fan curve, corrected from 1.2 kg/m³ to air at 20 °C.
    fan = np.interp(3600 * shop["flow_m3_s"], [0, 800, 1600, 2400], [2900, 2700, 2000, 700])
    assert shop["system_pressure_drop_pa"] == approx(fan * 1.204 / 1.2, rel=1e-3)
    # The line just meets the permit, with the fewest cyclones that cost at most 5 % more.
    assert best["emission_mg_nm3"] == approx(150, rel=1e-3)
    fewest = next(n for n, cost in enumerate(costs, start=1) if cost <= 1.05 * min(costs))
    assert (best["count"], best["annual_cost"]) == (fewest, approx(costs[fewest - 1]))
    # "Four cyclones cost under 5 % more than the cheapest number, which is six or seven."
    assert fewest == 4 and 1 + np.argmin(costs) in (6, 7)


def test_response_surfaces(evaluate, tmp_path):
    shares, sums, history, errors, designs, runs, best, limit = evaluate(
        "shares.drop('Total').to_dict()",
        "list(anova['sum_sq'])",
        "history",
        "list(errors)",
        "designs.to_dict('index')",
        "len(search.runs)",
        "search.recommended",
        "limit",
    )
    assert runs == 11 and best["was_run"] == 1 and best["pressure_drop_pa"] <= round(limit)
    for by_term in shares.values():
        leading = sorted(by_term, key=by_term.get, reverse=True)[:2]
        assert leading == ["finder_diameter_ratio", "inlet_width_ratio"]
    # statsmodels gives the same shares.
    assert 100 * max(sums) / sum(sums) == approx(max(shares["cut_size_um"].values()))
    assert history[0] < history[40] == approx(history[-1], rel=0.005)
    assert max(errors) < 1

    folder = tmp_path / "results" / "paper"
    front = pd.read_csv(folder / "geometries.csv")
    assert len(front) == 60
    assert (front["total_height_m"] / front["diameter_m"] > 4.3).all()
    # TOPSIS by hand, with vector normalisation and equal weights.
    scaled = front[["cut_size_um", "pressure_drop_pa"]].apply(lambda x: x / np.linalg.norm(x))
    near, far = (np.linalg.norm(scaled - end, axis=1) for end in (scaled.min(), scaled.max()))
    choice, stairmand = front.iloc[np.argmax(far / (near + far))], designs["Stairmand"]
    assert choice["cut_size_um"] == approx(designs["TOPSIS"]["cut_size_um"])
    assert choice["cut_size_um"] < stairmand["cut_size_um"]
    assert choice["pressure_drop_pa"] > stairmand["pressure_drop_pa"]

    assert r"Cut size ($\mu$m) & Pressure drop (Pa)" in (folder / "designs.tex").read_text()
    for name in ("surfaces", "convergence", "front"):
        assert b"/Subtype /Image" not in (folder / f"{name}.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in (folder / "front.pdf").read_bytes()  # 3.5 inches


def test_flow(evaluate):
    values, default, grade = evaluate("flow.values", "flow.default.values", "grade.to_dict('list')")
    # Regression values of our own, as the text states them.
    assert values["peak_swirl_ratio"] == approx(1.8, abs=0.1)
    assert values["peak_swirl_radius_ratio"] < 0.5  # "inside the vortex finder's radius"
    assert values["wall_pressure_drop_pa"] < values["pressure_drop_pa"]
    assert np.diff(grade["efficiency_cfd"]) > np.diff(grade["efficiency_consensus"])  # "steeper"
    assert values["efficiency"] > default["efficiency"]
