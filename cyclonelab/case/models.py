"""The [models] table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cyclonelab.case.model_files import load_model
from cyclonelab.io.errors import about, choose, loosely, quoted
from cyclonelab.io.fields import Fraction, Number, OneOrMore, Table
from physics.geometry import Shape
from physics.registry import Model, Models, registered


class ModelsTable(Table):
    efficiency: OneOrMore[str] | None = None
    pressure_drop: OneOrMore[str] | None = None
    constants: dict[str, dict[str, Number]] = {}
    confidence: Fraction | None = None

    def over(self, others: "ModelsTable") -> "ModelsTable":
        """Return a stage's own models, and the case's for whatever it does not name."""
        if self.confidence:
            raise ValueError("confidence is of the whole line; set it under [models]")
        own = {key: getattr(self, key) for key in self.given("efficiency", "pressure_drop")}
        return others.model_copy(update=own | {"constants": self.constants})

    def headline(self, best: Models) -> Models:
        """Return the best estimates, or with a confidence their cautious bounds."""
        if self.confidence is None:
            return best
        if not 0.5 <= self.confidence <= 0.999:
            raise ValueError("[models] confidence: give 50 to 99.9 %")
        if not any(model.has_interval for model in best.every):
            raise ValueError(
                "[models] confidence needs a model with an interval, such as consensus; remove it "
                "or the models that are named"
            )
        return best.cautious(self.confidence)

    def best(self, shape: Shape, folder: Path) -> Models:
        default = Models.default(shape.inlet_type, bool(shape.vanes))
        chosen = Models(
            self._named("efficiency", shape, folder) or default.efficiency,
            self._named("pressure_drop", shape, folder) or default.pressure_drop,
        )
        # Constants for a classical model that is not named are for the old default, which held it.
        classical = Models.standard(shape.inlet_type)
        tuned = {loosely(name) for name in self.constants} - {loosely(m.name) for m in chosen.every}
        if tuned & {loosely(model.name) for model in classical.every}:
            chosen = Models(
                chosen.efficiency if self.efficiency else classical.efficiency,
                chosen.pressure_drop if self.pressure_drop else classical.pressure_drop,
            )
        in_use = dict.fromkeys(model.name for model in chosen.every)
        constants: dict[str, dict[str, float]] = {name: {} for name in in_use}
        with about("[models.constants]"):
            for name, table in self.constants.items():
                constants[choose("model in use", name, in_use)] |= table
        return Models(
            tuple(_with_constants(model, constants[model.name]) for model in chosen.efficiency),
            tuple(_with_constants(model, constants[model.name]) for model in chosen.pressure_drop),
        )

    def _named(self, kind: str, shape: Shape, folder: Path) -> tuple[Model[Any], ...]:
        known, found = registered(kind), dict[str, Model[Any]]()
        inlet, vanes = shape.inlet_type, bool(shape.vanes)
        for name in getattr(self, kind) or ():
            with about(f"[models] {kind} = {quoted(name)}"):
                if Path(name).suffix and name not in known:
                    model = load_model(folder / name, kind)
                    if model.name in found or model.name in known:
                        raise ValueError(f"another model is called {model.name}; rename the file")
                else:
                    model = known[choose("model", name, known)]
                if not model.computes(inlet, vanes):
                    fitting = ", ".join(
                        n for n, other in known.items() if other.computes(inlet, vanes)
                    )
                    hint = "give the cell's vanes, or " * model.needs_vanes
                    raise ValueError(
                        f"it does not fit this {inlet} inlet; {hint}choose from: {fitting}"
                    )
            found[model.name] = model
        return tuple(found.values())


def _with_constants(model: Model[Any], constants: dict[str, float]) -> Model[Any]:
    given = {
        choose(f"constant of {model.name}", key, model.constants): value
        for key, value in constants.items()
    }
    return replace(model, constants={**model.constants, **given}) if given else model
