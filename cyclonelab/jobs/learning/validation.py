"""`validate`: every efficiency model scored on measurements that it has not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from cyclonelab.case.case import CaseLike
from cyclonelab.io.columns import Units
from cyclonelab.io.errors import choose
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.io.write import csv_bytes, json_text
from cyclonelab.jobs.learning.hybrid import LEAST_RIGS
from cyclonelab.jobs.learning.points import GROUPS, Points, generated_points, shipped_curves
from cyclonelab.jobs.learning.reading import read_points
from cyclonelab.jobs.learning.references import cut_size_scores, pressure_drop_scores
from cyclonelab.jobs.learning.training import random_split, train_model
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.progress import track
from cyclonelab.present.section import Section
from physics.caution import Caution
from physics.grade import grade_interval
from physics.registry import EfficiencyModel, registered
from physics.retrained import LEARNED, consensus_on, with_weights

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TRAINED = (*LEARNED, "consensus")
_PAPER = {"bpnn": 0.007, "svr": 0.015}  # on seven other cyclones


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Validation(Result):
    """Mean squared errors of the grade efficiency, as a fraction of one.

    `predictions` has each point with each model's value, and `coverage` the share of the points
    and of the curves' cut sizes within `hybrid`'s 90 % interval; `consensus_coverage` likewise.
    """

    predictions: pd.DataFrame
    coverage: dict[str, float]
    consensus_coverage: dict[str, float]
    random_split: dict[str, float]
    source: str
    notes: list[str]

    @property
    def _squared_errors(self) -> pd.DataFrame:
        models = [name for name in registered("efficiency") if name in self.predictions]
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
        """Return the error over all points, over those below 50 %, and with rigs counting alike."""
        errors = self._squared_errors
        scores = {
            "mse": errors.mean(),
            "mse_below_half": errors[self.predictions["measured"] < 0.5].mean(),
            "mse_mean_of_rigs": self.by_rig.mean(axis=1),
            "mse_worst_rig": self.by_rig.max(axis=1),
        }
        return pd.DataFrame(scores).rename_axis("model")

    def to_dict(self) -> dict[str, Any]:
        tables = {
            "league": self.league.reset_index().to_dict("records"),
            "by_rig": self.by_rig.to_dict("index"),
            "pressure_drops": pressure_drop_scores().reset_index().to_dict("records"),
            "cut_sizes": cut_size_scores().reset_index().to_dict("records"),
        }
        names = ("source", "coverage", "consensus_coverage", "random_split", "notes")
        return tables | {name: getattr(self, name) for name in names} | self._warned

    def sections(self, units: Units) -> list[Section]:
        def rounded(table: pd.DataFrame) -> pd.DataFrame:
            return table.map(lambda error: f"{error:.3f}" if error == error else "").reset_index()

        rigs = self.predictions["rig"].nunique()
        opening = [
            f"Mean squared error on {self.source}: {len(self.predictions)} points, {rigs} rigs."
        ]
        opening += [
            f"{model}'s 90 % interval holds {100 * s:.1f} % of the {what}."
            for model, shares in (("consensus", self.consensus_coverage), ("hybrid", self.coverage))
            for what, s in shares.items()
        ]
        headings = ["All points", "Below 50 %", "Mean of rigs", "Worst rig"]
        split = [
            f"{name}: {error:.4f} (Bregolin et al.: {_PAPER[name]})."
            for name, error in self.random_split.items()
        ]
        caveat = "A curve's points then lie on both sides, so this is no measure of accuracy."
        return [
            Section("League table", opening, rounded(self.league.set_axis(headings, axis=1))),
            Section("By rig", table=rounded(self.by_rig)),
            Section(
                "With a fifth of the points held out at random", [*split, caveat] if split else []
            ),
            _reference_section("Pressure drop", pressure_drop_scores()),
            _reference_section("Cut size", cut_size_scores()),
            Section("Method and assumptions", self.notes),
        ]

    def _files(self, units: Units) -> dict[str, bytes]:
        return {
            "league.csv": csv_bytes(self.league.reset_index()),
            "by_rig.csv": csv_bytes(self.by_rig.reset_index()),
            "pressure_drops.csv": csv_bytes(pressure_drop_scores().reset_index()),
            "predictions.csv": csv_bytes(self.predictions),
            "validation.json": json_text(self.to_dict()).encode(),
            **plots.validation_pictures(self.predictions, self.league, self.by_rig, self.source),
        }


def _reference_section(quantity: str, scores: pd.DataFrame) -> Section:
    sentences = [
        "The model's figure over the stated one. consensus is corrected on the other references "
        "alone. All but Karagoz's rest on recalled figures, which are unchecked."
    ]
    table = scores.map("{:.2f}".format).rename(columns={"geometric_mean_error": "Mean error"})
    return Section(f"{quantity} of reference cyclones", sentences, table.reset_index())


def validate(
    table: TableLike | None = None,
    *,
    case: CaseLike | None = None,
    models: Sequence[str] = (),
    retrain: bool = False,
    tune: bool = True,
    seed: int = 1,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Validation:
    """Score every efficiency model, or only some `models`, on measured grade efficiencies.

    The table has the columns of Bregolin et al.'s supplement or, with a `case`, `size_um`,
    `efficiency` and any settings. Without a table, points generated from the shipped fitted curves
    are used. On new rigs the shipped weights are scored; on rigs that they were trained on, or with
    `retrain`, each rig is predicted by models trained on the others.
    """
    points = (
        generated_points()
        if table is None
        else read_points(table, case, ReadOptions(sheet, decimal))
    )
    registry, warnings, split = registered("efficiency"), [], dict[str, float]()
    names = dict.fromkeys(choose("model", name, registry) for name in models or registry)
    learned = [name for name in names if name in _TRAINED]
    parts = [
        _predict(model, points)
        for name, model in registry.items()
        if name in names and name not in _TRAINED
    ]
    if not retrain and not _seen_in_training(points):
        method = "The learned models have their shipped weights, which never saw these rigs."
        parts += [_predict(registry[name], points) for name in learned]
    elif len(set(points["rig"])) > LEAST_RIGS:
        tuning = "tuned within those" if tune else "with the paper's settings"
        method = f"Each rig is predicted by learned models trained on the other rigs, {tuning}."
        held_out, split = _held_out(learned, points, seed, tune)
        parts += held_out
    else:
        method = "The learned models are not scored."
        warnings.append(
            Caution(
                "too-few-rigs",
                f"{method} They would have to be trained on other rigs, which takes a "
                f"table of at least {LEAST_RIGS + 1}.",
                "Add rigs, or leave out --retrain.",
            )
        )

    known = {
        "rig": points["rig"],
        "curve": points["curve"],
        "size_um": 1e6 * points["size"],
        "measured": points["efficiency"],
    }
    predictions = pd.concat([pd.DataFrame(known, index=points.table.index), *parts], axis=1)
    return Validation(
        predictions=predictions,
        coverage=_coverage(predictions, points, "hybrid"),
        consensus_coverage=_coverage(predictions, points, "consensus"),
        random_split=split,
        source=points.source,
        notes=[method, *points.notes],
        cautions=warnings,
    )


def _seen_in_training(points: Points) -> bool:
    ours, theirs = (
        np.log(t[GROUPS].drop_duplicates().to_numpy()) for t in (shipped_curves(), points.table)
    )
    return bool((np.abs(ours[:, None] - theirs) < 0.002).all(axis=2).any())


def _predict(model: EfficiencyModel, points: Points) -> pd.DataFrame:
    curve = model(points.operation)
    columns: dict[str, Any] = {model.name: 1 - curve.penetration(points["size"])}
    if curve.uncertainty:
        name, extremes = model.name, curve.uncertainty.extremes
        each = np.array([1 - extreme.penetration(points["size"]) for extreme in extremes])
        low, high = grade_interval(columns[name], each, curve.uncertainty.scatter)
        cut_sizes = 1e6 * np.array([extreme.cut_size for extreme in extremes])
        columns |= {f"{name}_low": low, f"{name}_high": high}
        columns |= {
            f"cut_size_um_{name}_low": cut_sizes.min(axis=0),
            f"cut_size_um_{name}_high": cut_sizes.max(axis=0),
        }
    return pd.DataFrame(columns, index=points.table.index)


def _fold(name: str, train: Points, test: Points, seed: int, tune: bool) -> pd.DataFrame:
    if name == "consensus":
        return _predict(consensus_on(train_model("hybrid", train, seed, tune)[0]), test)
    return _predict(with_weights(train_model(name, train, seed, tune)[0]), test)


def _held_out(
    learned: list[str], points: Points, seed: int, tune: bool
) -> tuple[list[pd.DataFrame], dict[str, float]]:
    """Return the learned models' predictions with rigs held out, and the random split's errors."""
    rigs = points["rig"]
    by_rig = [(np.flatnonzero(rigs != rig), np.flatnonzero(rigs == rig)) for rig in pd.unique(rigs)]
    compared = [name for name in learned if name in _PAPER]
    at_random = random_split(len(points), seed)
    jobs = [(name, fold) for name in learned for fold in by_rig] + [
        (name, at_random) for name in compared
    ]
    calls = (delayed(_fold)(name, *map(points.rows, fold), seed, tune) for name, fold in jobs)
    done: Iterator[pd.DataFrame] = iter(
        list(track(Parallel(-1, return_as="generator")(calls), "Training", len(jobs)))
    )
    held_out = [pd.concat([next(done) for _ in by_rig]) for _ in learned]
    measured = points["efficiency"][at_random[1]]
    return held_out, {name: float(np.mean((next(done)[name] - measured) ** 2)) for name in compared}


def _coverage(predictions: pd.DataFrame, points: Points, model: str) -> dict[str, float]:
    if model not in predictions:
        return {}
    shares = {
        "points": predictions["measured"]
        .between(predictions[f"{model}_low"], predictions[f"{model}_high"])
        .mean()
    }
    if len(curves := points.curves()):
        ends = (
            predictions.groupby("curve")
            .first()
            .loc[curves["curve"]]
            .filter(like=f"cut_size_um_{model}")
        )
        low, high = ends.to_numpy().T * 1e-6
        shares["cut sizes"] = np.mean((low <= curves["cut_size"]) & (curves["cut_size"] <= high))
    return {what: float(share) for what, share in shares.items()}


def plot_league(validation: Validation, ax: "Axes | None" = None) -> "Axes":
    """Draw each model's mean squared error as a bar, and its error on each rig as a dot."""
    return plots.draw_league(validation.league, validation.by_rig, ax)


def plot_measured_curve(validation: Validation, curve: int, ax: "Axes | None" = None) -> "Axes":
    """Draw one measured curve beside some models' predictions at its sizes."""
    return plots.draw_measured_curve(validation.predictions, curve, ax)
