"""Models stored in files, which a case names by their path."""

import json
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import ValidationError

from caution import Caution
from caution.errors import about
from caution.names import choose, quoted
from cyclonelab.case.stored_models.adjustment import Adjustment
from cyclonelab.io.fields import Table, describe
from cyclonelab.io.text import decode, read_bytes
from cyclonelab.io.write import safe_name
from physics.calibrated import LEARNED, as_in_0_2, with_weights
from physics.cyclone.geometry import Geometry
from physics.dust import Dust, LogNormal
from physics.gas import Gas
from physics.operation import Operation
from physics.registry import CONDITIONS, Model
from physics.weights import WEIGHTS_FORMAT, WEIGHTS_VERSION, Weights

CALIBRATION_FORMAT, CALIBRATION_VERSION = "cyclonelab-calibration", 4


class _Doubt(Table):
    code: str
    text: str
    remedy: str
    figures: dict[str, Any] = {}


class CalibrationFile(Table):
    format: Literal["cyclonelab-calibration"]
    format_version: Literal[1, 2, 3, 4]
    version: str = ""
    efficiency: Adjustment | None = None
    pressure_drop: Adjustment | None = None
    doubts: list[_Doubt] = []  # since format 4
    diagnosis: dict[str, Any] = {}  # for people, where the file was saved from a result's JSON

    def cautions(self) -> list[Caution]:
        """Return the stored doubts; in a file that has none, those that its figures show."""
        stored = [Caution(**each.model_dump()) for each in self.doubts]
        parts = ((kind, part) for kind, part in self if isinstance(part, Adjustment))
        return stored or [doubt for kind, part in parts for doubt in part.absurdities(kind)]


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredModel(Model[Any]):
    base: str  # the registered model that was calibrated or trained again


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
        raise ValueError(
            f"the file is damaged: it does not hold complete weights for {name}; train again"
        )
    return model


def _calibrated(data: dict[str, Any], kind: str, file: str) -> Model[Any] | None:
    try:
        stored = CalibrationFile.model_validate(data)
    except ValidationError as invalid:
        raise ValueError(f"the file is damaged: {describe(invalid)}") from None
    adjustment: Adjustment | None = getattr(stored, kind)
    if adjustment is None:
        return None
    if stored.format_version < 3 and adjustment.base(kind).is_default:
        base = as_in_0_2(adjustment.base(kind))
        remedy = "Run 'cyclonelab calibrate' on your measurements again."
        text = (
            f"{file} was fitted to consensus as it was in release 0.2.0, so that model is used. "
            f"Away from the measured dust loading, it overstates the loading's effect. {remedy}"
        )
        old = Caution("old-calibration", text, remedy, "note", subject=file)
        notes = [old] if kind == "efficiency" else []
    else:
        base, (adjustment, notes) = None, _on_todays_model(adjustment, kind, file)
    found = stored.model_copy(update={kind: adjustment}).cautions()
    doubts = [replace(each.at(file), subject=file) for each in found]
    model = (adjustment.without_narrowing() if doubts else adjustment).applied(kind, base)
    return replace(model, cautions=(*doubts, *notes))


def _on_todays_model(
    adjustment: Adjustment, kind: str, file: str
) -> tuple[Adjustment, list[Caution]]:
    points = adjustment.points
    if points and (points.quantity == "pressure_drop") != (kind == "pressure_drop"):
        raise ValueError(f"the file is damaged: its {kind} holds points of {points.quantity}")
    with np.errstate(all="ignore"), about("fitting the model to the file's points again"):
        try:
            if adjustment.is_current(kind):
                return adjustment, []
            adjustment = adjustment.fitted(kind)[0]
        except (ArithmeticError, IndexError, TypeError):
            raise ValueError("the file is damaged: its points cannot be rated") from None
    remedy = "Run 'cyclonelab calibrate' again to see the new fit and to store it."
    text = (
        f"{adjustment.model} no longer gives the fitted values in {file}, so it was fitted to "
        f"that file's points again. {remedy}"
    )
    return adjustment, [Caution("refitted", text, remedy, "note", subject=file)]


def load_model(path: Path, kind: str) -> Model[Any]:
    """Return the file's `efficiency` or `pressure_drop` model, named after the file."""
    data = _read(path)
    if data["format"] == CALIBRATION_FORMAT:
        model = _calibrated(data, kind, path.name)
    else:
        model = _learned(data) if kind == "efficiency" else None
    if model is None:
        raise ValueError(f"the file holds no {kind.replace('_', ' ')} model")
    stem = safe_name(path.stem).lower().replace("_", "-")
    name = f"{model.name}-{'retrained' if stem == model.name else stem}"
    digest = sha256(json.dumps(data).encode()).hexdigest()
    return StoredModel(**vars(replace(model, name=name, digest=digest)), base=model.name)
