"""The search that users ask for by name: Lapple's efficiency alone, and what it overlooks."""

from pathlib import Path

import cyclonelab

HERE = Path(__file__).parent
boiler = cyclonelab.load_case(HERE / "cases" / "worst_of_three.toml")

for pressure_drop in ("shepherd-lapple", "ogawa"):
    case = boiler.replace(models={"efficiency": "lapple", "pressure_drop": pressure_drop})
    front = cyclonelab.optimize(case)
    front.save(Path("results", "search_lapple", pressure_drop))
    print(f"===== lapple with {pressure_drop} =====\n\n{front}\n")

print(
    "Lapple's formula ignores the vortex finder, so the search opens it as far as it may to save\n"
    "pressure. The models that do see it rate these designs below a textbook cyclone."
)
