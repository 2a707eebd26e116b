"""Pictures of a designed experiment."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from scipy import stats

from cyclonelab.io.columns import Units
from cyclonelab.present.display import figure, heading, shown_unit
from cyclonelab.present.plots.canvas import COLOURS, INK, axes_or_new, literal, picture
from cyclonelab.present.plots.fonts import with_fonts
from doe.regression import Fit

_MOST_POINTS = 3000


def _sample(table: pd.DataFrame, most: int = _MOST_POINTS) -> pd.DataFrame:
    return table.sample(most, random_state=0) if len(table) > most else table


def _levels(fit: Fit, name: str) -> list[Any]:
    levels = fit.runs[name].drop_duplicates().sort_values().tolist()
    if len(levels) > 5 and name in fit.numeric_factors:
        return list(np.linspace(levels[0], levels[-1], 3))
    return list(levels)


def _means(fit: Fit, *names: str) -> pd.DataFrame:
    """Return the fitted response at each combination of levels, averaged over the other factors."""
    grid = pd.DataFrame(product(*(_levels(fit, name) for name in names)), columns=list(names))
    others = _sample(fit.runs.drop(columns=[*names]), 250)
    means = fit.mean(grid.merge(others, how="cross")).reshape(len(grid), -1).mean(axis=1)
    return grid.assign(**{fit.response: means})


def _places(fit: Fit, name: str, levels: pd.Series) -> np.ndarray:
    """Return where levels lie from 0 to 1: numbers to scale, categories evenly."""
    x = levels.to_numpy(float) if name in fit.numeric_factors else pd.factorize(levels)[0]
    return np.asarray((x - x.min()) / np.ptp(x))


def _term_rows(fit: Fit) -> pd.DataFrame:
    return fit.anova.iloc[: fit.anova.index[fit.anova["term"] == "Residual"][-1]]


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
    ax.axhline(fit.observed.mean(), color="grey", linewidth=0.8, linestyle="--")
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
    ax, terms, limit = axes_or_new(ax), _term_rows(fit), None
    sizes, label = 100 * terms["share"], "share of the variance (%)"
    if not noiseless and fit.lenth is not None:
        terms, limit = fit.lenth, fit.lenth["margin"].iloc[0]
        sizes, label = terms["effect"].abs(), "size of effect, against Lenth's 5 % margin"
    elif not noiseless and np.isfinite(fit.rmse):
        # The t value with the same p, so that terms of several degrees of freedom compare.
        sizes = pd.Series(stats.t.isf(terms["p"].clip(lower=1e-100) / 2, fit.residual_df))
        limit, label = stats.t.isf(0.025, fit.residual_df), "standardised effect, against 5 %"
    largest = sizes.sort_values(ascending=False).head(20)
    names = [literal(name) for name in terms["term"][largest.index]]
    sns.barplot(x=largest.to_numpy(), y=names, color=COLOURS[0], errorbar=None, orient="h", ax=ax)
    if limit is not None:
        ax.axvline(limit, color=COLOURS[3])
    ax.set(xlabel=literal(f"{fit.response}: {label}"))
    return ax


@with_fonts
def plot_residuals(fit: Fit, ax: Axes | None = None, *, normal: bool = False) -> Axes:
    """Draw the residuals against the fitted values, or with `normal` against normal scores."""
    ax = axes_or_new(ax)
    scores = stats.norm.ppf((stats.rankdata(fit.residuals, "ordinal") - 0.5) / len(fit.runs))
    points = _sample(pd.DataFrame({"x": scores if normal else fit.fitted, "y": fit.residuals}))
    sns.scatterplot(points, x="x", y="y", color=COLOURS[0], ax=ax)
    ends = np.array([points["x"].min(), points["x"].max()])
    ax.plot(ends, ends * fit.residuals.std() * normal, color="grey", linewidth=0.8)
    ax.set(
        xlabel="normal score" if normal else literal(f"fitted {fit.response}"), ylabel="residual"
    )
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
    tried = _sample(runs[[first, second]].drop_duplicates(), 300)
    ax.plot(tried[first], tried[second], "o", color="white", mec=INK, ms=4, clip_on=False)
    ax.set(xlabel=literal(first), ylabel=literal(second))
    return ax


@with_fonts
def draw_trade_off(runs: pd.DataFrame, first_factor: str, ax: Axes | None, units: Units) -> Axes:
    """Draw each run's efficiency against its pressure drop, coloured by De/D."""
    ax, runs = axes_or_new(ax), _sample(runs.dropna(subset="efficiency"))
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


def fit_pictures(fits: Mapping[str, Fit], noiseless: bool) -> dict[str, bytes]:
    """Return every plot that each response's model supports, by file name."""
    pictures = {}
    for stem, fit in fits.items():
        panels: dict[str, tuple[Callable[..., object], int]] = {
            "main_effects": (plot_main_effects, 1),
            "effects": (partial(plot_effects, noiseless=noiseless), 1),
            "interactions": (_draw_interactions, min(len(_strongest_pairs(fit)), 3)),
            "residuals": (_draw_residuals, 2 * bool(np.isfinite(fit.rmse))),
            "contour": (plot_contour, min(len(_strongest_pairs(fit, numeric=True)), 1)),
        }
        for name, (draw, count) in panels.items():
            if count:
                size = (7.5, 4.2) if count == 1 else (10, 3.8)
                pictures[f"{stem}_{name}.png"] = picture(
                    partial(draw, fit), size=size, grid=(1, count)
                )
    return pictures
