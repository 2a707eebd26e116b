"""One record serves for warnings, notes and assumptions. Expected values follow from that rule."""

import pickle
import warnings
from dataclasses import replace

import pytest

import cyclonelab
from caution import Caution, CautionWarning, assumption, assumptions, held_back, warn

ASSUMED = assumption("pressure", "1 atm is assumed.")
NOTE = Caution("skipped-line", "Skipped line 3.", "Check it.", "note", {"lines": [3]})


def test_a_python_warning_carries_its_cautions_and_points_at_its_caller():
    with pytest.warns(CautionWarning) as caught:
        warn([ASSUMED, NOTE])
    [item] = caught
    assert (str(item.message), item.filename) == (NOTE.text, __file__)
    assert pickle.loads(pickle.dumps(item.message)).cautions == (NOTE,)


def test_assumptions_alone_give_no_warning():
    with warnings.catch_warnings(action="error"):
        warn([ASSUMED])


def test_only_cautions_are_held_back_and_each_once():
    with pytest.warns(RuntimeWarning) as passed, held_back() as held:
        warn([NOTE])
        warn([NOTE])
        warnings.warn("of a library", RuntimeWarning, stacklevel=1)
    assert (held, len(passed)) == ([NOTE], 1)


def test_an_assumption_is_never_among_the_warnings_of_a_result(tmp_path):
    rating = cyclonelab.rate(cyclonelab.init(tmp_path / "case.toml"))
    found = [ASSUMED, NOTE, ASSUMED]
    assert replace(rating, cautions=found).to_dict()["warnings"] == [NOTE.text]
    assert assumptions(found) == [ASSUMED.text]
