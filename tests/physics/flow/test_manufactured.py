"""The discrete equations on manufactured fields, against exact terms found in another way.

The exact terms use no cylindrical formula. The fields are built as Cartesian vectors and tensors in
three dimensions and differenced there, so the hoop terms and the turning of the axes arise by
themselves. The pressure-strain model is written out afresh, with its published constants.
"""

from functools import cache

import numpy as np
import pytest

from physics.cyclone.proportions import Proportions
from physics.flow.inlet import ports_of
from physics.flow.mesh import mesh_of
from physics.flow.momentum import Momentum
from physics.flow.operators import Operators
from physics.flow.state import State, velocity_gradient
from physics.flow.turbulence import Turbulence
from physics.flow.walls import Walls

SHAPE = Proportions(0.3, 0.2, 0.5, 0.4, 1.6, 2.8, 0.4)
DEPTHS = {"barrel": (0.75, 1.35), "cone": (1.85, 2.4)}
EQUATIONS = ["axial", "radial", "torque", "zz", "rr", "tt", "zr", "zt", "rt", "eps"]
SIX = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
VISCOSITY, ANGLE, STEP = 0.01, 0.7, 2e-4
UNIT = np.eye(3)[..., None]


# A point is (z, x, y). Each field is smooth on the axis, and the same in every plane through it.
def place(point):
    z, x, y = point
    return z, x**2 + y**2


def vector(point, axial, outward, around):
    """Return a vector whose radial and tangential components are r times those given."""
    _, x, y = point
    return np.array([axial, outward * x - around * y, outward * y + around * x])


def grad(field):
    """Return a field's derivatives, with their direction as the last index before the points."""
    return lambda p: np.stack([field(p + s) - field(p - s) for s in STEP * UNIT], -2) / (2 * STEP)


def div(field):
    return lambda point: np.einsum("...iin->...n", grad(field)(point))


def stream(z, r2):
    """Return Stokes's stream function over r²."""
    return (0.3 + 0.4 * np.sin(2.5 * z)) * np.cos(4 * r2) + 0.5 * r2


def velocity(point):
    d = grad(lambda p: vector(p, 0 * p[0], 0, stream(*place(p))))(point)
    curl = np.array([d[2, 1] - d[1, 2], d[0, 2] - d[2, 0], d[1, 0] - d[0, 1]])
    z, r2 = place(point)
    return curl + vector(point, 0 * z, 0, (3 + np.cos(2 * z)) * np.exp(-3 * r2))


def pressure(point):
    z, r2 = place(point)
    return np.sin(2 * z) * np.cos(3 * r2) + 2 * r2


def stress(point):
    """Return a sum of squares, which a real turbulence could have."""
    z, r2 = place(point)
    a = vector(point, 0.4 + 0.1 * np.sin(3 * z), 1.2 * np.exp(-2 * r2), 0.8 + 0.3 * np.cos(2 * z))
    b = vector(point, 0.3 * np.cos(5 * r2), 0.3 * np.sin(2 * z), -0.6 + r2)
    return a[:, None] * a + b[:, None] * b + (0.15 + 0.05 * np.cos(z + 4 * r2)) * UNIT


def dissipation(point):
    z, r2 = place(point)
    return 0.7 + 0.1 * np.sin(2 * z) + 3 * r2


def energy(point):
    return np.einsum("iin->n", stress(point)) / 2


def momentum_flux(point):
    u, du = velocity(point), grad(velocity)(point)
    viscous = VISCOSITY * (du + du.swapaxes(0, 1))
    return u[:, None] * u + pressure(point) * UNIT + stress(point) - viscous


def transported(field, sigma):
    """Return the net outflow of a field, by convection and by diffusion."""

    def flux(point):
        diffusivity = 0.09 * energy(point) ** 2 / dissipation(point) / sigma + VISCOSITY
        return field(point)[..., None, :] * velocity(point) - diffusivity * grad(field)(point)

    return div(flux)


def turbulence_sources(point):
    """Return the sources of the stresses and of eps, by Speziale, Sarkar and Gatski (1991)."""

    def product(left, right):
        """Return A_ik B_jk + A_jk B_ik."""
        return np.einsum("ikn,jkn->ijn", left, right) + np.einsum("jkn,ikn->ijn", left, right)

    def double(left, right):
        return np.einsum("ijn,ijn->n", left, right)

    k, eps, du = energy(point), dissipation(point), grad(velocity)(point)
    b = stress(point) / (2 * k) - UNIT / 3
    strain, rotation = (du + du.swapaxes(0, 1)) / 2, (du - du.swapaxes(0, 1)) / 2
    produced = -double(stress(point), du)
    phi = (
        -(3.4 * eps + 1.8 * produced) * b
        + 4.2 * eps * (product(b, b) / 2 - double(b, b) * UNIT / 3)
        + (0.8 - 1.3 * np.sqrt(double(b, b))) * k * strain
        + 1.25 * k * (product(b, strain) - 2 / 3 * double(b, strain) * UNIT)
        + 0.4 * k * product(b, rotation)
    )
    of_eps = (1.44 * np.maximum(produced, 0) - 1.83 * eps) * eps / k
    return phi - product(stress(point), du) - 2 / 3 * eps * UNIT, of_eps


AXES = np.array([[1, 0, 0], [0, np.cos(ANGLE), np.sin(ANGLE)], [0, -np.sin(ANGLE), np.cos(ANGLE)]])


def in_space(z, r):
    return AXES.T @ [z, r, 0 * r]


def components(tensor):
    return np.einsum("ia,jb,abn->ijn", AXES, AXES, tensor)[SIX]


@cache
def exact_gains(resolution):
    """Return the net gain of each equation in a unit of volume, at the centres of `inside`."""
    mesh = operators_at(resolution).mesh
    point = in_space(*mesh.centre[:, inside(mesh)])
    of_stress, of_eps = turbulence_sources(point)
    force = -AXES @ div(momentum_flux)(point)
    of_stress = components(of_stress - transported(stress, 1)(point))
    return np.vstack([force, of_stress, of_eps - transported(dissipation, 1.3)(point)])


def discrete_gains(operators):
    mesh, point = operators.mesh, in_space(*operators.mesh.centre)
    half = mesh.faces.area[::-1] * [[-0.5], [0.5]] / mesh.faces.centre[1]
    start, end = (r**2 * stream(z, r**2) for z, r in mesh.faces.centre + np.array([-half, half]))
    fields = AXES @ velocity(point), pressure(point), components(stress(point)), dissipation(point)
    state = State(*fields, flux=end - start)
    parts = operators, ports_of(mesh), Walls(mesh, VISCOSITY), VISCOSITY
    gradient = velocity_gradient(operators, state.velocity)
    axial, radial, torque = Momentum(*parts).residuals(state, gradient)
    gains = np.vstack(
        [axial, radial, torque / mesh.r, Turbulence(*parts).residual(state, gradient)]
    )
    return (gains / mesh.volume)[:, inside(mesh)]


@cache
def operators_at(resolution):
    return Operators(mesh_of(SHAPE, resolution))


def inside(mesh):
    """Return the same two rings on every mesh, clear of the cells that keep their thickness.

    Those lie on the wall, and on either side of the line that continues the vortex finder.
    """
    share = mesh.r / SHAPE.wall_radius(mesh.z)
    in_rings = ((share > 0.1) & (share < 0.4)) | ((share > 0.6) & (share < 0.9))
    return in_rings & np.any([between(mesh.z, part) for part in DEPTHS], axis=0)


def between(z, part):
    return (z > DEPTHS[part][0]) & (z < DEPTHS[part][1])


@cache
def errors(resolution, part):
    """Return each equation's root mean square error, over that of its exact value."""
    operators = operators_at(resolution)
    mesh, exact = operators.mesh, exact_gains(resolution)
    weights = (mesh.volume * between(mesh.z, part))[inside(mesh)]
    error = discrete_gains(operators) - exact
    return dict(zip(EQUATIONS, np.sqrt(error**2 @ weights / (exact**2 @ weights)), strict=True))


@pytest.mark.parametrize("equation", EQUATIONS)
@pytest.mark.parametrize("part", DEPTHS)
def test_the_residual_converges_at_second_order(part, equation):
    coarse, fine = (errors(resolution, part)[equation] for resolution in (1, 4))
    assert np.log2(coarse / fine) > 1.7 and fine < 0.005
