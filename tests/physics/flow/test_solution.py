"""One coarse solve of Stairmand's cyclone: what it conserves, and what it must look like."""

import numpy as np
import pytest
from pytest import approx

from physics.cyclone.proportions import Proportions
from physics.flow import solver
from physics.flow.dust import DustTransport
from physics.flow.operators import Operators
from physics.flow.outcome import outcome_of, penetration
from physics.flow.walls import Walls

STAIRMAND, REYNOLDS, COARSE = Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375), 3.11e5, 0.5


@pytest.fixture(scope="module")
def solution():
    return solver.solve(STAIRMAND, REYNOLDS, COARSE)


def test_stairmands_figures_lie_in_their_usual_ranges(solution):
    # The ranges are recalled (unchecked), and the closure was chosen with them in view.
    swirl, radius = solution.peak_swirl
    assert solution.converged and solution.wall_euler_number < 5 < solution.euler_number < 6.4
    assert 1.7 < swirl < 2.0 and 0.3 < radius < 0.45
    stokes = 2700 * np.array([[1.2e-6], [1.7e-6]]) ** 2 * 16.1 / (18 * 1.81e-5 * 0.29)
    fine, coarse = penetration(np.array([outcome_of(solution).log_odds]), stokes)
    assert fine > 0.5 > coarse


def test_mass_is_conserved_in_every_cell(solution):
    ports, net = solution.ports, Operators(solution.mesh).outflow @ solution.state.flux
    assert net == approx(ports.inflow - ports.outflow, abs=1e-9 * ports.inflow.sum())
    at_roof = np.searchsorted(solution.mesh.z_nodes, 0)
    assert solution.stream_function[at_roof, -1] == approx(-1)


def test_the_angular_momentum_that_enters_leaves_or_goes_to_the_walls(solution):
    mesh, ports, velocity = solution.mesh, solution.ports, solution.state.velocity
    walls = Walls(mesh, 1 / REYNOLDS)
    for _ in range(30):
        walls.update(velocity)
    entering = ports.inflow.sum() * ports.angular_momentum
    leaving, to_walls = ports.outflow @ (mesh.r * velocity[2]), walls.drag()[2].sum()
    assert leaving + to_walls == approx(entering, rel=0.004) and 0.2 < to_walls / entering < 0.8


def test_the_pressure_balances_the_centrifugal_force(solution):
    mesh = solution.mesh
    r, swirl, pressure = mesh.across(
        np.array([mesh.r, solution.state.velocity[2], solution.pressure]), 1.2
    )
    assert pressure[-1] - pressure[0] == approx(np.trapezoid(swirl**2 / r, r), rel=0.03)


@pytest.mark.parametrize("stokes", [0, 1e-4, 1e-3, 1e-2, 1])
def test_all_dust_is_caught_or_lost(solution, stokes):
    caught, lost, concentration = DustTransport(solution).fate(stokes)
    assert caught + lost == approx(1, abs=1e-9) and concentration.min() > -1e-12
    if stokes == 0:
        unhindered = DustTransport(solution, walls_catch=True).fate(0).concentration
        assert unhindered == approx(1, abs=1e-6)


def test_a_neighbours_start_leads_to_the_same_flow(solution):
    again = solver.solve(STAIRMAND._replace(inlet_width=0.201), REYNOLDS, COARSE, solution)
    assert again.converged and again.steps < solution.steps
    assert again.euler_number == approx(solution.euler_number, rel=0.01)


def test_a_flow_that_does_not_settle_has_no_figures(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_STEPS", 40)
    monkeypatch.setattr(solver, "_COARSE_STEPS", 20)
    outcome = outcome_of(solver.solve(STAIRMAND, REYNOLDS, 0.2))
    assert not outcome.converged and np.isnan([*outcome[:3], *outcome.log_odds]).all()
