"""Where a problem's columns come from: a function of a table, or fitted models."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

import doe
from caution import Caution
from caution.errors import InputError
from caution.names import unknown
from doe.analysis.optimum.region import is_within, known_settings, shared_settings
from doe.arguments import listed
from optimize.tabular.domain import Domain
from physics.arrays import Values
from physics.row_cautions import RowCautions

Settings = Mapping[str, np.ndarray]
Limits = list[tuple[str, Values]]  # each constraint's wording, and its g


class Source(ABC):
    """A model of some variables. It may bring constraints of its own."""

    domains: dict[str, Domain]

    @abstractmethod
    def rate(self, settings: Settings, names: Sequence[str] | None) -> tuple[Any, Limits]:
        """Return at least the named columns, or else all, as a mapping or a DataFrame."""

    def table(self, settings: Settings, columns: Any) -> pd.DataFrame:
        """Return the rated columns, with any that are only for the reader."""
        return pd.DataFrame(columns)

    def cautions(self, settings: Settings) -> RowCautions | None:
        """Return the doubts about each design, if the model knows its own limits."""
        return None

    def usual_objectives(self, columns: Sequence[str]) -> dict[str, str]:
        return {name: "min" for name in columns if name not in self.domains}

    def cheap(self, columns: Sequence[str]) -> list[str]:
        """Return the columns that cost little to compute."""
        return list(columns)


def require_mapping(variables: Any) -> Mapping[str, Any]:
    if not hasattr(variables, "items"):
        raise InputError(
            'give the variables with their bounds, as in {"diameter": (0.2, 0.8)}', "no-variables"
        )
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
            raise InputError(
                "the model must return a DataFrame, with a row for each row it gets", "not-a-table"
            )
        if results.index.sort_values().equals(table.index):  # the function may have sorted them
            results = results.sort_index()
        return {**settings, **{name: results[name].to_numpy() for name in results}}, []


class Fitted(Source):
    """Fits or surrogates by their response. A factor without bounds keeps to all their runs."""

    def __init__(self, models: Mapping[str, Any], variables: Any) -> None:
        for name, model in models.items():
            if not isinstance(model, doe.Fit) and not hasattr(model, "ranges"):
                raise ValueError(f"the model of {name} must be a fit or a surrogate from `doe`")
        self.models, given = dict(models), require_mapping({} if variables is None else variables)
        factors = dict.fromkeys(name for model in models.values() for name in model.factors)
        if strays := [name for name in given if name not in factors]:
            raise unknown("factor", strays[0], factors)
        self.domains = {name: self._given(name, values) for name, values in given.items()}
        self.domains |= {name: self._usual(name) for name in factors if name not in given}

    def _usual(self, name: str) -> Domain:
        known = shared_settings(self.models.values(), name)
        return Domain.among(known) if isinstance(known, list) else Domain.of(name, known)

    def _given(self, name: str, given: Any) -> Domain:
        """Bounds may reach beyond the runs, except where a fit knows only some levels."""
        fits = [model for model in self.models.values() if isinstance(model, doe.Fit)]
        stepped = [
            fit
            for fit in fits
            if name in fit.factors and isinstance(known_settings(fit)[name], list)
        ]
        if not stepped:
            domain = Domain.of(name, given)
            if domain.low <= 0 and any(name in fit.log for fit in fits):
                raise ValueError(f"{name} is fitted in logarithms, so it must be above zero")
            return domain
        levels = listed(shared_settings(stepped, name))
        if strays := [value for value in listed(given) if value not in levels]:
            raise unknown(f"level of {name}", strays[0], levels)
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

    def cautions(self, settings: Settings) -> RowCautions:
        table = pd.DataFrame(settings)
        found = RowCautions(len(table))
        for response, model in self.models.items():
            known = known_settings(model)
            for name in table.columns.intersection(list(known)):
                text = f"{response} is predicted beyond its runs, in {name}"
                caution = Caution("extrapolated", text, "Narrow the bounds, or add runs there.")
                found.add([(~is_within(table[name], known[name]).to_numpy(bool), caution)])
        return found
