"""A case's tables as a TOML file."""

import json
import os
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from cyclonelab.io.text import decode, read_bytes
from cyclonelab.io.write import json_text

_MAX_BYTES = 2_000_000


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, _MAX_BYTES)).replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(
            f"not valid TOML: {error}. Put names and quantities in straight quotes, as in "
            'diameter = "1 m", and a Windows path in single quotes'
        ) from None


def toml_bytes(tables: dict[str, Any], source: Path, target: Path) -> bytes:
    """Return the tables for the folder `target`, from which they still find `source`'s files."""

    def moved(name: Any) -> Any:
        if isinstance(name, list):
            return [moved(item) for item in name]
        if not isinstance(name, str) or not (file := source / name).is_file():
            return name
        return path_from(target, file)

    data = json.loads(json_text(tables))  # plain numbers and lists
    stages = data.get("stages", [])
    naming = [data.get("models", {}), *stages, *(stage.get("models", {}) for stage in stages)]
    for table in (data["dust"], data.get("fan", {}), *naming):
        for key in {"file", "efficiency", "pressure_drop"} & set(table):
            table[key] = moved(table[key])
    return tomli_w.dumps(data).encode()


def path_from(folder: Path, file: Path) -> str:
    same_drive = file.drive == folder.absolute().drive
    path = Path(os.path.relpath(file, folder) if same_drive else file).as_posix()
    return f"./{path}" if path.startswith("-") else path
