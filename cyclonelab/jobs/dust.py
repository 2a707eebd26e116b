"""`dust`: how a file was read, and the smooth distributions that fit it."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pydantic import ValidationError
from scipy.optimize import least_squares

from cyclonelab.io.columns import Units
from cyclonelab.io.dusts.options import FileOptions
from cyclonelab.io.dusts.reading import STILL_AERODYNAMIC, read_dust
from cyclonelab.io.fields import DustDensity, describe
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.display import figures
from cyclonelab.present.section import Section
from physics.dust import Binned, Distribution, LogNormal, RosinRammler

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 25


class _Options(FileOptions):
    density: DustDensity | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DustFile(Result):
    """A size distribution by mass. `notes` say how the file was read."""

    distribution: Binned
    notes: list[str]

    @property
    def percentiles(self) -> dict[str, float]:
        return {
            f"d{share}_um": 1e6 * float(self.distribution.percentile(share / 100))
            for share in (10, 50, 90)
        }

    @property
    def classes(self) -> pd.DataFrame:
        edges, percents = 1e6 * np.array(self.distribution.edges), 100 * self.distribution.shares
        table = {"lower_um": edges[:-1], "upper_um": edges[1:], "mass_percent": percents}
        return pd.DataFrame(table | {"undersize_percent": percents.cumsum()})

    @cached_property
    def smooth_fits(self) -> tuple[LogNormal, RosinRammler] | None:
        """Return least-squares fits to the cumulative mass at the edges between classes."""
        edges, median = np.array(self.distribution.edges[1:-1]), self.distribution.percentile(0.5)
        if len(edges) < 2:
            return None

        def fitted(build: Any) -> Any:
            def misses(logs: np.ndarray) -> Any:
                trial = build(median * np.exp(logs[0]), np.exp(logs[1]))
                return trial.undersize(edges) - self.distribution.undersize(edges)

            logs = least_squares(misses, [0.0, 0.0], bounds=([-8, -4], [8, 3])).x
            return build(float(median * np.exp(logs[0])), float(np.exp(logs[1])))

        return fitted(lambda size, spread: LogNormal(size, 1 + spread)), fitted(RosinRammler)

    @property
    def fits(self) -> dict[str, dict[str, float]]:
        """Return each fit's constants, and its `largest_miss` in cumulative share."""
        if self.smooth_fits is None:
            return {}

        def miss(fit: Distribution) -> float:
            edges = np.array(self.distribution.edges[1:-1])
            return float(np.max(np.abs(fit.undersize(edges) - self.distribution.undersize(edges))))

        normal, rosin = self.smooth_fits
        return {
            "log_normal": {
                "median_um": 1e6 * float(normal.median),
                "gsd": float(normal.gsd),
                "largest_miss": miss(normal),
            },
            "rosin_rammler": {
                "size_um": 1e6 * float(rosin.size),
                "exponent": float(rosin.exponent),
                "largest_miss": miss(rosin),
            },
        }

    def to_dict(self) -> dict[str, Any]:
        details = {
            "classes": self.classes.to_dict("records"),
            "notes": self.notes,
            **self._warned,
        }
        return {**self.percentiles, **self.fits, **details}

    def sections(self, units: Units) -> list[Section]:
        sizes = ", ".join(f"{name[:3]} {value:.4g} µm" for name, value in self.percentiles.items())
        keys = {
            "log_normal": 'median = "{median_um:.4g} um", gsd = {gsd:.4g}',
            "rosin_rammler": 'rosin_rammler_size = "{size_um:.4g} um", '
            "rosin_rammler_exponent = {exponent:.4g}",
        }
        fits = [
            f"{keys[name].format(**fit)}: misses by up to {100 * fit['largest_miss']:.1f} points."
            for name, fit in self.fits.items()
        ]
        table = figures(self.classes).set_axis(
            ["From (µm)", "To (µm)", "Mass (%)", "Undersize (%)"], axis=1
        )
        fits += ["Add aerodynamic = true."] * bool(fits and STILL_AERODYNAMIC in self.cautions)
        return [
            Section(
                "Size distribution",
                [f"By mass: {sizes}; {len(table)} classes."],
                table if len(table) <= _MOST_ROWS else None,
            ),
            Section("How the file was read", self.notes),
            Section("Fits, as keys of [dust]", fits),
        ]

    def _files(self, units: Units) -> dict[str, bytes]:
        # Without this column, a case would take the sizes in our own file for real ones.
        kind = {"diameter": "aerodynamic"} if STILL_AERODYNAMIC in self.cautions else {}
        return {
            "dust.csv": csv_bytes(self.classes.assign(**kind)),
            "dust.png": plots.picture(lambda ax: plot_dust(self, ax), size=(7.5, 4.6)),
        }


def dust(
    file: str | os.PathLike[str],
    *,
    sample: str | int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    unit: str | None = None,
    form: str | None = None,
    sizes: str | None = None,
    basis: str | None = None,
    top_size: str | float | None = None,
    aerodynamic: bool | None = None,
    density: str | float | None = None,
) -> DustFile:
    """Read a size distribution. Each option overrides a guess, as the same key of [dust] does.

    `density` is the particles', and converts aerodynamic sizes.
    """
    given = {
        name: value for name, value in locals().items() if name != "file" and value is not None
    }
    try:
        options = _Options.model_validate(given)
    except ValidationError as invalid:
        raise ValueError(describe(invalid)) from None
    if aerodynamic and density is None:
        raise ValueError('aerodynamic sizes need the particles\' density: --density "2700 kg/m3"')
    distribution, notes, cautions = read_dust(Path(file), options, options.density)
    if density is not None and not any("aerodynamic;" in note for note in notes):
        notes.append("The density is not used, as the sizes are not said to be aerodynamic.")
    return DustFile(distribution=distribution, notes=notes, cautions=cautions)


def plot_dust(dust: DustFile, ax: "Axes | None" = None) -> "Axes":
    """Draw the cumulative mass as it was read, and both fits."""
    return plots.draw_dust(dust.classes, dust.smooth_fits or (), ax)
