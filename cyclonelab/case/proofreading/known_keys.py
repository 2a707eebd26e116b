"""Which keys each table of a case may have, and what those keys accept."""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias, get_args

from pydantic import TypeAdapter

from caution.errors import Fault, refusal
from cyclonelab.case.schema import Tables
from cyclonelab.case.stages import CycloneStage, FilterStage, VendorStage, is_quoted, kind_of
from cyclonelab.case.tables.cyclone import CycloneTable
from cyclonelab.case.tables.settings import MOST_STAGES
from cyclonelab.io.dusts.options import MAX_CLASSES
from cyclonelab.io.fields import Table

Place: TypeAlias = tuple[Any, ...]  # the keys and list positions that lead to a value
Model: TypeAlias = type[Table]
LISTS = ("stages", "ducts")
# The most entries under each key, so that no case takes minutes to rate.
_MOST = {
    "stages": MOST_STAGES,
    "operating_points": 500,
    "ducts": 500,
    "bends": 1000,
    **dict.fromkeys(("efficiency", "pressure_drop"), 50),
    **dict.fromkeys(("mass_percent", "sizes_um", "cumulative"), MAX_CLASSES),
    "edges_um": MAX_CLASSES + 1,
    **dict.fromkeys(("change", "constraints", "composition", "constants"), 100),
}
_MOST_IN_STOCK = 1000
_MOST_DUCTS_AT_POINTS = 10_000  # each duct is rated at each operating point


def _tables_of(annotation: Any) -> Iterator[Model]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for part in get_args(annotation):
        yield from _tables_of(part)


@cache
def inner_tables(model: Model) -> dict[str, Model]:
    """Return the keys that hold tables, and the kind of each."""
    fields = model.model_fields.items()
    return {name: t for name, field in fields if (t := next(_tables_of(field.annotation), None))}


def tables_in(
    table: dict[str, Any], model: Model = Tables, place: Place = ()
) -> Iterator[tuple[Place, dict[str, Any], Model]]:
    """Yield each table of a case, outermost first. The caller may rename its keys meanwhile."""
    yield place, table, model
    for name, inner in inner_tables(model).items():
        value = table.get(name)
        items: dict[Place, Any] = {(name,): value}
        if name in LISTS:
            items = {(name, i): x for i, x in enumerate(value)} if isinstance(value, list) else {}
        elif name == "operating_points" and isinstance(value, dict):
            items = {(name, point): x for point, x in value.items()}
        for steps, item in items.items():
            if isinstance(item, dict):
                yield from tables_in(item, _model_of(item, inner), place + steps)


def _model_of(table: dict[str, Any], usual: Model) -> Model:
    if usual is CycloneStage and kind_of(table) == "kind filter":
        return FilterStage
    return VendorStage if issubclass(usual, CycloneTable) and is_quoted(table) else usual


def require_within_limits(data: dict[str, Any]) -> None:
    for place, table, _ in tables_in(data):
        limits = [(place, name, table.get(name), most) for name, most in _MOST.items()]
        if isinstance(stock := table.get("stock"), dict):
            limits += [((*place, "stock"), *item, _MOST_IN_STOCK) for item in stock.items()]
        for where, name, value, most in limits:
            if isinstance(value, list | dict) and len(value) > most:
                text = f"{name} has {len(value)} entries; the limit is {most}"
                raise refusal(fault_in(where, name, "too-large", text))
    ducts, points = data.get("ducts"), data.get("operating_points")
    are_listed = isinstance(ducts, list) and isinstance(points, dict)
    if are_listed and len(data["ducts"]) * len(data["operating_points"]) > _MOST_DUCTS_AT_POINTS:
        raise ValueError(
            f"the number of ducts times that of operating points is over the limit of "
            f"{_MOST_DUCTS_AT_POINTS:,}; join the ducts of one diameter"
        )


def heading(place: Place) -> str:
    """Return a table's name for a message.

    >>> heading(("stages", 1, "optimize"))
    '[stages 2.optimize]'
    """
    steps = (f" {step + 1}" if isinstance(step, int) else f".{step}"[:60] for step in place)
    return f"[{''.join(steps)[1:]}]" if place else ""


def fault_in(table: Place, name: Any, code: str, reason: str, *offers: Any) -> Fault:
    """Return the fault of a key, or of the whole table if the key's name is None."""
    return Fault(code, reason, table if name is None else (*table, name), offers, heading(table))


def example(model: Model, name: str) -> Any:
    """Return a value that a key accepts, or None if it has no example."""
    return (model.model_fields[name].examples or [None])[0]


@cache
def _reader(model: Model, name: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[name].rebuild_annotation())


def validate(model: Model, name: str, value: Any) -> Any:
    """Return a value as its key reads it, taken alone, or raise a ValidationError."""
    return _reader(model, name).validate_python(value)


def read_tables(data: dict[str, Any]) -> Tables:
    """Return a case's tables, read one by one, so that pydantic builds none that the case lacks."""
    if not {"gas", "dust"} <= set(data) <= set(Tables.model_fields):
        return Tables.model_validate(data)
    return Tables.model_construct(**{name: validate(Tables, name, data[name]) for name in data})
