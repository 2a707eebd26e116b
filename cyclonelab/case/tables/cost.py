"""The [cost] table. No price has a default."""

from functools import partial
from typing import Annotated

from pydantic import Field

from caution import Caution, assumption
from cyclonelab.io import units
from cyclonelab.io.fields import Positive, Reader, Sheet, Table, key, quantity
from cyclonelab.io.gauges import gauge_notes
from physics.plant.cost import Prices

_FITTINGS = (
    100.0  # kg of steel: our allowance for one cyclone's hopper, valve, flanges and supports
)


def _price(per: str) -> Reader:
    return Reader(partial(units.parse_price, per=per))


def _amount_of(*words: str) -> Reader:
    def read(value: object) -> float:
        number, unit = units.split_quantity(value, units.COEFFICIENT)
        if unit.lower().split("/")[0].strip() not in ("", *words):
            raise ValueError(f"give a number of {words[0]}")
        return number

    return Reader(read)


class CostTable(Table):
    electricity: Annotated[float, _price("kWh")] | None = key("The price of a kWh.", "0.15 /kWh")
    steel: Annotated[float, _price("kg")] | None = key(
        "The price of a kg of steel, fabricated and erected.", "9 /kg"
    )
    per_cyclone: Annotated[float, _price("")] | None = key(
        "The price of one cyclone's fittings.", 900
    )
    filter_area: Annotated[float, _price("m2")] = key("The price of a m² of filter.", "40 /m2", 0.0)
    product_value: Annotated[float, _price("kg")] = key(
        "The value of a kg of dust that escapes.", "3 /kg", 0.0
    )
    hours: Annotated[Positive, _amount_of("hours", "h", "hr"), Field(gt=0, le=8784)] = key(
        "The operating hours per year.", 8000, 8000.0
    )
    thickness: Annotated[Sheet, Field(gt=0)] = key("The wall thickness.", "3 mm", 0.003)
    years: Annotated[Positive, _amount_of("years", "y", "yr"), Field(gt=0, le=200)] = key(
        "The years over which the investment is paid off.", 10, 10.0
    )
    interest: Annotated[float, quantity(units.PART)] = key("The annual interest rate.", "8 %", 0.08)

    def prices(self) -> Prices:
        steel = self.steel or 0.0
        return Prices(
            self.electricity or 0.0,
            steel,
            _FITTINGS * steel if self.per_cyclone is None else self.per_cyclone,
            self.filter_area,
            self.product_value,
            3600 * self.hours,
            self.thickness,
            self.years,
            self.interest,
        )

    def notes(self) -> list[Caution]:
        assumed = {
            "hours": "8000 hours a year",
            "thickness": "3 mm plate",
            "years": "10 years",
            "interest": "8 % interest",
            "per_cyclone": f"fittings worth {_FITTINGS:g} kg of steel for each cyclone",
        }
        found = [words for key, words in assumed.items() if key not in self.model_fields_set]
        text = f"The cost uses these default assumptions: {', '.join(found)}."
        defaults = [assumption("cost-defaults", text)] if found else []
        return defaults + gauge_notes(thickness=self.thickness)

    def cautions(self) -> list[Caution]:
        return [
            Caution(
                "no-price",
                f"The cost leaves out {key}. Give [cost] {key}.",
                f"Give [cost] {key}.",
                subject=key,
            )
            for key in ("electricity", "steel")
            if getattr(self, key) is None
        ]
