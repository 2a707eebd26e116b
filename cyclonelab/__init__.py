"""Rate, size and optimize gas cyclones.

The public names are in `__init__.pyi`. Each loads its libraries when it is first used.
"""

from importlib.util import find_spec
from pathlib import Path

import lazy_loader


def _refuse_namesakes() -> None:
    """Name a user's file or package that Python would import in place of one of ours."""
    for name in ("caution", "doe", "optimize", "physics"):
        spec = find_spec(name)  # finds the file without running it
        if spec is None or spec.origin is None:
            continue
        found, ours = Path(spec.origin), Path(__file__).parents[1] / name / "__init__.py"
        if found.resolve() != ours.resolve():
            theirs = found.parent if spec.submodule_search_locations else found
            raise ImportError(
                f"{theirs} hides the package '{name}', which is part of cyclonelab. "
                f"Rename it, for example to my_{theirs.name}, and start Python again.",
                name=__name__,
                path=str(theirs),
            )


_refuse_namesakes()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
