"""Models stored in files, which a case names by their path."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError

from cyclonelab.io.errors import choose, quoted
from cyclonelab.io.fields import Number, Positive, Share, Span, Table, describe, keyed_by
from cyclonelab.io.text import decode, read_bytes
from cyclonelab.io.write import safe_name
from physics.calibrated import (
    Measured,
    with_cut_size_factor,
    with_measurements,
    with_pressure_drop_factor,
)
from physics.dust import Dust, LogNormal
from physics.gas import Gas
from physics.geometry import Geometry
from physics.operation import Operation
from physics.registry import CONDITIONS, Model, registered
from physics.retrained import LEARNED, with_weights
from physics.weights import WEIGHTS_FORMAT, WEIGHTS_VERSION, Weights

CALIBRATION_FORMAT, CALIBRATION_VERSION = "cyclonelab-calibration", 2


class Near(Table):
    """Where `consensus` was measured, and the share of its interval that is left there."""

    quantity: Literal["cut_size", "efficiency", "pressure_drop"]
    ranges: Annotated[dict[str, Span[Share]], keyed_by("condition", CONDITIONS)]
    left: Annotated[Positive, Field(le=1)]


class Adjustment(Table):
    """One calibrated model. `factor` scales its cut size or its pressure drop."""

    model: str
    factor: Positive = 1.0
    constants: dict[str, Number] = {}
    ranges: Annotated[dict[str, Span[Number]], keyed_by("condition", CONDITIONS)] = {}
    near: Near | None = None  # since format 2
    fit: dict[str, Any] = {}  # for people: the intervals and errors

    def applied(self, kind: str) -> Model[Any]:
        base = registered(kind)[choose("model", self.model, registered(kind))]
        constants = {
            choose("constant", key, base.constants): v for key, v in self.constants.items()
        }
        if self.near and base.name == "consensus":
            measured = Measured(self.near.quantity, self.near.ranges, self.near.left)
            return replace(with_measurements(base, self.factor, measured), status="calibrated")
        scaled = with_cut_size_factor if kind == "efficiency" else with_pressure_drop_factor
        return replace(
            scaled(base, self.factor),
            status="calibrated",
            constants={**base.constants, **constants},
            ranges={**base.ranges, **self.ranges},
        )


class CalibrationFile(Table):
    format: Literal["cyclonelab-calibration"]
    format_version: Literal[1, 2]
    version: str = ""
    efficiency: Adjustment | None = None
    pressure_drop: Adjustment | None = None


def _read(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the file is damaged or is not JSON ({error}); write it again") from None
    newest = {CALIBRATION_FORMAT: CALIBRATION_VERSION, WEIGHTS_FORMAT: WEIGHTS_VERSION}
    if not isinstance(data, dict) or str(data.get("format")) not in newest:
        raise ValueError(
            "not a model file of cyclonelab; its calibrate and train commands write them"
        )
    if (version := data.get("format_version")) not in range(1, newest[data["format"]] + 1):
        raise ValueError(
            f"its format_version is {quoted(version)}, and this cyclonelab reads up to "
            f"{newest[data['format']]}; upgrade cyclonelab"
        )
    return data


def _learned(data: dict[str, Any]) -> Model[Any]:
    """Return a learned model, once it has given a sound curve. The file holds only numbers."""
    name = choose("learned model", data.get("model"), LEARNED)
    geometry = Geometry.from_family("stairmand-he", np.array([0.1, 0.3]))
    trial = Operation(geometry, 0.1, Gas(1.2, 1.8e-5), Dust(2000.0, LogNormal(1e-5, 2.0)))
    try:
        weights = Weights.from_dict(data | {"model": name})
        model = with_weights(weights)
        with np.errstate(all="ignore"):
            curve = model(trial)
            curves = [curve, *(curve.uncertainty.extremes if curve.uncertainty else ())]
            steps = np.diff([one.penetration(np.array([[1e-7], [1e-4]])) for one in curves], axis=1)
        sound = (
            steps.shape[1:] == (1, 2)
            and (steps < 0).all()
            and set(weights.ranges) <= set(CONDITIONS)
        )
        sound = sound and all(np.isfinite(values).all() for values in weights.arrays.values())
    except (AttributeError, IndexError, KeyError, OverflowError, TypeError, ValueError):
        sound = False
    if not sound:
        raise ValueError(f"the file is damaged: these are not whole weights of {name}; train again")
    return model


def _calibrated(data: dict[str, Any], kind: str) -> Model[Any] | None:
    try:
        adjustment: Adjustment | None = getattr(CalibrationFile.model_validate(data), kind)
    except ValidationError as invalid:
        raise ValueError(f"the file is damaged: {describe(invalid)}") from None
    return adjustment.applied(kind) if adjustment else None


def load_model(path: Path, kind: str) -> Model[Any]:
    """Return the file's `efficiency` or `pressure_drop` model, named after the file."""
    data = _read(path)
    if data["format"] == CALIBRATION_FORMAT:
        model = _calibrated(data, kind)
    else:
        model = _learned(data) if kind == "efficiency" else None
    if model is None:
        raise ValueError(f"the file holds no {kind.replace('_', ' ')} model")
    stem = safe_name(path.stem).lower().replace("_", "-")
    return replace(model, name=f"{model.name}-{'retrained' if stem == model.name else stem}")
