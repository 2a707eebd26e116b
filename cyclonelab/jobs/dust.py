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
from cyclonelab.io.dusts.options import MEAN_SIZE, FileOptions
from cyclonelab.io.dusts.reading import STILL_AERODYNAMIC, read_dust
from cyclonelab.io.fields import DustDensity, describe
from cyclonelab.io.text import files_of
from cyclonelab.io.write import csv_bytes
from cyclonelab.jobs.result import Result
from cyclonelab.present import plots
from cyclonelab.present.display import figures
from cyclonelab.present.plots.arguments import takes
from cyclonelab.present.section import Section
from physics.dust import Binned, Distribution, LogNormal, RosinRammler

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 25


class _Options(FileOptions):
    density: DustDensity | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DustFile(Result):
    """A particle size distribution that `dust` has read from a file.

    Attributes
    ----------
    distribution : physics.Binned
        The distribution by mass, with its sizes in m. If the file states mean sizes, the mass lies
        at those, in classes of no width; the edges and percentiles below are then estimates.
    classes : DataFrame
        One row for each size class: `lower_um`, `upper_um`, `mass_percent` and
        `undersize_percent`, and `mean_size_um` if the file states it.
    percentiles : dict
        `d10_um`, `d50_um` and `d90_um`: the sizes below which 10, 50 and 90 % of the mass lie.
    fits : dict
        The constants of the `log_normal` and `rosin_rammler` fits. Each has its `largest_miss`,
        the largest error in the cumulative mass fraction. Empty for fewer than three classes.
    notes : list of str
        How the file was interpreted.
    warnings : list of str
        What to check in the file.
    """

    distribution: Binned
    _around: Binned | None = None  # the classes around stated mean sizes
    notes: list[str]

    @property
    def _curve(self) -> Binned:
        return self._around or self.distribution

    @property
    def percentiles(self) -> dict[str, float]:
        return {
            f"d{share}_um": 1e6 * float(self._curve.percentile(share / 100))
            for share in (10, 50, 90)
        }

    @property
    def classes(self) -> pd.DataFrame:
        edges, percents = 1e6 * np.array(self._curve.edges), 100 * self._curve.shares
        table = {"lower_um": edges[:-1], "upper_um": edges[1:], "mass_percent": percents}
        classes = pd.DataFrame(table | {"undersize_percent": percents.cumsum()})
        if self._around:
            classes[MEAN_SIZE] = (classes["lower_um"] + classes["upper_um"]) / 2
            classes.loc[percents > 0, MEAN_SIZE] = 1e6 * np.unique(self.distribution.edges)
        return classes

    @cached_property
    def smooth_fits(self) -> tuple[LogNormal, RosinRammler] | None:
        """Return least-squares fits to the cumulative mass at the edges between classes."""
        edges, median = np.array(self._curve.edges[1:-1]), self._curve.percentile(0.5)
        if len(edges) < 2:
            return None

        def fitted(build: Any) -> Any:
            def misses(logs: np.ndarray) -> Any:
                trial = build(median * np.exp(logs[0]), np.exp(logs[1]))
                return trial.undersize(edges) - self._curve.undersize(edges)

            logs = least_squares(misses, [0.0, 0.0], bounds=([-8, -4], [8, 3])).x
            return build(float(median * np.exp(logs[0])), float(np.exp(logs[1])))

        return fitted(lambda size, spread: LogNormal(size, 1 + spread)), fitted(RosinRammler)

    @property
    def fits(self) -> dict[str, dict[str, float]]:
        """Return each fit's constants, and its `largest_miss` in cumulative share."""
        if self.smooth_fits is None:
            return {}

        def miss(fit: Distribution) -> float:
            edges = np.array(self._curve.edges[1:-1])
            return float(np.max(np.abs(fit.undersize(edges) - self._curve.undersize(edges))))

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
        details = {"classes": self.classes.to_dict("records"), "notes": self.notes}
        return {**self.percentiles, **self.fits, **details, **self._warned}

    def sections(self, units: Units) -> list[Section]:
        d10, d50, d90 = (f"{size:.4g} µm" for size in self.percentiles.values())
        keys = {
            "log_normal": 'median = "{median_um:.4g} um", gsd = {gsd:.4g}',
            "rosin_rammler": 'rosin_rammler_size = "{size_um:.4g} um", '
            "rosin_rammler_exponent = {exponent:.4g}",
        }
        names = {"log_normal": "Log-normal", "rosin_rammler": "Rosin-Rammler"}
        fits = [
            f"{names[name]}: {keys[name].format(**fit)}. "
            f"The largest error is {100 * fit['largest_miss']:.1f} percentage points."
            for name, fit in self.fits.items()
        ]
        titles = ["From (µm)", "To (µm)", "Mass (%)", "Undersize (%)"]
        counted = f"Number of size classes: {len(self.classes)}."
        if self._around:
            titles.append("Mean size (µm)")
            counted += " These percentiles are interpolated; a rating uses the mean sizes alone."
        table = figures(self.classes).set_axis(titles, axis=1)
        if fits and STILL_AERODYNAMIC in self.cautions:
            fits.append("These sizes are aerodynamic, so also set aerodynamic = true.")
        return [
            Section(
                "Size distribution",
                [
                    f"The mass median diameter (d50) is {d50}, with d10 = {d10} and d90 = {d90}.",
                    counted,
                ],
                table if len(table) <= _MOST_ROWS else None,
            ),
            Section("How the file was read", self.notes),
            Section("Fitted distributions, for the [dust] table of a case", fits),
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
    """Read a particle size distribution from a file, and fit smooth distributions to it.

    The layout of the file is recognised automatically, and the result says how it was read. Each
    option overrides one of those choices, as the key of the same name in `[dust]` does.

    Parameters
    ----------
    file : str or path
        A CSV, text or .xlsx file, such as a sieve analysis or an instrument's export.
    sample : str or int, optional
        The name or number of the sample, if the file has several.
    sheet : str, optional
        The sheet to read, if a workbook has several.
    decimal : {"point", "comma"}, optional
        The decimal separator.
    unit : {"um", "mm", "nm", "cm", "in", "m"}, optional
        The unit of the sizes.
    form : {"shares", "undersize", "oversize", "density"}, optional
        Whether the amounts are per class, cumulative, or a density distribution.
    sizes : {"upper", "lower", "midpoint"}, optional
        Which point of its class each size is, if the amounts are per class. With "midpoint", the
        mass is rated at the sizes themselves.
    basis : {"mass", "volume", "surface", "length", "number"}, optional
        What the amounts measure. They are converted to mass.
    top_size : str or float, optional
        The upper edge of an open top class, such as "200 um". A number is in m.
    aerodynamic : bool, optional
        Whether the sizes are aerodynamic diameters. If true, `density` is required.
    density : str or float, optional
        The particle density, to convert aerodynamic diameters. A number is in kg/m³.

    Returns
    -------
    DustFile
        The distribution by mass, its log-normal and Rosin-Rammler fits, and notes on the reading.
    """
    given = {
        name: value for name, value in locals().items() if name != "file" and value is not None
    }
    if not isinstance(file, str | os.PathLike):
        raise ValueError(f"dust reads a file, not a {type(file).__name__}; save it as CSV first")
    try:
        options = _Options.model_validate(given)
    except ValidationError as invalid:
        raise ValueError(describe(invalid)) from None
    if aerodynamic and density is None:
        raise ValueError('aerodynamic sizes need the particles\' density: --density "2700 kg/m3"')
    distribution, notes, cautions, around, converted = read_dust(
        Path(file), options, options.density
    )
    if options.density and not converted:
        notes.append("The density is not used, because the sizes are not marked as aerodynamic.")
    return DustFile(
        distribution=distribution,
        _around=around,
        notes=notes,
        cautions=cautions,
        _inputs=files_of(file),
    )


@takes("a DustFile, which dust returns", "classes", "smooth_fits")
def plot_dust(dust: DustFile, ax: "Axes | None" = None) -> "Axes":
    """Plot a cumulative size distribution with its log-normal and Rosin-Rammler fits.

    Parameters
    ----------
    dust : DustFile
        The result of `dust`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes of the plot.
    """
    return plots.draw_dust(dust.classes, dust.smooth_fits or (), ax)
