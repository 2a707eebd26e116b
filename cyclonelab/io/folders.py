"""Saving a result into a folder that may hold earlier results and the user's own files.

A hidden manifest has the hash of each file that each kind of result wrote. A file that was read
or edited stays where it is. One that may be ours, or is another result's, is moved aside. Only
the unchanged files of the same kind of result are ever replaced or deleted. A subfolder is of
use only when whole, so nothing is deleted from one in which the user has worked.
"""

import hashlib
import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from cyclonelab.io.write import drafts_left, is_among, json_text, warn, write_files

MANIFEST = ".cyclonelab-files"
EARLIER = "earlier"
_HEADER = {"format": "cyclonelab-files", "format_version": 1}
_PICTURES = (".png", ".svg")

Hashes = dict[str, str]


def save_result(
    folder: Path,
    kind: str,
    files: Mapping[str, bytes],
    inputs: Collection[Path] = (),
    occasional: Collection[str] = (),
) -> list[Path]:
    """Write a result's files, and return their paths in the same order.

    `occasional` has patterns for the files that only some results of this kind have. They find
    what is out of date in a folder with no manifest.
    """
    _recover(folder)
    before = _Folder(folder, inputs)
    names = {name: before.free_name(name, content) for name, content in files.items()}
    placed = {names[name]: content for name, content in files.items()}
    own, others = before.split(kind, placed)

    left_over = [name for name in own if name not in placed]
    in_use = {top for top in set(map(_top, left_over)) if before.is_in_use(top)}
    stale = [name for name in left_over if _top(name) not in in_use]
    kept = [name for name in {*left_over, *names} if name not in {*stale, *placed}]
    aside = before.unrecorded(placed, occasional) + before.displaced(others, placed)
    moves = {name: _unused(folder / EARLIER, name) for name in aside if name not in kept}

    results = {
        other: {name: digest for name, digest in hashes.items() if name not in {*placed, *moves}}
        for other, hashes in others.items()
    }
    # No file has an empty hash, so one that was never ours goes on counting as edited.
    results[kind] = {name: before.hashes.get(name, "") for name in sorted(kept)}
    results[kind] |= {name: _hash(content) for name, content in placed.items()}
    write_files(folder, {MANIFEST: _manifest(results)} | placed, moves, stale)
    for name in stale:
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # it is not yet empty
                (folder / parent).rmdir()

    _warn_of_kept(folder, sorted(kept), names)
    if moves:
        beside = [
            name
            for other, hashes in others.items()
            if moves.keys() & hashes
            for name in results[other]
        ]
        _warn_of_moved(folder, list(moves), beside)
    return [folder / name for name in placed]


class _Folder:
    """A folder as it is before saving."""

    def __init__(self, path: Path, inputs: Collection[Path]) -> None:
        self.path, self.inputs = path, inputs
        self.results = _read_manifest(path / MANIFEST)
        self.hashes = {name: h for hashes in self.results.values() for name, h in hashes.items()}

    def is_protected(self, name: str) -> bool:
        """Return whether a file was read for this result, or has been edited."""
        path = self.path / name
        edited = name in self.hashes and _hash(path.read_bytes()) != self.hashes[name]
        return edited or is_among(path, self.inputs)

    def is_in_use(self, name: str) -> bool:
        """Return whether a file is protected, or a subfolder holds anything of the user's."""
        if not (self.path / name).is_dir():
            return self.is_protected(name)
        inside = (path for path in (self.path / name).rglob("*") if not path.is_dir())
        names = (path.relative_to(self.path).as_posix() for path in inside)
        return any(name not in self.hashes or self.is_protected(name) for name in names)

    def free_name(self, name: str, content: bytes) -> str:
        return next(other for other in _names(name, "new") if self._is_free(other, content))

    def _is_free(self, name: str, content: bytes) -> bool:
        path = self.path / name
        if not path.is_file() or (old := path.read_bytes()) == content:
            return True
        foreign = name not in self.hashes and path.suffix == ".csv" and not _alike(old, content)
        return not (foreign or self.is_protected(name))

    def split(self, kind: str, placed: Collection[str]) -> tuple[Hashes, dict[str, Hashes]]:
        """Return the files that this result succeeds, and the results that live on beside it."""
        own: Hashes = {}
        others = {}
        for other, hashes in self.results.items():
            if other == kind or all(name in placed for name in hashes):
                own |= hashes
            else:
                others[other] = hashes
        return own, others

    def unrecorded(self, placed: Mapping[str, bytes], occasional: Collection[str]) -> list[str]:
        """Return the files that look like a result saved with no manifest."""
        found = [n for n in placed if n not in self.hashes and (self.path / n).is_file()]
        if not found:
            return []
        extras = {path.name for pattern in occasional for path in self.path.glob(pattern)}
        return [name for name in found if (self.path / name).read_bytes() != placed[name]] + [
            name
            for name in sorted(extras - {*placed, *self.hashes})
            if (self.path / name).is_file() and not self.is_protected(name)
        ]

    def displaced(self, others: Mapping[str, Hashes], placed: Collection[str]) -> list[str]:
        """Return other results' files whose names are needed, and with a report its pictures.

        Their tables stay for later commands, as do the pictures of a result that this one read.
        """
        names = []
        for hashes in others.values():
            taken = [name for name in hashes if name in placed]
            names += taken
            built_on = any(is_among(self.path / name, self.inputs) for name in hashes)
            if "report.html" in taken and not built_on:
                pictures = [n for n in hashes if n.endswith(_PICTURES) and n not in taken]
                names += [name for name in pictures if not self.is_protected(name)]
        return names


def _manifest(results: Mapping[str, Hashes]) -> bytes:
    recorded = {kind: hashes for kind, hashes in sorted(results.items()) if hashes}
    return json_text(_HEADER | {"results": recorded}).encode()


def _recover(folder: Path) -> None:
    """Record the files that a killed run had put in place, and delete its drafts."""
    for process, planned in drafts_left(folder / MANIFEST).items():
        results = _read_manifest(folder / MANIFEST)
        for kind, hashes in _read_manifest(planned).items():
            for name, digest in hashes.items():
                if _hash((folder / name).read_bytes()) == digest:
                    for others in results.values():
                        others.pop(name, None)
                    results.setdefault(kind, {})[name] = digest
        for draft in set(folder.rglob(f".*.{process}.tmp")) - {planned}:
            draft.unlink()
        write_files(folder, {MANIFEST: _manifest(results)})


def _read_manifest(file: Path) -> dict[str, Hashes]:
    """Return the recorded files that are still there. Without a record, nothing is deleted."""
    try:
        data = json.loads(file.read_bytes())
        if any(data[key] != value for key, value in _HEADER.items()):
            return {}
        return {
            kind: {name: digest for name, digest in hashes.items() if _is_in(file.parent, name)}
            for kind, hashes in data["results"].items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _is_in(folder: Path, name: str) -> bool:
    """Return whether a file is there; a name that leads out of the folder is none of ours."""
    path = folder / name
    return path.is_file() and path.parent.resolve() == folder.resolve().joinpath(
        *name.split("/")[:-1]
    )


def _top(name: str) -> str:
    return name.partition("/")[0]


def _hash(content: bytes) -> str:
    # Version control may change the line ends, which is no edit.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _alike(old: bytes, new: bytes) -> bool:
    """Return whether a table could be an earlier run's: it starts alike, with nothing typed in."""

    def first_heading(table: bytes) -> bytes:
        return re.split(rb"[,\r\n]", table.removeprefix(b"\xef\xbb\xbf"), maxsplit=1)[0]

    def empty_last_columns(table: bytes) -> int:
        return min((len(row) - len(row.rstrip(b",")) for row in table.splitlines()[1:]), default=0)

    typed_in = empty_last_columns(old) < empty_last_columns(new)
    return first_heading(old) == first_heading(new) and not typed_in


def _names(name: str, mark: str = "") -> Iterator[str]:
    """Yield a.csv, a.new.csv, a.new2.csv and so on."""
    yield name
    path = Path(name)
    for number in count(1):
        other = f"{path.stem}.{mark}{'' if mark and number == 1 else number}{path.suffix}"
        yield path.with_name(other).as_posix()


def _unused(folder: Path, name: str) -> Path:
    return next(folder / other for other in _names(name) if not (folder / other).exists())


def _warn_of_kept(folder: Path, kept: list[str], names: Mapping[str, str]) -> None:
    for name in dict.fromkeys(name if name in names else _top(name) for name in kept):
        text = f"{folder / name} is an input or holds your own work, so it was left as it is."
        if name in names:
            warn(
                "file-kept",
                text,
                f"The new result is in {names[name]}.",
                kept=name,
                new=names[name],
            )
        else:
            remedy = "It is not from this run; move it away when done with it."
            warn("file-kept", text, remedy, kept=name)


def _warn_of_moved(folder: Path, moved: list[str], beside: list[str]) -> None:
    text = f"Files that are not from this run were moved to {folder / EARLIER}: {', '.join(moved)}."
    if beside:
        text += f" Still in {folder}, from another command: {', '.join(beside)}."
    warn("files-moved", text, "Delete what you no longer need.", moved=moved, beside=beside)
