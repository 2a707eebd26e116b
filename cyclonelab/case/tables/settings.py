"""The one table of what a case's keys, a table's columns and keywords may name."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from caution.names import OUTLETS, UnknownNameError, is_slip, nearest, quoted, unknown
from cyclonelab.io import units
from cyclonelab.io.headings import is_aerodynamic
from physics.arrays import Values
from physics.cyclone.dimensions import ANY_DIMENSIONS
from physics.cyclone.geometry import dimensions_of
from physics.dust import LogNormal
from physics.operation import Duty
from physics.stages import Cyclones, Line, staged, unstaged

MOST_STAGES = 9


class Setting(NamedTuple):
    """A quantity that users name.

    Attributes
    ----------
    kind : units.Kind
        How its values are read.
    part : str
        "cyclones", "filter" or "duty" for what may vary; empty for what is only measured.
    names : str
        Its other names, which mean nothing else and so are taken everywhere.
    usual : str
        A pattern of looser names, in lower case. One is taken only with a unit of the right kind.
    follows : str
        The setting that fixes this one and is fixed by it, so that only one of them may be given.
    unlike : str
        A pattern of words that mark another thing in the same unit, so that no hint offers this.
    """

    kind: units.Kind
    part: str = ""
    names: str = ""
    usual: str = ""
    follows: str = ""
    unlike: str = ""


_GAS = r"(gas|air|fluid|flue gas)"
_DUST = r"(dust|particles?|particulates?|solids?|powder|pm|tsp)"
AMOUNT = rf"({_DUST}|({_DUST} )?(mass )?(load|loading|concentration|conc|content|rate|mass flow))"
_IN, _OUT = r"(in|inlet|feed|raw gas|upstream)", r"(out|outlet|exit|stack|clean gas|downstream)"
_AT_INLET = rf"((inlet|entry|entrance|operating) )?({_GAS} ?)?(inlet )?"
_SIZE = r"(size|diameter|diam|dia)"
_FINDER = r"(vortex finder|finder|gas (outlet|exit)( pipe| tube)?|(exit|outlet) (pipe|tube))"
_RHO = "(\N{GREEK SMALL LETTER RHO}|rho)"
_DROP = r"(pressure (drop|loss|difference|differential)|diff(erential)? pressure|(d|δ|delta) ?p)"
_MEDIAN = rf"({_DUST} )?((mass )?median( {_DUST})?( {_SIZE})?|mma?d|(x|d|dp|dv|da|dae) ?50 ?a?)"
_ESCAPING = rf"({_OUT}|escaping|escaped|emitted|emission|overflow)"
_OXYGEN = r"(oxygen|o2)( content)?"
_ELSEWHERE = rf"{_OUT}|clean|emi\w+|escap\w+|catch|caught|collect\w*|hopper|(under|over)flow|duct"

_USUAL_DIMENSIONS = {
    "finder_diameter": rf"{_FINDER} (diameter|dia)|d ?[ex]",
    "finder_length": rf"{_FINDER} (length|depth)",
    "barrel_height": r"(barrel|cylinder|body) (height|length)",
    "total_height": r"(overall|total) (height|length)",
    "dust_outlet_diameter": r"(cone tip|apex|dust exit|underflow) (diameter|dia)",
}

# Where a usual name and its unit fit several, the first is meant.
TABLE: dict[str, Setting] = {
    "diameter": Setting(
        units.LENGTH,
        "cyclones",
        names="body_diameter barrel_diameter cyclone_diameter cylinder_diameter",
        usual=r"((barrel|body|cylinder) )?(diameter|diam|dia)|d ?c?",
        unlike=rf"{_ELSEWHERE}|inlet|cone|finder|pipe|tube|dip\w*|\w*bin|wall|radius|circumference"
        r"|length|height|width|depth|thickness|roughness",
    ),
    **{
        name: Setting(
            units.HEIGHT_OR_ZERO if each.may_be_zero else units.HEIGHT,
            "cyclones",
            " ".join(each.other_names),
            _USUAL_DIMENSIONS.get(name, ""),
        )
        for name, each in ANY_DIMENSIONS.items()
    },
    **{
        f"{name}_ratio": Setting(
            units.NUMBER_OR_ZERO if each.may_be_zero else units.NUMBER_ALONE,
            "cyclones",
            follows=name,
        )
        for name, each in ANY_DIMENSIONS.items()
    },
    "finder_wall": Setting(units.SHEET, "cyclones"),
    "turns": Setting(units.NUMBER_ALONE, "cyclones"),
    "count": Setting(
        units.NUMBER_ALONE,
        "cyclones",
        names="number_of_cyclones cyclones_in_parallel",
        usual=r"(number|no) of cyclones",
    ),
    "flow": Setting(
        units.FLOW,
        "duty",
        names="flow_rate flowrate gas_flow gas_flow_rate air_flow airflow volume_flow",
        usual=rf"(total |actual |normal |standard |stack )?{_AT_INLET}(vol(ume|umetric)? |molar )?"
        rf"({_GAS} ?)?flow ?(rate)?|{_GAS} (volume|rate|mass flow( ?rate)?)|q ?(g|v|in|gas|air)?"
        r"|v ?(dot|\u0307)?|volumenstrom|débit|caudal",
    ),
    "inlet_velocity": Setting(
        units.VELOCITY,
        "cyclones",
        usual=rf"{_AT_INLET}(velocity|speed|vel)( (at )?inlet)?|[vu] ?(i|in|inlet)?"
        r"|eintrittsgeschwindigkeit",
        follows="flow",
        unlike=rf"{_ELSEWHERE}|tangential|axial|radial|swirl|finder|body|superficial|face|tip"
        r"|settling|terminal|saltation|max\w*",
    ),
    "temperature": Setting(
        units.TEMPERATURE,
        "duty",
        names="temp gas_temperature inlet_temperature",
        usual=rf"(stack )?{_AT_INLET}temp(erature?)?( (at )?inlet)?|t ?(g|gas|air|in|inlet)?",
        unlike=r"dew\w*|wet|wall|drop|rise|difference",
    ),
    "pressure": Setting(
        units.PRESSURE,
        "duty",
        usual=rf"(abs(olute)?|operating|{_GAS}|barometric) pressure|p ?abs",
        unlike=r"drop|loss|diff\w*|rise|fan|dynamic|velocity|vapou?r|partial",
    ),
    "dust_density": Setting(
        units.DUST_DENSITY,
        "duty",
        names="particle_density",
        usual=rf"({_DUST}|material|true) density|density of (the )?{_DUST}|{_RHO} ?[ps]",
        unlike=rf"{_GAS}|bulk|tap(ped)?|poured|loose|steel|water",
    ),
    "loading": Setting(
        units.LOADING,
        "duty",
        names="dust_loading dust_load inlet_loading dust_concentration inlet_concentration",
        usual=rf"{_IN} {AMOUNT}|{AMOUNT} (at )?{_IN}|c ?(i|in|inlet)|rohgas(staub|beladung)"
        rf"|({_DUST}|mass) (load|loading|feed( rate)?|concentration|conc)",
        unlike=rf"{_ELSEWHERE}|{_GAS} density|pm ?(10|2)|water|moisture|humidity",
    ),
    "median": Setting(
        units.PARTICLE_SIZE,
        "duty",
        names="d50 x50 mmd median_size median_diameter mass_median_diameter",
        usual=rf"(mass )?median( {_DUST})? {_SIZE}|mma?d"
        rf"|({_DUST}|feed) (median( {_SIZE})?|(x|d|da|dae) ?50)"
        rf"|{_IN} {_MEDIAN}|{_MEDIAN} (at )?{_IN}",
        unlike=rf"{_ELSEWHERE}|cut|count|number|[cn]ma?d|sauter|smd|max\w*|min\w*|top|roughness"
        r"|fib(er|re)|[dx][va]? ?(?!50)\d+",
    ),
    "gsd": Setting(
        units.NUMBER_ALONE,
        "duty",
        names="sigma_g geometric_standard_deviation",
        usual=r"geometric standard deviation|(σ|sigma) ?g",
    ),
    "fiber_diameter": Setting(units.PARTICLE_SIZE, "filter", names="fibre_diameter"),
    "packing": Setting(units.FRACTION, "filter"),
    "filter_thickness": Setting(units.MAT_THICKNESS, "filter"),
    "face_velocity": Setting(units.FACE_VELOCITY, "filter", follows="filter_area"),
    "filter_area": Setting(units.AREA, "filter"),
    "gas_density": Setting(units.GAS_DENSITY, usual=rf"{_GAS} density|{_RHO} ?(g|f|gas|air)"),
    "viscosity": Setting(units.VISCOSITY, usual=rf"({_GAS} )?(dynamic )?viscosity|μ|mu"),
    "moisture": Setting(
        units.PART, usual=rf"({_GAS} )?(moisture|h2o|water( vapou?r)?)( content)?|bws"
    ),
    "oxygen": Setting(units.PART, usual=rf"({_GAS} )?(oxygen|o2)( content)?( dry)?"),
    "inlet_oxygen": Setting(units.PART, usual=rf"({_IN} {_OXYGEN}|{_OXYGEN} (at )?{_IN})( dry)?"),
    "outlet_oxygen": Setting(
        units.PART, usual=rf"({_OUT} {_OXYGEN}|{_OXYGEN} (at )?{_OUT})( dry)?"
    ),
    "outlet_median": Setting(
        units.PARTICLE_SIZE,
        usual=rf"{_ESCAPING} {_MEDIAN}|{_MEDIAN} ((at|of|in) (the )?)?{_ESCAPING}( {_DUST})?",
    ),
    "outlet_concentration": Setting(
        units.LOADING, usual=rf"{_OUT} {AMOUNT}|{AMOUNT} (at )?{_OUT}|c ?(out|outlet)"
    ),
    "emission": Setting(
        units.LOADING, usual=rf"(({_DUST}|{_OUT}) )?emissions?( rate| concentration)?"
    ),
    "cut_size": Setting(
        units.PARTICLE_SIZE,
        usual=rf"(50 ?% )?cut ?(off |point )?({_SIZE}|point)( [dx] ?50)?|cut ?off"
        r"|(x|d|dp|da|dae) ?50 ?c?|d ?(pc|cut)|trennkorn\w*",
    ),
    "size": Setting(
        units.PARTICLE_SIZE,
        usual=rf"((particle|grain|droplet|stokes) )?{_SIZE}( (class|range|band|interval|bin))?"
        rf"( (dp?|x))?|(class |size )?mid ?(point|{_SIZE})( {_SIZE})?|d ?(p|a|ae|pa)?|x|class"
        r"|(partikel|korn)(gr(ö|oe)sse|durchmesser)|taille|tamaño",
    ),
    "lower_size": Setting(
        units.PARTICLE_SIZE,
        usual=rf"(lower|min|from)( {_SIZE}| edge| bound| limit)?|{_SIZE} (lower|min|from)",
    ),
    "upper_size": Setting(
        units.PARTICLE_SIZE,
        usual=rf"(upper|max|to)( {_SIZE}| edge| bound| limit)?|{_SIZE} (upper|max|to)",
    ),
    "efficiency": Setting(
        units.SHARE,
        usual=r"((overall|total|grade|fractional) )?((collection|separation|removal|capture|"
        r"mass) )?(efficiency|eff|eta|η|penetration)( ?(d|dp|x|i|overall|total))?"
        r"|(fraktions|gesamt)?abscheidegrad|trenngrad|efficacité|rendement|eficiencia",
    ),
    "pressure_drop": Setting(
        units.PRESSURE_DROP,
        usual=rf"((static|total) )?{_DROP}( (static|stat|total|tot))?|druckverlust"
        r"|perte de charge|(caída|pérdida) de (presión|carga)",
    ),
    "euler_number": Setting(
        units.NUMBER_ALONE,
        usual=r"(inlet )?(euler( ?(number|no|zahl))?|eu)( in(let)?)?|inlet velocity heads",
    ),
}
SETTINGS = {name: each.kind for name, each in TABLE.items() if each.part}  # these may vary
OF_CYCLONES = [name for name, each in TABLE.items() if each.part == "cyclones"]
# A filter's settings, with their keys in its own table.
OF_FILTER = {name: name.removeprefix("filter_") for name in TABLE if TABLE[name].part == "filter"}
# Each other name, with its proper one. It may also have a stage's number, or `_ratio`.
OF_SETTINGS = {other: name for name, each in TABLE.items() for other in each.names.split()}
OF_SETTINGS["cone_length"] = "cone_height"  # a key of [cyclone] alone

_HEIGHTS = {"total_height": "barrel and cone together", "barrel_height": "the cylinder alone"}
# These names are never taken, but each of their meanings is offered.
SEVERAL_MEANINGS: dict[str, dict[str, str]] = {
    name: meanings
    for names, meanings in {
        "outlet_diameter outlet_pipe_diameter exit_diameter discharge_diameter outlet": OUTLETS,
        "height length body_height body_length": _HEIGHTS,
        "outlet_length outlet_height exit_length gas_outlet_length finder_height": {
            "finder_length": "the gas outlet's depth below the roof"
        },
        "cone_diameter bottom_diameter spigot_diameter dd jc": {
            "dust_outlet_diameter": "at the cone's tip"
        },
        "overflow_diameter air_outlet_diameter gas_outlet": {"finder_diameter": "the gas outlet"},
        "inner_diameter inside_diameter internal_diameter": {"diameter": "of the barrel"},
        "cone_height cone_length": {"total_height": "the cone's height plus the barrel's"},
        "vortex_finder": {
            "finder_diameter": "the vortex finder's diameter",
            "finder_length": "its depth below the roof",
        },
        "inlet": {"inlet_height": "a", "inlet_width": "b"},
        "velocity speed": {"inlet_velocity": ""},
        "particle_size particle_diameter mean_size mean_diameter size": {
            "median": "the mass median"
        },
        "sigma spread std": {"gsd": "the geometric standard deviation"},
        "mass_flow": {"flow": "of the gas", "loading": "of the dust"},
        "d50 x50": {"median": "of the dust", "cut_size": "of the cyclone"},
        "d": {"diameter": ""},
        **{each.symbol.lower(): {name: ""} for name, each in ANY_DIMENSIONS.items()},
        "b bc": {"inlet_width": ""},
        "hc": {"inlet_height": "Lapple's Hc"},
        "density": {"dust_density": "of the particles, not of the gas"},
        "B": {"dust_outlet_diameter": "Stairmand's B", "inlet_width": "Lapple's B"},
        "h": {"barrel_height": ""},
        "H": {"total_height": "Stairmand's H", "inlet_height": "Lapple's H"},
    }.items()
    for name in names.split()
}


def other_names(**names: str) -> dict[str, str]:
    return {other: proper for proper, others in names.items() for other in others.split()}


def topic(name: str) -> str:
    """Return what a setting decides. Two settings with one topic fix each other.

    >>> topic("inlet_velocity"), topic("stage_2_inlet_height_ratio"), topic("flow")
    ('flow', 'stage_2_inlet_height', 'flow')
    """
    index, own = unstaged(name)
    decided = TABLE[own].follows if own in TABLE and TABLE[own].follows else own
    return decided if index is None or decided == "flow" else staged(index, decided)


def rivals(names: Collection[str]) -> list[tuple[str, str]]:
    """Return the pairs among some settings that fix each other.

    >>> rivals(["inlet_velocity", "diameter", "flow"])
    [('flow', 'inlet_velocity')]
    """
    return [(topic(name), name) for name in names if topic(name) != name and topic(name) in names]


def usually_named(words: str) -> list[str]:
    """Return what some words in lower case are a usual name of, the likeliest first."""
    return [name for name, each in TABLE.items() if each.usual and re.fullmatch(each.usual, words)]


def meanings_of(name: object, known: Collection[str]) -> dict[str, str]:
    """Return the known names that an unknown one may stand for, with any words on each.

    A name that is merely spelt alike is not among them, since it may name another thing.

    >>> list(meanings_of("gas_outlet_diamter_m", ["finder_diameter_m", "dust_outlet_diameter_m"]))
    ['finder_diameter_m']
    """
    if is_aerodynamic(typed := "_".join(re.findall(r"[^\W_]+", str(name)[:100]))):
        return {}  # every known name is that of a physical size
    parts = re.fullmatch(r"(?i)(stage_\d_|)(.*?)(_ratio|_[cmuµ]?m|_in|_ft|)", typed)
    assert parts
    stage, own, end = (part.lower() for part in parts.groups())
    meant = SEVERAL_MEANINGS.get(parts[2]) or _meanings(own)
    for ending in (end, "", "_m", "_um"):
        each = {f"{stage}{new}{ending}": words for new, words in meant.items()}
        if found := {new: words for new, words in each.items() if new in known}:
            if end in (ending, "", "_ratio"):
                return found
            unit = f"in SI units, not {quoted(end[1:])}"
            return {new: f"{about}, {unit}".lstrip(", ") for new, about in found.items()}
    return {near: "" for near in nearest(name, known) if is_slip(typed, near)}


def _meanings(name: str) -> dict[str, str]:
    listed = {other: {proper: ""} for other, proper in OF_SETTINGS.items()} | SEVERAL_MEANINGS
    listed = {own: {own: ""} for own in TABLE} | listed
    if name in listed:
        return listed[name]
    if usual := usually_named(name.replace("_", " ")):
        return dict.fromkeys(usual, "")
    close = (near for near in nearest(name, listed) if is_slip(name, near))
    return {own: about for near in close for own, about in listed[near].items()}


def is_unlike(title: str, name: str) -> bool:
    """Return whether a title's words show that it does not name a setting.

    >>> is_unlike("Outlet d50", "median"), is_unlike("Inlet d50", "median")
    (True, False)
    """
    words, marks = re.sub(r"[\W_]+", " ", title[:200].lower()), TABLE[name].unlike
    return bool(marks and re.search(rf"\b({marks})\b", words))


def unknown_setting(what: str, name: object, known: Collection[str]) -> UnknownNameError:
    """Return the error for a key, column, keyword or factor that is not among the known ones."""
    return unknown(what, name, known, meanings_of(name, known))


def plain_key(name: object) -> str:
    return re.sub(r"[\s-]+", "_", str(name).strip().lower())


def proper_setting(name: Any) -> Any:
    """Return a setting's proper name.

    >>> proper_setting("stage_2_vortex_finder_diameter_ratio")
    'stage_2_finder_diameter_ratio'
    """
    parts = re.fullmatch(r"(stage_\d_|)(.*?)(_ratio|)", plain_key(name))
    return (
        parts[1] + OF_SETTINGS[parts[2]] + parts[3] if parts and parts[2] in OF_SETTINGS else name
    )


def with_stages(names: Collection[str]) -> list[str]:
    """Return some names, and those of them that belong to a stage for each stage by its number."""
    own = [name for name in names if name in OF_CYCLONES or name in OF_FILTER]
    return [*names, *(staged(index, name) for index in range(MOST_STAGES) for name in own)]


def _ratios(stage: Cyclones) -> dict[str, Values]:
    names = dimensions_of(stage.geometry)
    return {f"{name}_ratio": stage.geometry.ratio(name) for name in names}


def settings_of(line: Line, duty: Duty) -> dict[str, Values]:
    """Return the present value of everything that can vary."""
    sizes, values = duty.dust.distribution, dict[str, Any]()
    if line.has_cyclones:
        values |= _ratios(line.cyclones)
        values["inlet_velocity"] = line.cyclones.under(duty).inlet_velocity
    for index, stage in line.cyclone_stages.items() if line.numbered else ():
        values |= {staged(index, name): ratio for name, ratio in _ratios(stage).items()}
        values[staged(index, "inlet_velocity")] = stage.under(duty).inlet_velocity
    values |= {
        **line.described(duty.flow),
        "temperature": duty.gas.temperature,
        "pressure": duty.gas.pressure,
        "dust_density": duty.dust.density,
        "loading": duty.dust.loading,
        "median": sizes.percentile(0.5) if sizes.is_known else None,
        "gsd": sizes.gsd if isinstance(sizes, LogNormal) else None,
    }
    return {name: value for name, value in values.items() if value is not None}
