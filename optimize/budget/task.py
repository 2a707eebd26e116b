"""What a search on a budget is asked, and its variables as coordinates from 0 to 1."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from caution.errors import InputError
from optimize.tabular.domain import Domain
from optimize.tabular.problem import Problem
from physics.arrays import Array

KEPT = ("run", "batch", "error", "feasible", "on_front", "usable")  # the search's own columns
_ROUNDING = 1e-6  # of a range; a bound may have been rounded in a table of runs


@dataclass(frozen=True, eq=False)
class Task:
    """A problem whose responses only a slow simulator knows.

    Attributes
    ----------
    domains : dict
        The values that each variable may take.
    objectives : mapping
        Two or three columns, each with "min", "max" or a target value.
    rules : callable
        From a table of designs to G, which is at most zero for a design that may be run.
    scores : callable
        From a table of successful runs to their measured F and G, as in `Problem.scores`.
    fitted : callable
        From such a table to a `Problem` on its fits, with the same variables and the same F.
    inputs : callable, optional
        From a table of designs to the simulator's inputs. By default, they are the variables.
    identity : str
        Whatever else must stay the same for the recorded runs to hold.
    """

    domains: dict[str, Domain]
    objectives: Mapping[str, str | float]
    rules: Callable[[pd.DataFrame], Array]
    scores: Callable[[pd.DataFrame], tuple[Array, Array]]
    fitted: Callable[[pd.DataFrame], Problem]
    inputs: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    identity: str = ""

    def __post_init__(self) -> None:
        if not self.free:
            raise InputError(
                "nothing varies; give some variable a lower and an upper bound", "nothing-varies"
            )
        if len(self.objectives) not in (2, 3):
            raise InputError(
                f"a search on a budget takes two or three objectives, not {len(self.objectives)}",
                "objective-count",
            )

    @property
    def free(self) -> dict[str, Domain]:
        return {name: domain for name, domain in self.domains.items() if domain.is_free}

    @property
    def fewest_to_fit(self) -> int:
        return len(self.free) + 2

    @property
    def digest(self) -> str:
        """Constraints are left out, so that the runs still count when a limit is changed."""
        domains = {
            name: [f"{each.low:.9g}", f"{each.high:.9g}"]
            if each.levels is None
            else each.levels.tolist()
            for name, each in self.domains.items()
        }
        goals = {n: g if isinstance(g, str) else float(g) for n, g in self.objectives.items()}
        text = json.dumps([domains, goals, self.identity], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def places(self, units: Array) -> dict[str, Array]:
        """Return the columns of a `Problem`'s X at some coordinates."""
        free = dict(zip(self.free, units.T, strict=True))
        return {
            name: _place(domain, free[name]) if name in free else np.full(len(units), domain.low)
            for name, domain in self.domains.items()
        }

    def designs(self, units: Array) -> pd.DataFrame:
        places = self.places(units).items()
        return pd.DataFrame({name: self.domains[name].values(x) for name, x in places})

    def units(self, designs: pd.DataFrame) -> Array:
        """Return the coordinates of some designs. Those of a level are the middle of its share."""
        return np.column_stack([_unit(each, designs[name]) for name, each in self.free.items()])

    def excesses(self, designs: pd.DataFrame) -> Array:
        """Return G of the rules, in which a design that they cannot judge breaks them."""
        return np.nan_to_num(self.rules(designs), nan=1e6, posinf=1e6, neginf=-1e6)

    def allows(self, designs: pd.DataFrame) -> np.ndarray:
        """Return whether each design is within the bounds and meets the rules."""
        allowed = np.ones(len(designs), bool)
        for name, each in self.domains.items():
            if each.is_text or (each.levels is not None and each.is_free):
                allowed &= designs[name].isin(each.levels).to_numpy()
            else:
                slack = _ROUNDING * (each.high - each.low or abs(each.low))
                allowed &= designs[name].between(each.low - slack, each.high + slack).to_numpy()
        if allowed.any():
            inside = designs.loc[allowed, list(self.domains)].reset_index(drop=True)
            allowed[allowed] = (self.excesses(inside) <= 0).all(axis=1)
        return allowed


def results_of(runs: pd.DataFrame) -> pd.DataFrame:
    """Return some runs as a task takes them: their variables, inputs and outputs."""
    return runs.drop(columns=list(KEPT), errors="ignore").reset_index(drop=True)


def _place(domain: Domain, unit: Array) -> Array:
    """Each level has an equal share, and a positive variable is spread evenly in its logarithm."""
    low, high, levels = domain.low, domain.high, domain.levels
    if levels is not None:
        index = np.minimum(unit * len(levels), len(levels) - 1).astype(int)
        return np.asarray(index if domain.is_text else levels[index], float)
    values = low * (high / low) ** unit if low > 0 else low + (high - low) * unit
    return np.where(unit < 1, values.clip(low, high), high)


def _unit(domain: Domain, column: pd.Series) -> Array:
    low, high, levels = domain.low, domain.high, domain.levels
    if levels is not None:
        index = np.searchsorted(levels, np.array(column.tolist()))
        return np.asarray((index + 0.5) / len(levels))
    values = column.to_numpy(float)
    if low > 0:
        return np.asarray(np.log(values.clip(low * _ROUNDING) / low) / np.log(high / low))
    return np.asarray((values - low) / (high - low))
