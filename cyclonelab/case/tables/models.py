"""The [models] table."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from caution.names import choose, loosely, quoted
from cyclonelab.case import stored_models
from cyclonelab.io.errors import about
from cyclonelab.io.fields import Fraction, Number, OneOrMore, Reader, Table, key
from physics import correlations
from physics.cyclone.geometry import Shape
from physics.registry import Model, Models, model_of, registered

_KINDS = ("efficiency", "pressure_drop")


def _model(kind: str) -> Reader:
    def read(given: object) -> object:
        if not isinstance(given, str) and not callable(given):
            raise ValueError("give a model's name or file, or in Python a function")
        if isinstance(given, str) and not Path(given).suffix:
            choose("model", given, registered(kind, with_slow=True))
        return given

    file = {"type": "string", "pattern": r"\.\w+$"}
    return Reader(read, lambda: {"anyOf": [{"enum": [*registered(kind, with_slow=True)]}, file]})


EfficiencyModels = OneOrMore[Annotated[Any, _model("efficiency")]]
PressureDropModels = OneOrMore[Annotated[Any, _model("pressure_drop")]]


class ModelsTable(Table):
    efficiency: EfficiencyModels | None = key(
        "The efficiency model: a name, a model file, or a list of these.", "consensus"
    )
    pressure_drop: PressureDropModels | None = key(
        "The pressure drop model: a name, a model file, or a list of these.", "consensus"
    )
    constants: dict[str, dict[str, Number]] = key(
        "Constants, under each model's name.", {"shepherd-lapple": {"k": 16}}, {}
    )
    confidence: Fraction | None = key(
        "The confidence with which the limits must be met; by default, the best estimate is used.",
        "90 %",
    )

    @property
    def resolution(self) -> float | None:
        """Return any resolution of `cfd`, which `flow` and `validate` use whatever the models."""
        for name, table in self.constants.items():
            if loosely(name) == "cfd":
                for constant, value in table.items():
                    choose("constant of cfd", constant, ["resolution"])
                    with about("[models.constants.cfd]"):
                        return correlations.cfd.checked_resolution(value)
        return None

    def headline(self, best: Models, usual: float | None = None) -> Models:
        """Return the best estimates, or with a stated or `usual` confidence their bounds."""
        if self.confidence is None:
            return best.cautious(usual) if usual else best
        if not 0.5 <= self.confidence <= 0.999:
            raise ValueError("[models] confidence: give 50 to 99.9 %")
        if not any(model.has_interval for model in best.every):
            raise ValueError(
                "[models] confidence needs a model with an interval, such as consensus; "
                "remove either confidence or the named models"
            )
        return best.cautious(self.confidence)


def best_models(case: ModelsTable, stage: ModelsTable | None, shape: Shape, folder: Path) -> Models:
    """Return a stage's own models, and the case's for whatever it does not name."""
    if stage and stage.confidence:
        raise ValueError("confidence applies to all stages together; set it under [models]")
    tables, inlet, top = [case, stage] if stage else [case], shape.inlet_type, stage or case
    unnamed, classical = Models.default(inlet, bool(shape.vanes)), Models.standard(inlet)
    named, seen = Models((), ()), list[Model[Any]]()
    for table in tables:
        own = Models(*(_named(table, kind, shape, folder, top) for kind in _KINDS))
        named = _or_else(own, named)
        seen += own.every
        # Constants for a classical model that is not named are for the old default, which held it.
        tuned = set(map(loosely, table.constants)) - _names(_or_else(named, unnamed))
        unnamed = classical if tuned & _names(classical) else unnamed
    chosen = _or_else(named, unnamed)
    for table in (table for table in tables if table.constants):
        # The case's constants may be for a model that only another stage uses.
        others = [*seen, *(model for kind in _KINDS for model in registered(kind).values())]
        chosen = _tuned(table, chosen, [] if table is top else others)
    return chosen


def _tuned(models: ModelsTable, chosen: Models, others: list[Model[Any]]) -> Models:
    known: dict[str, dict[str, float]] = {}
    if models.resolution:
        known["cfd"] = {"resolution": models.resolution}
    for model in (*chosen.every, *others):
        known.setdefault(model.name, {}).update(model.constants)
    given: dict[str, dict[str, float]] = {name: {} for name in known}
    for typed, table in models.constants.items():
        with about("[models.constants]"):
            name = choose("model in use", typed, known)
        for constant, value in table.items():
            given[name][choose(f"constant of {name}", constant, known[name])] = value
    return chosen.each(lambda model: _with_constants(model, given[model.name]))


def _named(
    table: ModelsTable, kind: str, shape: Shape, folder: Path, top: ModelsTable
) -> tuple[Model[Any], ...]:
    """Return the models of one kind. Those that the `top` table replaces need not fit."""
    found: dict[str, Model[Any]] = {}
    inlet, vanes = shape.inlet_type, bool(shape.vanes)
    in_use = top is table or not getattr(top, kind)
    for name in getattr(table, kind) or ():
        known = registered(kind, with_slow=True)
        with about(f"[models] {kind} = {quoted(name)}"):
            if callable(name):
                model = model_of(kind, name, found)
            elif Path(name).suffix and name not in known:
                model = stored_models.load_model(folder / name, kind)
                if model.name in found or model.name in known:
                    raise ValueError(f"another model is called {model.name}; rename the file")
            else:
                model = known[choose("model", name, known)]
            if in_use and not model.computes(inlet, vanes):
                fitting = ", ".join(n for n, other in known.items() if other.computes(inlet, vanes))
                hint = "give the cell's vanes, or " if model.needs_vanes else ""
                raise ValueError(
                    f"it does not fit this {inlet} inlet; {hint}choose from: {fitting}"
                )
        found[model.name] = model
    return tuple(found.values())


def _or_else(first: Models, second: Models) -> Models:
    return Models(
        first.efficiency or second.efficiency, first.pressure_drop or second.pressure_drop
    )


def _names(models: Models) -> set[str]:
    return {loosely(model.name) for model in models.every}


def _with_constants(model: Model[Any], constants: dict[str, float]) -> Model[Any]:
    """An efficiency and a pressure drop model may share a name, and each takes its own."""
    given = {key: value for key, value in constants.items() if key in model.constants}
    return replace(model, constants={**model.constants, **given}) if given else model
