"""`validate` with the flow model. A stub stands in for the solver, so nothing is solved."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cyclonelab
from physics import flow
from physics.flow.outcome import STOKES, Outcome

EULER, STOKES_50 = 7.04, 1e-3


@pytest.fixture
def solved(monkeypatch):
    """Return the runs that are asked for. The stub's flow fails above a Reynolds number of 1e6."""
    runs, settled = [], Outcome(EULER, 5.0, 1.8, tuple(np.log(STOKES / STOKES_50)))

    def outcomes(wanted):
        runs.extend(wanted)
        return [settled if run.reynolds < 1e6 else flow.FAILED for run in wanted]

    monkeypatch.setattr(flow, "outcomes", outcomes)
    return runs


def measurements(*rigs):
    """Return curves whose cut size is a given multiple of the stub's, slip aside."""
    rows = []
    for diameter, reynolds, multiple in rigs:
        cut_size = multiple * np.sqrt(18 * STOKES_50 / (100 * reynolds))  # in diameters
        for size in (0.5, 0.8, 1.25, 2):
            rows.append((diameter, diameter, reynolds, size * cut_size, 1 / (1 + size**-2)))
    table = pd.DataFrame(rows, columns=["rig", "D_m", "Re", "D_p_adim", "Eff"])
    return table.assign(De_adim=0.5, a_adim=0.5, b_adim=0.2, **{"rho_p/rho_g": 100})


def test_cfd_is_never_scored_unasked(solved, tmp_path):
    result = cyclonelab.validate(measurements((1.0, 1e5, 1)))
    result.save(tmp_path)
    assert "cfd" not in str(result)
    assert solved == []


def test_cfd_is_scored_when_it_is_named(solved, cli):
    measurements((1.0, 2e4, 1.5), (0.1, 5e3, 1 / 3)).to_csv("rigs.csv", index=False)
    result = cli("validate", "rigs.csv", "--models", "cfd,lapple", "--out", "out", "--json").json
    sizes, drops, cuts = (
        pd.DataFrame(result[table]).set_index("model").loc["cfd"]
        for table in ("by_size", "pressure_drops", "cut_sizes")
    )
    # By hand. Slip takes under 1 % off the stub's cut sizes, which are 19 µm and more.
    assert sizes["cut_size_factor"] == approx(np.sqrt(1.5 * 3), rel=0.01)
    assert sizes["cut_size_factor_large"] == approx(1.5, rel=0.01)
    size = np.array([0.5, 0.8, 1.25, 2])
    misses = 1 / (1 + (1.5 * size) ** -2) - 1 / (1 + size**-2)
    assert sizes["mse_large"] == approx(np.mean(misses**2), rel=0.02)
    assert drops["Karagoz"] == approx(EULER / 3.52)
    assert cuts.notna().all()
    assert "not an independent test" in result["notes"][-1]
    assert result["notes"][-1].endswith("still scored: 1.")
    assert result["warnings"] == []
    assert Path("out/curves.png").exists()


def test_a_flow_that_does_not_converge_is_named_and_not_scored(solved, tmp_path):
    result = cyclonelab.validate(measurements((1.0, 2e4, 1), (2.0, 2e6, 3)), models=["cfd"])
    assert [caution.code for caution in result.cautions] == ["not-converged"]
    assert "leave out: 2." in result.warnings[0]
    assert result.by_rig.loc["cfd"].isna().tolist() == [False, True]
    assert result.by_size.loc["cfd", "cut_size_factor"] == approx(1, abs=0.01)
    result.save(tmp_path)
    with pytest.raises(ValueError, match="none of the curves"):
        cyclonelab.validate(measurements((2.0, 2e6, 3)), models=["cfd"])


def test_a_scroll_is_refused_before_any_solve(solved, shipped):
    case = shipped("stairmand_290", cyclone={"inlet": "scroll"})
    curve = pd.DataFrame({"size_um": [1, 2, 4], "efficiency": [0.2, 0.5, 0.8]})
    with pytest.raises(ValueError, match="cfd cannot model a scroll inlet"):
        cyclonelab.validate(curve, case=case, models=["cfd"])
    assert solved == []


def test_a_table_that_shows_no_cut_size_is_still_scored(solved):
    result = cyclonelab.validate(measurements((1.0, 2e4, 1)).head(2), models=["cfd", "hybrid"])
    assert result.by_size["cut_size_factor"].isna().all()
    assert result.league["mse"].notna().all()
