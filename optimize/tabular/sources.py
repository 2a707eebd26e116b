"""Where a problem's columns come from: a function of a table, or fitted models."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

import doe
from caution.names import unknown
from doe.analysis.region import bending_factors
from doe.arguments import listed
from optimize.tabular.domain import Domain
from physics.arrays import Values

Settings = Mapping[str, np.ndarray]
Limits = list[tuple[str, Values]]  # each constraint's wording, and its g


class Source(ABC):
    """A model of some variables. It may bring constraints of its own."""

    domains: dict[str, Domain]

    @abstractmethod
    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        """Return at least the named columns, or else all, as a mapping or a DataFrame."""

    def usual_objectives(self, columns: Sequence[str]) -> dict[str, str]:
        return {name: "min" for name in columns if name not in self.domains}

    def cheap(self, columns: Sequence[str]) -> list[str]:
        """Return the columns that cost little to compute."""
        return list(columns)


def require_mapping(variables: Any) -> Mapping[str, Any]:
    if not hasattr(variables, "items"):
        raise ValueError('give the variables with their bounds, as in {"diameter": (0.2, 0.8)}')
    return dict(variables.items())


class Function(Source):
    def __init__(self, function: Callable[[pd.DataFrame], Any], variables: Any) -> None:
        self.function = function
        self.domains = {name: Domain.of(name, x) for name, x in require_mapping(variables).items()}

    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        table = pd.DataFrame(settings)
        rows, results = len(table), self.function(table)
        if isinstance(results, Mapping):
            results = pd.DataFrame(dict(results))
        if not isinstance(results, pd.DataFrame) or len(results) != rows:
            raise ValueError("the model must return a DataFrame, with a row for each row it gets")
        if results.index.sort_values().equals(table.index):  # the function may have sorted them
            results = results.sort_index()
        return {**settings, **{name: results[name].to_numpy() for name in results}}, []


class Fitted(Source):
    """Fits or surrogates by their response. A factor without bounds keeps to the runs' range."""

    def __init__(self, models: Mapping[str, Any], variables: Any) -> None:
        for name, model in models.items():
            if not isinstance(model, doe.Fit) and not hasattr(model, "ranges"):
                raise ValueError(f"the model of {name} must be a fit or a surrogate from `doe`")
        self.models, usual = dict(models), _spanned(list(models.values()))
        self.domains = {}
        for name, given in require_mapping({} if variables is None else variables).items():
            if name not in usual:
                raise unknown("factor", name, usual)
            self.domains[name] = self._narrowed(name, given, usual[name])
        self.domains |= {name: each for name, each in usual.items() if name not in self.domains}

    def _narrowed(self, name: str, given: Any, usual: Domain) -> Domain:
        if usual.levels is None:
            return Domain.of(name, given)
        if strays := [value for value in listed(given) if value not in usual.levels.tolist()]:
            raise unknown(f"level of {name}", strays[0], usual.levels.tolist())
        return Domain.among(listed(given))

    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        table = pd.DataFrame(settings)
        predicted = {
            name: model.mean(table)
            if isinstance(model, doe.Fit)
            else model.predict(table[model.factors])
            for name, model in self.models.items()
            if names is None or name in names
        }
        return {**settings, **predicted}, []


def _spanned(models: list[Any]) -> dict[str, Domain]:
    """Return the box that the runs span, with levels where a fit knows nothing between them."""
    seen: dict[str, list[Any]] = {}
    stepped: set[str] = set()
    two_level: set[str] = set()
    for model in models:
        if isinstance(model, doe.Fit):
            values = {name: model.runs[name].dropna().unique().tolist() for name in model.factors}
            stepped |= set(model.factors) - set(model.numeric_factors)
            two_level |= set(bending_factors(model))
        else:
            values = model.ranges
        for name, each in values.items():
            seen.setdefault(name, []).extend(each)
    domains = {}
    for name, each in seen.items():
        ends = (min(each), max(each))
        if name in two_level or name in stepped:
            domains[name] = Domain.among(ends if name in two_level else each)
        else:
            domains[name] = Domain.of(name, ends)
    return domains
