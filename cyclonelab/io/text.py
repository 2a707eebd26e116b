"""Reading a user's file, whatever program saved it."""

import codecs
import os
import re
from pathlib import Path

MAX_BYTES = 50_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1250", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5"]


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror}); check the path") from None
    if len(content) > limit:
        raise ValueError(f"larger than the limit of {limit / 1e6:g} MB")
    return content


def files_of(*sources: object) -> frozenset[Path]:
    """Return the full paths of those sources that are files; a table in memory has none."""
    return frozenset(Path(one).absolute() for one in sources if isinstance(one, str | os.PathLike))


def decode(content: bytes) -> str:
    """Return text with plain line ends.

    >>> decode("5 µm\\r\\n".encode("cp1252")), decode("5 µm\\r".encode("utf-16"))
    ('5 µm\\n', '5 µm\\n')
    """
    encoding = _encoding(content)
    try:
        text = content.decode(encoding, "replace" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise ValueError(f"not valid {encoding} text; save it again as UTF-8") from None
    text = re.sub(r"\r+\n?", lambda m: "\n" if m[0][-1] == "\n" else "\n" * len(m[0]), text)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("not a text file")
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # A stray byte among many sound characters is still UTF-8; legacy text has it the other way.
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd") - content.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - faults
    return "utf-8" if sound >= 3 * faults else _code_page(content)


def _code_page(content: bytes) -> str:
    # Statistics need whole words. A lone µ, ° or accent is far likelier to be Western European.
    if re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        if guess := from_bytes(content, cp_isolation=_OTHER_SCRIPTS).best():
            return guess.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
