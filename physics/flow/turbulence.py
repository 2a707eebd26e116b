"""Transport of the six Reynolds stresses R and of their dissipation eps.

An eddy viscosity would turn the vortex into a solid body. Solving for each stress lets the swirl
damp the turbulence, as it does in a real cyclone:

    div(U R)   + C = P + Phi - (2/3) eps I + div(nu_t grad R)
    div(U eps)     = (1.44 P_k - 1.83 eps) eps/k + div(nu_t/1.3 grad eps)

P = -(R L' + L R) is the production by the velocity gradient L, and P_k half its trace. C arises as
the gas carries the cylindrical axes round. The pressure-strain term Phi is that of Speziale, Sarkar
and Gatski (1991), with their constants. None is fitted to a cyclone.
"""

import numpy as np

from physics.arrays import Array
from physics.flow.inlet import Ports
from physics.flow.operators import Operators
from physics.flow.state import (
    IDENTITY,
    RR,
    RT,
    TT,
    ZR,
    ZT,
    ZZ,
    State,
    full,
    plus_transpose,
    times_transpose,
    trace,
)
from physics.flow.stepping import Stepper
from physics.flow.walls import Walls

C1, C1_STAR, C2, C3, C3_STAR, C4, C5 = 3.4, 1.8, 4.2, 0.8, 1.3, 1.25, 0.4
C_EPS1, C_EPS2, SIGMA_EPS = 1.44, 1.83, 1.3
_EPS = 6  # its row, below the stresses
_DIFFUSION = np.array([1.0] * 6 + [1 / SIGMA_EPS])  # over the eddy viscosity, by row
_WALL_RELAXATION = 0.3


def production(stress: Array, gradient: Array) -> Array:
    return -plus_transpose(times_transpose(full(stress), gradient))


def pressure_strain(stress: Array, dissipation: Array, gradient: Array, produced: Array) -> Array:
    """Return Phi, which shares energy among the stresses and adds none. `produced` is P_k."""
    energy = trace(stress) / 2
    anisotropy = stress / (2 * energy) - IDENTITY / 3
    b, strain = full(anisotropy), plus_transpose(gradient) / 2
    squared = plus_transpose(times_transpose(b, b)) / 2
    # C4 times the strain, plus C5 times the rotation, which is the gradient less the strain.
    distorted = plus_transpose(times_transpose(b, (C4 - C5) * full(strain) + C5 * gradient))
    phi = (
        -(C1 * dissipation + C1_STAR * produced) * anisotropy
        + C2 * dissipation * squared
        + (C3 - C3_STAR * np.sqrt(trace(squared))) * energy * strain
        + energy * distorted
    )
    return np.asarray(phi - IDENTITY * trace(phi) / 3)


def _of_turning_axes(stress: Array, rotation: Array, diffusion: Array) -> Array:
    """Return -C, and the terms that cylindrical axes add to the diffusion, which is nu_t/r²."""
    unequal = stress[RR] - stress[TT]
    exchange = 2 * (rotation * stress[RT] - diffusion * unequal)
    terms = np.zeros_like(stress)
    terms[RR], terms[TT] = exchange, -exchange
    terms[ZR] = rotation * stress[ZT] - diffusion * stress[ZR]
    terms[ZT] = -rotation * stress[ZR] - diffusion * stress[ZT]
    terms[RT] = -rotation * unequal - 4 * diffusion * stress[RT]
    return terms


class Turbulence:
    def __init__(self, operators: Operators, ports: Ports, walls: Walls, viscosity: float) -> None:
        self.operators, self.ports, self.walls, self.viscosity = operators, ports, walls, viscosity
        self.inflow = np.vstack([2 / 3 * ports.energy * IDENTITY, ports.dissipation]) * ports.inflow

    def residual(self, state: State, gradient: Array) -> Array:
        """Return each cell's net gain of the six stresses and of the dissipation."""
        mesh, stress, eps = self.operators.mesh, state.stress, state.dissipation
        k, eddy = state.energy, state.eddy_viscosity
        rotation, diffusion = state.velocity[2] / mesh.r, (eddy + self.viscosity) / mesh.r**2

        produced = production(stress, gradient)
        of_energy = trace(produced) / 2
        of_stress = produced + pressure_strain(stress, eps, gradient, of_energy)
        of_stress += _of_turning_axes(stress, rotation, diffusion) - 2 / 3 * eps * IDENTITY
        of_eps = (C_EPS1 * np.maximum(of_energy, 0) - C_EPS2 * eps) * eps / k
        outflow = self._outflow(np.vstack([stress, eps]), state.flux, eddy)
        return np.asarray(np.vstack([of_stress, of_eps]) * mesh.volume - outflow)

    def advance(self, state: State, gradient: Array, stepper: Stepper) -> None:
        """Correct the stresses and the dissipation once."""
        r, k, eps = self.operators.mesh.r, state.energy, state.dissipation
        old, residual = np.vstack([state.stress, eps]), self.residual(state, gradient)
        residual[:, self.walls.cells] = 0

        rotation, diffusion = state.velocity[2] / r, (state.eddy_viscosity + self.viscosity) / r**2
        of_energy = -np.einsum("ijn,ijn->n", full(state.stress), gradient)
        decay = 1 + stepper.step * (3 * eps + 2 * np.abs(of_energy)) / k
        turning = rotation + (1 - C5 / 2) * (gradient[2, 1] + rotation) / 2
        residual = _point_implicit(
            residual, decay, stepper.step * turning, stepper.step * diffusion
        )
        new = self._bounded(old + stepper.turbulence.solve(residual.T).T, old, k)
        state.stress, state.dissipation = new[:_EPS], new[_EPS]

    def _outflow(self, fields: Array, flux: Array, eddy: Array) -> Array:
        """Return each field's net outflow from each cell, by convection and diffusion."""
        operators, by_cell = self.operators, np.ascontiguousarray(fields.T)
        diffusivity = np.multiply.outer(operators.interpolate @ eddy, _DIFFUSION) + self.viscosity
        through = flux[:, None] * self._at_faces(by_cell, flux)
        through -= diffusivity * (operators.slope @ by_cell)
        net = (operators.outflow @ through).T
        return np.asarray(net + self.ports.outflow * fields - self.inflow)

    def _at_faces(self, fields: Array, flux: Array) -> Array:
        """Return the values that the gas carries through the faces, by QUICK with a limiter.

        Where a field changes abruptly, as at the finder's lip, a face's value stays within a half
        of the upwind cell's, or for a shear stress within a quarter of k.
        """
        faces = self.operators.mesh.faces
        upwind = fields.take(np.where(flux > 0, faces.owner, faces.neighbour), axis=0)
        excess, most = self.operators.carried(flux, fields) - upwind, upwind / 2
        most[:, [ZR, ZT, RT]] = trace(upwind.T)[:, None] / 8
        return np.asarray(upwind + excess * most / np.sqrt(most**2 + excess**2))

    def _bounded(self, new: Array, old: Array, energy: Array) -> Array:
        """Return the fields with the walls' values, and as a real turbulence could have them."""
        for row in (ZZ, RR, TT, _EPS):
            floor = 1e-9 if row == _EPS else 1e-3 * energy + 1e-9
            new[row] = np.maximum(
                np.minimum(new[row], 2 * old[row]), np.maximum(old[row] / 2, floor)
            )
        cells = self.walls.cells
        new[:, cells] = old[:, cells] + _WALL_RELAXATION * (self.walls.turbulence() - old[:, cells])
        for shear, one, other in ((ZR, ZZ, RR), (ZT, ZZ, TT), (RT, RR, TT)):
            limit = np.sqrt(new[one] * new[other])
            new[shear] = np.maximum(np.minimum(new[shear], limit), -limit)
        return new


def _point_implicit(residual: Array, decay: Array, angle: Array, hoop: Array) -> Array:
    """Return the residual with each cell's own decay and rotation taken implicitly.

    Swirl turns two pairs of stresses into one another, which is a division of complex numbers.
    """
    mean, unequal = (residual[RR] + residual[TT]) / 2, (residual[RR] - residual[TT]) / 2
    in_plane = (unequal + 1j * residual[RT]) / (decay + 4 * hoop + 2j * angle)
    axial = (residual[ZR] + 1j * residual[ZT]) / (decay + hoop + 1j * angle)
    result = residual / decay
    result[RR], result[TT] = mean / decay + in_plane.real, mean / decay - in_plane.real
    result[ZR], result[ZT], result[RT] = axial.real, axial.imag, in_plane.imag
    return np.asarray(result)
