"""Run the studies and copy a small picture of each to docs/studies: `make pictures`.

Name some studies as arguments to run only those. Their full output is left in build/studies.
"""

import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "build" / "studies"
PICTURES = {
    "factorial_to_front": "fronts.png",
    "sizing": "diameters.png",
    "factorial": "runs.png",
    "multicyclone": "by_diameter.png",
    "cut_size_formulas": "formulas.png",
    "cut_size_cfd": "formulas.png",
    "validation": "league.png",
    "fiber": "networks.png",
    "search_worst_case": "comparison.png",
    "search_on_cfd": "comparison.png",
    "algorithms": "hypervolume.png",
    "permit": "costs.png",
    "wood_shop": "as_built/fan.png",
}

FOLDER.mkdir(parents=True, exist_ok=True)
for name in sys.argv[1:] or PICTURES:
    print(name, flush=True)
    with (FOLDER / f"{name}.txt").open("wb") as printed:
        script = ROOT / "studies" / f"{name}.py"
        subprocess.run([sys.executable, script], cwd=FOLDER, stdout=printed, check=True)
    picture = Image.open(FOLDER / "results" / name / PICTURES[name]).convert("RGB")
    picture.thumbnail((1000, 850), Image.Resampling.LANCZOS)
    small = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(ROOT / "docs" / "studies" / f"{name}.png", optimize=True)
