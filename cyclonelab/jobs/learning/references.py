"""Scores on the reference cyclones. `consensus` is corrected on them, so each is left out."""

import numpy as np
import pandas as pd

from physics.correlations.consensus import cut_size_ratios
from physics.correlations.consensus_drop import euler_ratios
from physics.references import REFERENCES
from physics.registry import registered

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
    table.insert(0, "geometric_mean_error", np.exp(np.log(table).abs().mean(axis=1)))
    return table.sort_values("geometric_mean_error")


def pressure_drop_scores() -> pd.DataFrame:
    """Return each model's pressure drop over each reference's."""
    ratios = {
        name: {item.name: float(model(item.operation)) / item.euler for item in REFERENCES}
        for name, model in registered("pressure_drop").items()
    }
    return _scored(ratios | {"consensus": _left_out(euler_ratios())})


def cut_size_scores() -> pd.DataFrame:
    """Return some models' cut size over that of each reference that states one."""
    ratios = {
        name: {
            item.name: np.ravel(registered("efficiency")[name](item.operation).cut_size)[0]
            / item.cut_size
            for item in REFERENCES
            if item.cut_size
        }
        for name in _CUT_SIZE_MODELS
    }
    return _scored(ratios | {"consensus": _left_out(cut_size_ratios())})
