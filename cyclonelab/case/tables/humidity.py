"""The key `humidity` of [gas]."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from caution.errors import InputError
from cyclonelab.io import units
from physics.gas import SPECIES, saturation_pressure

_BOILING = 373.15  # K; from here on, a plain percentage is as likely to be by volume
_PERCENTAGES = {
    "per cent": "%",
    "relative": r"% ?\(?(rh|r\.h\.|rel\.?|relative)\)?",
    "volume": r"% ?\(?(by volume|vol\.?|v/v|mol)\)?|(vol|mol)[ .-]?%",
}


@dataclass(frozen=True)
class Humidity:
    """A fraction, and its `form`: one of `_PERCENTAGES`, or "mass" for kg per kg of dry gas."""

    value: float
    form: str

    @classmethod
    def read(cls, typed: object) -> "Humidity":
        number, unit = units.split_quantity(typed, units.PART)
        for form, pattern in _PERCENTAGES.items():
            if re.fullmatch(pattern, unit.lower().strip()):
                if not 0 <= number <= (99 if form == "volume" else 100):
                    raise ValueError("must lie between 0 and 100 %")
                return cls(number / 100, form)
        if not unit and 0 <= number <= 100:
            percent, mass = (100 * number, "kg/kg") if number <= 1 else (number, "g/kg")
            offers = f"{percent:g} % RH", f"{number:g} {mass}"
            text = 'a bare number may be relative, "{}", or per mass of dry gas, "{}"'
            raise InputError(text.format(*offers), "ambiguous", offers)
        unit = re.sub(r"[ _]?\(?(of )?(dry ?(air|gas)?|da)\)?$", "", unit)
        if not re.fullmatch(r"(g|kg|lb|gr|grains?) ?/ ?(kg|lb)", unit) or not 0 <= number < 1e5:
            raise ValueError("give it in % RH, in % by volume, or in g/kg of dry gas")
        return cls(units.convert(number, unit, units.LOADING).value, "mass")

    def faults(self, temperature: float, pressure: float) -> Iterator[str]:
        percent = f"{100 * self.value:g} %"
        by_volume = f'`humidity = "{percent} by volume"` (the water vapour\'s share of the gas)'
        relative = self.form in ("per cent", "relative")
        if relative and self.value * saturation_pressure(temperature) >= pressure:
            yield (
                f"a relative humidity of {percent} is impossible at this temperature and "
                f"pressure; write {by_volume}"
            )
        elif self.form == "per cent" and temperature >= _BOILING:
            yield (
                f"from 100 °C on, a humidity of {percent} has two meanings; write {by_volume} or "
                f'`humidity = "{percent} RH"` (of the saturation pressure)'
            )

    def added_to(
        self, dry: Mapping[str, float], temperature: float, pressure: float
    ) -> dict[str, float]:
        """Return the mole fractions of the moist gas."""
        if self.form == "mass":
            molar_mass = sum(SPECIES[name].molar_mass * share for name, share in dry.items())
            water = self.value / (self.value + SPECIES["water"].molar_mass / molar_mass)
        elif self.form == "volume":
            water = self.value
        else:
            water = self.value * saturation_pressure(temperature) / pressure
        rest = {name: share * (1 - water) for name, share in dry.items()}
        return rest | {"water": water} if water else rest
