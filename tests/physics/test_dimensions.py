"""A dimension's record is all that the rest of the program needs to know of it."""

from dataclasses import fields

import pytest

import cyclonelab
from physics import DIMENSIONS, Geometry
from physics.cyclone.dimensions import ANY_DIMENSIONS

EACH = pytest.mark.parametrize("record", ANY_DIMENSIONS.values(), ids=ANY_DIMENSIONS)


PARTNERS = {
    "dustbin_diameter": 'dustbin_height = "1 m"',
    "dustbin_height": 'dustbin_diameter = "1 m"',
}


def case_with(tmp_path, record, line):
    path = tmp_path / "case.toml"
    path.write_text(
        '[gas]\nname = "air"\ntemperature = "20 C"\nflow = "2 m3/s"\n'
        '[dust]\ndensity = "2000 kg/m3"\n'
        f'[cyclone]\nfamily = "lapple"\ndiameter = "1 m"\n{line}\n' + PARTNERS.get(record.name, "")
    )
    return path


def test_the_seven_keep_the_order_of_geometrys_arguments():
    assert tuple(field.name for field in fields(Geometry)[1:8]) == DIMENSIONS


def test_no_name_or_symbol_stands_for_two_dimensions():
    records = ANY_DIMENSIONS.values()
    names = [name for each in records for name in (each.name, each.symbol, *each.other_names)]
    assert len(names) == len(set(names))


@EACH
def test_a_dimension_is_a_case_key_by_each_of_its_names(record, tmp_path):
    length = sum(record.usual_ratios) / 2
    for name in (record.name, *record.other_names):
        rating = cyclonelab.rate(case_with(tmp_path, record, f'{name} = "{1000 * length:g} mm"'))
        assert rating.values[f"{record.name}_m"] == pytest.approx(length)


@EACH
@pytest.mark.filterwarnings("ignore::caution.CautionWarning")
def test_a_dimension_is_a_keyword_as_a_ratio(record, tmp_path):
    case = case_with(tmp_path, record, f'inlet = "{record.inlets[0]}"')
    ratios = {f"{record.name}_ratio": record.usual_ratios}
    table = cyclonelab.evaluate(case, diameter=[2.0, 2.0], **ratios)
    assert list(table[f"{record.name}_m"] / 2) == pytest.approx(record.usual_ratios)
