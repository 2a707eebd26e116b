"""A case past a limit is refused by a short message that states the limit."""

import pytest

import cyclonelab

POINTS = "".join(f"[operating_points.p{index}]\n" for index in range(30_000))
DUCT = '[[ducts]]\ndiameter = "1 m"\nlength = "1 m"\n'
TOO_LARGE = {
    "16 parts": "a." * 50_000 + "a = 1",
    "16 levels": "a = " + "[" * 50_000 + "]" * 50_000,
    "30000 entries; the limit is 500": POINTS,
    "20000 entries; the limit is 500": DUCT * 20_000,
    "limit of 10,000": DUCT * 200 + POINTS[: POINTS.index("[operating_points.p200]")],
    "over 25 faults": "".join(f"key{index} = 1\n" for index in range(1000)),
}


@pytest.mark.parametrize("words", TOO_LARGE)
def test_a_case_past_a_limit_is_refused(words, tmp_path):
    path = cyclonelab.init(tmp_path / "case.toml")
    path.write_text(path.read_text("utf-8") + TOO_LARGE[words], "utf-8")
    with pytest.raises(ValueError, match=words) as refused:
        cyclonelab.load_case(path)
    assert len(str(refused.value)) < 20_000


def test_dots_and_brackets_in_comments_and_names_do_not_count(tmp_path):
    path, name = cyclonelab.init(tmp_path / "case.toml"), "a." * 20 + "[" * 20
    path.write_text(f'{path.read_text("utf-8")}# {name}\n[operating_points."{name}"]', "utf-8")
    assert list(cyclonelab.load_case(path).duties) == ["nominal", name]
