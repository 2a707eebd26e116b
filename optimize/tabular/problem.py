"""A pymoo problem whose objectives and constraints are columns of a table."""

import copy
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem as PymooProblem

from caution.errors import InputError
from caution.names import kept_as, unknown
from doe.arguments import as_table, listed
from optimize.tabular.sources import Fitted, Function, Limits, Settings, Source
from physics.arrays import Array

Objectives = Sequence[str] | Mapping[str, str | float]
Rule = Callable[[pd.DataFrame], ArrayLike]

UNUSABLE = 1e30  # stands for a NaN: one that reaches pymoo can collapse its whole front
_SAMPLES = 1000  # designs from which to guess why none was feasible


class Problem(PymooProblem):  # type: ignore[misc]
    """A vectorised pymoo problem on the columns of a table. `cyclonelab.Problem` adds cases.

    X and F are in the columns' own units. pymoo always minimises, so F holds the negative of a
    column to maximise; `table` shows every column as it is. A design with a NaN in an objective or
    a constraint loses to every other.

    Parameters
    ----------
    model : mapping or callable
        The names of responses with their `doe` fits or surrogates, or a function from a DataFrame
        of the variables to a DataFrame of results. It is tried once, in the middle of the bounds.
    objectives : list of str or mapping, optional
        The columns to minimise, or a mapping of columns to "min", "max" or a target value.
        By default, every result is minimised.
    variables : mapping, optional
        Each variable's bounds as (low, high). One value fixes it. A `range`, a list of text or of
        three or more numbers gives its only levels. A factor of a fit that is left out keeps to
        the range of the runs.
    constraints : list of callable, optional
        Functions g(table), which must not exceed zero.
    penalty : float or array_like, optional
        For algorithms that take no constraints, such as MOEA/D. The summed violation is added to
        each objective, times this number or one for each objective.

    Attributes
    ----------
    variables : dict
        The bounds of each column of X, by its name.
    objectives : dict
        The goal of each column of F, by its name.
    constraints : list of str
        A description of each column of G.

    Examples
    --------
    >>> def model(runs):
    ...     return runs.assign(cost=runs.x**2, gain=2 * runs.x)
    >>> problem = Problem(model, {"cost": "min", "gain": "max"}, {"x": (0, 4)})
    >>> problem.evaluate(np.array([[3.0]])).tolist()
    [[9.0, -6.0]]
    >>> problem.table([[3.0]])
         x  cost  gain
    0  3.0   9.0   6.0
    """

    def __init__(
        self,
        model: Any,
        objectives: Objectives | None = None,
        variables: Mapping[str, Any] | None = None,
        *,
        constraints: Sequence[Rule] | None = None,
        penalty: ArrayLike | None = None,
    ) -> None:
        self._source = _source_of(model, variables)
        domains = self._source.domains
        self.variables = {name: (x.low, x.high) for name, x in domains.items() if x.is_free}
        if not self.variables:
            raise InputError(
                "nothing varies; give some variable a lower and an upper bound", "nothing-varies"
            )
        lower, upper = np.array(list(self.variables.values())).T
        middle = self._settings((lower + upper)[None] / 2)
        columns, limits = self._source.rate(middle, None)
        usual = self._source.usual_objectives(list(columns))
        self.objectives = _goals(usual if objectives is None else objectives, columns)

        self._rules: list[Rule] = listed(constraints)
        self._needed = self._columns_needed(pd.DataFrame(columns))
        self.constraints = [wording for wording, _ in limits + self._by_rules(columns)]
        self.penalty = None if penalty is None else _penalties(penalty, list(self.objectives))
        super().__init__(
            n_var=len(lower),
            n_obj=len(self.objectives),
            n_ieq_constr=len(self.constraints) if penalty is None else 0,
            xl=lower,
            xu=upper,
            vtype=float,
        )

    def table(self, X: ArrayLike) -> pd.DataFrame:
        """Return the variables and every result of some designs.

        Parameters
        ----------
        X : array_like
            One design or a row for each, such as the X of pymoo's result.

        Returns
        -------
        DataFrame
            A row for each design, in the order of X, with counts and levels as they were rated.
            Where there are constraints, `feasible` says whether it meets them all. With a case or
            fits, `cautions` has the codes of its warnings and notes, joined by spaces. A column
            of the model that has either name is kept, as `feasible_given` for example.

        Warns
        -----
        CautionWarning
            Once, with the warnings about all rows.
        """
        if X is None:
            raise ValueError(self._why_none())
        settings = self._settings(self._points(X))
        columns, limits = self._source.rate(settings, None)
        added = {}
        if self.constraints:
            added["feasible"] = (self._scores(columns, limits)[1] <= 0).all(axis=1)
        if cautions := self._source.cautions(settings):
            added["cautions"] = pd.Series(cautions.codes(), dtype=object)
            cautions.warn(stacklevel=2)
        table = self._source.table(settings, columns)
        return table.rename(columns={name: kept_as(name, table) for name in added}).assign(**added)

    def _points(self, X: Any) -> Array:
        """Return X as a matrix. Whatever names the variables is read by those names."""
        is_records = isinstance(X, list) and any(isinstance(row, Mapping) for row in X)
        if is_records or isinstance(X, pd.DataFrame | pd.Series | Mapping):
            X = as_table(X)
            if lacking := [name for name in self.variables if name not in X]:
                if len(lacking) < self.n_var:
                    raise ValueError(f"X has no column {lacking[0]}")
            else:
                X = X[list(self.variables)]
        wanted = f"X needs a column of numbers for each of {', '.join(self.variables)}"
        try:
            points = np.array(X, float, ndmin=2)
        except (TypeError, ValueError):
            raise ValueError(f"{wanted}, as in the X of pymoo's result") from None
        if points.ndim != 2 or points.shape[1] != self.n_var:
            raise ValueError(wanted)
        return points

    def scores(self, X: Array) -> tuple[Array, Array]:
        """Return F and G of some designs, without any penalty."""
        return self._scores(*self._source.rate(self._settings(X), self._needed))

    def _evaluate(self, X: Array, out: dict[str, Array], *_: Any, **__: Any) -> None:
        out["F"], excesses = self.scores(X)
        if self.penalty is not None:
            out["F"] += self.penalty * np.maximum(excesses, 0).sum(axis=1, keepdims=True)
        elif self.constraints:
            out["G"] = excesses

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # pymoo's history copies the problem in each generation, and the model never changes.
        return copy.copy(self)

    def _settings(self, points: Array) -> Settings:
        free = dict(zip(self.variables, np.array(points.T, float, order="C"), strict=True))
        return {
            name: domain.values(free[name] if name in free else np.full(len(points), domain.low))
            for name, domain in self._source.domains.items()
        }

    def _columns_needed(self, table: pd.DataFrame) -> list[str]:
        """Return the objectives, and for constraint functions the cheap columns or else all."""
        if strays := [rule for rule in self._rules if not callable(rule)]:
            raise InputError(
                f"the constraint {strays[0]!r} is not a function g(table); names need a case",
                "constraint-not-a-function",
            )
        if not self._rules:
            return list(self.objectives)
        cheap = list(dict.fromkeys([*self.objectives, *self._source.cheap(list(table))]))
        for names in (cheap, list(table)):
            try:
                self._by_rules(table[names])
            except (KeyError, AttributeError) as error:
                failure = error
            else:
                return names
        missing = failure.name if isinstance(failure, AttributeError) else failure.args[0]
        if isinstance(failure, AttributeError) and not isinstance(failure.obj, pd.DataFrame):
            raise failure
        raise unknown("column", missing, list(table)) from failure

    def _by_rules(self, columns: Any) -> Limits:
        if not self._rules:
            return []
        table, limits = _as_frame(columns), Limits()
        for number, rule in enumerate(self._rules, start=1):
            given: Any = rule(table)
            wording = f"constraint function {number}"
            is_labelled = isinstance(given, pd.Series | pd.DataFrame)
            if is_labelled and given.index.sort_values().equals(table.index):
                given = given.sort_index()  # the function may have sorted or grouped the rows
            excess = np.asarray(given)
            if excess.dtype.kind not in "iuf" or excess.shape[:1] != (len(table),):
                raise InputError(
                    f"{wording} must give a number for each row, at most zero where it is met: "
                    "write t.volume_m3 - 0.08 for t.volume_m3 <= 0.08",
                    "constraint-not-a-number",
                )
            limits += [(wording, g) for g in excess.reshape(len(table), -1).T]
        return limits

    def _scores(self, columns: Any, limits: Limits) -> tuple[Array, Array]:
        objectives = np.column_stack(
            [_to_minimise(np.asarray(columns[n], float), g) for n, g in self.objectives.items()]
        )
        excesses = np.empty((len(objectives), len(self.constraints)))
        for index, (_, excess) in enumerate(limits + self._by_rules(columns)):
            excesses[:, index] = excess
        unusable = ~(np.isfinite(objectives).all(axis=1) & (excesses < np.inf).all(axis=1))
        if unusable.any():
            objectives[unusable] = UNUSABLE
            known = np.nan_to_num(excesses[unusable], nan=0, posinf=0)
            excesses[unusable] = 1 + np.maximum(known, 0)  # what is broken still shows the way out
        return objectives, excesses

    def _why_none(self) -> str:
        points = np.random.default_rng(0).uniform(self.xl, self.xu, (_SAMPLES, self.n_var))
        objectives, excesses = self.scores(points)
        kept = (excesses[objectives[:, 0] < UNUSABLE] <= 0).sum(axis=0)
        never = dict.fromkeys(text for text, n in zip(self.constraints, kept, strict=True) if not n)
        advice = "Try a larger population, more generations or wider bounds."
        if never and kept.any():
            advice = f"None of {_SAMPLES} random designs meets: {'; '.join(never)}."
        return f"X is None, as when the algorithm finds no feasible design. {advice}"


def has_levels(problem: Problem) -> bool:
    """Return whether some variable takes only certain values."""
    domains = problem._source.domains  # noqa: SLF001
    return any(domains[name].levels is not None for name in problem.variables)


def _source_of(model: Any, variables: Mapping[str, Any] | None) -> Source:
    if isinstance(model, Source):
        return model
    if isinstance(model, Mapping):
        return Fitted(model, variables)
    if callable(model):
        return Function(model, variables)
    raise ValueError(
        f"a {type(model).__name__} is not a model; give a function of a DataFrame, or a mapping "
        'of names to fits or surrogates, as in {"Eu": fit}'
    )


def _goals(objectives: Objectives, columns: Mapping[str, Any]) -> dict[str, str | float]:
    goals: dict[str, Any] = (
        dict(objectives)
        if isinstance(objectives, Mapping | pd.Series)
        else dict.fromkeys(listed(objectives), "min")
    )
    if not goals:
        raise ValueError("name at least one column as an objective")
    for name, goal in goals.items():
        if name not in columns:
            raise unknown("column", name, list(columns))
        if np.asarray(columns[name]).dtype.kind not in "biuf":
            raise ValueError(f"{name} holds no numbers, so it cannot be an objective")
        if not (isinstance(goal, Real) or (isinstance(goal, str) and goal in ("min", "max"))):
            raise InputError(
                f'the goal for {name} must be "min", "max" or a number, not {goal!r}', "not-a-goal"
            )
    return goals


def _as_frame(columns: Any) -> pd.DataFrame:
    """Numbers go in as one matrix, which is several times faster than column by column."""
    if isinstance(columns, dict) and all(x.dtype.kind in "if" for x in columns.values()):
        return pd.DataFrame(np.array([*columns.values()]).T, columns=[*columns], copy=False)
    return pd.DataFrame(columns)


def _to_minimise(values: Array, goal: str | float) -> Array:
    if isinstance(goal, str):
        return -values if goal == "max" else values
    return np.abs(values - goal)


def _penalties(penalty: ArrayLike, objectives: list[str]) -> Array:
    if isinstance(penalty, Mapping | pd.Series) and set(penalty.keys()) == set(objectives):
        penalty = [penalty[name] for name in objectives]
    values = pd.to_numeric(np.array(listed(penalty), object), errors="coerce").astype(float)
    if (
        values.shape not in ((1,), (len(objectives),))
        or not ((values > 0) & (values < np.inf)).all()
    ):
        raise InputError(
            "penalty must be above zero: one number, or one for each objective", "bad-penalty"
        )
    return np.asarray(values)
