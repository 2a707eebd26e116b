"""The mesh, the operators and the closures, against exact solutions."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.special import j0, jn_zeros

from physics.cyclone.proportions import Proportions
from physics.flow import grid
from physics.flow.grid import PIPE_LENGTH
from physics.flow.inlet import ports_of
from physics.flow.mesh import mesh_of
from physics.flow.operators import Operators, diagonal, factored
from physics.flow.state import (
    IDENTITY,
    RR,
    RT,
    TT,
    ZR,
    ZZ,
    plus_transpose,
    trace,
    velocity_gradient,
)
from physics.flow.turbulence import C_EPS1, C_EPS2, pressure_strain, production
from physics.flow.walls import reichardt

SHAPES = {
    "Stairmand": Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375),
    "finder in the cone": Proportions(0.8, 0.35, 0.6, 1.5, 1.0, 3, 0.2),
    "no cone": Proportions(0.3, 0.12, 0.3, 0.31, 3, 3, 1),
    "every part": Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375, 0.85, 0.4, 0.7, 1.2, 0.9),
    "flared, over a bin": Proportions(0.5, 0.2, 0.4, 0.9, 1.5, 4, 0.3, 0.5, 0.55, 0, 0.8, 0.5),
}


@pytest.fixture(params=SHAPES)
def operators(request):
    return Operators(mesh_of(SHAPES[request.param], 0.5))


def test_the_cells_fill_the_cyclone_and_each_is_closed(operators):
    mesh = operators.mesh
    shape, wall = mesh.shape, mesh.boundary
    frusta = [
        (low - top) * (upper**2 + upper * lower + lower**2) / 3
        for (upper, top), (lower, low) in pairwise(shape.wall)
    ]
    pipe = shape.finder_radius**2 * (PIPE_LENGTH + shape.finder_radius)
    assert 2 * mesh.volume.sum() == approx(sum(frusta) + pipe, 1e-4)
    axial = operators.outflow @ mesh.faces.area[0] + operators.at_boundary(
        wall.area * wall.normal[0]
    )
    assert axial == approx(0, abs=1e-14) and wall.distance.min() > 0


@pytest.mark.parametrize("name", SHAPES)
def test_the_walls_are_the_outlines_and_their_cells_keep_their_thickness(name):
    shape, thickness = SHAPES[name], []
    corners = np.array([*shape.wall, (0, shape.bottom)])
    edges = [*pairwise(corners), *pairwise(np.array([shape.finder[0], corners[0]]))]
    edges += 2 * [*pairwise(np.array(shape.finder))]  # it has two sides
    area = sum(np.hypot(*(b - a)) * (a[0] + b[0]) / 2 for a, b in edges)
    for resolution in (0.5, 4):
        wall = mesh_of(shape, resolution).boundary
        on = wall.is_wall & (wall.centre[0] >= 0)
        assert wall.area[on].sum() == approx(area)
        thickness.append(np.average(wall.distance[on], weights=wall.area[on]))
    assert thickness[1] == approx(thickness[0], rel=0.02)


def test_a_linear_field_has_its_exact_gradient_and_no_wiggles(operators):
    mesh = operators.mesh
    field = 2 + 3 * mesh.z - 5 * mesh.r
    assert operators.gradient[0] @ field == approx(3) and operators.gradient[1] @ field == approx(
        -5
    )
    assert operators.wiggle @ field == approx(0, abs=1e-9)
    checkerboard = (-1.0) ** np.add(*np.nonzero(mesh.cells >= 0))
    assert np.median(np.abs(operators.wiggle @ checkerboard)) == approx(2, rel=0.1)


def test_solid_body_rotation_has_no_strain(operators):
    r = operators.mesh.r
    gradient = velocity_gradient(operators, np.array([0 * r, 0 * r, 7 * r]))
    assert plus_transpose(gradient) == approx(0, abs=1e-9) and gradient[2, 1] == approx(7)


def test_quick_is_exact_for_a_parabola_on_even_cells():
    operators = Operators(mesh_of(SHAPES["no cone"]))
    mesh, faces = operators.mesh, operators.mesh.faces
    even = (faces.area[0] == 0) & (faces.centre[1] > 0.03) & (faces.centre[1] < 0.12)
    for upwind in (operators.from_owner, operators.from_neighbour):
        assert (upwind @ mesh.r**2)[even] == approx(faces.centre[1, even] ** 2, rel=1e-9)


def test_diffusion_converges_at_second_order_to_a_bessel_function(monkeypatch):
    # c = J0(k r) solves c - div grad c = (1 + k²) c, and is level at the wall if J1(k R) = 0.
    wave, errors = jn_zeros(1, 1)[0] / 0.5, []
    for inside, width in ((13, 0.019), (26, 0.0095)):  # these refine the cells on the walls too
        monkeypatch.setattr(grid, "_CELLS_IN_FINDER", inside)
        monkeypatch.setattr(grid, "_CELL_IN_ANNULUS", width)
        operators = Operators(mesh_of(SHAPES["no cone"]))
        mesh, conductance = operators.mesh, operators.conductance
        exact, deep = j0(wave * mesh.r), mesh.z > 2
        decay = 400 * mesh.volume  # so quick that the finder, far above, is not felt
        matrix = operators.upwind(0 * conductance, conductance) + diagonal(decay)
        found = factored(matrix).solve((decay + wave**2 * mesh.volume) * exact)
        errors.append(np.abs(found - exact)[deep].max())
    assert errors[1] < 2e-4 and errors[0] / errors[1] > 3


def test_the_inlet_brings_the_flow_and_barths_angular_momentum(operators):
    mesh, ports = operators.mesh, ports_of(operators.mesh)
    a, b = mesh.shape[:2]
    assert 2 * np.pi * ports.inflow.sum() == approx(a * b) == 2 * np.pi * ports.outflow.sum()
    brought = ports.inflow @ mesh.r * ports.swirl / ports.inflow.sum()
    assert brought == approx((0.5 - b / 2) / (1 - 0.4 * np.sqrt(2 * b)))


def test_the_wall_law_is_linear_and_then_logarithmic():
    assert reichardt(np.array(0.5)) == approx(0.5, rel=0.02)
    assert reichardt(np.array(1e3)) == approx(np.log(1e3) / 0.41 + 5.6, rel=0.005)


def test_homogeneous_shear_reaches_the_equilibrium_of_the_ssg_model():
    # Speziale, Sarkar and Gatski's b11, b22, b33 and b12, as recalled (unchecked).
    gradient = np.zeros((3, 3, 1))
    gradient[0, 1] = 1
    stress, eps = IDENTITY.copy(), np.array([0.3])
    for _ in range(4000):
        produced = production(stress, gradient)
        energy, gain = trace(stress) / 2, trace(produced) / 2
        phi = pressure_strain(stress, eps, gradient, gain)
        stress = stress + 0.02 * (produced + phi - 2 / 3 * eps * IDENTITY)
        eps = eps + 0.02 * (C_EPS1 * gain - C_EPS2 * eps) * eps / energy
    anisotropy = (stress / trace(stress) - IDENTITY / 3).ravel()
    assert anisotropy[[ZZ, RR, TT, ZR, RT]] == approx([0.219, -0.146, -0.073, -0.164, 0], abs=0.005)
    assert gain / eps == approx((C_EPS2 - 1) / (C_EPS1 - 1), rel=0.01)
