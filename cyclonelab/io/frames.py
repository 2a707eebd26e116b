"""pandas, loaded at its first use. It takes longer to load than the whole of a plain `rate`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["as_table", "pd"]


class _Pandas:
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("pandas"), name)


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = _Pandas()


def as_table(data: Any) -> "pd.DataFrame":
    """Return data in memory as a table. The module that does it loads pandas, so it waits too."""
    return import_module("doe.arguments").as_table(data)
