"""Pictures of a designed experiment."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations, cycle, islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter

from cyclonelab.io.columns import Units
from cyclonelab.present.display import heading, shown_unit
from cyclonelab.present.plots.arguments import FIT, MODEL, takes
from cyclonelab.present.plots.canvas import (
    accent,
    axes_or_new,
    if_ours,
    is_ours,
    literal,
    palette,
    picture,
    worded,
)
from cyclonelab.present.plots.diagnostics import (
    plot_box_cox,
    plot_half_normal,
    plot_predicted,
    plot_residuals,
    plot_run_order,
    term_names,
)
from cyclonelab.present.plots.layout import finished, lay_out
from cyclonelab.present.plots.ticks import level_names, name_ticks, wrapped
from doe.analysis.model.effects import (
    MOST_DRAWN,
    at_centre,
    effect_sizes,
    fitted_means,
    sample,
    strongest_pairs,
)
from doe.analysis.model.regression import Fit
from doe.terms import CURVATURE

if TYPE_CHECKING:  # they load scikit-learn
    from doe.surrogate.selection import SurrogateChoice
    from doe.surrogate.training import Surrogate

_MOST_LINES = 8  # that a legend can tell apart


def _checked(pair: tuple[str, ...] | None, factors: list[str]) -> tuple[str, ...] | None:
    if pair and not len(pair) == len(set(pair) & set(factors)) == 2:
        raise ValueError(f"pair = {pair!r} must name two of these factors: {', '.join(factors)}")
    return pair


def _places(fit: Fit, name: str, levels: pd.Series) -> np.ndarray:
    """Return where levels lie from 0 to 1: numbers to their fitted scale, categories evenly."""
    x = levels.to_numpy(float) if name in fit.numeric_factors else pd.factorize(levels)[0]
    x = np.log(x) if name in fit.log else x
    return np.asarray((x - x.min()) / np.ptp(x))


def _title(fit: Fit, name: str, ax: Axes) -> str:
    is_cut = name not in fit.numeric_factors and fit.runs[name].nunique() > MOST_DRAWN
    return worded(ax, name) + (f" (first {MOST_DRAWN} levels)" if is_cut else "")


def _main_effects_width(fit: Fit) -> float:
    """Return the inches that give each factor's levels room."""
    return float(np.clip(0.9 * len(fit.factors), 7.5, 20))


@takes(FIT, "response", "terms")
def plot_main_effects(fit: Fit, ax: Axes | None = None) -> Axes:
    """Plot the fitted mean response at each level of each factor.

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
    ax = axes_or_new(ax, (max(_main_effects_width(fit), 8), 5))
    colours, places, labels = palette(ax), list[float](), []
    for position, name in enumerate(fit.factors):
        means = fitted_means(fit, name)
        x = position + 0.66 * (_places(fit, name, means[name]) - 0.5)
        sns.lineplot(x=x, y=means[fit.response].to_numpy(), marker="o", color=colours[0], ax=ax)
        places += list(x)
        labels += level_names(means[name].tolist())
    if (centre := at_centre(fit)).any():
        middles = [fit.factors.index(name) for name in fit.centre_factors]
        heights = [fit.predicted[centre].mean()] * len(middles)
        ax.plot(middles, heights, "s", color=accent(colours), label="Centre points")
    overall = fit.untransformed(fit.observed.mean(keepdims=True))[0]
    ax.axhline(overall, color="grey", linewidth=0.8, linestyle="--")
    ax.set(xlim=(-0.5, len(fit.factors) - 0.5), ylabel=literal(f"Mean {worded(ax, fit.response)}"))
    # A common factor or offset would be written above the axes, over the first factor's name.
    ax.yaxis.set_major_formatter(lambda value, _: Formatter.fix_minus(f"{value:.12g}"))
    lay_out(ax)
    name_ticks(ax, places, labels, **if_ours(ax, size=8))
    titles = [_title(fit, name, ax) for name in fit.factors]
    name_ticks(ax, range(len(titles)), titles, top=True)
    return finished(ax, {"fontsize": 8} if centre.any() else None)


@takes(FIT, "response", "terms")
def plot_interaction(
    fit: Fit, ax: Axes | None = None, *, pair: tuple[str, ...] | None = None
) -> Axes:
    """Plot the interaction of two factors. Parallel lines mean that there is none.

    Parameters
    ----------
    fit : doe.Fit
        The fitted model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    pair : tuple of str, optional
        The two factors. By default, the strongest interaction is shown.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if len(fit.factors) < 2:
        raise ValueError("an interaction needs two factors")
    pairs = strongest_pairs(fit) or [tuple(fit.factors[:2])]
    first, second = _checked(pair, fit.factors) or pairs[0]
    if not pair and fit.runs[first].nunique() <= _MOST_LINES < len(fitted_means(fit, second)):
        first, second = second, first
    ax, means = axes_or_new(ax), fitted_means(fit, first, second)
    hue = [wrapped(name, 24) for name in level_names(means[second].tolist())]
    x, y = _places(fit, first, means[first]), means[fit.response].to_numpy()
    shades = "crest" if is_ours(ax) else list(islice(cycle(palette(ax)), len(set(hue))))
    sns.lineplot(x=x, y=y, hue=hue, marker="o", palette=shades, errorbar=None, sort=False, ax=ax)
    ax.set_xlabel(literal(_title(fit, first, ax)))
    ax.set_ylabel(literal(f"Mean {worded(ax, fit.response)}"))
    ax.margins(x=0.12)
    if legend := ax.get_legend():  # seaborn's own would take room in the layout
        legend.remove()
    lay_out(ax)
    ticks = dict(zip(x, level_names(means[first].tolist()), strict=True))
    name_ticks(ax, list(ticks), list(ticks.values()))
    title = wrapped(_title(fit, second, ax), 32)
    return finished(ax, {"title": title, "fontsize": 8, "title_fontsize": 8})


@takes(FIT, "response", "terms")
def plot_effects(fit: Fit, ax: Axes | None = None, *, noiseless: bool = False) -> Axes:
    """Draw a Pareto chart of the 20 largest effects, with a line at the 5 % significance level.

    Parameters
    ----------
    fit : doe.Fit
        The fitted model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    noiseless : bool, default False
        Whether to show contributions to the variance instead, as for a fit that has no tests.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    ax, (sizes, limit, unit) = axes_or_new(ax), effect_sizes(fit, fit.is_tested and not noiseless)
    colours = palette(ax)
    if limit is None:
        sizes = 100 * fit.anova.iloc[: len(fit.terms)].set_index("term")["share"]
        unit = "contribution to the variance (%)"
    else:
        ax.axvline(limit, color=accent(colours))
        unit += " (line: α = 0.05)" if fit.lenth is None else " (line: Lenth's margin of error)"
    largest = sizes.sort_values(ascending=False).head(20)
    names = [literal(name) for name in largest.rename(term_names(fit, ax)).index]
    sns.barplot(x=largest.to_numpy(), y=largest.index, color=colours[0], orient="h", ax=ax)
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel=literal(f"{worded(ax, fit.response)}: {unit}"), ylabel="")
    return finished(ax)


def _by_influence(surrogate: "Surrogate | SurrogateChoice") -> list[str]:
    """Return the factors that vary, by how far each alone moves the prediction from mid-range."""
    spans = {name: span for name, span in surrogate.ranges.items() if span[0] < span[1]}
    middle = {name: np.mean(span) for name, span in surrogate.ranges.items()}
    lines = {name: pd.DataFrame(middle | {name: np.linspace(*spans[name], 9)}) for name in spans}
    return sorted(spans, key=lambda name: -np.ptp(surrogate.predict(lines[name])))


@takes(MODEL, "response", "runs", "ranges")
def plot_contour(
    fit: "Fit | Surrogate | SurrogateChoice",
    ax: Axes | None = None,
    *,
    pair: tuple[str, ...] | None = None,
) -> Axes:
    """Plot contours of the response over two numeric factors, with the others at mid-range.

    Parameters
    ----------
    fit : doe.Fit, doe.Surrogate or doe.SurrogateChoice
        The model of one response, such as `analysis["dp"]`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.
    pair : tuple of str, optional
        The two factors. By default, the most influential pair is shown.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    predict: Callable[[pd.DataFrame], Any]
    if isinstance(fit, Fit):
        predict, pairs = fit.mean, strongest_pairs(fit, numeric=True)
    else:
        predict, pairs = fit.predict, list(combinations(_by_influence(fit), 2))
    if not pairs:
        raise ValueError("a contour plot needs two numeric factors")
    first, second = (
        _checked(pair, [n for n in fit.ranges if any(n in p for p in pairs)]) or pairs[0]
    )
    ax, runs = axes_or_new(ax), fit.runs
    x, y = np.meshgrid(*(np.linspace(runs[n].min(), runs[n].max(), 40) for n in (first, second)))
    middle = {name: (low + high) / 2 for name, (low, high) in fit.ranges.items()}
    z = predict(pd.DataFrame(middle | {first: x.ravel(), second: y.ravel()})).reshape(x.shape)
    filled = ax.contourf(x, y, z, levels=12, **if_ours(ax, cmap="crest"))
    ax.figure.colorbar(filled, ax=ax, label=literal(worded(ax, fit.response)))
    tried = sample(runs[[first, second]].drop_duplicates(), 300)
    ax.plot(tried[first], tried[second], "o", color="white", mec="0.15", ms=4, clip_on=False)
    ax.set(xlabel=literal(worded(ax, first)), ylabel=literal(worded(ax, second)))
    return finished(ax)


def draw_trade_off(runs: pd.DataFrame, first_factor: str, ax: Axes | None, units: Units) -> Axes:
    """Draw each run's efficiency against its pressure drop, coloured by De/D."""
    needed = ["efficiency", "pressure_drop_pa"] + ["finder_diameter_m"] * ("diameter_m" in runs)
    if missing := [name for name in needed if name not in runs]:
        raise ValueError(
            f"plot_trade_off takes an Experiment, which doe returns; these runs have no column "
            f"{missing[0]}. plot_front(runs, x=..., y=...) draws any two columns"
        )
    ax, runs = axes_or_new(ax), sample(runs.dropna(subset="efficiency"))
    finder = runs[first_factor].round(4)  # a filter alone has no vortex finder
    if "diameter_m" in runs:
        finder = (runs["finder_diameter_m"] / runs["diameter_m"]).round(4).rename("De/D")
    x = runs["pressure_drop_pa"] * shown_unit("pressure_drop_pa", units)[1]
    shades: str | list[str] = palette(ax)[:7][: finder.nunique()]
    if len(shades) < finder.nunique():
        shades = "crest" if is_ours(ax) else rcParams["image.cmap"]
    y = 100 * runs["efficiency"]
    sns.scatterplot(x=x, y=y, hue=finder, palette=shades, ax=ax, **if_ours(ax, s=50))
    ax.set(xlabel=heading("pressure_drop_pa", units), ylabel=literal(heading("efficiency", units)))
    return finished(ax, {"title": literal(finder.name)})


def _draw_interactions(fit: Fit, axes: Any) -> None:
    for ax, pair in zip(np.atleast_1d(axes), strongest_pairs(fit), strict=False):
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
            "interactions": (_draw_interactions, min(len(strongest_pairs(fit)), 3)),
            "contour": (plot_contour, mapped and bool(strongest_pairs(fit, numeric=True))),
            "predicted": (plot_predicted, fit.residual_df > 0),
            "residuals": (_draw_residuals, 2 * scattered),
            "run_order": (plot_run_order, scattered and not fit.noiseless),
            "box_cox": (plot_box_cox, scattered and fit.box_cox is not None),
        }
        for name, (draw, count) in panels.items():
            if count:
                width = _main_effects_width(fit) if draw is plot_main_effects else 7.5
                size = (width, 4.2) if count == 1 else (10, 3.8)
                drawn = picture(partial(draw, fit), size=size, grid=(1, int(count)))
                pictures[f"{stem}_{name}.png"] = drawn
    return pictures
