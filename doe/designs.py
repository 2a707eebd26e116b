"""An import path of earlier releases. The code is in `doe.design`."""

from doe.design.making import centre_runs, coded_runs, make_design, usual_centre_points
from doe.design.plan import Factor, Plan

__all__ = ["Factor", "Plan", "centre_runs", "coded_runs", "make_design", "usual_centre_points"]
