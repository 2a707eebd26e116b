"""`validate`: every efficiency model scored on measurements that it has not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from caution import Caution
from caution.names import choose
from cyclonelab.case.case import CaseLike, load_case
from cyclonelab.io.tables import ReadOptions, TableLike
from cyclonelab.jobs.learning.hybrid import LEAST_RIGS
from cyclonelab.jobs.learning.points import GROUPS, Points, generated_points, shipped_curves
from cyclonelab.jobs.learning.reading import read_points
from cyclonelab.jobs.learning.references import (
    cut_size_scores,
    pressure_drop_scores,
)
from cyclonelab.jobs.learning.scores import PAPER_ERRORS, Validation
from cyclonelab.jobs.learning.training import random_split, train_model
from cyclonelab.present.terminal import track
from physics.calibrated import LEARNED, consensus_on, with_weights
from physics.grade import grade_interval
from physics.registry import EfficiencyModel, Models, registered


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
    """Score the efficiency models against measured grade efficiencies.

    A learned model is never scored on a test rig that it was trained on. If the table has such a
    rig, the model is retrained with each rig left out in turn, which takes minutes.

    Parameters
    ----------
    table : path or DataFrame, optional
        The measurements. With a `case`, the columns are `size_um`, `efficiency`, `rig` and any
        test conditions; without one, they are those of Bregolin et al.'s supplement. By default,
        points are generated from our fits to the curves of that supplement.
    case : path, dict or Case, optional
        The cyclone and the test conditions that the table does not give.
    models : list of str, optional
        The models to score; by default all but `cfd`, which solves a flow for each curve.
    retrain : bool, default False
        Retrain the learned models with each rig left out, even if all the rigs are new to them.
    tune : bool, default True
        When retraining, choose the settings of `bpnn` and `svr` by a grid search.
    seed : int, default 1
        The seed of the training.
    sheet : str, optional
        The worksheet to read from a workbook.
    decimal : {"point", "comma"}, optional
        The table's decimal separator, if it is ambiguous in the file.

    Returns
    -------
    Validation
        Each model's errors and predictions.
    """
    points = (
        generated_points()
        if table is None
        else read_points(table, case, ReadOptions(sheet, decimal))
    )
    registry, warnings, split = registered("efficiency", with_slow=True), [], dict[str, float]()
    wanted = models or registered("efficiency")
    names = dict.fromkeys(choose("model", name, registry) for name in wanted)
    slow = [name for name in names if registry[name].is_slow]
    solvers = Models.named(slow, slow)
    if slow and case:
        constants = {"resolution": load_case(case)._resolution}  # noqa: SLF001
        solvers = solvers.each(lambda model: replace(model, constants=constants))
        registry |= zip(slow, solvers.efficiency, strict=True)
    for name in slow:
        if not registry[name].computes(points.inlet):
            raise ValueError(f"{name} cannot model a {points.inlet} inlet; score other models")
    learned = [name for name in names if name in LEARNED or registry[name].is_default]
    fixed = names.keys() - learned
    parts = [_predict(model, points) for name, model in registry.items() if name in fixed]
    if not learned:
        method = "No learned model is scored, so nothing was trained."
    elif not retrain and not _seen_in_training(points):
        method = "The learned models use their shipped weights, which were trained on other rigs."
        parts += [_predict(registry[name], points) for name in learned]
    elif len(set(points["rig"])) > LEAST_RIGS:
        tuning = "and tuned on those" if tune else "with the paper's settings"
        method = f"Each rig is predicted by learned models trained on the other rigs, {tuning}."
        held_out, split = _held_out(learned, points, seed, tune)
        parts += held_out
    else:
        method = "The learned models are not scored."
        warnings.append(
            Caution(
                "too-few-rigs",
                f"{method} They would have to be trained on other rigs, which needs a "
                f"table with at least {LEAST_RIGS + 1} rigs.",
                "Add rigs, or leave out --retrain.",
            )
        )

    fits = points.curves()
    cut_sizes = dict(zip(fits["curve"], fits["cut_size"], strict=True)) if len(fits) else {}
    known = {
        "rig": points["rig"],
        "curve": points["curve"],
        "size_um": 1e6 * points["size"],
        "measured": points["efficiency"],
        "diameter_m": points["diameter"],
        "cut_size_um_measured": 1e6 * points.table["curve"].map(cut_sizes),
    }
    predictions = pd.concat([pd.DataFrame(known, index=points.table.index), *parts], axis=1)
    for name in slow:
        warnings += _unsolved(predictions, name)
    return Validation(
        predictions=predictions,
        coverage=_coverage(predictions, "hybrid"),
        consensus_coverage=_coverage(predictions, "consensus"),
        random_split=split,
        source=points.source,
        notes=[method, *points.notes, *(_limits(registry[name], points) for name in slow)],
        pressure_drops=pressure_drop_scores(solvers.pressure_drop),
        cut_sizes=cut_size_scores(solvers.efficiency),
        cautions=warnings,
        _inputs=points.inputs,
    )


def _unsolved(predictions: pd.DataFrame, name: str) -> list[Caution]:
    failed = predictions[name].isna()
    if failed.all():
        raise ValueError(f"{name}'s flow converged for none of the curves; score other models")
    curves = ", ".join(map(str, predictions["curve"][failed].unique()))
    text = f"{name}'s flow did not converge for these curves, which its scores leave out: {curves}."
    remedy = "Compare the models on the other curves alone."
    return [Caution("not-converged", text, remedy, subject=name)] if curves else []


def _limits(model: EfficiencyModel, points: Points) -> str:
    least = model.ranges["Reynolds number"][0]
    below = len(set(points["curve"][points["reynolds"] < least]))
    return (
        f"{model.name}: {model.note} Its turbulence model was chosen after comparison with the "
        "Stairmand cyclone and the 290 mm rig, and its rule for the walls on the rigs of "
        "0.15 m or more, so those are not an independent test. It is not "
        f"valid below a Reynolds number of {least:,.0f}. Curves below that, which are still "
        f"scored: {below}."
    )


def _seen_in_training(points: Points) -> bool:
    ours, theirs = (
        np.log(t[GROUPS].drop_duplicates().to_numpy()) for t in (shipped_curves(), points.table)
    )
    return bool((np.abs(ours[:, None] - theirs) < 0.002).all(axis=2).any())


def _predict(model: EfficiencyModel, points: Points) -> pd.DataFrame:
    curve = model(points.operation)
    columns: dict[str, Any] = {
        model.name: 1 - curve.penetration(points["size"]),
        f"cut_size_um_{model.name}": 1e6 * curve.cut_size,
    }
    if curve.uncertainty:
        name, extremes = model.name, curve.uncertainty.extremes
        bounding = (*extremes, *curve.uncertainty.ends)
        each = np.array([1 - bound.penetration(points["size"]) for bound in bounding])
        least = curve.uncertainty.least_penetration(points["size"])
        low, high = grade_interval(columns[name], each, curve.uncertainty.scatter, least)
        cut_sizes = 1e6 * np.array([extreme.cut_size for extreme in extremes])
        columns |= {f"{name}_low": low, f"{name}_high": high}
        columns |= {
            f"cut_size_um_{name}_low": cut_sizes.min(axis=0),
            f"cut_size_um_{name}_high": cut_sizes.max(axis=0),
        }
    return pd.DataFrame(columns, index=points.table.index)


def _fold(name: str, train: Points, test: Points, seed: int, tune: bool) -> pd.DataFrame:
    if name in LEARNED:
        return _predict(with_weights(train_model(name, train, seed, tune)[0]), test)
    return _predict(consensus_on(train_model("hybrid", train, seed, tune)[0]), test)


def _held_out(
    learned: list[str], points: Points, seed: int, tune: bool
) -> tuple[list[pd.DataFrame], dict[str, float]]:
    """Return the learned models' predictions with rigs held out, and the random split's errors."""
    rigs = points["rig"]
    by_rig = [(np.flatnonzero(rigs != rig), np.flatnonzero(rigs == rig)) for rig in pd.unique(rigs)]
    compared = [name for name in learned if name in PAPER_ERRORS]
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


def _coverage(predictions: pd.DataFrame, model: str) -> dict[str, float]:
    if model not in predictions:
        return {}
    shares = {
        "points": predictions["measured"]
        .between(predictions[f"{model}_low"], predictions[f"{model}_high"])
        .mean()
    }
    curves = predictions.groupby("curve").first().dropna(subset="cut_size_um_measured")
    if len(curves):
        ends = (curves[f"cut_size_um_{model}_{end}"] for end in ("low", "high"))
        shares["cut sizes"] = curves["cut_size_um_measured"].between(*ends).mean()
    return {what: float(share) for what, share in shares.items()}
