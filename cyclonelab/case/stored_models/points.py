"""The points that a calibration stores: all that is needed to rate each again, in SI units.

Each number is a list with one entry for each point, or one value that they all share.
"""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cyclonelab.io.fields import Number, Positive, Share, Table, one_of
from physics.arrays import Array
from physics.cyclone.dimensions import INLETS
from physics.cyclone.geometry import VANE_CONSTRICTIONS, Geometry, Vanes
from physics.dust import Binned, Dust, LogNormal, Passed, RosinRammler, UnknownSizes
from physics.gas import Gas
from physics.operation import Duty, Operation
from physics.rating import rate_designs
from physics.registry import Model, Models
from physics.stages import Design

Quantity = Literal["cut_size", "efficiency", "grade_efficiency", "pressure_drop"]
Column = Share | list[Share]

# Judgement: half the 90 % interval of the bias in a plant's measurement, in logarithms.
MEASURING_ERRORS = {"cut_size": 0.15, "efficiency": 0.25, "pressure_drop": 0.08}
FARTHEST = 55.0  # the largest factor that is tried, either way
WORST_FACTOR = 3.0  # beyond the spread between laboratories


def logs(quantity: str, values: Array) -> Array:
    """Return logarithms; for an efficiency, of the share that escapes."""
    if quantity == "grade_efficiency":  # it may be 0 or 1
        return values
    floored = np.maximum(1 - values, 1e-9) if quantity == "efficiency" else np.abs(values)
    return np.asarray(np.log(floored))


class _Part(Table):
    """The stored form of a physical object, whose fields have the same names."""

    @classmethod
    def stored(cls, item: Any, **parts: Any) -> dict[str, Any]:
        own = (name for name in cls.model_fields if name not in parts)
        return {name: _plain(getattr(item, name)) for name in own} | parts

    def arguments(self, *without: str) -> dict[str, Any]:
        return {n: np.array(v) if isinstance(v, list) else v for n, v in self if n not in without}

    def lengths(self) -> set[int]:
        nested = (part.lengths() for _, part in self if isinstance(part, _Part))
        return {len(part) for _, part in self if isinstance(part, list)}.union(*nested)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | tuple):
        return value
    numbers = np.ravel(value).astype(float).tolist()
    return numbers if len(set(numbers)) > 1 else numbers[0]


class _Vanes(_Part):
    count: Column
    angle: Column
    thickness: Column
    shape: Annotated[str, one_of("shape", VANE_CONSTRICTIONS)]


class _Geometry(_Part):
    diameter: Column
    inlet_height: Column
    inlet_width: Column
    finder_diameter: Column
    finder_length: Column
    barrel_height: Column
    total_height: Column
    dust_outlet_diameter: Column
    inlet: Annotated[str, one_of("inlet", INLETS)]
    finder_wall: Column
    wall_roughness: Column
    stated_turns: Column | None = None
    scroll_angle: Column | None = None
    vanes: _Vanes | None = None
    mid_cone_diameter: Column | None = None  # these five since format 4
    finder_lip_diameter: Column | None = None
    dipleg_length: Column | None = None
    dustbin_diameter: Column | None = None
    dustbin_height: Column | None = None


class _Gas(_Part):
    density: Column
    viscosity: Column
    temperature: Column
    pressure: Column
    compressibility: Column
    moisture: Column


class _LogNormal(_Part):
    median: Column
    gsd: Column


class _RosinRammler(_Part):
    size: Column
    exponent: Column


class _Classes(_Part):
    edges: tuple[Share, ...]
    fractions: tuple[Share, ...]
    scale: Column


_SIZES: dict[str, tuple[type, type[_Part]]] = {
    "log_normal": (LogNormal, _LogNormal),
    "rosin_rammler": (RosinRammler, _RosinRammler),
    "classes": (Binned, _Classes),
}


class _Dust(_Part):
    density: Column
    loading: Column | None = None
    log_normal: _LogNormal | None = None
    rosin_rammler: _RosinRammler | None = None
    classes: _Classes | None = None


class Points(_Part):
    """Measurements of one `quantity`. The flow is one cyclone's; `free` names what was fitted.

    A grade efficiency has the particles' physical `size`. An overall efficiency may have the
    physical `outlet_median` of the escaping dust, at some points or at all.
    """

    quantity: Quantity
    free: Annotated[tuple[str, ...], Field(min_length=1)]
    measured: Annotated[list[Number], Field(min_length=1)]
    fitted: list[Number]
    size: list[Positive] | None = None
    outlet_median: list[Positive | None] | None = None  # since format 4
    flow: Column
    geometry: _Geometry
    gas: _Gas
    dust: _Dust

    @model_validator(mode="after")
    def _whole(self) -> Self:
        classes = self.dust.classes
        if len(self.lengths()) > 1 or (
            classes and len(classes.edges) != len(classes.fractions) + 1
        ):
            raise ValueError("its lists differ in length")
        if (self.size is None) == (self.quantity == "grade_efficiency"):
            raise ValueError("grade efficiencies, and nothing else, need their sizes")
        if self.size is None and min(self.measured) <= 0:
            raise ValueError("its measured values must be positive")
        if ("bypass" in self.free) != (
            self.quantity == "efficiency" and any(self.outlet_median or ())
        ):
            raise ValueError("a bypass needs efficiencies with the outlet's median size")
        if len(self.dust.given(*_SIZES)) > 1:
            raise ValueError("its dust has several size distributions")
        return self

    @classmethod
    def of(
        cls,
        at: Operation,
        quantity: str,
        measured: Array,
        free: tuple[str, ...],
        size: list[float] | None = None,
        outlet_median: list[float | None] | None = None,
    ) -> "Points":
        """Return points that are still to be fitted."""
        vanes, sizes = at.geometry.vanes, at.dust.distribution
        forms = {
            name: part.stored(sizes) if isinstance(sizes, kind) else None
            for name, (kind, part) in _SIZES.items()
        }
        values = dict.fromkeys(("measured", "fitted"), measured.tolist())
        values |= {"size": size, "outlet_median": outlet_median}
        parts = {
            "geometry": _Geometry.stored(at.geometry, vanes=vanes and _Vanes.stored(vanes)),
            "gas": _Gas.stored(at.gas),
            "dust": _Dust.stored(at.dust, **forms),
        }
        return cls.model_validate(cls.stored(at, quantity=quantity, free=free, **values, **parts))

    def operation(self) -> Operation:
        vanes = Vanes(**self.geometry.vanes.arguments()) if self.geometry.vanes else None
        forms = self.dust.given(*_SIZES)
        given = (_SIZES[form][0](**getattr(self.dust, form).arguments()) for form in forms)
        sizes = next(given, UnknownSizes())
        return Operation(
            Geometry(**self.geometry.arguments("vanes"), vanes=vanes),
            np.array(self.flow),
            Gas(**self.gas.arguments()),
            Dust(distribution=sizes, **self.dust.arguments(*_SIZES)),
        )

    def escaping_median(self, passing: Array) -> Array:
        """Return the escaping dust's median at each point, from each size class's penetration."""
        passing = np.broadcast_to(passing, (len(passing), len(self.measured)))
        return np.asarray(Passed(self.operation().dust.distribution, passing).percentile(0.5))

    def median_misses(self, model: Model[Any]) -> Array:
        """Return the logarithm of a model's outlet median over each measured one."""
        at, measured = self.operation(), np.array(self.outlet_median, float)
        medians = self.escaping_median(model(at).penetration(at.dust.distribution.sizes))
        return np.asarray(np.log(medians / measured)[~np.isnan(measured)])

    def rated(self, model: Model[Any], end: str = "") -> Array:
        """Return the quantity by a model; or the `_low` or `_high` end of its interval."""
        at, name = self.operation(), f"{self.quantity}:{model.key}{end}"
        if self.size:  # each point has one size, so they lie along the row of designs
            return np.ravel(1 - model(at).penetration(np.array([self.size])))
        duty, models = Duty(at.gas, at.dust, at.flow), Models((model,), (model,))
        values = rate_designs(Design(at.geometry), duty, models, [name], check=False)[name]
        return np.broadcast_to(values, len(self.measured))
