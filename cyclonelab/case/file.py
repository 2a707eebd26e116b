"""A case's tables as a TOML file."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import tomli_w

from caution.errors import Fault, refusal
from cyclonelab.io.fields import toml_line
from cyclonelab.io.text import decode, read_bytes
from cyclonelab.io.write import json_text

_MAX_BYTES = 2_000_000
_MAX_DEPTH = 16  # of a dotted key, whose parts cost the parser memory by their square, or brackets
_TEXTS = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?|#[^\n]*'
    r"|'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?",
    re.DOTALL,
)
_PLAIN_LINE = re.compile(r"\s*([\w.-]+)\s*=\s*([^#\"'{}=]{1,200}?)\s*(#.*)?")
_MOST_MENDED = 1000  # lines


def read_toml(path: Path) -> tuple[dict[str, Any], list[Fault]]:
    """Return a file's tables, and a fault for each value that lacks its straight quotes."""
    text = decode(read_bytes(path, _MAX_BYTES))
    _require_shallow(_TEXTS.sub("x", text).replace("\xa0", " "))
    try:
        return tomllib.loads(text), []
    except tomllib.TOMLDecodeError:  # text from a web page has no-break spaces
        lines, faults = text.replace("\xa0", " ").split("\n"), []
    for index, line in enumerate(lines[:_MOST_MENDED]):
        if line.startswith("```"):  # the fence of a block of Markdown
            lines[index] = ""
        elif len(line) < 400 and (mended := _with_quotes(line)):
            lines[index] = mended
            text = f"line {index + 1} is not valid TOML. Write `{mended}`."
            faults.append(Fault("not-toml", text, (index + 1,), (mended,)))
    try:
        return tomllib.loads("\n".join(lines)), faults
    except tomllib.TOMLDecodeError as error:
        text = (
            f"not valid TOML: {error}. Give each key and table once. Put "
            'names and quantities in straight quotes, as in diameter = "1 m", and a Windows path '
            "in single quotes"
        )
        raise refusal(Fault("not-toml", text), *faults[:25]) from None


def _require_shallow(bare: str) -> None:
    """Refuse deep keys and brackets, in a text without its strings and comments."""
    if re.search(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MAX_DEPTH}}}", bare):
        raise ValueError(f"a dotted key or table name is too long; the limit is {_MAX_DEPTH} parts")
    steps = (1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", bare))
    if max(accumulate(steps), default=0) > _MAX_DEPTH:
        raise ValueError(f"brackets are nested too deeply; the limit is {_MAX_DEPTH} levels")


def unquoted(value: Any) -> Any:
    """Return the number, truth value or list that a text spells, or else the text itself."""
    if isinstance(value, list) and len(value) <= 50:
        return [unquoted(item) for item in value]
    if not isinstance(value, str) or len(value) > 200:
        return int(value) if isinstance(value, float) and value.is_integer() else value
    text = value.strip()
    number = text.replace(",", ".") if re.fullmatch(r"\d+,\d\d?", text) else text  # not 1,200
    with suppress(ValueError):
        return tomllib.loads(f"x = {text.lower() if text.istitle() else number}")["x"]
    if text.startswith("[") and text.endswith("]") and text.count("[") == 1:
        return [unquoted(item) for item in text[1:-1].split(",")]
    return text.strip("“”„‘’")  # noqa: RUF001


def _with_quotes(line: str) -> str | None:
    """Return a line such as `flow = 2 m3/s` as valid TOML, or None if it needs or has no cure."""
    parts = _PLAIN_LINE.fullmatch(line)
    if not parts or parts[2].count("[") != parts[2].count("]"):
        return None
    with suppress(ValueError):
        tomllib.loads(line)
        return None
    return f"{parts[1]} ={toml_line('x', unquoted(parts[2])).removeprefix('x =')}"


def plain_copy(item: Any) -> Any:
    """Return a copy of tables from Python, with arrays and NumPy's numbers as TOML would give."""
    if isinstance(item, Mapping):
        return {key: plain_copy(value) for key, value in item.items()}
    if isinstance(item, list | tuple | range):
        return [plain_copy(value) for value in item]
    return item.tolist() if hasattr(item, "tolist") else item


def _file_keys(data: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """Return each table and key whose value may name a file, or several."""
    stages = data.get("stages") or []
    models = [table.get("models") for table in (data, *stages)]
    tables = filter(None, (data["dust"], data.get("fan"), data.get("cyclone"), *stages, *models))
    keys = ("file", "grade_efficiency", "efficiency", "pressure_drop")
    return [(table, key) for table in tables for key in keys if key in table]


def _spellings(folder: Path, name: object) -> list[Path]:
    """Return where a name may lead; a case from Windows has backslashes."""
    return [folder / name, folder / name.replace("\\", "/")] if isinstance(name, str) else []


def named_files(tables: dict[str, Any], folder: Path) -> set[Path]:
    """Return the paths at which a case's tables may find dust sizes, a fan curve and models."""
    values = (table[key] for table, key in _file_keys(tables))
    names = (n for value in values for n in (value if isinstance(value, list | tuple) else [value]))
    return {path for name in names for path in _spellings(folder, name)}


def toml_bytes(tables: dict[str, Any], source: Path, target: Path) -> bytes:
    """Return the tables for the folder `target`, from which they still find `source`'s files."""

    def moved(name: Any) -> Any:
        if isinstance(name, list):
            return [moved(item) for item in name]
        return next((path_from(target, p) for p in _spellings(source, name) if p.is_file()), name)

    data = json.loads(json_text(tables))  # plain numbers and lists
    for table, key in _file_keys(data):
        table[key] = moved(table[key])
    return tomli_w.dumps(data).encode()


def path_from(folder: Path, file: Path) -> str:
    same_drive = file.drive == folder.absolute().drive
    path = Path(os.path.relpath(file, folder) if same_drive else file).as_posix()
    return f"./{path}" if path.startswith("-") else path
