"""`Problem`: a case, or the fits of an analysis, for the algorithms of pymoo."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from caution.names import choose
from cyclonelab.case.case import Case, CaseLike
from cyclonelab.jobs.experiments.analysis import Analysis
from cyclonelab.jobs.experiments.fitted_cyclones import CycloneFacts, fitted_source
from cyclonelab.jobs.experiments.front import as_objectives, limits_as_rules
from cyclonelab.jobs.search.source import CaseSource
from doe.arguments import listed
from optimize.constraints import RULE_SETS
from optimize.tabular import problem as tabular


class Problem(tabular.Problem):
    """An optimization problem for pymoo, built from a case or from fits.

    It suits pymoo's algorithms for real variables, such as NSGA-II, but not its mixed-variable
    ones: counts and levels are rounded from real numbers.

    X and F are in the columns' own units. pymoo always minimises, so F holds the negative of a
    column to maximise; `table(X)` shows every column as it is.

    With a case, the rules of geometry and good practice always apply, and so do the case's limits,
    such as `max_pressure_drop`, at each operating point. As in `pareto.csv`, `efficiency` and
    `pressure_drop_pa` are those of the worst operating point, and other columns are nominal.

    With fits whose factors are a cyclone's dimensions, every design can be built, as far as its
    dimensions are known. The others come from the constant columns of an analysis's runs, or else
    from the case. A named rule brings those of good practice with it.

    Parameters
    ----------
    model : case, Analysis, mapping or callable
        A case, its file or its tables; the result of `analyze` or `doe`; the names of responses
        with their fits or surrogates; or a function from a DataFrame to a DataFrame.
    objectives : list of str or mapping, optional
        The columns to minimise, or a mapping of columns to "min", "max" or a target value.
        By default they are those of `optimize` or, without a size distribution, the cut size and
        the Euler number. An analysis uses its goals, or else all its responses.
    variables : mapping, optional
        Bounds as (low, high). Of a case, any factor of `[doe]` may vary: under its own name in SI
        units (`median`), or under its column's name in that unit (`median_um`). All else stays as
        in the case. By default they are the case's `[optimize]`, or what all fits' runs span.
        One value fixes a variable, and three or more are its only levels. A count is whole.
    constraints : list of str or callable, optional
        Names such as "zhu-lee", and functions g(table) that must not exceed zero. The list takes
        the place of the case's `[optimize] constraints`, or of the analysis's.
    penalty : float or array_like, optional
        For algorithms that take no constraints, such as MOEA/D. The summed violation is added to
        each objective, times this number or one for each objective.
    case : Case, path or dict, optional
        With fits, the case that gives the dimensions that are not factors, and the gas and dust
        for the rule "saltation". Its limits do not apply. The result of `doe` has its own.

    Attributes
    ----------
    variables, objectives, constraints
        The meaning of the columns of X, F and G, as in `optimize.Problem`.

    Examples
    --------
    >>> from pymoo.algorithms.moo.nsga2 import NSGA2
    >>> from pymoo.optimize import minimize
    >>> case = {
    ...     "gas": {"name": "air", "temperature": "20 degC", "flow": "0.15 m3/s"},
    ...     "dust": {"density": "2700 kg/m3"},
    ...     "cyclone": {"family": "stairmand-he", "diameter": "0.3 m"},
    ... }
    >>> ratios = {"finder_diameter_ratio": (0.3, 0.6), "total_height_ratio": (3, 5)}
    >>> problem = Problem(case, ["cut_size_um", "euler_number"], ratios,
    ...                   constraints=[lambda t: t.volume_m3 - 0.06])
    >>> front = problem.table(minimize(problem, NSGA2(20), ("n_gen", 10), seed=1).X)
    >>> bool(front.volume_m3.max() <= 0.06)
    True
    """

    def __init__(
        self,
        model: Any,
        objectives: tabular.Objectives | None = None,
        variables: Mapping[str, Any] | None = None,
        *,
        constraints: Sequence[str | tabular.Rule] | None = None,
        penalty: ArrayLike | None = None,
        case: CaseLike | None = None,
    ) -> None:
        rules = [rule for rule in listed(constraints) if callable(rule)]
        names = [rule for rule in listed(constraints) if not callable(rule)]
        facts = CycloneFacts()
        if isinstance(model, Analysis):
            if objectives is None:
                usual = {name: "max" if name == "efficiency" else "min" for name in model.fits}
                objectives = as_objectives(model.goals) or usual
                rules = [*limits_as_rules(model.goals), *rules]
            model, facts = model.fits, model._facts  # noqa: SLF001
        if isinstance(model, Mapping) and not _is_case(model):
            facts = facts.given(case, None if constraints is None else names)
            model = fitted_source(model, variables, facts)
        elif case is not None:
            raise ValueError("case goes with fits; to search a case, give it as the model")
        elif _is_case(model):
            names = [choose("constraint", name, RULE_SETS) for name in names]
            model = CaseSource(model, variables, None if constraints is None else names)
        else:
            rules += names  # which a function's problem refuses
        super().__init__(model, objectives, variables, constraints=rules, penalty=penalty)


def _is_case(model: Any) -> bool:
    if isinstance(model, Mapping):
        return any(isinstance(table, Mapping) for table in model.values())
    return isinstance(model, Case | str | os.PathLike)
