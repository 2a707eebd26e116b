"""Designs of experiments over named factors, in real units."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from math import prod

import numpy as np
import pandas as pd
import pydoe
from scipy.stats import qmc

from doe.blocking import assign_blocks
from doe.coding import Array
from doe.exchange import d_optimal
from doe.fractions import fraction
from doe.layout import BOOKKEEPING, laid_out, whole_plots
from doe.orthogonal import orthogonal_array
from doe.plan import Factor, Feasible, Plan, decoded, every_combination, limited

__all__ = ["Factor", "Plan", "centre_runs", "coded_runs", "make_design", "usual_centre_points"]

_SURFACES = ("central-composite", "box-behnken")
_NUMBERS_ONLY = (*_SURFACES, "definitive-screening")
_TWO_LEVELS = ("fractional", "plackett-burman")
_KEEP_TO_LEVELS = ("box-behnken", "definitive-screening", "d-optimal", "orthogonal-array")


def make_design(
    factors: Sequence[Factor], plan: Plan | None = None, feasible: Feasible | None = None
) -> pd.DataFrame:
    """Return the runs in standard order, with a seeded random `order` to carry them out in.

    `feasible` tells which candidate runs a D-optimal design may choose from.

    >>> make_design([Factor("a", (1, 3)), Factor("b", (10, 20))]).iloc[:4, 2:].values.tolist()
    [[1.0, 10.0], [2.0, 10.0], [3.0, 10.0], [1.0, 15.0]]
    """
    plan, names = plan or Plan(), [factor.name for factor in factors]
    if not names or len({*names, *BOOKKEEPING}) < len(names) + len(BOOKKEEPING):
        raise ValueError(f"give factors of different names, and none of: {', '.join(BOOKKEEPING)}")
    coded = coded_runs(factors, plan, feasible)
    centres = _centres(factors, plan, len(coded))
    limited(len(coded) + len(centres), plan)
    coded = np.vstack([coded, centres])

    random = np.random.default_rng(plan.seed)
    if plan.whole_plot and plan.replicates % plan.blocks:
        raise ValueError(
            f"blocks = {plan.blocks}: a split plot's blocks hold whole replicates; give "
            f"{plan.blocks} replicates"
        )
    blocks = assign_blocks(coded, len(centres), plan.replicates, plan.blocks, random)
    if plan.design in _KEEP_TO_LEVELS or (plan.design, plan.star) == ("central-composite", "faced"):
        for factor, column in zip(factors, coded.T, strict=True):
            if len(inner := factor.levels(2)[1:-1]):  # the middle is a listed level too
                column[column == 0] = min(inner, key=abs)
    runs = decoded(factors, np.tile(coded, (plan.replicates, 1)))
    plots = whole_plots(runs, plan.whole_plot, plan.replicates) if plan.whole_plot else None
    if plots is not None and plots.max() + 1 == len(runs):
        raise ValueError(
            f"no two runs of this {plan.design} design share a setting of "
            f"{', '.join(plan.whole_plot)}, so it has no whole plots; use a factorial design"
        )
    runs = laid_out(runs, blocks, random, plots)
    # With this, `run_design` can resume what an earlier release made of the same request.
    runs.attrs["request"] = {"factors": list(map(asdict, factors)), "plan": asdict(plan)}
    return runs


def coded_runs(factors: Sequence[Factor], plan: Plan, feasible: Feasible | None) -> Array:
    """Return one replicate without its centre points, with each factor from -1 to +1."""
    if plan.design == "d-optimal":
        return d_optimal(factors, plan, feasible)
    texts = [factor for factor in factors if factor.is_text]
    if plan.design in _TWO_LEVELS and (many := [f.name for f in texts if len(f.values) > 2]):
        raise ValueError(
            f"a {plan.design} design has two levels, and {many[0]} has more; use a factorial, "
            "orthogonal-array or d-optimal design"
        )
    if plan.design not in _NUMBERS_ONLY or not texts:
        return _BUILDERS[plan.design](factors, plan)
    copies = limited(prod(len(factor.values) for factor in texts), plan)
    each = replace(plan, runs=plan.runs and max(plan.runs // copies, 2))
    numbers = [factor for factor in factors if not factor.is_text]
    return _at_each_text_level(factors, _BUILDERS[plan.design](numbers, each), plan)


def _at_each_text_level(factors: Sequence[Factor], numbers: Array, plan: Plan) -> Array:
    is_text = np.array([factor.is_text for factor in factors])
    levels = [factor.levels(2) for factor in factors if factor.is_text]
    coded = np.empty((limited(len(numbers) * prod(map(len, levels)), plan), len(factors)))
    if len(coded):
        coded[:, ~is_text] = np.tile(numbers, (len(coded) // len(numbers), 1))
        coded[:, is_text] = every_combination(levels).repeat(len(numbers), axis=0)
    return coded


def centre_runs(factors: Sequence[Factor], count: int, plan: Plan) -> Array:
    """Return `count` centre points at each combination of text levels, which have no middle."""
    numbers = sum(not factor.is_text for factor in factors)
    if count and not numbers:
        raise ValueError("text levels have no centre; leave out the centre points")
    return _at_each_text_level(factors, np.zeros((limited(count, plan), numbers)), plan)


def usual_centre_points(plan: Plan) -> int:
    if plan.centre_points is None:
        return 4 if plan.design in _SURFACES else 0
    return plan.centre_points


def _centres(factors: Sequence[Factor], plan: Plan, size: int) -> Array:
    """Return the centre points of a design of `size` other runs, and hold it to the plan's runs."""
    count, copies = usual_centre_points(plan), prod(len(f.values) for f in factors if f.is_text)
    adjustable = plan.design in _SURFACES and plan.centre_points is None
    if plan.runs and adjustable and size <= plan.runs <= 2 * size:
        count = (plan.runs - size) // copies
    whole = size + count * copies
    if plan.runs not in (None, size, whole, whole * plan.replicates):
        raise ValueError(
            f"runs = {plan.runs}: this {plan.design} design has {size} runs"
            + f" and {whole - size} centre points" * (whole > size)
            + "; leave out runs and set replicates or centre points, or use a d-optimal design"
        )
    return centre_runs(factors, count, plan)


def _need(factors: Sequence[Factor], least: int, plan: Plan) -> int:
    if len(factors) < least:
        kind = " that are numbers" * (plan.design in _NUMBERS_ONLY)
        raise ValueError(f"a {plan.design} design needs at least {least} factors{kind}")
    return len(factors)


def _factorial(factors: Sequence[Factor], plan: Plan) -> Array:
    count = plan.levels or 3
    limited(prod(len(f.values) if f.is_listed else count for f in factors), plan)
    return every_combination([factor.levels(count) for factor in factors])


def _fractional(factors: Sequence[Factor], plan: Plan) -> Array:
    return fraction(_need(factors, 1 if plan.generators else 3, plan), plan)


def _plackett_burman(factors: Sequence[Factor], plan: Plan) -> Array:
    columns = max(len(factors), limited(plan.runs or 0, plan) - 1)
    if columns > 255:
        raise ValueError("a plackett-burman design may have at most 256 runs")
    try:
        return np.asarray(pydoe.pbdesign(columns))[:, : len(factors)]
    except (AssertionError, ValueError):  # no Hadamard matrix of this size at hand: take the next
        return np.asarray(pydoe.pbdesign(2 ** columns.bit_length() - 1))[:, : len(factors)]


def _definitive_screening(factors: Sequence[Factor], plan: Plan) -> Array:
    # More runs come from the design for more factors, whose spare columns are dropped.
    columns = max(_need(factors, 2, plan), min((plan.runs or 0) // 2, 100))
    return np.asarray(pydoe.definitive_screening_design(columns))[:, : len(factors)]


def _central_composite(factors: Sequence[Factor], plan: Plan) -> Array:
    size = _need(factors, 2, plan)
    if size < 5 or not plan.runs or plan.runs >= 2**size + 2 * size:
        limited(2**size, plan)
        return np.asarray(pydoe.ccdesign(size, (0, 0), "rotatable", plan.star))
    cube = fraction(size, Plan(resolution=5))  # which still fixes a quadratic
    reach = 1 if plan.star == "faced" else len(cube) ** 0.25
    coded = np.vstack([cube, np.kron(np.eye(size), [[-reach], [reach]]) + 0.0])
    return np.asarray(coded / reach if plan.star == "inscribed" else coded)


def _box_behnken(factors: Sequence[Factor], plan: Plan) -> Array:
    return np.asarray(pydoe.bbdesign(_need(factors, 3, plan), center=0))


def _space_filling(factors: Sequence[Factor], plan: Plan) -> Array:
    sobol = plan.design == "sobol"
    runs = plan.runs or (2 ** (10 * len(factors)).bit_length() if sobol else 10 * len(factors))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # the docs say so instead
        sampler = (qmc.Sobol if sobol else qmc.LatinHypercube)(len(factors), rng=plan.seed)
        return np.asarray(2 * sampler.random(limited(runs, plan)) - 1)


_BUILDERS: dict[str, Callable[[Sequence[Factor], Plan], Array]] = {
    "factorial": _factorial,
    "fractional": _fractional,
    "plackett-burman": _plackett_burman,
    "definitive-screening": _definitive_screening,
    "orthogonal-array": orthogonal_array,
    "central-composite": _central_composite,
    "box-behnken": _box_behnken,
    "latin-hypercube": _space_filling,
    "sobol": _space_filling,
}
