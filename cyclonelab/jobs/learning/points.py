"""Measured grade efficiencies as one table in SI units, whichever form they came in."""

from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import expit

from physics.arrays import Values
from physics.cyclone.dimensions import DIMENSIONS, Inlet
from physics.cyclone.geometry import Shape
from physics.dust import Dust, LogNormal
from physics.gas import Gas
from physics.operation import Operation

AIR = Gas(1.2, 1.81e-5)
ASSUMPTIONS = (
    "The table records no heights, so Stairmand's are assumed: h = 1.5 D, H = 4 D, B = 0.375 D, "
    "and S = 0.5 D or the inlet's height if that is more. The gas is taken as air at 20 °C."
)
GROUPS = ["finder_diameter", "inlet_height", "inlet_width", "reynolds", "density_ratio"]
_GAS = ("density", "viscosity", "temperature", "pressure")
_SLOPES = np.log([0.2, 40.0])


@dataclass(frozen=True)
class Points:
    """A row for each point: its rig, curve, size and efficiency, the cyclone and the duty.

    The dimensions are ratios to the diameter.
    """

    table: pd.DataFrame
    source: str
    notes: list[str]
    inputs: frozenset[Path] = frozenset()  # the files they were read from
    inlet: Inlet = "slot"  # of the rig; `operation` has a slot of the same size

    def __getitem__(self, name: str) -> np.ndarray:
        return np.asarray(self.table[name].to_numpy())

    def __len__(self) -> int:
        return len(self.table)

    def rows(self, chosen: np.ndarray) -> "Points":
        return replace(self, table=self.table.iloc[chosen])

    @property
    def operation(self) -> Operation:
        geometry = Shape(ratios={name: self[name] for name in DIMENSIONS}).at(self["diameter"])
        gas = Gas(*(self[f"gas_{name}"] for name in _GAS))
        # Only the loading models look at the dust's sizes, and only at their median.
        dust = Dust(
            self["density_ratio"] * gas.density, LogNormal(self["median"], 2.0), self["loading"]
        )
        velocity = self["reynolds"] * gas.viscosity / (gas.density * geometry.diameter)
        return Operation(geometry, velocity * geometry.inlet_area, gas, dust)

    def curves(self) -> "Points":
        """Return a row for each curve that shows its cut size, with a logistic curve fitted."""
        groups = self.table.groupby("curve", sort=False)
        fits = {curve: fit for curve, points in groups if (fit := _fit_logistic(points))}
        return replace(
            self, table=groups.first().join(pd.DataFrame(fits).T, how="inner").reset_index()
        )


def _fit_logistic(points: pd.DataFrame) -> dict[str, float] | None:
    sizes, measured = points["size"].to_numpy(), points["efficiency"].to_numpy()
    if len(set(sizes)) < 3 or measured.min() > 0.8 or measured.max() < 0.2:
        return None
    x = np.log(sizes)
    bounds = np.array([(x.min() - 3, x.max() + 3), _SLOPES]).T
    start = [x[np.abs(measured - 0.5).argmin()], 1.0]
    fit = least_squares(lambda p: expit(np.exp(p[1]) * (x - p[0])) - measured, start, bounds=bounds)
    return {
        "cut_size": np.exp(fit.x[0]),
        "slope": np.exp(fit.x[1]),
        "scatter": np.sqrt(np.mean(fit.fun**2)),
        "smallest": sizes.min(),
        "largest": sizes.max(),
        "points": len(sizes),
    }


def gas_columns(gas: Gas) -> dict[str, Values]:
    return {f"gas_{name}": getattr(gas, name) for name in _GAS}


def with_assumptions(table: pd.DataFrame) -> pd.DataFrame:
    """Add what a table of dimensionless groups does not record."""
    heights = {"barrel_height": 1.5, "total_height": 4.0, "dust_outlet_diameter": 0.375}
    finder_length = np.maximum(table["inlet_height"], 0.5)
    return table.assign(
        **heights, **gas_columns(AIR), finder_length=finder_length, loading=0.0, median=1e-5
    )


_SIZES = ("cut_size", "smallest", "largest")
_PUBLISHED = (
    {"diameter": "diameter_m"}
    | {name: f"{name}_ratio" for name in GROUPS[:3]}
    | {name: f"{name}_um" for name in _SIZES}
)


def curve_table(curves: Points) -> pd.DataFrame:
    """Return each curve's conditions and fit, in the form of the shipped table."""
    table = curves.table[
        ["curve", "rig", "diameter", *GROUPS, *_SIZES, "slope", "scatter", "points"]
    ]
    table = table.assign(**{name: table[name] * 1e6 for name in _SIZES})
    rounded = table.select_dtypes(float).map(lambda value: float(f"{value:.4g}"))
    return table.assign(**rounded).rename(columns=_PUBLISHED)


def shipped_curves() -> pd.DataFrame:
    with files(__package__).joinpath("fitted_curves.csv").open("rb") as file:
        table = pd.read_csv(file).rename(columns={new: old for old, new in _PUBLISHED.items()})
    return table.assign(**{name: table[name] * 1e-6 for name in _SIZES})


def generated_points() -> Points:
    """Return points on the shipped fitted curves, as many and as widely spread as were measured."""
    curves = shipped_curves()
    table = curves.loc[curves.index.repeat(curves["points"])].reset_index(drop=True)
    along = table.groupby("curve").cumcount() / (table["points"] - 1)
    table["size"] = table["smallest"] * (table["largest"] / table["smallest"]) ** along
    table["efficiency"] = expit(table["slope"] * np.log(table["size"] / table["cut_size"]))
    source = (
        "points generated from our logistic fits to the curves compiled by Bregolin, Danieli and "
        "Masi (2024), not the measured points"
    )
    kept = table[["rig", "curve", "size", "efficiency", "diameter", *GROUPS]]
    return Points(with_assumptions(kept), source, [ASSUMPTIONS])
