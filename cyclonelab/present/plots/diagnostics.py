"""Pictures that check a fitted model."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy import stats

from cyclonelab.present.plots.arguments import FIT, MODEL, takes
from cyclonelab.present.plots.canvas import accent, axes_or_new, is_ours, literal, palette, worded
from cyclonelab.present.plots.layout import finished
from cyclonelab.present.plots.parity import plot_parity
from cyclonelab.present.plots.ticks import shortened
from doe.analysis.linear.transform import BoxCox
from doe.analysis.model.effects import effect_sizes, sample
from doe.analysis.model.regression import Fit
from doe.coding import Array
from doe.terms import label

if TYPE_CHECKING:  # they load scikit-learn
    from doe.surrogate.selection import SurrogateChoice
    from doe.surrogate.training import Surrogate

_MOST_LABELS = 8


def term_names(fit: Fit, ax: Axes) -> dict[str, str]:
    """Return each term's name with its factors worded for these axes."""
    return {
        label(term): label(tuple((shortened(worded(ax, name), 30), power) for name, power in term))
        for term in fit.terms
    }


def _name(ax: Axes, text: str, x: float, y: float) -> None:
    """Label a point on the side that has more room."""
    shift, side = (7, "left") if x < np.mean(ax.get_xlim()) else (-7, "right")
    style: dict[str, Any] = {"ha": side, "va": "center", "fontsize": "small"}
    ax.annotate(literal(text), (x, y), (shift, 0), textcoords="offset points", **style)


def _mark_outliers(fit: Fit, ax: Axes, x: Array, y: Array, colour: str) -> None:
    far = np.flatnonzero(fit.influence["outlier"])
    ax.plot(x[far], y[far], "o", color=colour)
    for at in far[:_MOST_LABELS]:
        _name(ax, f"{fit.runs.index.name or 'row'} {fit.runs.index[at]}", x[at], y[at])


def _scatter_residuals(fit: Fit, ax: Axes, x: Array, joined: bool = False) -> None:
    points = sample(pd.DataFrame({"x": x, "y": fit.residuals})).sort_values("x")
    line, colours = "-" if joined and len(x) < 200 else "", palette(ax)
    size = rcParams["lines.markersize"] / (1 if len(x) < 200 else 2)
    ax.plot(points["x"], points["y"], f"o{line}", color=colours[0], ms=size, linewidth=0.6)
    _mark_outliers(fit, ax, x, fit.residuals, accent(colours))
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=joined))
    ax.ticklabel_format(axis="y", scilimits=(-3, 5))
    ax.set(ylabel="Residual")


@takes(FIT, "response", "terms")
def plot_residuals(fit: Fit, ax: Axes | None = None, *, normal: bool = False) -> Axes:
    """Plot the residuals against the fitted values, to check that their variance is constant.

    Parameters
    ----------
    fit : doe.Fit
        The fitted model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    normal : bool, default False
        Whether to draw a normal probability plot of the residuals instead.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax = axes_or_new(ax)
    scores = stats.norm.ppf((stats.rankdata(fit.residuals, "ordinal") - 0.5) / len(fit.runs))
    x = scores if normal else fit.fitted
    ends = np.array([x.min(), x.max()])
    ax.plot(ends, ends * (fit.residuals.std() if normal else 0), color="grey", linewidth=0.8)
    _scatter_residuals(fit, ax, x)
    ax.set(xlabel="Normal score" if normal else literal(f"Fitted {_short(fit, ax)}"))
    return finished(ax)


def _short(fit: Fit, ax: Axes) -> str:
    name = worded(ax, fit.response)
    return f"{name}, transformed" if fit.transform else name


@takes(FIT, "response", "terms")
def plot_run_order(fit: Fit, ax: Axes | None = None) -> Axes:
    """Plot the residuals in run order. A trend suggests drift during the experiment.

    If the table has no column of run order, the order of its rows is used.

    Parameters
    ----------
    fit : doe.Fit
        The fitted model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax, order = axes_or_new(ax), fit.run_order
    x = np.arange(1.0, len(fit.runs) + 1) if order is None else order.to_numpy(float)
    ax.axhline(0, color="grey", linewidth=0.8)
    _scatter_residuals(fit, ax, x, joined=True)
    ax.set(xlabel="Row of the table" if order is None else "Run order")
    ax.set(ylabel=literal(f"Residual of {_short(fit, ax)}"))
    return finished(ax)


@takes(MODEL, "response", "runs", "ranges")
def plot_predicted(fit: "Fit | Surrogate | SurrogateChoice", ax: Axes | None = None) -> Axes:
    """Plot each run's predicted response against its observed value.

    A surrogate may pass through all its runs, so it predicts each one with that run held out.

    Parameters
    ----------
    fit : doe.Fit, doe.Surrogate or doe.SurrogateChoice
        The model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    predicted = fit.predicted if isinstance(fit, Fit) else fit.held_out
    points = pd.DataFrame({"x": fit.runs[fit.response].to_numpy(float), "y": predicted})
    points = sample(points[np.isfinite(points["y"])])
    ax = axes_or_new(ax, (5, 5))
    plot_parity(points["x"], points["y"], ax, label=worded(ax, fit.response))
    if isinstance(fit, Fit):
        _mark_outliers(fit, ax, fit.measured, fit.predicted, accent(palette(ax), 2))
    else:
        ax.set_ylabel(f"{ax.get_ylabel()}, held out")
    ax.locator_params(nbins=6)
    return finished(ax)


@takes(FIT, "response", "terms")
def plot_half_normal(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw a half-normal plot of the effects. Significant effects lie far from the line.

    Parameters
    ----------
    fit : doe.Fit
        The fitted model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax, (sizes, _, unit) = axes_or_new(ax), effect_sizes(fit, fit.is_tested)
    sizes = sizes.drop(index=[fit.block], errors="ignore").sort_values()
    if sizes.empty:
        raise ValueError("a half-normal plot needs a model with at least one term")
    scores = pd.Series(stats.halfnorm.ppf((np.arange(len(sizes)) + 0.5) / len(sizes)), sizes.index)
    if fit.is_tested:
        noise = 1.0 if fit.lenth is None else fit.lenth["pseudo_std_error"].min()
        ax.plot([0, noise * scores.max()], [0, scores.max()], color="grey", linewidth=0.8)
    colours = palette(ax)
    active = sizes.index.isin([label(term) for term in fit.active_terms])
    ax.plot(sizes[~active], scores[~active], "o", color=colours[0])
    ax.plot(sizes[active], scores[active], "s", color=accent(colours))
    for name in sizes.index[active][-_MOST_LABELS:]:
        _name(ax, term_names(fit, ax).get(name, name), sizes[name], scores[name])
    ax.set(xlabel=literal(f"{_short(fit, ax)}: {unit}"), ylabel="Half-normal score")
    return finished(ax)


def _box_cox_finding(best: BoxCox) -> str:
    if best.is_open:
        return "No transformation is needed: every λ fits about equally well"
    if best.low <= 1 <= best.high:
        return "No transformation is needed: the interval includes λ = 1"
    if best.low <= 0 <= best.high:
        return "The logarithm (λ = 0) fits better than no transformation"
    return f"The power λ = {best.power:.2f} fits better than no transformation"


@takes(FIT, "response", "terms")
def plot_box_cox(fit: Fit, ax: Axes | None = None) -> Axes:
    """Plot the Box-Cox log-likelihood against λ, with the 95 % confidence interval of λ.

    Parameters
    ----------
    fit : doe.Fit
        The fitted model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if (best := fit.box_cox) is None:
        raise ValueError(
            "a Box-Cox plot needs a positive response and two residual degrees of freedom"
        )
    ax = axes_or_new(ax)
    colours = palette(ax)
    powers = np.linspace(max(min(best.low - 0.5, -2), -5), min(max(best.high + 0.5, 2), 5), 81)
    powers = np.sort(np.append(powers, best.power))
    likelihood = fit.box_cox_likelihood(powers)
    ax.plot(powers, likelihood - likelihood.max(), color=colours[0])
    limit = -stats.chi2.ppf(0.95, 1) / 2
    ax.axhline(limit, color=colours[0], linestyle=":", label=literal("95 % limit"))
    if best.is_open:  # the highest point of so flat a curve is chance
        ax.set_ylim(2.5 * limit, -0.25 * limit)
    else:
        ax.axvspan(best.low, best.high, color=colours[0], alpha=0.15, label=literal("95 % CI"))
        ax.axvline(best.power, color=accent(colours), label=literal(f"λ = {best.power:.2f}"))
    if best.is_open or is_ours(ax):  # a user's figure has a caption
        ax.set_title(literal(_box_cox_finding(best)), fontsize="medium")
    ax.axvline(1, color="grey", linestyle="--", label="No transformation")
    ax.set(xlabel=literal(f"Box-Cox λ for {worded(ax, fit.response)}"))
    ax.set(ylabel="Relative log-likelihood")
    return finished(ax, {"fontsize": 8})
