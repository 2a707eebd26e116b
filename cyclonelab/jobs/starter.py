"""`init`: a commented case to start from."""

import os
from importlib.resources import files
from pathlib import Path

from caution.names import choose
from cyclonelab.io.write import write_file

EXAMPLES = ("wood-shop", "boiler", "two-stage", "retrofit")
SCHEMA_FILE = "case.schema.json"


def init(path: str | os.PathLike[str] = "case.toml", *, example: str | None = None) -> Path:
    """Write a case file to start from, with comments that explain it.

    Its first line points editors to `case.schema.json`, which is written into the same folder.
    No existing file is overwritten.

    Parameters
    ----------
    path : str or path, default "case.toml"
        The case file to write.
    example : {"wood-shop", "boiler", "two-stage", "retrofit"}, optional
        An example to write in place of the general starter case.

    Returns
    -------
    Path
        The case file.
    """
    name = "starter" if example is None else choose("example", example, EXAMPLES)
    starter = files("cyclonelab").joinpath(f"case/starters/{name}.toml").read_bytes()
    directive = f"#:schema ./{SCHEMA_FILE}\n".encode()
    written = write_file(Path(path), directive + starter, overwrite=False)
    if not os.path.lexists(schema := written.with_name(SCHEMA_FILE)):
        shipped = files("cyclonelab").joinpath(f"case/{SCHEMA_FILE}").read_bytes()
        write_file(schema, shipped, overwrite=False)
    return written
