"""Optimize a cyclone with Lapple's efficiency model alone, and show what that model ignores."""

from pathlib import Path

import cyclonelab

HERE = Path(__file__).parent
boiler = cyclonelab.load_case(HERE / "cases" / "worst_of_three.toml")

for pressure_drop in ("shepherd-lapple", "ogawa"):
    case = boiler.replace(models={"efficiency": "lapple", "pressure_drop": pressure_drop})
    front = cyclonelab.optimize(case)
    front.save(Path("results", "search_lapple", pressure_drop))
    print(
        f"===== Efficiency model: lapple. Pressure drop model: {pressure_drop} =====\n\n{front}\n"
    )

print(
    "Lapple's formula ignores the vortex finder, so the search makes it as wide as is allowed, to\n"
    "lower the pressure drop. The models that include the vortex finder give these designs a\n"
    "lower efficiency than a cyclone of a standard family."
)
