"""Scores on the reference cyclones. `consensus` is corrected on them, so each is left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.present.section import Section
from physics.correlations.consensus import cut_size_ratios
from physics.correlations.consensus_drop import euler_ratios
from physics.correlations.references import DUST_TESTS, REFERENCES
from physics.operation import Duty
from physics.rating import rate_designs
from physics.registry import Model, Models, registered
from physics.stages import Design

_CUT_SIZE_MODELS = (
    "muschelknautz",
    "vdi",
    "hybrid",
    "barth-muschelknautz",
    "iozia-leith",
    "lapple",
)


def _left_out(uncorrected: dict[str, float]) -> dict[str, float]:
    logs = pd.Series(uncorrected).map(np.log)
    return dict(np.exp(logs - (logs.sum() - logs) / (len(logs) - 1)))


def _scored(ratios: dict[str, dict[str, float]]) -> pd.DataFrame:
    table = pd.DataFrame(ratios, dtype=float).T.rename_axis("model")
    table.insert(0, "geometric_mean_error", np.exp(np.log(table).abs().mean(axis=1, skipna=False)))
    return table.sort_values("geometric_mean_error")


def pressure_drop_scores(slow: Sequence[Model[Any]] = ()) -> pd.DataFrame:
    """Return each model's pressure drop over each reference's. A slow model has to be named."""
    ratios = {
        model.name: {
            item.name: np.ravel(model(item.operation))[0] / item.euler for item in REFERENCES
        }
        for model in (*registered("pressure_drop").values(), *slow)
    }
    return _scored(ratios | {"consensus": _left_out(euler_ratios())})


def cut_size_scores(slow: Sequence[Model[Any]] = ()) -> pd.DataFrame:
    """Return some models' cut size over that of each reference that states one."""
    ratios = {
        model.name: {
            item.name: np.ravel(model(item.operation).cut_size)[0] / item.cut_size
            for item in REFERENCES
            if item.cut_size
        }
        for model in (*Models.named(_CUT_SIZE_MODELS, []).efficiency, *slow)
    }
    return _scored(ratios | {"consensus": _left_out(cut_size_ratios())})


def loading_scores() -> pd.DataFrame:
    """Return the share of the dust that escapes in each test: as stated, and by three models."""
    models, rows = Models.named(["consensus", "muschelknautz", "vdi"], ["consensus"]), []
    for name, status, at, stated in DUST_TESTS:
        rated = rate_designs(
            Design(at.geometry), Duty(at.gas, at.dust, at.flow), models, check=False
        )
        escaping = {n: 1 - values.item() for n, values in rated.items()}
        rows.append(
            {
                "cyclone": name,
                "source": status,
                "loading_g_m3": 1e3 * at.mass_loading * at.gas.density,
                "stated": stated,
                "consensus": escaping["efficiency:consensus"],
                "consensus_low": escaping["efficiency:consensus_high"],
                "consensus_high": escaping["efficiency:consensus_low"],
                "muschelknautz": escaping["efficiency:muschelknautz"],
                "vdi": escaping["efficiency:vdi"],
            }
        )
    return pd.DataFrame(rows)


def loading_errors(scores: pd.DataFrame) -> dict[str, float]:
    """Return the mean factor by which `consensus` misses the escaping dust of each source."""
    misses = np.log(scores["consensus"] / scores["stated"]).abs()
    return dict(np.exp(misses.groupby(scores["source"]).mean()))


def reference_section(quantity: str, scores: pd.DataFrame) -> Section:
    sentences = [
        "Each entry is the model's prediction divided by the stated value. For each cyclone, "
        "consensus is corrected on the other references only. All the references except Karagoz's "
        "rest on recalled figures, which are unchecked. All are rated as if they had a slot inlet."
    ]
    table = scores.map("{:.2f}".format).rename(columns={"geometric_mean_error": "Mean error"})
    return Section(f"{quantity} of reference cyclones", sentences, table.reset_index())


def loading_section(scores: pd.DataFrame) -> Section:
    errors = loading_errors(scores)
    inside = scores["stated"].between(scores["consensus_low"], scores["consensus_high"])
    sentences = [
        f"The default model (consensus) misses Karagoz's measurements by a mean factor of "
        f"{errors['measured']:.2f}, and the handbook ratings of the NIIOGAZ types by "
        f"{errors['handbook']:.2f}. Its 90 % interval "
        f"contains {inside.sum()} of the {len(scores)} values. Its loading correction was "
        "chosen after comparison with them, so they are not an independent test."
    ]
    shown = scores.select_dtypes(float).map(lambda share: f"{100 * share:.1f}")
    table = {
        "Cyclone": scores["cyclone"],
        "Loading (g/m³)": scores["loading_g_m3"].map("{:.2g}".format),
        "Stated": shown["stated"],
        "consensus": shown["consensus"],
        "90 % interval": shown["consensus_low"] + " to " + shown["consensus_high"],
        "muschelknautz": shown["muschelknautz"],
        "vdi": shown["vdi"],
    }
    return Section("Escaping dust at moderate dust loadings, in %", sentences, pd.DataFrame(table))
