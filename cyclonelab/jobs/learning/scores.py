"""The result of `validate`: the models' scores as tables, a summary and plots."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import Units
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.learning.references import (
    cut_size_scores,
    loading_scores,
    loading_section,
    pressure_drop_scores,
    reference_section,
)
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section
from physics.registry import registered

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAPER_ERRORS = {"bpnn": 0.007, "svr": 0.015}  # on seven other cyclones
_LARGE = 0.15  # m; the smaller rigs are samplers, which say little about a plant


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Validation(Result):
    """The result of `validate`: how well each model predicts measured grade efficiencies.

    Errors are mean squared errors (MSE) of the grade efficiency, which is a fraction of one.

    Attributes
    ----------
    league : DataFrame
        Each model's MSE, best first: over all points, over those measured below 50 %, as a mean
        over the test rigs, and on its worst rig.
    by_rig : DataFrame
        Each model's MSE on each rig.
    by_size : DataFrame
        The mean factor by which each model misses the cut size, and its scores on rigs of 0.15 m
        or more in diameter.
    predictions : DataFrame
        Each measured point, with each model's prediction.
    coverage, consensus_coverage : dict
        The fraction of the points and of the cut sizes that lie within the 90 % interval of
        `hybrid`, and of `consensus`.
    pressure_drops, cut_sizes : DataFrame
        Each model's prediction divided by the stated value, for each reference cyclone.
    random_split : dict
        The MSE of `bpnn` and `svr` on a random fifth of the points, if they were retrained.
    """

    predictions: pd.DataFrame
    coverage: dict[str, float]
    consensus_coverage: dict[str, float]
    random_split: dict[str, float]
    source: str
    notes: list[str]
    pressure_drops: pd.DataFrame = field(default_factory=pressure_drop_scores)
    cut_sizes: pd.DataFrame = field(default_factory=cut_size_scores)

    @cached_property
    def _loadings(self) -> pd.DataFrame:
        return loading_scores()

    @property
    def _squared_errors(self) -> pd.DataFrame:
        models = [
            name for name in registered("efficiency", with_slow=True) if name in self.predictions
        ]
        errors = self.predictions[models].sub(self.predictions["measured"], axis=0) ** 2
        return errors[errors.mean().sort_values().index]

    @property
    def by_rig(self) -> pd.DataFrame:
        return (
            self._squared_errors.groupby(self.predictions["rig"])
            .mean()
            .T.rename_axis(index="model", columns=None)
        )

    @property
    def league(self) -> pd.DataFrame:
        """Return the error over all points, over those below 50 %, and by rig."""
        errors = self._squared_errors
        scores = {
            "mse": errors.mean(),
            "mse_below_half": errors[self.predictions["measured"] < 0.5].mean(),
            "mse_mean_of_rigs": self.by_rig.mean(axis=1),
            "mse_worst_rig": self.by_rig.max(axis=1),
        }
        return pd.DataFrame(scores).rename_axis("model")

    @property
    def by_size(self) -> pd.DataFrame:
        """Return the mean factor by which a cut size is missed, and the scores on large rigs."""
        errors, curves = self._squared_errors, self.predictions.groupby("curve").first()
        predicted = curves[[f"cut_size_um_{name}" for name in errors]].set_axis(
            errors.columns, axis=1
        )
        misses = np.log(predicted.div(curves["cut_size_um_measured"], axis=0)).abs()
        scores = {
            "cut_size_factor": np.exp(misses.mean()),
            "cut_size_factor_large": np.exp(misses[curves["diameter_m"] >= _LARGE].mean()),
            "mse_large": errors[self.predictions["diameter_m"] >= _LARGE].mean(),
        }
        return pd.DataFrame(scores).rename_axis("model")

    def to_dict(self) -> dict[str, Any]:
        tables = {
            "league": self.league.reset_index().to_dict("records"),
            "by_rig": self.by_rig.to_dict("index"),
            "by_size": self.by_size.reset_index().to_dict("records"),
            "pressure_drops": self.pressure_drops.reset_index().to_dict("records"),
            "cut_sizes": self.cut_sizes.reset_index().to_dict("records"),
            "loadings": self._loadings.to_dict("records"),
        }
        names = ("source", "coverage", "consensus_coverage", "random_split", "notes")
        return tables | {name: getattr(self, name) for name in names} | self._warned

    def sections(self, units: Units) -> list[Section]:
        def rounded(table: pd.DataFrame) -> pd.DataFrame:
            return table.map(lambda error: f"{error:.3f}" if error == error else "").reset_index()

        rigs = self.predictions["rig"].nunique()
        opening = [
            "The table gives each model's mean squared error in the grade efficiency, as a "
            "fraction of one; lower is better.",
            f"It is based on {self.source}: {len(self.predictions)} points, {rigs} rigs.",
        ]
        opening += [
            f"The 90 % interval of {model} contains {100 * s:.1f} % of the {what}."
            for model, shares in (("consensus", self.consensus_coverage), ("hybrid", self.coverage))
            for what, s in shares.items()
        ]
        headings = ["All points", "Below 50 %", "Mean of rigs", "Worst rig"]
        factors = (
            "The factor is the geometric mean error of the cut size, where the measured cut size "
            "comes from a logistic fit to each curve. "
            f"A large rig has a diameter of {_LARGE} m or more."
        )
        by_size = self.by_size.set_axis(
            ["Cut size factor", "Factor, large rigs", "Squared error, large rigs"], axis=1
        )
        split = [
            f"{name}: {error:.4f} (Bregolin et al.: {PAPER_ERRORS[name]})."
            for name, error in self.random_split.items()
        ]
        caveat = (
            "Points of the same curve are then used both to train and to test, so these errors "
            "are too optimistic for a new cyclone."
        )
        return [
            Section(
                "Ranking of the models", opening, rounded(self.league.set_axis(headings, axis=1))
            ),
            Section("Mean squared error on each test rig", table=rounded(self.by_rig)),
            Section("Cut sizes, and large rigs", [factors], rounded(by_size)),
            Section(
                "With a fifth of the points held out at random", [*split, caveat] if split else []
            ),
            reference_section("Pressure drop", self.pressure_drops),
            reference_section("Cut size", self.cut_sizes),
            loading_section(self._loadings),
            Section("Method and assumptions", self.notes),
        ]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {
            "league.csv": csv_bytes(self.league.reset_index()),
            "by_rig.csv": csv_bytes(self.by_rig.reset_index()),
            "pressure_drops.csv": csv_bytes(self.pressure_drops.reset_index()),
            "loadings.csv": csv_bytes(self._loadings),
            "predictions.csv": csv_bytes(self.predictions),
            "validation.json": json_text(self.to_dict()).encode(),
            **plots.validation_pictures(self.predictions, self.league, self.by_rig, self.source),
        }


@takes("a Validation, which validate returns", "league", "by_rig")
def plot_league(validation: Validation, ax: "Axes | None" = None) -> "Axes":
    """Plot each model's mean squared error as a bar, and its error on each rig as a dot.

    Parameters
    ----------
    validation : Validation
        A result of `validate`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plots.draw_league(validation.league, validation.by_rig, ax)


@takes("a Validation, which validate returns", "league", "predictions")
def plot_measured_curve(validation: Validation, curve: int, ax: "Axes | None" = None) -> "Axes":
    """Plot one measured grade curve with the predictions of the main models.

    Parameters
    ----------
    validation : Validation
        A result of `validate`.
    curve : int
        The curve's number, as in the `curve` column of `validation.predictions`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plots.draw_measured_curve(validation.predictions, curve, ax)
