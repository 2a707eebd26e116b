"""Runs a function of a Python file as a `Command`: python -m doe.call FILE FUNCTION."""

import json
import sys
from multiprocessing import current_process
from pathlib import Path
from types import ModuleType

from caution.workers import end_with_parent


def main(file: str, function: str) -> None:
    end_with_parent()
    current_process().name = "Simulator"  # so that a library can tell that it is in a worker
    folder = Path.cwd()  # the function may leave it
    names = vars(_load(Path(file)))
    if function not in names:
        sys.exit(f"{Path(file).name} has no function {function}")
    outputs = names[function](json.loads((folder / "inputs.json").read_bytes()))
    (folder / "outputs.json").write_text(
        json.dumps(outputs, default=lambda number: number.item()), "utf-8"
    )


def _load(file: Path) -> ModuleType:
    """Load a file as the module of its name, by which `multiprocessing` finds its functions."""
    sys.path.insert(0, str(file.parent))
    name = file.stem.replace(".", "_")
    module = ModuleType(f"{name}_simulator" if name in sys.modules else name)
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    return module


if __name__ == "__main__":
    main(*sys.argv[1:])
