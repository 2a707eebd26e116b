"""Designs as release 0.1.0 made them, only so that the run records that it began can resume.

A record holds a digest of its design and not the runs to come, so they must be made again.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import comb

import numpy as np
import pandas as pd
import pydoe

from doe.coding import Array
from doe.design.blocking import balanced_blocks
from doe.design.layout import laid_out
from doe.design.making import centre_runs, coded_runs, make_design, usual_centre_points
from doe.design.plan import Factor, Feasible, Plan, decoded
from doe.runner.record import fingerprint_of

_CANDIDATES = 400


def first_design(
    factors: Sequence[Factor], plan: Plan, feasible: Feasible | None = None
) -> pd.DataFrame:
    if plan.whole_plot or any(factor.is_text for factor in factors):
        raise ValueError("release 0.1.0 had no such design")
    if plan.design == "d-optimal":
        coded = _detmax(factors, plan, feasible)
    elif plan.design == "fractional" and not plan.generators:
        coded = pydoe.fracfact_by_res(len(factors), plan.resolution or 4)
    else:
        sized = plan.design in ("plackett-burman", "latin-hypercube", "sobol")
        coded = coded_runs(factors, plan if sized else replace(plan, runs=None), None)
    random = np.random.default_rng(plan.seed)
    coded = np.vstack([coded, centre_runs(factors, usual_centre_points(plan), plan)])
    blocks = balanced_blocks(coded, plan.replicates, plan.blocks, random)
    return laid_out(decoded(factors, np.tile(coded, (plan.replicates, 1))), blocks, random)


def as_recorded(runs: pd.DataFrame, recorded: str | None) -> pd.DataFrame:
    """Return the first release's answer to the request behind `runs`, if that is on record."""
    request = runs.attrs.get("request")
    if not request or recorded in (None, fingerprint_of(runs)):
        return runs
    factors, plan = [Factor(**factor) for factor in request["factors"]], Plan(**request["plan"])
    try:
        if fingerprint_of(make_design(factors, plan)) != fingerprint_of(runs):  # edited since
            return runs
        first = first_design(factors, plan)
    except ValueError:
        return runs
    return first if fingerprint_of(first) == recorded else runs


def _detmax(factors: Sequence[Factor], plan: Plan, feasible: Feasible | None) -> Array:
    size, levels, random = len(factors), plan.levels or 3, np.random.default_rng(plan.seed)
    degree = 1 if levels == 2 else 2
    coefficients = comb(size + degree, degree)
    runs = plan.runs or coefficients + 5
    grid = np.linspace(-1, 1, max(levels, 5) if size <= 3 else levels)
    candidates = np.unique(random.choice(grid, (20 * _CANDIDATES, size)), axis=0)
    if feasible:
        candidates = candidates[feasible(decoded(factors, candidates))]
    if not coefficients <= runs <= _CANDIDATES / 2 or len(candidates) < coefficients:
        raise ValueError("release 0.1.0 had no such design")
    candidates = random.permutation(candidates)[:_CANDIDATES]
    design = pydoe.detmax(candidates, runs, degree, replicates=len(candidates) < runs)
    return np.asarray(design[np.lexsort(design.T)])
