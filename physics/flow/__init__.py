"""An axisymmetric Reynolds-stress model of the flow in a cyclone, and of the dust in it.

Lengths are in body diameters D, velocities in the inlet velocity V, and pressures in rho V². The
depth z runs down from the roof. A vector's components are axial, radial and tangential (u, v, w),
and the last axis of every field runs over the cells. Areas and volumes are per radian.

Read `grid`, `mesh`, `operators` and `inlet` first; then `momentum`, `walls` and `turbulence`, which
`solver` advances in turn; then `solution`, `dust` and `tracks`, which give the results.
The names in `__init__.pyi` load SciPy only when they are first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
