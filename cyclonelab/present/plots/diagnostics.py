"""Pictures that check a fitted model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy import stats

from cyclonelab.present.plots.canvas import COLOURS, axes_or_new, literal
from cyclonelab.present.plots.fonts import with_fonts
from cyclonelab.present.plots.parity import plot_parity
from doe.coding import Array
from doe.regression import Fit
from doe.terms import label

_MOST_POINTS = 3000
_MOST_LABELS = 8


def sample(table: pd.DataFrame, most: int = _MOST_POINTS) -> pd.DataFrame:
    return table.sample(most, random_state=0) if len(table) > most else table


def _name(ax: Axes, text: str, x: float, y: float) -> None:
    """Label a point on the side that has more room."""
    right = x < np.mean(ax.get_xlim())
    ax.annotate(
        literal(text),
        (x, y),
        xytext=(7 if right else -7, 0),
        textcoords="offset points",
        ha="left" if right else "right",
        va="center",
        fontsize=8,
    )


def _mark_outliers(fit: Fit, ax: Axes, x: Array, y: Array) -> None:
    far = np.flatnonzero(fit.influence["outlier"] & (not fit.noiseless))
    ax.plot(x[far], y[far], "o", color=COLOURS[3])
    for at in far[:_MOST_LABELS]:
        _name(ax, f"{fit.runs.index.name or 'row'} {fit.runs.index[at]}", x[at], y[at])


def _scatter_residuals(fit: Fit, ax: Axes, x: Array, joined: bool = False) -> None:
    points = sample(pd.DataFrame({"x": x, "y": fit.residuals})).sort_values("x")
    line, size = "-" if joined and len(x) < 200 else "", 6 if len(x) < 200 else 3
    ax.plot(points["x"], points["y"], f"o{line}", color=COLOURS[0], ms=size, linewidth=0.6)
    _mark_outliers(fit, ax, x, fit.residuals)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=joined))
    ax.ticklabel_format(axis="y", scilimits=(-3, 5))
    ax.set(ylabel="residual")


@with_fonts
def plot_residuals(fit: Fit, ax: Axes | None = None, *, normal: bool = False) -> Axes:
    """Draw the residuals against the fitted values, or with `normal` against normal scores."""
    ax = axes_or_new(ax)
    scores = stats.norm.ppf((stats.rankdata(fit.residuals, "ordinal") - 0.5) / len(fit.runs))
    x = scores if normal else fit.fitted
    ends = np.array([x.min(), x.max()])
    ax.plot(ends, ends * fit.residuals.std() * normal, color="grey", linewidth=0.8)
    _scatter_residuals(fit, ax, x)
    ax.set(xlabel="normal score" if normal else literal(f"fitted {_short(fit)}"))
    return ax


def _short(fit: Fit) -> str:
    return f"{fit.response}, transformed" if fit.transform else fit.response


@with_fonts
def plot_run_order(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the residuals by the column `order`, or else as listed; a trend means a drift."""
    ax, order = axes_or_new(ax), fit.run_order
    x = np.arange(1.0, len(fit.runs) + 1) if order is None else order.to_numpy(float)
    ax.axhline(0, color="grey", linewidth=0.8)
    _scatter_residuals(fit, ax, x, joined=True)
    ax.set(xlabel="run, in the table's order" if order is None else "run order")
    ax.set(ylabel=literal(f"residual of {_short(fit)}"))
    return ax


@with_fonts
def plot_predicted(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw each run's predicted value against its actual one, in the response's own units."""
    points = pd.DataFrame({"x": fit.measured, "y": fit.predicted})
    points = sample(points[np.isfinite(points["y"])])
    ax = plot_parity(points["x"], points["y"], ax, label=fit.response)
    _mark_outliers(fit, ax, fit.measured, fit.predicted)
    ax.locator_params(nbins=6)
    return ax


def effect_sizes(fit: Fit, tested: bool) -> tuple[pd.Series, float | None, str]:
    """Return each term's size by its name, the size that is significant at 5 %, and their unit."""
    rows = fit.anova.iloc[: len(fit.terms)].set_index("term")
    if tested and fit.lenth is not None:
        lenth = fit.lenth.set_axis([label(term) for term in fit.p_values])
        # An effect that is measured less well, as a curvature is, shrinks to the same margin.
        margin = lenth["margin"].min()
        return lenth["effect"].abs() * margin / lenth["margin"], margin, "size of effect"
    if tested and rows["p"].notna().any():
        # The t value with the same p, so that terms of several degrees of freedom compare.
        sizes = stats.t.isf(rows["p"].clip(lower=1e-100) / 2, fit.residual_df)
        limit = stats.t.isf(0.025, fit.residual_df)
        return pd.Series(sizes, rows.index).dropna(), limit, "standardised effect"
    return 2 * np.sqrt(rows["mean_sq"].dropna() / len(fit.runs)), None, "size of effect"


@with_fonts
def plot_half_normal(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the effects against half-normal scores: noise follows the line, real ones leave it."""
    ax, (sizes, _, unit) = axes_or_new(ax), effect_sizes(fit, fit.is_tested)
    sizes = sizes.drop(index=[fit.block], errors="ignore").sort_values()
    if sizes.empty:
        raise ValueError("a half-normal plot needs a model with some term")
    scores = pd.Series(stats.halfnorm.ppf((np.arange(len(sizes)) + 0.5) / len(sizes)), sizes.index)
    if fit.is_tested:
        noise = 1.0 if fit.lenth is None else fit.lenth["pseudo_std_error"].min()
        ax.plot([0, noise * scores.max()], [0, scores.max()], color="grey", linewidth=0.8)
    active = sizes.index.isin([label(term) for term in fit.active_terms])
    ax.plot(sizes[~active], scores[~active], "o", color=COLOURS[0])
    ax.plot(sizes[active], scores[active], "s", color=COLOURS[3])
    for name in sizes.index[active][-_MOST_LABELS:]:
        _name(ax, name, sizes[name], scores[name])
    ax.set(xlabel=literal(f"{_short(fit)}: {unit}"), ylabel="half-normal score")
    return ax


@with_fonts
def plot_box_cox(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the likelihood of each power of the response, with the best one's 95 % interval."""
    if (best := fit.box_cox) is None:
        raise ValueError("a Box-Cox plot needs a positive response, and two runs to spare")
    ax = axes_or_new(ax)
    powers = np.linspace(max(min(best.low - 0.5, -2), -5), min(max(best.high + 0.5, 2), 5), 81)
    powers = np.sort(np.append(powers, best.power))
    likelihood = fit.box_cox_likelihood(powers)
    ax.plot(powers, likelihood - likelihood.max(), color=COLOURS[0])
    ax.axvspan(best.low, best.high, color=COLOURS[0], alpha=0.15, label="95 % interval")
    ax.axvline(best.power, color=COLOURS[3], label=f"λ = {best.power:.2f}")
    ax.axvline(1, color="grey", linestyle="--", label="no transform")
    ax.legend(fontsize=8)
    ax.set(xlabel=literal(f"power λ of {fit.response}"), ylabel="log-likelihood, less its highest")
    return ax
