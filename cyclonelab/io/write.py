"""Writing results so that a failure leaves earlier ones whole."""

import glob
import io
import json
import math
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import caution
from caution.names import name_of
from cyclonelab.io.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from physics.weights import Weights

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def warn(code: str, finding: str, remedy: str, **figures: Any) -> None:
    """Warn of something that arises only as pictures are drawn or files are saved."""
    found = caution.Caution(code, f"{finding} {remedy}", remedy, figures=figures)
    caution.warn([found], stacklevel=2)


def drafts_left(target: Path) -> dict[int, Path]:
    """Return the drafts of a file that killed runs have left, by their process numbers."""
    pattern = re.compile(rf"\.{re.escape(target.name)}\.(\d{{1,9}})\.tmp")
    beside = target.parent.glob(f".{glob.escape(target.name)}.*.tmp")
    found = {int(parts[1]): path for path in beside if (parts := pattern.fullmatch(path.name))}
    return {process: path for process, path in found.items() if not _is_another_run(process)}


def _is_another_run(process: int) -> bool:
    # On Windows this way of asking would end the process.
    if process == os.getpid() or os.name == "nt":
        return False
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True


def write_files(
    folder: Path,
    files: Mapping[str, bytes],
    moves: Mapping[str, Path] | None = None,
    stale: Collection[str] = (),
) -> list[Path]:
    """Write every file beside its target, and only then move them all into place.

    `moves` says where to put files of the folder just before that. The first file is drafted first
    and placed last, once the `stale` files are deleted, so its draft outlives any kill in between.
    """
    drafts = {
        folder / name: (folder / name).with_name(f".{Path(name).name}.{os.getpid()}.tmp")
        for name in files
    }

    def place(target: Path) -> None:
        with _naming(target):
            drafts[target].replace(target)

    for target in drafts:
        # Windows refuses to replace a file that a spreadsheet holds open; find out before we start.
        if target.exists():
            target.open("ab").close()
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for (target, draft), content in zip(drafts.items(), files.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            with _naming(target), draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if content.startswith(b"#!/bin/sh"):
                mode = draft.stat().st_mode
                draft.chmod(mode | (mode & 0o444) >> 2)  # whoever may read a script may run it
        for name, aside in (moves or {}).items():
            aside.parent.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(aside)
        first, *others = drafts
        for target in others:
            place(target)
        for name in stale:
            (folder / name).unlink(missing_ok=True)
        place(first)
    finally:
        for draft in reversed(drafts.values()):
            with suppress(OSError):  # lest it hide the first error
                draft.unlink()
    for draft in drafts_left(first).values():
        draft.unlink(missing_ok=True)
    return list(drafts)


@contextmanager
def _naming(target: Path) -> Iterator[None]:
    """Name the user's file in an error, which would name its draft or, for a full disk, nothing."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(target)) from None


def is_among(path: Path, others: Collection[Path]) -> bool:
    """Compare the files themselves, since links and letter case give one file many names."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def write_file(
    path: Path, content: bytes, inputs: Collection[Path] = (), *, overwrite: bool = True
) -> Path:
    if not overwrite and path.exists():
        raise InputError(
            f"{path} already exists and was left as it is; name another file", "file-exists"
        )
    if is_among(path, inputs):
        raise InputError(
            f"{path} was read as an input and was left as it is; name another file", "file-is-input"
        )
    return write_files(path.parent, {path.name: content})[0]


def _inert(cell: object) -> object:
    """Return a cell that a spreadsheet will not run as a formula."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS)
    return f"'{cell}" if risky else cell


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """Return a CSV that Excel opens correctly, with 12 significant digits."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].map(_inert)
    text = safe.rename(columns=_inert).to_csv(
        index=False, float_format="%.12g", lineterminator="\r\n"
    )
    # Excel needs the byte-order mark to see UTF-8; plain ASCII is spared it for other readers.
    return bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def json_text(data: Any) -> str:
    """Return strict JSON: NumPy's numbers made plain, and null for what is not finite."""

    def plain(item: Any) -> Any:
        if callable(item):  # a model; its address would differ from run to run
            return f"the Python function {name_of(item)}"
        if hasattr(item, "columns"):
            item = item.to_dict("records")
        elif hasattr(item, "tolist"):
            item = item.tolist()
        if isinstance(item, Mapping):
            return {str(key): plain(value) for key, value in item.items()}
        if isinstance(item, list | tuple):
            return [plain(value) for value in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(plain(data), indent=2, allow_nan=False, default=str) + "\n"


def workbook_bytes(table: "pd.DataFrame") -> bytes:
    """Return a workbook of one sheet, in which all text is text and never a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(table) >= 2**20:
        raise ValueError(f"{len(table):,} rows do not fit in a workbook; write a .csv file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("runs")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if value != value else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        text.data_type, text.quotePrefix = "s", True
        return text

    for row in (table.columns, *table.itertuples(index=False)):
        sheet.append([cell(value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def safe_name(text: str) -> str:
    """Return a user's text as part of a file name."""
    return re.sub(r"[^\w-]+", "_", text).strip("_")[:50] or "unnamed"


def weights_bytes(weights: "Weights", **trained: Any) -> bytes:
    """Return a weights file, with one line for each key so that changes can be compared."""
    data = weights.to_dict()
    arrays = ",\n".join(
        f'  "{name}": {json.dumps(values)}' for name, values in data.pop("arrays").items()
    )
    header = "".join(
        f' "{key}": {json.dumps(value)},\n' for key, value in (data | {"trained": trained}).items()
    )
    return f'{{\n{header} "arrays": {{\n{arrays}\n }}\n}}\n'.encode()
