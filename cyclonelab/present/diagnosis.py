"""The cause that a test points to, its evidence, and what to do next."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple

from caution import Caution
from cyclonelab.io.columns import Units
from cyclonelab.present.display import with_unit
from cyclonelab.present.section import Section

Finding = Literal[
    "air-leak",
    "holed-finder",
    "bypass",
    "slow-vortex",
    "other-dust",
    "low-flow",
    "unclear-bypass",
    "no-outlet-size",
    "no-pressure-drop",
    "as-predicted",
]


class _Words(NamedTuple):
    cause: str
    title: str
    next_step: str


_FAULTS = {"leak": "leak", "slow-vortex": "slow vortex"}  # the causes that a repair removes
_FEED = "the size distribution and density of the dust at the inlet"
_WORDS: dict[Finding, _Words] = {
    "air-leak": _Words(
        "leak",
        "air is leaking into the cyclone",
        "Check the dust valve, the hopper's doors and the flanges with smoke, and seal them.",
    ),
    "holed-finder": _Words(
        "leak",
        "a leak or short circuit, probably a holed vortex finder",
        "The pressure drop is low too, so inspect the vortex finder and the wall for holes, and "
        "then the dust valve.",
    ),
    "bypass": _Words(
        "leak",
        "a leak or short circuit lets dust of every size through",
        "Check that the hopper is not full and that the dust valve seals (smoke shows a leak), "
        "and then inspect the vortex finder for holes.",
    ),
    "slow-vortex": _Words(
        "slow-vortex",
        "the vortex is too slow",
        "The cut is coarse and the pressure drop low. Measure the gas flow with a pitot traverse. "
        "If it is as stated, look for deposits, a rough or dented wall, and a worn inlet.",
    ),
    "other-dust": _Words(
        "wrong-duty",
        "the duty probably differs from the case",
        "Neither a leak nor a slow vortex shows, so the dust is probably finer or lighter than "
        f"stated, and a repair would gain nothing. Measure {_FEED}. If they are as stated, the "
        "model overrates this cyclone, and the calibration corrects that.",
    ),
    "low-flow": _Words(
        "wrong-duty",
        "no fault shows, but the flow is below the case's",
        "Less flow gives a coarser cut. If this flow is the usual one, restore the design flow, or "
        "shut off some of any parallel cyclones.",
    ),
    "unclear-bypass": _Words(
        "undetermined",
        "the test cannot tell a leak from a coarse cut",
        f"Check the dust valve with smoke, and measure {_FEED}.",
    ),
    "no-outlet-size": _Words(
        "undetermined",
        "the test cannot tell why so much dust escapes",
        'Measure the median size of the escaping dust, and add it as "outlet d50 (µm)", beside the '
        "pressure drop. Coarse dust in the stack means a leak.",
    ),
    "no-pressure-drop": _Words(
        "undetermined",
        "no leak shows, but the test cannot tell a slow vortex from a finer dust",
        f"Measure the pressure drop, which a slow vortex lowers. If it is normal, measure {_FEED}.",
    ),
    "as-predicted": _Words(
        "none",
        "the test shows no fault",
        "If too much dust still escapes, the design must change: see 'cyclonelab optimize'.",
    ),
}


def repair_first(cautions: Iterable[Caution]) -> list[Section]:
    """Return what a search says before its answer, if the calibration is of a faulty cyclone."""
    faults = (each for each in cautions if each.code in _FAULTS)
    return [Section(f"First repair the {_FAULTS[each.code]}", [each.text]) for each in faults]


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """Means over a test's runs. A figure is None where the test does not give it."""

    finding: Finding
    efficiency: float
    predicted_efficiency: float
    repaired_efficiency: float | None = None
    bypass: float | None
    factor: float
    outlet_d50_um: float | None = None
    sound_outlet_d50_um: float | None = None  # the coarsest without a leak, at that efficiency
    pressure_drop_ratio: float | None  # measured over predicted
    flow_ratio: float | None  # the test's largest over the case's
    air_ingress: float | None  # over the dry gas at the inlet
    loading: float  # kg/m³

    @property
    def cause(self) -> str:
        return _WORDS[self.finding].cause

    def record(self) -> dict[str, Any]:
        figures = {k: v for k, v in asdict(self).items() if k not in ("finding", "loading")}
        return {"cause": self.cause, **figures, "next_step": _WORDS[self.finding].next_step}

    def section(self, units: Units) -> Section:
        words = _WORDS[self.finding]
        sentences = [self._repair(units), words.next_step, *self._evidence(units)]
        return Section(f"Diagnosis: {words.title}", [each for each in sentences if each])

    def doubts(self) -> list[Caution]:
        """Return a warning for a fault, which the calibration would carry into every design."""
        if self.repaired_efficiency is None:
            return []
        fault = _FAULTS[self.cause]
        remedy = f"Repair the {fault} before you change the design, and then test again."
        text = (
            f"The tested cyclone has a {fault}, and every calibrated prediction includes it. "
            f"{self._repair('si')} {remedy}"
        )
        figures = {name: getattr(self, name) for name in ("bypass", "repaired_efficiency")}
        return [Caution(self.cause, text, remedy, figures=figures, subject="efficiency")]

    def _repair(self, units: Units) -> str:
        if self.repaired_efficiency is None:
            return ""
        both = self.efficiency, self.repaired_efficiency
        now, then = (with_unit("efficiency", each, units) for each in both)
        text = f"A repair would raise the efficiency in the test from {now} to about {then}"
        if self.loading:
            dust = (float(f"{1e6 * self.loading * (1 - each):.2g}") for each in both)
            now, then = (with_unit("outlet_concentration_mg_m3", each, units) for each in dust)
            text += f", and lower the outlet dust from {now} to about {then}"
        return f"{text}."

    def _evidence(self, units: Units) -> list[str]:
        found = []
        if self.outlet_d50_um and self.sound_outlet_d50_um:
            sizes = self.outlet_d50_um, self.sound_outlet_d50_um
            own, sound = (with_unit("cut_size_um", float(f"{d:.3g}"), units) for d in sizes)
            found.append(
                f"The escaping dust has a median size of {own}. Without a leak, it would be at "
                f"most about {sound} at this efficiency."
            )
        if self.pressure_drop_ratio:
            found.append(
                f"The pressure drop is {100 * self.pressure_drop_ratio:.0f} % of the predicted one."
            )
        if self.finding == "low-flow" and self.flow_ratio:
            found.append(f"The flow is at most {100 * self.flow_ratio:.0f} % of the case's.")
        if self.air_ingress:
            found.append(
                f"The oxygen shows air leaking in, at {100 * self.air_ingress:.0f} % of the flow."
            )
        elif self.air_ingress == 0:
            found.append("The oxygen does not rise, so little or no air leaks in.")
        return found
