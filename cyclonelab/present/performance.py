"""A design's figures as text. Tables and sentences all take them from here, so they agree."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from math import isclose
from typing import Any, NamedTuple

from cyclonelab.io.columns import PERCENT, QUANTITIES, Units, column, entry, quantity_in
from cyclonelab.present.display import figure, label_of, number, rough, shown_unit
from cyclonelab.present.section import Cells, Section
from physics.practice import LEAST_PENETRATION
from physics.stages import unstaged

Record = Mapping[str, Any]  # of a limit
Key = tuple[str, str]  # a column and an operating point

NOMINAL = "nominal"
OF_SERVICE = ("inlet_velocity", "outlet_velocity", "solids_flux")  # what a service limits
_SHARES = [column(name) for name, own in QUANTITIES.items() if own.measure is PERCENT]
_ESCAPING = _OUTLET, _EMISSION, _ = [
    column(name) for name in ("outlet_concentration", "emission", "emission_rate")
]
_CUTS = column("aerodynamic_cut_size"), column("cut_size")
_DROP, _POWER = column("pressure_drop"), column("fan_power")
_IN_SERIES = (column("system_pressure_drop"), column("duct_pressure_drop"))
_NEAR = 0.2  # of a limit
_MOST_VERDICTS = 3  # of more limits, those that are safely met share one sentence


class Prediction(NamedTuple):
    """A best estimate, its 90 % interval, and its bound at any confidence that the case sets.

    Where the models rate cyclones above 99.99 %, the figures are for 99.99 %, and `modelled` is
    the models' own best estimate.
    """

    best: float
    interval: tuple[float, float] | None = None
    cautious: float | None = None
    modelled: float | None = None

    @property
    def headline(self) -> float:
        return self.best if self.cautious is None else self.cautious


class Claim(NamedTuple):
    """A vendor's figure, and our estimate from the dimensions, in the unit of a column."""

    stage: int | None  # in a line of several
    column: str
    vendor: float
    estimate: float
    interval: tuple[float, float] | None

    @property
    def is_inside(self) -> bool:
        return not self.interval or self.interval[0] <= self.vendor <= self.interval[1]


class Conditions(NamedTuple):
    """One operating point in SI units; the dust's rates are in kg/s, and None without a loading."""

    temperature: float
    pressure: float
    density: float
    viscosity: float
    moisture: float | None  # these two are of the emission's basis
    oxygen: float | None
    dust_density: float
    median: float | None
    loading: float | None
    feed: float | None
    caught: float | None
    emitted: float | None


class RuleCheck(NamedTuple):
    """A set of rules of the case or its service, and the points at which a stage breaks it."""

    name: str
    stage: int | None  # in a numbered line
    broken_at: list[str]
    of_service: bool = False


def in_stage(index: int | None) -> str:
    return "" if index is None else f" in stage {index + 1}"


def at_point(point: str) -> str:
    """Return the words that name an operating point after a figure."""
    return "at the nominal point" if point == NOMINAL else f"at {point}"


def keeps(value: float, limit: float, kind: str) -> bool:
    """Return whether a figure keeps a `min` or a `max` limit."""
    return (value / limit - 1) * (-1 if kind == "min" else 1) <= 1e-7


def _significant_digits(name: str, interval: tuple[float, float] | None) -> int:
    if interval:
        return 3 if max(interval) < 1.25 * min(interval) else 2
    if unstaged(name)[1] in (*_CUTS, *map(column, OF_SERVICE[1:])):
        return 3
    return 4


def _decimals_of_percent(name: str, share: float, interval: tuple[float, float] | None) -> int:
    if isclose(1 - share, LEAST_PENETRATION):
        return 2
    if interval:
        least_escaping, most_escaping = sorted(1 - end for end in interval)
        usual = rough(name, share, "si", finer=most_escaping < 1.8 * least_escaping)
    else:
        usual = number(name, share, "si")
    return len(usual.partition(".")[2])


def _rounded(
    name: str, value: float, scale: float, interval: tuple[float, float] | None, more: int
) -> str:
    """Return a figure with the digits that its interval supports, and some `more`."""
    if unstaged(name)[1] in _SHARES:
        return f"{100 * value:.{_decimals_of_percent(name, value, interval) + more}f}"
    digits = _significant_digits(name, interval) + more
    return figure(float(f"{value * scale:.{digits}g}"), digits)


@dataclass(frozen=True)
class Performance:
    """A figure is shown in the unit of any limit on it, and with the digits that it supports."""

    points: Mapping[str, Mapping[str, Prediction]]
    units: Units
    limits: Sequence[Record] = ()
    basis: str = ""  # of the emission
    drops_out: bool = False  # some dust is caught at the inlet, ahead of the vortex
    confidence: float | None = None
    rules: Sequence[RuleCheck] = ()
    targets: Collection[str] = ()  # the limits that a design was sized to meet
    bare_units: Mapping[str, str] = field(default_factory=dict)  # of limits stated on a basis
    service: str | None = None

    def __contains__(self, name: str) -> bool:
        return name in self.points[NOMINAL]

    @property
    def has_points(self) -> bool:
        return len(self.points) > 1

    @property
    def bound(self) -> str:
        return f"{100 * (self.confidence or 0.95):g} % bound"

    @property
    def cut(self) -> str:
        """Return the column of the cut size, which is aerodynamic if the case's sizes are."""
        return _CUTS[0] if _CUTS[0] in self else _CUTS[1]

    @property
    def dust(self) -> list[str]:
        """Return the column to show for the escaping dust, if there is a dust loading."""
        names = [limit["column"] for limit in self.limits] + [_EMISSION, _OUTLET]
        return [name for name in names if name in _ESCAPING and name in self][:1]

    @property
    def own_limits(self) -> list[Record]:
        """Return the limits that the case states, without those of its service."""
        return [limit for limit in self.limits if "service" not in limit]

    @property
    def near_limits(self) -> list[str]:
        """Return the outlet velocity and the solids flux, if they come near a limit or pass it."""
        near = {unstaged(own["column"])[1] for own in self.limits if own["margin"] < _NEAR}
        return [quantity for quantity in OF_SERVICE[1:] if column(quantity) in near]

    @property
    def judged(self) -> list[Record]:
        """Return the limits that get a sentence of their own."""
        few = len(self.own_limits) <= _MOST_VERDICTS
        return [
            limit
            for limit in self.own_limits
            if few or not limit["best_meets"] or limit["cautious_meets"] is False
        ]

    def by_stage(self, quantity: str) -> list[str]:
        """Return a quantity's column for each stage of cyclones, or its one column."""
        own = column(quantity)
        staged = [name for name in self.points[NOMINAL] if name != own == unstaged(name)[1]]
        return staged if len(staged) > 1 else [own] if own in self else staged

    def nominal(self, title: str) -> str:
        """Return the title of nominal figures, which says so if there are other points."""
        return f"{title}, {at_point(NOMINAL)}" if self.has_points else title

    def _limits_on(self, name: str, point: str) -> list[tuple[Record, float]]:
        own = (limit for limit in self.limits if limit["column"] == name)
        return [(limit, limit["points"].get(point, limit)["value"]) for limit in own]

    def unit(self, name: str, point: str = NOMINAL) -> tuple[str, float]:
        """Return a column's unit and the factor to it, which for Nm³ depends on the point's gas."""
        for limit, value in self._limits_on(name, point):
            if "stated" in limit and unstaged(name)[1] not in _SHARES:
                return self.bare_units.get(limit["limit"]) or limit["unit"], limit["stated"] / value
        if name in _IN_SERIES:
            return self.unit(_DROP, point)
        return shown_unit(name, self.units)

    def number(self, name: str, point: str, value: float) -> str:
        """Return a rounded figure, with more digits where fewer would put it across a limit."""
        scale, own = self.unit(name, point)[1], self.points[point][name]
        interval = own.interval or (None if own.modelled is None else (own.best, own.best))
        for more in range(7):
            text = _rounded(name, value, scale, interval, more)
            if all(
                keeps(float(text) / scale, at, limit["kind"]) == keeps(value, at, limit["kind"])
                for limit, at in self._limits_on(name, point)
                if not ("service" in limit and limit["best_meets"])
            ):
                break
        return text

    def text(self, name: str, point: str = NOMINAL, value: float | None = None) -> str:
        """Return a figure with its unit; by default its `headline` value."""
        value = self.points[point][name].headline if value is None else value
        return f"{self.number(name, point, value)} {self.unit(name, point)[0]}"

    def span(self, name: str, point: str) -> str:
        ends = self.points[point][name].interval or ()
        return " to ".join(self.number(name, point, end) for end in ends)

    def label(self, name: str) -> str:
        if self.drops_out and unstaged(name)[1] in _CUTS:
            return f"{label_of(name)} of the vortex"
        return label_of(name)

    def ranked(self, name: str) -> list[str]:
        """Return the operating points from the worst to the best."""
        sign = 1 if entry(quantity_in(name) or name).goal == "max" else -1
        return sorted(self.points, key=lambda point: sign * self.points[point][name].headline)

    def rows(self, most: int) -> list[Key]:
        """Return the rows of a summary's table: each verdict's figure, and the main ones.

        With several operating points, the lesser ones are left out beyond `most` rows.
        """
        height = column("total_height")  # which is shown with the dimensions
        keys = [(limit["column"], limit["point"]) for limit in self.judged]
        keys = [key for key in keys if unstaged(key[0])[1] != height]
        first = ["efficiency", self.cut, _DROP, _OUTLET, *self.dust, _POWER]
        if self.has_points:
            main = [name for name in ("efficiency", _DROP, *self.dust) if name in self]
            keys += [(name, self.ranked(name)[0]) for name in main if name not in dict(keys)]
            lesser = [self.cut, *self.dust, "efficiency", _POWER, _DROP]
            needed = len(set(keys))
            keys = list(dict.fromkeys(keys + [(name, NOMINAL) for name in lesser if name in self]))
            keys = keys[: max(most, needed)]
        else:
            keys = list(dict.fromkeys(keys + [(name, NOMINAL) for name in first if name in self]))
        if self.service and len(self.by_stage("inlet_velocity")) == 1:
            quantities = ("inlet_velocity", *self.near_limits)
            names = [name for quantity in quantities for name in self.by_stage(quantity)]
            keys += [(name, NOMINAL) for name in names if (name, NOMINAL) not in keys]
        order = first + [name for name, _ in keys]
        return sorted(keys, key=lambda key: (order.index(key[0]), key[1] != NOMINAL))

    def table(self, keys: Sequence[Key]) -> Cells:
        figures = [self.points[point][name] for name, point in keys]
        labels = [
            self.label(name)
            + (f" {at_point(point)}" if self.has_points else "")
            + (f" ({self.basis})" if name.endswith("mg_nm3") and self.basis else "")
            for name, point in keys
        ]
        best = [self.text(*key, own.best) for key, own in zip(keys, figures, strict=True)]
        if not any(own.interval for own in figures):
            return Cells(["", ""], list(zip(labels, best, strict=True)))
        table = {"": labels}
        if self.confidence:
            table[self.bound] = [self.text(*key) for key in keys]
            best = [text if own.interval else "" for text, own in zip(best, figures, strict=True)]
        table |= {"Best estimate": best, "90 % interval": [self.span(*key) for key in keys]}
        return Cells(list(table), list(zip(*table.values(), strict=True)))

    def points_section(self) -> Section:
        caught = "efficiency" if "efficiency" in self else self.cut
        flows = [column("flow"), "count", column("inlet_velocity")]
        names = [*flows, caught, _DROP, *self.dust, _POWER]
        names = [name for name in names if name in self]
        rows = [
            [point, *(self.number(name, point, own[name].headline) for name in names)]
            for point, own in self.points.items()
        ]
        headings = [
            "Operating point",
            *(
                "In service" if n == "count" else f"{self.label(n)} ({self.unit(n)[0]})"
                for n in names
            ),
        ]
        title = f"Operating points, at the {self.bound}" if self.confidence else "Operating points"
        return Section(title, table=Cells(headings, rows))
