"""Pictures of a designed experiment."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from cyclonelab.io.columns import Units
from cyclonelab.present.display import figure, heading, shown_unit
from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, literal, picture
from cyclonelab.present.plots.diagnostics import (
    effect_sizes,
    plot_box_cox,
    plot_half_normal,
    plot_predicted,
    plot_residuals,
    plot_run_order,
    sample,
)
from cyclonelab.present.plots.fonts import with_fonts
from doe.regression import Fit
from doe.terms import CURVATURE


def _levels(fit: Fit, name: str) -> list[Any]:
    levels = fit.runs[name].drop_duplicates().sort_values().tolist()
    if name in fit.centre_factors and CURVATURE in fit.terms:  # the bend belongs to no one factor
        return [levels[0], levels[-1]]
    if len(levels) > 5 and name in fit.numeric_factors:
        return list(np.linspace(levels[0], levels[-1], 3))
    return list(levels)


def _at_centre(fit: Fit) -> pd.Series:
    """Return which runs are centre points with a term of their own."""
    if CURVATURE not in fit.terms:
        return pd.Series(False, fit.runs.index)
    name = fit.centre_factors[0]
    return ~fit.runs[name].isin(_levels(fit, name))


def _means(fit: Fit, *names: str) -> pd.DataFrame:
    """Return the fitted response at each combination of levels, averaged over the other factors."""
    grid = pd.DataFrame(product(*(_levels(fit, name) for name in names)), columns=list(names))
    others = sample(fit.runs[~_at_centre(fit)].drop(columns=[*names]), 250)
    means = fit.mean(grid.merge(others, how="cross")).reshape(len(grid), -1).mean(axis=1)
    return grid.assign(**{fit.response: means})


def _places(fit: Fit, name: str, levels: pd.Series) -> np.ndarray:
    """Return where levels lie from 0 to 1: numbers to scale, categories evenly."""
    x = levels.to_numpy(float) if name in fit.numeric_factors else pd.factorize(levels)[0]
    return np.asarray((x - x.min()) / np.ptp(x))


def _strongest_pairs(fit: Fit, numeric: bool = False) -> list[tuple[str, ...]]:
    """Return pairs of factors, by their interaction or, for contours, by their main effects."""
    share = dict(zip(fit.anova["term"], fit.anova["share"], strict=True))
    if numeric:
        names = [name for name in fit.factors if name in fit.numeric_factors]
        return list(combinations(sorted(names, key=lambda name: -share.get(name, 0)), 2))
    pairs = [pair for pair in combinations(fit.factors, 2) if ":".join(pair) in share]
    return sorted(pairs, key=lambda pair: -share[":".join(pair)])


@with_fonts
def plot_main_effects(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the fitted mean response at each level of each factor, side by side."""
    ax, places, labels = axes_or_new(ax), list[float](), []
    for position, name in enumerate(fit.factors):
        means = _means(fit, name)
        x = position + 0.66 * (_places(fit, name, means[name]) - 0.5)
        sns.lineplot(x=x, y=means[fit.response].to_numpy(), marker="o", color=COLOURS[0], ax=ax)
        places += list(x)
        labels += [literal(figure(level)) for level in means[name]]
    crowded = 90 if len(places) > 12 else 0
    if (centre := _at_centre(fit)).any():
        middles = [fit.factors.index(name) for name in fit.centre_factors]
        heights = [fit.predicted[centre].mean()] * len(middles)
        ax.plot(middles, heights, "s", color=COLOURS[3], label="centre points")
        ax.legend(fontsize=8)
    ax.axhline(
        fit.untransformed(fit.observed.mean(keepdims=True))[0],
        color="grey",
        linewidth=0.8,
        linestyle="--",
    )
    ax.set_xticks(places, labels, fontsize=8, rotation=crowded)
    names = ax.secondary_xaxis("top")
    names.set_xticks(range(len(fit.factors)), map(literal, fit.factors), rotation=crowded / 3)
    ax.set(ylabel=literal(f"mean {fit.response}"))
    return ax


@with_fonts
def plot_interaction(
    fit: Fit, ax: Axes | None = None, *, pair: tuple[str, ...] | None = None
) -> Axes:
    """Draw two factors' joint effect, by default the strongest; parallel lines mean none."""
    if len(fit.factors) < 2:
        raise ValueError("an interaction needs two factors")
    first, second = pair or (_strongest_pairs(fit) or [tuple(fit.factors[:2])])[0]
    ax, means = axes_or_new(ax), _means(fit, first, second)
    ticks, hue = ([literal(figure(level)) for level in means[name]] for name in (first, second))
    x, y = _places(fit, first, means[first]), means[fit.response].to_numpy()
    ax.set_xticks(list(dict.fromkeys(x)), dict(zip(x, ticks, strict=True)).values())
    sns.lineplot(x=x, y=y, hue=hue, marker="o", palette="crest", errorbar=None, sort=False, ax=ax)
    ax.legend(title=literal(second), fontsize=8, title_fontsize=8)
    ax.set(xlabel=literal(first), ylabel=literal(f"mean {fit.response}"))
    return ax


@with_fonts
def plot_effects(fit: Fit, ax: Axes | None = None, *, noiseless: bool = False) -> Axes:
    """Draw the Pareto chart: terms by significance, or without noise by share of the variance."""
    ax, (sizes, limit, unit) = axes_or_new(ax), effect_sizes(fit, fit.is_tested and not noiseless)
    if limit is None:
        sizes = 100 * fit.anova.iloc[: len(fit.terms)].set_index("term")["share"]
        unit = "share of the variance (%)"
    else:
        ax.axvline(limit, color=COLOURS[3])
        unit += ", against Lenth's 5 % margin" if fit.lenth is not None else ", against 5 %"
    largest = sizes.sort_values(ascending=False).head(20)
    names = [literal(name) for name in largest.index]
    sns.barplot(x=largest.to_numpy(), y=names, color=COLOURS[0], errorbar=None, orient="h", ax=ax)
    ax.set(xlabel=literal(f"{fit.response}: {unit}"))
    return ax


@with_fonts
def plot_contour(fit: Fit, ax: Axes | None = None, *, pair: tuple[str, ...] | None = None) -> Axes:
    """Draw the fitted surface over two numeric factors, with the others at their middle."""
    if not (pairs := _strongest_pairs(fit, numeric=True)):
        raise ValueError("a contour plot needs two numeric factors")
    (first, second), ax, runs = pair or pairs[0], axes_or_new(ax), fit.runs
    x, y = np.meshgrid(*(np.linspace(runs[n].min(), runs[n].max(), 40) for n in (first, second)))
    middle = {name: (runs[name].min() + runs[name].max()) / 2 for name in fit.numeric_factors}
    z = fit.mean(pd.DataFrame(middle | {first: x.ravel(), second: y.ravel()})).reshape(x.shape)
    filled = ax.contourf(x, y, z, levels=12, cmap="crest")
    ax.figure.colorbar(filled, ax=ax, label=literal(fit.response))
    tried = sample(runs[[first, second]].drop_duplicates(), 300)
    ax.plot(tried[first], tried[second], "o", color="white", mec=INK, ms=4, clip_on=False)
    ax.set(xlabel=literal(first), ylabel=literal(second))
    return ax


@with_fonts
def draw_trade_off(runs: pd.DataFrame, first_factor: str, ax: Axes | None, units: Units) -> Axes:
    """Draw each run's efficiency against its pressure drop, coloured by De/D."""
    ax, runs = axes_or_new(ax), sample(runs.dropna(subset="efficiency"))
    finder = runs[first_factor].round(4)  # a filter alone has no vortex finder
    if "diameter_m" in runs:
        finder = (runs["finder_diameter_m"] / runs["diameter_m"]).round(4).rename("De/D")
    x = runs["pressure_drop_pa"] * shown_unit("pressure_drop_pa", units)[1]
    palette = COLOURS[: finder.nunique()] if finder.nunique() <= 7 else "crest"
    sns.scatterplot(x=x, y=100 * runs["efficiency"], hue=finder, palette=palette, s=50, ax=ax)
    ax.set(xlabel=heading("pressure_drop_pa", units), ylabel=heading("efficiency", units))
    return ax


def _draw_interactions(fit: Fit, axes: Any) -> None:
    for ax, pair in zip(np.atleast_1d(axes), _strongest_pairs(fit), strict=False):
        plot_interaction(fit, ax, pair=pair)


def _draw_residuals(fit: Fit, axes: Any) -> None:
    plot_residuals(fit, axes[0])
    plot_residuals(fit, axes[1], normal=True)


def fit_pictures(fits: Mapping[str, Fit]) -> dict[str, bytes]:
    """Return every plot that each response's model supports, by file name."""
    pictures = {}
    for stem, fit in fits.items():
        scattered = bool(np.isfinite(fit.rmse))
        # A contour would share a real curvature equally among the factors, which is a guess.
        mapped = fit.surface is not None and CURVATURE not in fit.active_terms
        panels: dict[str, tuple[Callable[..., object], int]] = {
            "main_effects": (plot_main_effects, 1),
            "effects": (plot_effects, bool(fit.terms)),
            "half_normal": (plot_half_normal, len(fit.p_values) > 2),
            "interactions": (_draw_interactions, min(len(_strongest_pairs(fit)), 3)),
            "contour": (plot_contour, mapped and bool(_strongest_pairs(fit, numeric=True))),
            "predicted": (plot_predicted, fit.residual_df > 0),
            "residuals": (_draw_residuals, 2 * scattered),
            "run_order": (plot_run_order, scattered and not fit.noiseless),
            "box_cox": (plot_box_cox, scattered and fit.box_cox is not None),
        }
        for name, (draw, count) in panels.items():
            if count:
                size = (7.5, 4.2) if count == 1 else (10, 3.8)
                pictures[f"{stem}_{name}.png"] = picture(
                    partial(draw, fit), size=size, grid=(1, int(count))
                )
    return pictures
