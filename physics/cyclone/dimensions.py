"""The one record of each dimension, from which come its case key, column, factor and label."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

Inlet: TypeAlias = Literal["slot", "round", "scroll", "half-scroll", "axial"]
INLETS: tuple[Inlet, ...] = get_args(Inlet)
TANGENTIAL: tuple[Inlet, ...] = ("slot", "round", "scroll", "half-scroll")
_RECTANGULAR: tuple[Inlet, ...] = ("slot", "scroll", "half-scroll")


@dataclass(frozen=True)
class Dimension:
    """A length that is given in metres or as a ratio to the barrel's diameter.

    `Geometry` has an attribute of the same name.
    """

    name: str
    symbol: str
    label: str  # on screens, before the symbol
    meaning: str  # the help of its case key, without the symbol
    example: str  # a value for that help
    usual_ratios: tuple[float, float]  # the range that a search takes where the case gives none
    other_names: tuple[str, ...] = ()  # for keys, columns and keywords; each can mean nothing else
    inlets: tuple[Inlet, ...] = INLETS  # the cyclones for which it may be given
    optional: bool = False  # a cyclone may lack it; the attribute is then None
    may_be_zero: bool = False  # which means that the part is left off

    @property
    def description(self) -> str:
        return f"{self.meaning}, {self.symbol}."


# The usual ratios hold every slot-inlet family and the ratios of Zhu and Lee.
_RECORDS = (
    Dimension(
        "inlet_height",
        symbol="a",
        label="Inlet height",
        meaning="The inlet's height",
        example="500 mm",
        usual_ratios=(0.3, 0.8),
        inlets=_RECTANGULAR,
    ),
    Dimension(
        "inlet_width",
        symbol="b",
        label="Inlet width",
        meaning="The inlet's width",
        example="200 mm",
        usual_ratios=(0.12, 0.35),
        inlets=_RECTANGULAR,
    ),
    Dimension(
        "finder_diameter",
        symbol="De",
        label="Vortex finder diameter",
        meaning="The diameter of the gas outlet, or vortex finder",
        example="500 mm",
        usual_ratios=(0.3, 0.75),
        other_names=("vortex_finder_diameter", "gas_outlet_diameter", "gas_exit_diameter"),
    ),
    Dimension(
        "finder_length",
        symbol="S",
        label="Vortex finder length",
        meaning="How far the vortex finder reaches below the roof",
        example="500 mm",
        usual_ratios=(0.5, 1.5),
        other_names=(
            "vortex_finder_length",
            "vortex_finder_depth",
            "vortex_finder_height",
            "finder_depth",
        ),
    ),
    Dimension(
        "barrel_height",
        symbol="h",
        label="Barrel height",
        meaning="The height of the cylinder alone",
        example="1500 mm",
        usual_ratios=(1.0, 2.5),
        other_names=("barrel_length", "cylinder_height", "cylinder_length"),
    ),
    Dimension(
        "total_height",
        symbol="H",
        label="Total height",
        meaning="The height of barrel and cone together",
        example="4 m",
        usual_ratios=(3.0, 5.0),
        other_names=("overall_height", "overall_length", "total_length"),
    ),
    Dimension(
        "dust_outlet_diameter",
        symbol="B",
        label="Dust outlet diameter",
        meaning="The diameter of the dust outlet at the cone's tip",
        example="375 mm",
        usual_ratios=(0.2, 0.5),
        other_names=(
            "dust_outlet",
            "dust_exit_diameter",
            "cone_tip_diameter",
            "cone_outlet_diameter",
            "cone_bottom_diameter",
            "apex_diameter",
            "solids_outlet_diameter",
        ),
    ),
    Dimension(
        "inlet_diameter",
        symbol="Di",
        label="Inlet diameter",
        meaning="The diameter of a round inlet",
        example="300 mm",
        usual_ratios=(0.15, 0.45),
        inlets=("round",),
    ),
    Dimension(
        "mid_cone_diameter",
        symbol="Dm",
        label="Mid-cone diameter",
        meaning="The cone's diameter at half its height, where it is not straight",
        example="750 mm",
        usual_ratios=(0.5, 0.9),
        optional=True,
    ),
    Dimension(
        "finder_lip_diameter",
        symbol="Dl",
        label="Vortex finder lip diameter",
        meaning="The diameter at the lower end of a tapered vortex finder",
        example="400 mm",
        usual_ratios=(0.3, 0.6),
        other_names=("vortex_finder_lip_diameter",),
        optional=True,
    ),
    Dimension(
        "dipleg_length",
        symbol="Ld",
        label="Dipleg length",
        meaning="The length of a pipe below the cone, as wide as the dust outlet",
        example="1 m",
        usual_ratios=(0.25, 2.0),
        other_names=("dip_leg_length",),
        optional=True,
        may_be_zero=True,
    ),
    Dimension(
        "dustbin_diameter",
        symbol="Db",
        label="Dustbin diameter",
        meaning="The diameter of a dustbin below the cone and any dipleg",
        example="1 m",
        usual_ratios=(0.6, 1.5),
        optional=True,
    ),
    Dimension(
        "dustbin_height",
        symbol="Hb",
        label="Dustbin height",
        meaning="The height of that dustbin",
        example="1 m",
        usual_ratios=(0.5, 2.0),
        optional=True,
        may_be_zero=True,
    ),
)
ANY_DIMENSIONS = {record.name: record for record in _RECORDS}
OPTIONAL_DIMENSIONS = tuple(record.name for record in _RECORDS if record.optional)
MAY_BE_ZERO = tuple(record.name for record in _RECORDS if record.may_be_zero)


def required_dimensions(inlet: Inlet) -> tuple[str, ...]:
    """Return the dimensions that define a cyclone with this inlet, the inlet's own first.

    An axial cell's inlet is the ring around its vortex finder, and so has none of its own.

    >>> required_dimensions("round")[:2]
    ('inlet_diameter', 'finder_diameter')
    """
    required = [each for each in _RECORDS if inlet in each.inlets and not each.optional]
    of_inlet = [each.name for each in required if each.inlets != INLETS]
    of_body = [each.name for each in required if each.inlets == INLETS]
    return (*of_inlet, *of_body)


DIMENSIONS = required_dimensions("slot")  # the seven that the correlations see
