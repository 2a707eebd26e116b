"""Predictions against what they predict."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from cyclonelab.present.plots.canvas import COLOURS, axes_or_new, literal, picture
from cyclonelab.present.plots.fonts import with_fonts
from doe.nonlinear import CurveFit


@with_fonts
def plot_parity(
    observed: ArrayLike, predicted: ArrayLike, ax: Axes | None = None, *, label: str = ""
) -> Axes:
    """Draw predicted against observed values; a perfect model lies on the diagonal."""
    ax, x, y = axes_or_new(ax, (5, 5)), np.asarray(observed), np.asarray(predicted)
    sns.scatterplot(x=x, y=y, color=COLOURS[0], s=36 if len(x) < 200 else 9, linewidth=0, ax=ax)
    ends = [min(x.min(), y.min()), max(x.max(), y.max())]
    ax.plot(ends, ends, color="grey", linewidth=0.8)
    ax.set(xlabel=literal(f"observed {label}"), ylabel=literal(f"predicted {label}"))
    return ax


def draw_fit(fit: CurveFit, label: str, axes: Any) -> None:
    plot_parity(fit.observed, fit.fitted, axes[0], label=label)
    sns.histplot(x=np.round(100 * fit.relative_errors, 6), bins=12, color=COLOURS[0], ax=axes[1])
    axes[1].set(xlabel="error (%)", ylabel="points")


def parity_picture(checks: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> bytes:
    def draw(axes: Any) -> None:
        for ax, (name, values) in zip(np.atleast_1d(axes), checks.items(), strict=True):
            plot_parity(*values, ax, label=name).set_title("Each run, predicted without it")

    return picture(draw, size=(4.5 * len(checks), 4.2), grid=(1, len(checks)))
