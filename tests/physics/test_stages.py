import numpy as np
import pytest

from physics import (
    Binned,
    Design,
    Dust,
    Duty,
    Filter,
    Gas,
    Geometry,
    LogNormal,
    Models,
    rate_designs,
)
from physics.stages import Cyclones, Line

GAS, LAPPLE = Gas(1.2, 1.8e-5), Models.named(["lapple"], ["shepherd-lapple"])
MAT = Filter(5e-6, 0.05, 1e-3, 10.0)


def test_a_design_is_its_stages():
    geometry = Geometry.from_family("lapple", 1.0)
    assert Design(geometry, 2, MAT).stages == (Cyclones(geometry, 2), MAT)
    assert Design.filter_alone(MAT).stages == (MAT,)


def test_a_second_stage_takes_what_the_first_lets_by():
    duty = Duty(GAS, Dust(2000.0, Binned((2e-6, 4e-6, 12e-6), (0.5, 0.5))), 2.0)
    stages = [Cyclones(Geometry.from_family("lapple", d), n) for d, n in ((1.0, 1), (0.5, 4))]
    alone = [rate_designs(Line((stage,)), duty, LAPPLE) for stage in stages]
    both = rate_designs(Line(tuple(stages)), duty, LAPPLE)
    passing = np.prod([1 / (1 + (np.array([3e-6, 8e-6]) / r["cut_size"]) ** 2) for r in alone], 0)
    assert both["efficiency"] == pytest.approx(1 - passing.mean())
    assert both["pressure_drop"] == pytest.approx(sum(r["pressure_drop"] for r in alone))


def test_the_duty_behind_a_stage_is_leaner_and_finer():
    duty = Duty(GAS, Dust(2000.0, LogNormal(1e-5, 2.0), 0.01), 2.0)
    sizes = duty.dust.distribution.sizes
    # Weighting a log-normal by 1/d moves its median by exp(-ln² gsd), as Hatch and Choate showed.
    behind = duty.behind(sizes[0] / sizes).dust
    shift = np.exp(-(np.log(2) ** 2))
    assert behind.distribution.percentile(0.5) == pytest.approx(1e-5 * shift, rel=3e-3)
    assert behind.distribution.undersize(1e-5 * shift) == pytest.approx(0.5, abs=2e-3)
    assert behind.loading == pytest.approx(0.01 * sizes[0] / 1e-5 / shift**0.5)
