"""Dilute dust in a computed flow, as a concentration c for each particle size.

A small particle follows the gas, but for a drift against the gas's acceleration a (the equilibrium
Eulerian model). With Stk = tau V/D for its relaxation time tau,

    div((U - Stk a) c) = div(K grad c) + the inlet's source

The diffusivity K is the eddy viscosity that best fits the computed stresses, production over strain
squared, divided by a Schmidt number. Fluxes follow the exponential scheme (Patankar, 1980).

Dust rebounds from the walls, and is caught only where eddies bring it to a wall at or below the
dust outlet: at the speed sqrt(2 R_nn/pi), for the stress R_nn normal to that wall. This also
catches a few per cent of a tracer, whose gas in fact returns, so `outcome` gives the reduced
efficiency. Dust that would circle for ever counts as caught. None agglomerates or acts on the gas.

With `walls_catch`, for comparison, what drifts onto the body's wall is caught instead, and what
drifts onto the finder's bore is lost.
"""

from typing import NamedTuple

import numpy as np

from physics.arrays import Array
from physics.flow.operators import Operators, diagonal, factored
from physics.flow.solution import Solution
from physics.flow.state import full, plus_transpose, trace, velocity_gradient
from physics.flow.turbulence import production

SCHMIDT = 0.7  # half or twice this moves the cut size by about 1 %
_HELD = 1e-7  # the rate at which circling dust is taken out; it keeps the equations regular


class Fate(NamedTuple):
    """The shares of one size that are caught and lost, and its concentration over the inlet's."""

    caught: float
    lost: float
    concentration: Array


class DustTransport:
    def __init__(self, solution: Solution, walls_catch: bool = False) -> None:
        mesh, state, self.ports = solution.mesh, solution.state, solution.ports
        self.operators = operators = Operators(mesh)
        self.flux = state.flux
        gradient = velocity_gradient(operators, state.velocity)
        acceleration = np.einsum("ijn,jn->in", gradient, state.velocity)  # includes -w²/r
        self.drift = -operators.through_faces(acceleration[0], acceleration[1])

        strain_squared = (full(plus_transpose(gradient)) ** 2).sum(axis=(0, 1)) / 2
        fitted = trace(production(state.stress, gradient)) / 2 / (strain_squared + 1e-9)
        diffusivity = np.clip(fitted, 0, state.eddy_viscosity) / SCHMIDT
        self.diffusion = operators.interpolate @ diffusivity * operators.conductance + 1e-14

        wall, shape = mesh.boundary, mesh.shape
        depth, area = wall.centre[0], wall.area * wall.is_wall
        stress = full(state.stress)[:2, :2, wall.cell]
        off_wall = np.einsum("ijn,in,jn->n", stress, wall.normal, wall.normal)
        collects = (depth > shape.total_height - 1e-9) & (not walls_catch)
        touching = np.sqrt(2 / np.pi * off_wall.clip(0)) * area * collects
        held = _HELD * mesh.volume * (not walls_catch)
        self.collecting = operators.at_boundary(touching) + held

        outwards = (state.velocity[2] ** 2 / mesh.r)[wall.cell] * np.maximum(wall.normal[1], 0)
        settling = outwards * area * walls_catch
        in_finder = (depth < shape.finder_length) & (
            mesh.r[wall.cell] < shape.finder_radius_at(depth)
        )
        self.onto_body = operators.at_boundary(settling * ~in_finder)
        self.onto_finder = operators.at_boundary(settling * in_finder)

    def fate(self, stokes: float) -> Fate:
        flux = self.flux + stokes * self.drift
        peclet = np.clip(np.abs(flux) / self.diffusion, 1e-9, 50)
        transport = self.operators.upwind(flux, self.diffusion * peclet / np.expm1(peclet))
        catching = self.collecting + stokes * self.onto_body
        losing = self.ports.outflow + stokes * self.onto_finder
        concentration = factored(transport + diagonal(catching + losing)).solve(self.ports.inflow)
        feed = self.ports.inflow.sum()
        return Fate(catching @ concentration / feed, losing @ concentration / feed, concentration)
