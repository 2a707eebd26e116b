"""Runs a function of a Python file as a `Command`: python -m doe.call FILE FUNCTION."""

import json
import sys
from pathlib import Path
from types import ModuleType


def main(file: str, function: str) -> None:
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
