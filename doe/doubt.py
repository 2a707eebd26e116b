"""A warning as data."""

from typing import NamedTuple


class Doubt(NamedTuple):
    """Programs go by `code`; `text` may be reworded."""

    code: str
    text: str
    remedy: str
