"""Runs to add to a finished design, as a block of their own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe.coding import Array
from doe.designs import centre_runs
from doe.exchange import d_optimal
from doe.layout import BOOKKEEPING, hard_factors, laid_out, whole_plots
from doe.plan import Factor, Feasible, Plan, decoded

ADDITIONS = ("fold-over", "star", "d-optimal")
_MOST_LEVELS = 7  # a factor with more is taken as a range


def augment(
    runs: pd.DataFrame,
    factors: Sequence[str],
    add: str,
    plan: Plan | None = None,
    *,
    fold: Sequence[str] = (),
    feasible: Feasible | None = None,
) -> pd.DataFrame:
    """Return the runs as they are, then the new ones, in which all other columns are empty.

    A fold-over reverses the factors in `fold`, or all. Of `plan`, the runs, model, centre points
    and seed are used, and the star, which is faced unless it is circumscribed.
    """
    plan = plan or Plan()
    if add not in ADDITIONS:
        raise ValueError(f'unknown addition "{add}"; choose from: {", ".join(ADDITIONS)}')
    if fold and (add != "fold-over" or not set(fold) <= set(factors)):
        raise ValueError(f"fold is for a fold-over, and names some of: {', '.join(factors)}")
    if not factors or len({*factors, *BOOKKEEPING}) < len(factors) + len(BOOKKEEPING):
        raise ValueError(f"name each factor once, and none of: {', '.join(BOOKKEEPING)}")
    known = [_factor(runs, name) for name in factors]
    made = np.column_stack([factor.code(runs[factor.name].to_numpy()) for factor in known])
    if add == "fold-over":
        coded = _fold_over(known, made, fold or factors)
    else:
        coded = (
            _star(known, made, plan) if add == "star" else d_optimal(known, plan, feasible, made)
        )
    centres = 2 * (add == "star") if plan.centre_points is None else plan.centre_points
    size, coded = len(coded), np.vstack([coded, centre_runs(known, centres, plan)])
    if plan.runs not in (None, len(coded), size if plan.centre_points else None):
        raise ValueError(f"runs = {plan.runs}: this {add} adds {len(coded)}; leave out runs")
    new, hard = decoded(known, coded), hard_factors(runs, factors)
    plots = whole_plots(new, hard, 1) if hard else None
    new = laid_out(new, np.zeros(len(new), int), np.random.default_rng(plan.seed), plots)
    return _joined(runs.reset_index(drop=True), new.sort_values("order").assign(block=1))


def _factor(runs: pd.DataFrame, name: str) -> Factor:
    if name not in runs or runs[name].isna().any():
        raise ValueError(f"every run needs a setting of {name}; fill in that column")
    values = sorted(runs[name].unique().tolist())
    is_range = len(values) > _MOST_LEVELS and not isinstance(values[0], str)
    return Factor(
        name,
        [values[0], values[-1]] if is_range else values,
        name.endswith("count") and runs[name].dtype.kind in "iuf",
    )


def _fold_over(factors: Sequence[Factor], made: Array, fold: Sequence[str]) -> Array:
    for factor in factors:
        if factor.name in fold and factor.is_text and len(factor.values) > 2:
            raise ValueError(f"{factor.name} has over two text levels, so it cannot be reversed")
    mirrored = made * [-1 if factor.name in fold else 1 for factor in factors]
    if set(map(tuple, mirrored.round(6))) <= set(map(tuple, made.round(6))):
        raise ValueError(
            "this fold-over would only repeat runs that were made; for a fraction, name one "
            "factor to fold, or else add star points or d-optimal runs"
        )
    return np.asarray(mirrored)


def _star(factors: Sequence[Factor], made: Array, plan: Plan) -> Array:
    numbers = [index for index, factor in enumerate(factors) if not factor.is_text]
    if not numbers:
        raise ValueError("text levels have no star points; add d-optimal runs")
    centres = centre_runs(factors, 1, plan)
    corners = made[np.isclose(abs(made[:, numbers]), 1).all(axis=1)][:, numbers]
    reach = len(np.unique(corners, axis=0)) ** 0.25 if plan.star == "circumscribed" else 1
    arms = np.kron(np.eye(len(factors))[numbers], [[-1], [1]]) * max(reach, 1)
    return np.vstack([centre + arms for centre in centres])


def _joined(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Carry on the old sheet's numbering, which is first supplied where it has none."""
    counted = np.arange(1, len(old) + 1)
    for place, (name, values) in enumerate({"run": counted, "order": counted, "block": 1}.items()):
        if name not in old:
            old.insert(place, name, values)
    for name in (*BOOKKEEPING, *["whole_plot"] * ("whole_plot" in new)):
        numbers = pd.to_numeric(old[name], errors="coerce")
        new[name] += int(numbers.max()) if numbers.notna().any() else old[name].nunique()
        if numbers.isna().all():  # labels, such as days
            new[name] = f"{name} " + new[name].astype(str)
        elif (numbers % 1 == 0).all():
            old[name] = numbers.astype(int)
    return pd.concat([old, new], ignore_index=True)
