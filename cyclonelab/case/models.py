"""The [models] table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from cyclonelab.case.model_files import load_model
from cyclonelab.io.errors import about, choose, quoted
from cyclonelab.io.fields import Number, OneOrMore, Table
from physics.families import Inlet
from physics.registry import Model, Models, registered


class ModelsTable(Table):
    efficiency: OneOrMore[str] | None = None
    pressure_drop: OneOrMore[str] | None = None
    constants: dict[str, dict[str, Number]] = {}

    def models(self, inlet: Inlet, folder: Path) -> Models:
        standard = Models.standard(inlet)
        chosen = Models(
            self._named("efficiency", inlet, folder) or standard.efficiency,
            self._named("pressure_drop", inlet, folder) or standard.pressure_drop,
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

    def _named(self, kind: str, inlet: Inlet, folder: Path) -> tuple[Model[Any], ...]:
        known, found = registered(kind), dict[str, Model[Any]]()
        for name in getattr(self, kind) or ():
            with about(f"[models] {kind} = {quoted(name)}"):
                if Path(name).suffix and name not in known:
                    model = load_model(folder / name, kind)
                    if model.name in found or model.name in known:
                        raise ValueError(f"another model is called {model.name}; rename the file")
                else:
                    model = known[choose("model", name, known)]
                if not model.computes(inlet):
                    fitting = ", ".join(n for n, other in known.items() if other.computes(inlet))
                    raise ValueError(f"it does not fit this {inlet} inlet; choose from: {fitting}")
            found[model.name] = model
        return tuple(found.values())


def _with_constants(model: Model[Any], constants: dict[str, float]) -> Model[Any]:
    given = {
        choose(f"constant of {model.name}", key, model.constants): value
        for key, value in constants.items()
    }
    return replace(model, constants={**model.constants, **given}) if given else model
