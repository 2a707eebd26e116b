"""Lenth's (1989) method, for orthogonal designs that leave no error to test on."""

import numpy as np
import pandas as pd
from scipy import stats

from doe.analysis.least_squares import LeastSquares
from doe.coding import column_label
from doe.default_model import FEWEST_CONTRASTS


def lenth_table(fit: LeastSquares, block: str | None) -> pd.DataFrame | None:
    """Test each effect against a noise estimated from the small ones.

    For a two-level factorial, `effect` is the usual high minus low. A single residual degree of
    freedom counts as one more contrast. Returns None where the effects are correlated, are too
    few, or are mostly exactly zero.
    """
    tested = [i for i, column in enumerate(fit.columns) if column and column[0][0] != block]
    fewest = FEWEST_CONTRASTS - 1 if fit.residual_df else 3
    if fit.residual_df > 1 or fit.lost or fit.plain is not fit or len(tested) < fewest:
        return None
    errors = np.linalg.norm(fit.root[tested], axis=1)
    directions = fit.root[tested] / errors[:, None]
    if np.abs(directions @ directions.T - np.eye(len(tested))).max() > 1e-8:
        return None
    contrasts = np.abs(fit.coded[tested]) / errors
    sizes = np.append(contrasts, [np.sqrt(fit.ols.ssr)] * fit.residual_df)
    if np.median(sizes) <= 1e-12 * sizes.max():
        return None
    noise = 1.5 * np.median(sizes[sizes < 2.5 * 1.5 * np.median(sizes)])
    if noise <= 1e-12 * sizes.max():
        return None
    df = len(sizes) / 3
    return pd.DataFrame(
        {
            "term": [column_label(fit.columns[index]) for index in tested],
            "effect": 2 * fit.coded[tested],
            "pseudo_std_error": 2 * noise * errors,
            "margin": stats.t.ppf(0.975, df) * 2 * noise * errors,
            "p": 2 * stats.t.sf(contrasts / noise, df),
        }
    )
