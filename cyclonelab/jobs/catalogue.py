"""`models`: the registry as a table."""

import pandas as pd

from cyclonelab.present.section import Section
from physics.fiber.filter import CORRELATIONS
from physics.registry import registered


def models() -> pd.DataFrame:
    """List the efficiency and pressure drop models.

    Returns
    -------
    DataFrame
        A row for each model, with its `name`, `kind`, `status` (how far it is checked), `inlets`,
        `range` of validity, adjustable `constants`, `source` and a `note`.

    Examples
    --------
    >>> models().set_index("name").loc["shepherd-lapple", ["kind", "status"]].tolist()
    ['pressure_drop', 'checked']
    """
    return pd.DataFrame(
        {
            "name": model.name,
            "kind": kind,
            "status": model.status,
            "inlets": ", ".join(model.inlets),
            "range": "; ".join(
                f"{n} {low:g} to {high:g}" for n, (low, high) in model.ranges.items()
            ),
            "constants": ", ".join(f"{n} = {value:g}" for n, value in model.constants.items()),
            "source": model.source,
            "note": model.note,
        }
        for kind in ("efficiency", "pressure_drop")
        for model in registered(kind, with_slow=True).values()
    )


def model_sections() -> list[Section]:
    return [
        Section(
            f"{model['name']} ({model['kind'].replace('_', ' ')}): {model['status']}",
            [
                f"{model['source']}. {model['note']}",
                f"Inlets: {model['inlets']}. Range: {model['range']}.",
                *([f"Constants: {model['constants']}."] if model["constants"] else []),
            ],
        )
        for model in models().to_dict("records")
    ] + [
        Section(
            "Fibrous filter",
            [f"{name.capitalize()} ({status}): {source}." for name, status, source in CORRELATIONS],
        )
    ]


def markdown_table() -> str:
    """Return the registry as the docs print it."""
    table = models().drop(columns="constants")
    table["name"], table["kind"] = "`" + table["name"] + "`", table["kind"].str.replace("_", " ")
    rows = [[name.capitalize() for name in table], ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
