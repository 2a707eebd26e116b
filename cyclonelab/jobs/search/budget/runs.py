"""The simulator's runs and the user's earlier ones, as one table of settings and results."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from caution import Caution
from caution.errors import InputError, about
from cyclonelab.case.case import Case
from cyclonelab.case.measured.table import Measurements, read_measurements
from cyclonelab.case.tables.settings import settings_of
from cyclonelab.io.columns import as_columns, from_columns
from cyclonelab.jobs.search.budget.simulator import designs_of
from optimize.space import Space
from physics.cyclone.geometry import dimensions_of, length_of
from physics.operation import Duty
from physics.stages import Line

RESULTS = ["cut_size", "efficiency", "pressure_drop"]
_BEFORE, _AFTER = ["run", "batch"], ["error", "feasible", "on_front"]  # the loop's own columns
_OF_DUTY = ("temperature", "pressure", "dust_density", "loading", "median", "gsd")
_SAME = 3e-7  # relative; a design whose settings are so near those of a run is that run


def succeeded(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the inputs and outputs of the runs that did not fail."""
    return runs[runs["error"] == ""].drop(columns=[*_BEFORE, *_AFTER])


def is_given(runs: pd.DataFrame) -> pd.Series:
    return runs.get("given", pd.Series(0, runs.index)) == 1


@dataclass(frozen=True, eq=False)
class RunReader:
    """Reads tables of inputs and outputs, in which the user's own rows have `given` = 1."""

    case: Case
    space: Space
    earlier: Measurements | None

    @cached_property
    def given(self) -> pd.DataFrame | None:
        """Return the user's runs, with the columns that a simulator gets and their results."""
        if self.earlier is None:
            return None
        rows = self.earlier.having()
        results = rows.values.filter(RESULTS).reset_index(drop=True)
        if results.dropna(how="all").empty:
            raise InputError(
                "no run has every setting and an overall efficiency, a cut size or a pressure drop",
                "no-result",
            )
        line, duty = rows.plant(self.case)
        values = self._settings(line, duty) | line.cyclones.described(duty.flow)
        table = as_columns(values | _arrays(results), len(results))
        return table[results.notna().any(axis=1)].assign(given=1)

    @cached_property
    def _names(self) -> tuple[list[str], list[str]]:
        """Return the dimensions, and the settings of the duty, in which any runs may differ."""
        lines = [self.space.sample]
        lines += [self.earlier.having().plant(self.case)[0]] if self.earlier else []
        dimensions = (name for line in lines for name in dimensions_of(line.cyclones.geometry))
        stated = self.earlier.settings if self.earlier else ()
        return list(dict.fromkeys(dimensions)), [name for name in _OF_DUTY if name in stated]

    def _settings(self, line: Line, duty: Duty) -> dict[str, Any]:
        (dimensions, of_duty), cyclones = self._names, line.cyclones
        size, own = cyclones.geometry.diameter, settings_of(line, duty)
        ratios = {f"{name}_ratio": length_of(cyclones.geometry, name) / size for name in dimensions}
        sizes = {"diameter": size, "count": cyclones.count, "flow": duty.flow}
        return ratios | sizes | {name: own.get(name, 0.0) for name in of_duty}

    def _results(self, made: pd.DataFrame) -> pd.DataFrame:
        with about("the simulator's outputs"):
            read = read_measurements(made.dropna(axis=1, how="all"), None, self.case).values
            if len(read) != len(made) or not set(read) & set(RESULTS):
                raise InputError(
                    "give an overall efficiency, a cut size or a pressure drop", "no-result"
                )
        return read.filter(RESULTS).set_axis(made.index)

    def _read(self, made: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, str]]:
        """Return the results of the simulator's usable runs, and the fault of each other one."""
        faults = {}
        try:
            results = self._results(made)
        except ValueError:  # one run may have diverged to a negative pressure drop, say
            for index in made.index:
                try:
                    self._results(made.loc[[index]])
                except ValueError as error:
                    faults[index] = str(error).replace("line 1, ", "")
            if len(faults) == len(made):
                raise
            results = self._results(made.drop(index=list(faults)))
        lacking = results.index[results.isna().any(axis=1)]
        faults |= dict.fromkeys(lacking, "the simulator's outputs: a result is missing")
        return results.dropna(), faults

    def values(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return each run's settings and results in SI units, whatever its outputs are called."""
        settings = self._settings(designs_of(self.space, runs), self.case.duty)
        values = pd.DataFrame(settings | dict.fromkeys(RESULTS, np.nan), runs.index, dtype=float)
        given, made = runs[is_given(runs)], runs[~is_given(runs)]
        values.update(pd.DataFrame(from_columns(given), given.index))
        if len(made):
            values.update(self._read(made)[0])
        return values.dropna(axis=1, how="all")

    def matching(self, line: Line, values: pd.DataFrame) -> np.ndarray:
        """Return whether each run is of a design, at the case's own duty."""
        own = self._settings(line, self.case.duty)
        return np.asarray(np.all([np.isclose(values[n], own[n], _SAME, 0) for n in own], axis=0))

    def with_faults(self, runs: pd.DataFrame) -> tuple[pd.DataFrame, list[Caution]]:
        """Return the loop's table with an error for outputs of no use, and a warning of them."""
        made = succeeded(runs[runs["run"] > 0])
        runs, faults = runs.copy(), self._read(made)[1] if len(made) else {}
        if not faults:
            return runs, []
        runs.loc[list(faults), "error"] = list(faults.values())
        numbers = ", ".join(map(str, runs.loc[sorted(faults), "run"]))
        remedy = "The column error of runs.csv says why."
        text = f"These runs count as failed, because their outputs are of no use: {numbers}."
        return runs, [Caution("unusable-outputs", f"{text} {remedy}", remedy)]

    def table(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Return `runs.csv`. Beside the user's runs, all share their columns and units."""
        if self.given is None:
            return runs
        values = self.values(succeeded(runs)).reindex(runs.index).drop(columns="count")
        shared = as_columns(_arrays(values), len(runs))
        built = runs.filter(self.given.columns).drop(columns="given")
        table = shared.combine_first(built)[list(dict.fromkeys([*built, *shared]))]
        # The user may have given back the runs of this very folder.
        is_new = ~table.astype("float32").duplicated(keep="last") | (runs["run"] > 0)
        table = runs[_BEFORE].join(table).join(runs[_AFTER])[is_new].reset_index(drop=True)
        table.attrs = runs.attrs
        return table


def _arrays(table: pd.DataFrame) -> dict[str, Any]:
    return {name: table[name].to_numpy() for name in table.columns}
