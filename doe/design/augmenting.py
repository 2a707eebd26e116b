"""Runs to add to a finished design, as a block of their own."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from caution.errors import InputError
from caution.names import unknown
from doe.arguments import Names, listed, with_columns
from doe.coding import Array
from doe.design.exchange import d_optimal
from doe.design.layout import BOOKKEEPING, bare, hard_factors, laid_out, numbering, whole_plots
from doe.design.making import centre_runs
from doe.design.plan import Factor, Feasible, Plan, decoded, for_factors, limited
from doe.design.star import block_distance, require_star
from doe.failed_runs import marked_as_failed

ADDITIONS = ("fold-over", "star", "d-optimal")
_MOST_LEVELS = 7  # a factor with more is taken as a range


def augment(
    runs: pd.DataFrame,
    factors: Names,
    add: str,
    plan: Plan | None = None,
    *,
    fold: Names = (),
    feasible: Feasible | None = None,
) -> pd.DataFrame:
    """Add runs to a finished design, as a block of their own.

    Parameters
    ----------
    runs : DataFrame
        The runs that were made, with any results. Those that a status column marks as failed are
        kept, but D-optimal runs are chosen as if they had not been made.
    factors : list of str
        The columns of the factors.
    add : {"fold-over", "star", "d-optimal"}
        The runs to add: the mirror image of the design, axial runs, or D-optimal runs.
    plan : Plan, optional
        Its `runs`, `model`, `centre_points`, `star` and `seed` are used. An inscribed star is
        treated as faced, and an orthogonal one makes the new block orthogonal to the old runs.
    fold : list of str, optional
        The factors that a fold-over reverses. By default, it reverses all of them.
    feasible : callable, optional
        As for `make_design`.

    Returns
    -------
    DataFrame
        The earlier runs, then the new ones, in which all other columns are empty. Columns
        that number runs, blocks or whole plots are continued, under their own headings.
    """
    plan, factors, fold = plan or Plan(), listed(factors), listed(fold)
    if add not in ADDITIONS:
        raise unknown("addition", add, ADDITIONS)
    if fold and (add != "fold-over" or not set(fold) <= set(factors)):
        raise ValueError(f"fold is for a fold-over, and names some of: {', '.join(factors)}")
    if not factors or len({*factors, *BOOKKEEPING}) < len(factors) + len(BOOKKEEPING):
        raise ValueError(f"name each factor once, and none of: {', '.join(BOOKKEEPING)}")
    if add != "star":
        require_star(plan, "the addition star")
    runs, plan = with_columns(runs, factors), for_factors(plan, len(factors))
    usual = 2 if add == "star" else 0
    centres = usual if plan.centre_points is None else plan.centre_points
    known = [_factor(runs, name) for name in factors]
    made = np.column_stack([factor.code(runs[factor.name].to_numpy()) for factor in known])
    if add == "fold-over":
        coded = _fold_over(known, made, fold or factors)
    elif add == "star":
        coded = _star(known, made, plan, centres)
    else:
        coded = d_optimal(known, plan, feasible, made[~marked_as_failed(runs, factors)[0]])
    size, coded = len(coded), np.vstack([coded, centre_runs(known, centres, plan)])
    if plan.runs not in (None, len(coded), size if plan.centre_points else None):
        raise ValueError(f"runs = {plan.runs}: this {add} adds {len(coded)}; leave out runs")
    new, hard = decoded(known, coded), hard_factors(runs, factors)
    plots = whole_plots(new, hard, 1) if hard else None
    new = laid_out(new, np.zeros(len(new), int), np.random.default_rng(plan.seed), plots)
    headings = numbering(runs, factors)
    if kinds := headings.get("point_type"):
        new[kinds] = _point_types(coded[:, [not factor.is_text for factor in known]], kinds)
    new = new.sort_values("order").assign(block=1)
    return _joined(runs.reset_index(drop=True), new, headings, bool(hard))


def _factor(runs: pd.DataFrame, name: str) -> Factor:
    if runs[name].isna().any():
        raise ValueError(f"every run needs a setting of {name}; fill in that column")
    values = sorted(runs[name].unique().tolist())
    is_range = len(values) > _MOST_LEVELS and not isinstance(values[0], str)
    whole = name.endswith("count") and runs[name].dtype.kind in "iuf"
    return Factor(name, [values[0], values[-1]] if is_range else values, whole)


def _fold_over(factors: Sequence[Factor], made: Array, fold: Sequence[str]) -> Array:
    for factor in factors:
        if factor.name in fold and factor.is_text and len(factor.values) > 2:
            raise ValueError(
                f"{factor.name} has more than two text levels, so it cannot be reversed"
            )
    mirrored = made * [-1 if factor.name in fold else 1 for factor in factors]
    if set(map(tuple, mirrored.round(6))) <= set(map(tuple, made.round(6))):
        raise InputError(
            "this fold-over would only repeat runs that were made; for a fraction, name one "
            "factor to fold, or else add star points or d-optimal runs",
            "repeated-runs",
        )
    return np.asarray(mirrored)


def _star(factors: Sequence[Factor], made: Array, plan: Plan, centre_points: int) -> Array:
    numbers = [index for index, factor in enumerate(factors) if not factor.is_text]
    if not numbers:
        raise ValueError("text levels have no star points; add d-optimal runs")
    centres = centre_runs(factors, 1, plan)
    corners = made[np.isclose(abs(made[:, numbers]), 1).all(axis=1)][:, numbers]
    reach = plan.star if isinstance(plan.star, float) else 1.0
    if plan.star in ("circumscribed", "rotatable"):
        reach = max(len(np.unique(corners, axis=0)) ** 0.25, 1)
    elif plan.star == "orthogonal":
        squares = np.mean(made[:, numbers] ** 2, axis=0)
        if np.ptp(squares) > 1e-6:
            raise ValueError(
                "star = orthogonal: these runs spread the factors unequally, so no one distance "
                "makes the new block orthogonal; give star as a number"
            )
        reach = block_distance(squares.mean(), 2 * len(numbers) + centre_points)
    limited(2 * len(numbers) * len(centres), plan)
    arms = np.kron(np.eye(len(factors))[numbers], [[-1], [1]]) * reach
    return np.vstack([centre + arms for centre in centres])


def _point_types(coded: Array, heading: str) -> np.ndarray:
    """Return Minitab's codes: 1 at a corner, 0 at the centre, -1 on an axis and else 2."""
    moved, factors = (np.abs(coded) > 1e-9).sum(axis=1), coded.shape[1]
    other = 1 if bare(heading) == "centerpt" else 2
    return np.select([moved == factors, moved == 0, moved == 1], [1, 0, -1], other)


def _joined(
    old: pd.DataFrame, new: pd.DataFrame, headings: dict[str, str], has_plots: bool
) -> pd.DataFrame:
    """Carry on the old sheet's numbering, which is first supplied where it has none."""
    counted = np.arange(1, len(old) + 1)
    for place, (role, values) in enumerate({"run": counted, "order": counted, "block": 1}.items()):
        if role not in headings:
            old.insert(place, role, values)
    roles = {role: headings.get(role, role) for role in (*BOOKKEEPING, *["whole_plot"] * has_plots)}
    new = new.rename(columns=roles)
    for title in roles.values():
        new[title] = _continued(old[title], new[title])
        if old[title].dtype.kind == "f" and (old[title] % 1 == 0).all():
            old[title] = old[title].astype(int)
    return pd.concat([old, new], ignore_index=True)


def _continued(old: pd.Series, steps: pd.Series) -> pd.Series:
    """Return what follows a column's numbers, or its labels: 008 after 007, Day 3 after Day 2."""
    if pd.api.types.is_numeric_dtype(old):
        return steps + int(old.fillna(0).max())
    labels = [str(label) for label in old.dropna().unique()]
    numbered = [found for label in labels if (found := re.fullmatch(r"(\D*)(\d{1,15})", label))]
    if not numbered:
        return f"{old.name} " + (steps + len(labels)).astype(str)
    stem, last = max(numbered, key=lambda found: int(found[2])).groups()
    return stem + (steps + int(last)).astype(str).str.zfill(len(last))
