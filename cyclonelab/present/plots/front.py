"""A Pareto front, of any table, of fitted models or of a search, and a search's progress."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from cyclonelab.io.columns import Units
from cyclonelab.present.design import named
from cyclonelab.present.display import (
    figure,
    heading,
    label_of,
    needs_log_axis,
    percent,
    shown_unit,
)
from cyclonelab.present.labels import label
from cyclonelab.present.plots.canvas import (
    accent,
    axes_or_new,
    ink,
    is_ours,
    line_styles,
    literal,
    log_axis,
    palette,
)
from cyclonelab.present.plots.layout import finished
from physics.registry import Models

_OF_A_LINE = ("linestyle", "drawstyle", "markersize", "markeredge", "markerface", "fillstyle")
_BAND = ("efficiency_consensus_low", "efficiency_consensus_high")
_BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False, "fontsize": 9}


def _draw_points(ax: Axes, x: pd.Series, y: pd.Series, colour: str, style: dict[str, Any]) -> None:
    """Draw by `scatter`, or by `plot` if the style has keywords that only a line knows."""
    as_line = normalize_kwargs(style, Line2D)
    if any(key.startswith(_OF_A_LINE) for key in as_line):
        order = x.to_numpy().argsort()
        plain: dict[str, Any] = {"color": colour, "marker": "o", "linestyle": "none"}
        ax.plot(x.iloc[order], y.iloc[order], **plain | as_line)
        return
    size = 12 if is_ours(ax) else rcParams["lines.markersize"] ** 2 / 3
    plain = {"s": size} if "c" in style else {"s": size, "color": colour}
    ax.scatter(x, y, **plain | style)


def draw_columns(
    table: pd.DataFrame,
    ax: Axes | None,
    *,
    x: str,
    y: str,
    legend: bool,
    units: Units,
    style: dict[str, Any],
) -> Axes:
    """Draw one column against another; a column's name as the style's `c` colours the points."""
    ax = axes_or_new(ax)

    def shown(name: str) -> tuple[pd.Series, str]:
        if units == "us" and label(name) != str(name):
            return table[name] * shown_unit(name, units)[1], literal(heading(name, units))
        return table[name], literal(label(name))

    (across, x_label), (up, y_label) = shown(x), shown(y)
    if isinstance(third := style.get("c"), str) and third in table:
        values, title = shown(third)
        points = ax.scatter(across, up, **style | {"c": values})
        bar = ax.figure.colorbar(points, ax=ax, label=title)
        if bar.solids:
            bar.solids.set(rasterized=False, edgecolor="face")
    else:
        _draw_points(ax, across, up, style.get("color") or palette(ax)[0], style)
    ax.set(xlabel=x_label, ylabel=y_label)
    return finished(ax, {} if legend and ax.get_legend_handles_labels()[1] else None)


def _reach(costs: pd.Series, is_log: bool) -> tuple[float, float]:
    """Return how far other designs may stretch the axis, so that the front keeps half of it."""
    low, high = costs.min(), costs.max()
    if is_log:
        return low * low / high, high * high / low
    span = max(high - low, 0.1 * abs(high))  # a front may be a single design
    return low - span, high + span


def _efficiency_reach(curves: pd.DataFrame) -> tuple[float, float]:
    """Return the same for the efficiency, in per cent."""
    low, high = 100 * curves.min().min(), 100 * curves.max().max()
    room = max(high - low, (100 - low) / 2) / 2
    return low - room, high + room


def _mark_off_scale(ax: Axes, y: float, text: str, is_right: bool, look: dict[str, Any]) -> None:
    """Mark a design on the edge of the axes, with its value and an arrow towards its place."""
    edge, across = float(is_right), ax.get_yaxis_transform()
    ax.plot(edge, y, transform=across, clip_on=False, **look)
    words, shift, side = (f"{text} →", -7, "right") if is_right else (f"← {text}", 7, "left")
    style: dict[str, Any] = {"ha": side, "va": "center", "fontsize": "small"}
    ax.annotate(literal(words), (edge, y), (shift, 0), across, "offset points", **style)
    ax.margins(x=0.15)


def draw_front(
    table: pd.DataFrame,
    families: pd.DataFrame,
    own: pd.Series | None,
    ax: Axes | None,
    *,
    models: Models,
    checking: Mapping[str, str],
    at_worst_point: bool,
    cost: str,
    runs: pd.DataFrame | None,
    legend: bool,
    units: Units,
    style: dict[str, Any],
) -> Axes:
    """Draw efficiency against pressure drop, with the `checking` models' columns and families.

    A search on a budget has `runs`, which are drawn in place of the correlations' figures.
    """
    ax = axes_or_new(ax, (9, 5.6))
    (unit, scale), colours = shown_unit(cost, units), palette(ax)
    is_log = needs_log_axis(table, None, cost)
    least, most = _reach(table[cost] * scale, is_log)
    size = 6 if is_ours(ax) else 0.75 * rcParams["lines.markersize"]

    best = table.loc[table["recommended"].idxmax()]
    table = table[table["pareto_optimal"] != 0] if "pareto_optimal" in table else table
    if runs is not None:
        table, checking = table.drop(columns=[*_BAND], errors="ignore"), {}
    lines = checking.values() if len(checking) > 1 else ()
    lowest, highest = _efficiency_reach(table.filter(["efficiency", *_BAND, *lines]))

    def place(rows: Any) -> tuple[Any, Any]:
        return rows[cost] * scale, 100 * rows["efficiency"]

    def mark(row: Any, marker: str, name: str, **look: Any) -> None:
        look |= {"marker": marker, "linestyle": "none", "mec": ink(ax), "label": name}
        x, y = place(row)
        if y < lowest or y > highest:  # marked on the edge, with its figures in the legend
            at = f"{percent(y / 100)} % at {figure(float(x), 3)} {unit}".strip()
            look["label"] = f"{name}\n{literal(at)}, off the scale"
            within = least <= x <= most
            edge = ax.get_xaxis_transform() if within else ax.transAxes
            across = x if within else float(x > most)
            ax.plot(across, float(y > highest), transform=edge, clip_on=False, **look)
        elif x < least or x > most:
            _mark_off_scale(ax, y, f"{figure(float(x), 3)} {unit}".strip(), x > most, look)
        else:
            ax.plot(x, y, **look)

    x, y = place(table)
    optimal = "Pareto-optimal designs" + ("\n(worst operating point)" if at_worst_point else "")
    if _BAND[0] in table:
        band = 100 * table[_BAND[0]], 100 * table[_BAND[1]]
        interval = literal("90 % interval (consensus)")
        ax.fill_between(x, *band, color="0.5", alpha=0.16, linewidth=0, label=interval)
    others = checking.items() if len(checking) > 1 else ()
    for (model, name), look in zip(others, line_styles(colours), strict=False):
        ax.plot(x, 100 * table[name], label=literal(f"rated by {model}"), **look)
    if runs is not None:
        others_x, others_y = place(runs[~runs["run"].isin(table["run"])])
        near = others_x.between(least, most) & others_y.between(lowest, highest)
        rest = "other runs" + (f" ({(~near).sum()} off the scale)" if not near.all() else "")
        ax.plot(others_x[near], others_y[near], "x", color="0.55", ms=size, label=rest)
        if (predicted := table["was_run"] == 0).any():
            hollow: dict[str, Any] = {"color": accent(colours, 4), "mfc": "none", "ms": 0.7 * size}
            ax.plot(x[predicted], y[predicted], "o", label="predicted, not run", **hollow)
        x, y, optimal = x[~predicted], y[~predicted], "best designs that were run"
        style = {"marker": "o", "markersize": size} | style
    _draw_points(ax, x, y, ink(ax), {"label": optimal, "zorder": 3} | style)

    for (_, family), marker in zip(families.iterrows(), "sD^vPX", strict=False):
        name = family["family"] + ("" if family["fits_site"] else " (outside the limits)")
        mark(family, marker, name, color=accent(colours, 4), ms=size, zorder=4)
    if own is not None:
        mark(own, "o", "existing design", mfc=ax.get_facecolor(), ms=1.5 * size, zorder=3)
    mark(best, "*", "recommended design", color=accent(colours), ms=17 / 6 * size, zorder=5)
    if is_ours(ax):  # a user's figure has a caption
        title = f"Highest efficiency at each {label_of(cost).lower()} ({named(models.efficiency)})"
        ax.set_title(literal(title), loc="left")
    ax.set(xlabel=heading(cost, units), ylabel=literal(heading("efficiency", units)))
    if is_log:
        log_axis(ax)
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
    return finished(ax, _BESIDE if legend else None)


def draw_convergence(history: pd.DataFrame, refined: float | None, ax: Axes | None) -> Axes:
    """Draw the hypervolume after each generation or run, and that of the `refined` front."""
    ax, step = axes_or_new(ax), "generation" if "generation" in history else "run"
    marker = "o" if len(history) <= 30 else ""
    name = "NSGA-II" if step == "generation" else "designs that were run"
    ax.plot(history[step], history["hypervolume"], marker=marker, label=name)
    if refined is not None:
        ax.axhline(refined, color=ink(ax), ls="--", label="refined by SQP")
    ax.set(xlabel="Generation" if step == "generation" else "Runs", ylabel="Hypervolume")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return finished(ax, None if refined is None else {"loc": "lower right", "frameon": False})


def draw_run_front(front: pd.DataFrame, runs: pd.DataFrame, names: list[str], ax: Axes) -> None:
    """Draw the runs that no other beats, with the recommended one."""
    draw_fitted_front(front, runs[~runs["on_front"]], names, ax, ("Other runs", "Best runs"))
    best = front[front["recommended"] == 1]
    star: dict[str, Any] = {"ms": 16, "color": accent(palette(ax)), "mec": ink(ax), "zorder": 4}
    ax.plot(best[names[0]], best[names[1]], "*", label="Recommended design", **star)
    ax.set_title("Pareto front of the runs", loc="left")
    ax.legend()


def draw_fitted_front(
    front: pd.DataFrame,
    runs: pd.DataFrame,
    names: list[str],
    ax: Axes,
    labels: tuple[str, str] = ("Runs", "Predicted Pareto front"),
) -> None:
    """Draw the first two responses against each other, coloured by any third."""
    x, y, *more = names
    ax.plot(runs[x], runs[y], "x", color="0.5", label=labels[0])
    colours = front[more[0]] if more and len(front) else None
    dots = ax.scatter(front[x], front[y], c=colours, s=18, label=labels[1], zorder=3)
    if colours is not None:
        ax.figure.colorbar(dots, ax=ax, label=literal(more[0]))
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.set_title("Pareto front of the fitted models", loc="left")
    ax.legend()
