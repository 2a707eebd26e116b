"""One run of `simulate`, from its `inputs.json`, as a case of its own."""

import json
from pathlib import Path

import numpy as np

from caution.names import quoted, unknown
from cyclonelab.case.case import Case
from cyclonelab.case.tables.settings import SETTINGS, with_stages
from cyclonelab.io import units
from cyclonelab.io.columns import as_arrays, column, column_scale
from cyclonelab.io.errors import about
from cyclonelab.io.text import decode, read_bytes
from doe.design.layout import NUMBERING
from physics.stages import unstaged

_MAX_BYTES = 100_000


def _settings(path: Path) -> dict[str, float]:
    try:
        inputs = json.loads(decode(read_bytes(path, _MAX_BYTES)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"not valid JSON: {error}") from None
    if not isinstance(inputs, dict):
        raise ValueError('give one object of inputs, as in {"diameter_m": 0.5}')
    known, settings = {column(name): name for name in with_stages(SETTINGS)}, {}
    for key, value in inputs.items():
        if key in (*NUMBERING, "row"):
            continue
        if key not in known:  # passed over, it would make runs alike that were meant to differ
            raise unknown("input", key, known)
        with about(f"{key} = {quoted(value)}"):
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise ValueError("give a plain number")
            name = known[key]
            kind = SETTINGS[unstaged(name)[1]]
            settings[name] = units.parse_quantity(value / column_scale(name), kind)

    def follows(name: str) -> bool:
        """A round or axial inlet's height and width follow from its other dimensions."""
        stage, found, side = name.partition("inlet_")
        has_own = {f"{stage}inlet_diameter", f"{stage}turns"} & settings.keys()
        return bool(found and side in ("height", "width") and has_own)

    return {name: value for name, value in settings.items() if not follows(name)}


def with_run(case: Case, inputs: Path) -> Case:
    """Return the case with a run's dimensions, flow, temperature and pressure."""
    with about(str(inputs)):
        settings = _settings(inputs)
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
