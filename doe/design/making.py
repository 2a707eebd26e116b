"""Designs of experiments over named factors, in real units."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from math import gcd, prod
from typing import Any

import numpy as np
import pandas as pd
import pydoe
from scipy.stats import qmc

from doe.arguments import listed
from doe.coding import Array
from doe.design.blocking import assign_blocks
from doe.design.exchange import d_optimal
from doe.design.fractions import fraction
from doe.design.layout import BOOKKEEPING, laid_out, whole_plots
from doe.design.orthogonal import orthogonal_array
from doe.design.plan import (
    PLAIN_STARS,
    Factor,
    Feasible,
    Plan,
    as_plan,
    decoded,
    every_combination,
    for_factors,
    limited,
)
from doe.design.star import orthogonal_distance, require_orthogonal_blocks, require_star

_SURFACES = ("central-composite", "box-behnken")
_NUMBERS_ONLY = (*_SURFACES, "definitive-screening")
_TWO_LEVELS = ("fractional", "plackett-burman")
_KEEP_TO_LEVELS = ("box-behnken", "definitive-screening", "d-optimal", "orthogonal-array")


def make_design(
    factors: Sequence[Factor] | Mapping[str, Any],
    plan: Plan | None = None,
    feasible: Feasible | None = None,
) -> pd.DataFrame:
    """Generate the runs of a designed experiment.

    Parameters
    ----------
    factors : list of Factor, or mapping
        The factors. A mapping gives each name its low and high values, or all its levels.
    plan : Plan, optional
        The design and its options. The default is a three-level full factorial.
    feasible : callable, optional
        A function that takes a table of candidate runs, and returns True for each one that a
        D-optimal design may use.

    Returns
    -------
    DataFrame
        The runs in standard order and in the factors' own units, numbered by `run`. The column
        `order` gives a random run order. `block` and `whole_plot` are included if planned.

    Examples
    --------
    >>> make_design({"a": (1, 3), "b": (10, 20)}).iloc[:4, 2:].values.tolist()
    [[1.0, 10.0], [2.0, 10.0], [3.0, 10.0], [1.0, 15.0]]
    """
    if isinstance(factors, Mapping | pd.DataFrame):
        factors = [Factor(name, values) for name, values in factors.items()]
    factors = listed(factors)
    if not all(isinstance(factor, Factor) for factor in factors):
        raise ValueError('give each factor its values, as in {"speed": (10, 20)}')
    plan, names = as_plan(plan), [factor.name for factor in factors]
    if not names or len({*names, *BOOKKEEPING}) < len(names) + len(BOOKKEEPING):
        raise ValueError(f"give factors of different names, and none of: {', '.join(BOOKKEEPING)}")
    if plan.design != "central-composite":
        require_star(plan, "the design central-composite")
    # With this, `run_design` can resume what an earlier release made of the same request.
    request = {"factors": list(map(asdict, factors)), "plan": asdict(plan)}
    plan = for_factors(plan, len(factors))
    coded = coded_runs(factors, plan, feasible)
    centres = _centres(factors, plan, len(coded))
    limited(len(coded) + len(centres), plan)
    coded = np.vstack([coded, centres])

    random = np.random.default_rng(plan.seed)
    if plan.whole_plot and plan.replicates % plan.blocks:
        raise ValueError(
            f"blocks = {plan.blocks}: each block of a split plot needs whole replicates; give "
            f"{plan.blocks} replicates"
        )
    blocks = assign_blocks(coded, len(centres), plan.replicates, plan.blocks, random)
    if plan.star == "orthogonal" and _parts(plan) > 1:
        numbers = coded[:, [not factor.is_text for factor in factors]]
        require_orthogonal_blocks(np.tile(numbers, (plan.replicates, 1)), blocks)
    is_faced = plan.design == "central-composite" and plan.star in ("faced", 1)
    if plan.design in _KEEP_TO_LEVELS or is_faced:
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
    runs.attrs["request"] = request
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


def _parts(plan: Plan) -> int:
    """Return into how many blocks one replicate is split."""
    return plan.blocks // gcd(plan.replicates, plan.blocks)


def usual_centre_points(plan: Plan) -> int:
    if plan.centre_points is not None:
        return plan.centre_points
    if plan.star == "orthogonal":  # as many in each block
        return 4 + -4 % _parts(plan)
    return 4 if plan.design in _SURFACES else 0


def _centre_count(plan: Plan, size: int, copies: int = 1) -> int:
    adjustable = plan.design in _SURFACES and plan.centre_points is None
    if plan.runs and adjustable and size <= plan.runs <= 2 * size:
        return (plan.runs - size) // copies
    return usual_centre_points(plan)


def _centres(factors: Sequence[Factor], plan: Plan, size: int) -> Array:
    """Return the centre points of a design of `size` other runs, and hold it to the plan's runs."""
    copies = prod(len(f.values) for f in factors if f.is_text)
    count = _centre_count(plan, size, copies)
    whole = size + count * copies
    if plan.runs not in (None, size, whole, whole * plan.replicates):
        raise ValueError(
            f"runs = {plan.runs}: this {plan.design} design has {size} runs"
            + (f" and {whole - size} centre points" if whole > size else "")
            + "; leave out runs and set replicates or centre points, or use a d-optimal design"
        )
    return centre_runs(factors, count, plan)


def _need(factors: Sequence[Factor], least: int, plan: Plan) -> int:
    if len(factors) < least:
        kind = " that are numbers" if plan.design in _NUMBERS_ONLY else ""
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
        if plan.star in PLAIN_STARS:
            return np.asarray(pydoe.ccdesign(size, (0, 0), "rotatable", plan.star))
        cube = np.asarray(pydoe.ff2n(size))
    else:  # a fraction that still fixes a quadratic
        cube = fraction(size, Plan(resolution=5, run_limit=plan.run_limit))
    reach = 1 if plan.star == "faced" else len(cube) ** 0.25
    if plan.star == "orthogonal":
        centres = _centre_count(plan, len(cube) + 2 * size)
        reach = orthogonal_distance(len(cube), size, centres, _parts(plan))
    elif isinstance(plan.star, float):
        reach = plan.star
    coded = np.vstack([cube, np.kron(np.eye(size), [[-reach], [reach]]) + 0.0])
    return np.asarray(coded / reach if plan.star == "inscribed" else coded)


def _box_behnken(factors: Sequence[Factor], plan: Plan) -> Array:
    size = _need(factors, 3, plan)
    limited(2 * size * (size - 1), plan)
    return np.asarray(pydoe.bbdesign(size, center=0))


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
