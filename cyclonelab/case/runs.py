"""One run of `simulate`, from its `inputs.json`, as a case of its own."""

import json
from pathlib import Path

import numpy as np

from caution.errors import about
from caution.names import quoted
from cyclonelab.case.case import Case
from cyclonelab.case.measured.columns import Column, check, column_of
from cyclonelab.case.measured.headings import Meaning
from cyclonelab.case.measured.rows import BY_COLUMN
from cyclonelab.case.measured.variants import deciding, require_agreement
from cyclonelab.case.tables.settings import unknown_setting
from cyclonelab.io.columns import as_arrays
from cyclonelab.io.text import decode, read_bytes
from doe.design.layout import NUMBERING

_MAX_BYTES = 100_000


def _columns(path: Path) -> list[Column]:
    try:
        inputs = json.loads(decode(read_bytes(path, _MAX_BYTES)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"not valid JSON: {error}") from None
    if not isinstance(inputs, dict):
        raise ValueError('give one object of inputs, as in {"diameter_m": 0.5}')
    return [_column(key, value) for key, value in inputs.items() if key not in (*NUMBERING, "row")]


def _column(key: str, value: object) -> Column:
    if key not in BY_COLUMN:  # passed over, it would make runs alike that were meant to differ
        raise unknown_setting("input", key, BY_COLUMN)
    with about(f"{key} = {quoted(value)}"):
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError("give a plain number")
        column = column_of(key, Meaning(BY_COLUMN[key], None), np.array([value]))
        check(column, column.values[0])
    return column


def with_run(case: Case, inputs: Path) -> Case:
    """Return the case with a run's dimensions, flow, temperature and pressure."""
    with about(str(inputs)):
        columns = _columns(inputs)
        require_agreement(case, columns)
        settings = {each.name: each.values.item() for each in deciding(case, columns).values()}
        line, duty = case.vary(settings)
        row = {
            name: values.item() for name, values in as_arrays(line.described(duty.flow), 1).items()
        }
        gas: dict[str, str | None] = {"flow": f"{np.ravel(duty.flow)[0]:.12g} m3/s"}
        if "temperature" in settings:
            gas["temperature"] = f"{settings['temperature']:.12g} K"
        if "pressure" in settings:
            gas |= {"pressure": f"{settings['pressure']:.12g} Pa", "altitude": None}
        # The run states its flow, so neither a fan nor another operating point has a say.
        built = case.with_design(row).with_input(inputs)
        return built.replace(gas=gas, fan=None, operating_points=None)
