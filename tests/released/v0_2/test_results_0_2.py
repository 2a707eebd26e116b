"""The cases and commands of 0.2.0 still give the same keys, columns and published figures."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import cyclonelab

pytestmark = pytest.mark.usefixtures("stored")

AIR = {"name": "air", "temperature": "20 C", "flow": "6000 m3/h"}
DUST = {"density": "2000 kg/m3", "loading": "20 g/m3", "median": "10 um", "gsd": 2.5}
CYCLONE = {"family": "stairmand-he", "diameter": "1 m"}
MODELS = {"efficiency": "lapple", "pressure_drop": "shepherd-lapple"}
VDI = MODELS | {"efficiency": "vdi"}
CELLS = {"family": "mr-deduster-1", "diameter": "250 mm", "finder_wall": "3 mm", "count": 12}
VANES = {"vanes": 8, "vane_angle": 25, "vane_thickness": "2 mm", "vane_shape": "curved"}
FILTER = {"fiber_diameter": "5 um", "packing": 0.06, "thickness": "3 mm", "area": "20 m2"}
SECOND = {"family": "swift-he", "diameter": "500 mm", "count": 4}
CURVE = [["0 m3/h", "3500 Pa"], ["5000 m3/h", "3000 Pa"], ["9000 m3/h", "1000 Pa"]]
DRIVEN = {"name": "air", "temperature": "60 C"}
DUCT = {"diameter": "400 mm", "length": "10 m"}
PRICES = {"electricity": "0.15 /kWh", "steel": "9 /kg"}
SMALL = {"designs": 3, "population": 8, "generations": 2}


def case(**tables):
    """Return the usual case with whole tables replaced; None removes one."""
    tables = {"gas": AIR, "dust": DUST, "cyclone": CYCLONE, "models": MODELS} | tables
    return {name: table for name, table in tables.items() if table is not None}


def line(*stages, **tables):
    return case(cyclone=None, stages=list(stages), **tables)


RATINGS = {
    "lapple": case(),
    "barth": case(models=dict.fromkeys(MODELS, "barth-muschelknautz")),
    "muschelknautz": case(models=dict.fromkeys(MODELS, "muschelknautz")),
    "vdi": case(models=VDI),
    "vdi_round": case(models=VDI, cyclone=CYCLONE | {"inlet": "round", "inlet_diameter": "0.3 m"}),
    "vdi_scroll": case(models=VDI, cyclone=CYCLONE | {"inlet": "volute", "scroll_angle": 180}),
    "vdi_half_scroll": case(models=VDI, cyclone=CYCLONE | {"inlet": "half-scroll"}),
    "vdi_vanes": case(models=VDI, cyclone=CELLS | VANES),
    "by_mass": case(
        gas=AIR | {"flow": "7200 kg/h", "pressure": "5 bar", "compressibility": 0.97},
        dust={"density": "2000 kg/m3", "loading": "50 kg/h", "aerodynamic": True}
        | {"d10": "4 um", "d50": "12 um", "d90": "36 um"},
        cyclone={"family": "1d3d", "diameter": "0.5 m"},
    ),
    "stages": line(
        CYCLONE | {"kind": "cyclone", "efficiency": "vdi", "pressure_drop": "casal"},
        SECOND | {"models": MODELS | {"constants": {"shepherd-lapple": {"k": 12}}}},
        FILTER | {"kind": "filter"},
    ),
    "ducts": case(
        ducts=[
            DUCT | {"bends": 3},
            DUCT | {"roughness": "1 mm", "bends": [45, 30], "loss_coefficient": 1.5},
            *(DUCT | {"material": name} for name in ("galvanised", "steel", "plastic", "hose")),
        ]
    ),
    "fan": case(
        gas=DRIVEN,
        ducts=[DUCT],
        fan={"curve": CURVE, "density": "1.15 kg/m3", "speed": "90 %", "efficiency": "70 %"},
        operating_points={"slow": {"fan_speed": "70 %"}},
    ),
    "fan_file": case(gas=DRIVEN, fan={"file": "fan.csv"}),
    "emission_dry": case(
        gas=AIR | {"temperature": "180 C", "pressure": "99 kPa"},
        emission={"limit": "600 mg/Nm3", "moisture": "12 %", "oxygen": "9 %"}
        | {"reference_oxygen": "6 %"},
    ),
    "emission_wet": case(emission={"limit": "600 mg/Nm3", "moisture": "12 %", "dry": False}),
    "cost": case(cost=PRICES),
    "cost_stated": case(
        filter=FILTER,
        cost=PRICES
        | {"per_cyclone": 500, "filter_area": "40 /m2", "product_value": "0.02 /kg"}
        | {"hours": 5000, "years": 15, "interest": "6 %", "thickness": "4 mm"},
    ),
}
# The figures of a rating's cross-checks are pinned by the cases that name those models.
CROSS_CHECKS = "lapple|leith|muschelknautz|vdi"


@pytest.mark.parametrize("name", RATINGS)
def test_rate(name, cli, holds):
    """The keys and figures are recorded from 0.2.0."""
    Path("fan.csv").write_text("flow (m3/h),pressure (Pa)\n0,3500\n5000,3000\n9000,500\n")
    found = cli("rate", RATINGS[name], "--sizes", "1,3,10", "--json").json
    holds(found, figures=f"^(?!.*({CROSS_CHECKS}))", rel=1e-6)


def test_rate_by_default(cli, holds):
    """The keys are recorded from 0.2.0; the figures are those of consensus, and may change."""
    limits = {"min_efficiency": "80 %", "max_pressure_drop": "900 Pa"}
    found = {
        name: cli("rate", case(models=models, optimize=limits), "--sizes", "2", "--json").json
        for name, models in {"best": None, "sure": {"confidence": "90 %"}}.items()
    }
    assert found["sure"]["efficiency"] < found["best"]["efficiency"]
    holds(found)


def test_cautions(cli, released):
    """The codes and keys of these cautions are recorded from 0.2.0."""
    doubtful = CYCLONE | {"diameter": "0.6 m", "finder_length": "0.2 m"}
    cautions = cli("rate", case(cyclone=doubtful), "--json").json["cautions"]
    now = {caution["code"]: sorted(caution) for caution in cautions}
    for code, keys in released("cautions", now).items():
        assert set(keys) <= set(now[code]), code


def test_size_a_stage(cli, holds):
    """The keys and figures are recorded from 0.2.0."""
    sized = line(CYCLONE, {"family": "lapple"}, size={"stage": 2, "inlet_velocity": "15 m/s"})
    holds(cli("size", sized, "--json").json, figures="^stage_", rel=1e-6)


def test_stage_tolerances(holds):
    """The keys are recorded from 0.2.0."""
    rating = cyclonelab.rate(line(CYCLONE, SECOND, tolerances={"stage_2_diameter": "2 %"}))
    holds(rating.scatter.to_dict())


SEARCHES = {
    "retrofit": case(optimize=SMALL | {"change": ["finder_diameter"]}),
    "cost": line(
        CYCLONE,
        SECOND | {"optimize": {"diameter": ["0.4 m", "0.7 m"], "count": 4, "ratios": {}}},
        cost=PRICES,
        emission={"limit": "9000 mg/Nm3"},
        optimize=SMALL | {"objective": "cost", "stages": [2], "constraints": []},
    ),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_optimize(name, holds):
    """The keys are recorded from 0.2.0, without those that depend on the recommended design."""
    found = cyclonelab.optimize(SEARCHES[name]).to_dict()
    holds(found, free="^(holding|limit_costs|gains|by_count)/")


@pytest.mark.parametrize(
    "loaded",
    [
        case(
            gas=DRIVEN,
            fan={"curve": CURVE},
            ducts=[DUCT],
            optimize={"min_flow": "3000 m3/h", "min_duct_velocity": "10 m/s"},
        ),
        line(
            CYCLONE | {"optimize": {"change": ["finder_diameter"]}},
            SECOND | {"optimize": {"inlet_velocity": ["10 m/s", "20 m/s"]}},
            FILTER | {"kind": "filter", "optimize": {"thickness": ["1 mm", "4 mm"]}},
        ),
        case(doe={"whole_plot": "diameter", "categorical": "count", "weights": {"efficiency": 2}}),
        *(
            case(models=VDI, cyclone=CELLS | VANES | {"vane_shape": shape})
            for shape in ("straight", "twisted")
        ),
    ],
)
def test_other_keys_load(loaded):
    """0.2.0 takes these keys."""
    assert 0 < cyclonelab.rate(loaded).efficiency <= 1


def test_doe(cli, holds):
    """The keys and columns are recorded from 0.2.0."""
    table = {"factors": {"diameter": "10 %", "stage_2_diameter": "10 %"}, "transform": "log"}
    table |= {"responses": "pressure_drop", "reduce": False, "goals": {"pressure_drop": "min"}}
    result = cyclonelab.doe(line(CYCLONE, SECOND, doe=table))
    holds(result.to_dict() | {"columns": dict.fromkeys(result.runs)})


FACTORS = "--factor A=1,2 --factor B=1,2 --factor C=1,2"
COMMANDS = {
    "draw": "draw line.toml --thickness 3mm --seam 10mm --hopper 8h --openfoam --out out",
    "sheet": f"sheet new.csv {FACTORS} --design orthogonal-array --response y --effect 2",
    "augment": "augment runs.csv new.csv --factors a,b --add star",
    "analyze": "analyze runs.csv --factors a,b --response y --goal y=max --predict a=2,b=15",
    "validate": "validate points.csv --case search.toml --models lapple,vdi",
    "dust": "dust sizes.csv --aerodynamic --density 2000kg/m3 --out out",
    "models": "models",
}


@pytest.mark.parametrize("name", COMMANDS)
def test_command(name, cli, holds, helpers):
    """The keys, files and columns are recorded from 0.2.0."""
    for file in ("points.csv", "search.toml"):
        shutil.copy(Path(__file__).parent.parent / "files" / file, file)
    Path("sizes.csv").write_text("size (um),undersize (%)\n1,5\n2,15\n5,40\n10,70\n50,100\n")
    runs = pd.read_csv("sheet.csv").drop(columns="liner")
    runs.assign(y=runs["a"] * runs["b"] + runs["order"] / 10).to_csv("runs.csv", index=False)
    found = cli(*COMMANDS[name].split(), "--json").json
    columns = dict.fromkeys(pd.read_csv("new.csv")) if Path("new.csv").exists() else None
    holds({"json": found, "csv": columns} | helpers.written("out"))


def test_calibrate(holds):
    """The keys are recorded from 0.2.0. What `near` holds belongs to the format, which may move."""
    fitted = cyclonelab.calibrate("calibrated/several.toml", "calibrated/several.csv")
    holds(fitted.to_dict(), free="/near/")
