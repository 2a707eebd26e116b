"""A case's own models as the simulator of a search."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cyclonelab.io.columns import as_arrays, as_columns, column
from cyclonelab.jobs.tables import flow_problems
from cyclonelab.present.design import named
from optimize.space import Space
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.operation import Duty
from physics.rating import rate_designs
from physics.registry import Models
from physics.stages import Line, unstaged


def variable_columns(space: Space) -> dict[str, str]:
    """Return each variable by its column, which is named as a factor of `simulate` is."""
    plain = {variable.name: unstaged(variable.name)[1] for variable in space.variables}
    return {
        column(f"{name}_ratio" if name in ANY_DIMENSIONS else name): variable
        for variable, name in plain.items()
    }


def designs_of(space: Space, table: pd.DataFrame) -> Line:
    columns = variable_columns(space).items()
    return space.design({variable: table[name].to_numpy(float) for name, variable in columns})


def inputs_of(space: Space, duty: Duty, designs: pd.DataFrame) -> pd.DataFrame:
    """Return what a simulator gets: the variables, every dimension, the count and the flow."""
    built = as_columns(designs_of(space, designs).cyclones.described(duty.flow), len(designs))
    return designs.join(built.set_axis(designs.index).drop(columns=list(designs), errors="ignore"))


def if_slow(models: Models, then: Models, otherwise: Models) -> Models:
    """Choose the efficiency and the pressure drop, each by whether `models` are slow for it."""
    return Models(
        (then if Models(models.efficiency, ()).are_slow else otherwise).efficiency,
        (then if Models((), models.pressure_drop).are_slow else otherwise).pressure_drop,
    )


@dataclass(frozen=True, eq=False)
class ModelRun:
    """Rates the cyclones of one run. If any model is slow, it gives only the slow results."""

    space: Space
    duty: Duty
    models: Models

    @property
    def _slow(self) -> Models:
        return (
            if_slow(self.models, self.models, Models((), ()))
            if self.models.are_slow
            else self.models
        )

    @property
    def name(self) -> str:
        names = named(self._slow.efficiency), named(self._slow.pressure_drop)
        return " and ".join(dict.fromkeys(filter(None, names)))

    def __str__(self) -> str:
        """Return the name in the record, which tells it from the same models set otherwise."""
        slow = self._slow
        return f"{[m.identity for m in slow.efficiency]} {[m.identity for m in slow.pressure_drop]}"

    def __call__(self, inputs: dict[str, Any]) -> dict[str, float]:
        line = Line((designs_of(self.space, pd.DataFrame([inputs])).cyclones,))
        if self.models.are_slow and (reason := flow_problems(line, self.duty, self.models)[0]):
            raise ValueError(f"the design {reason}")
        names = ["cut_size", "efficiency"] if self._slow.efficiency else []
        names += ["pressure_drop"] if self._slow.pressure_drop else []
        rated = as_arrays(rate_designs(line, self.duty, self.models, names, check=False), 1)
        return {name: float(np.ravel(values)[0]) for name, values in rated.items()}
