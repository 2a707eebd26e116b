"""The mean flow: steady, incompressible and axisymmetric, with swirl.

With T the Reynolds stress less the viscous one, and div the divergence in the (z, r) plane,

    div(U r w) = -div(r T_t)                                    angular momentum
    div(U u)   = -dp/dz - div(T_z)                              axial momentum
    div(U v)   = -dp/dr + w²/r - div(T_r) + T_tt/r              radial momentum
    div(U)     = the inlet's source                             mass

Mass is conserved by incremental projection. All variables lie at the cells' centres, so the faces'
fluxes are coupled to the pressure as by Rhie and Chow (1983). The coupling acts on the pressure
gradient less the centrifugal force, which keeps a vortex in radial equilibrium exactly at rest.
"""

import numpy as np

from physics.arrays import Array
from physics.flow.grid import PIPE_LENGTH
from physics.flow.inlet import Ports
from physics.flow.operators import Matrix, Operators
from physics.flow.state import RR, RT, TT, ZR, ZT, ZZ, State, plus_transpose
from physics.flow.stepping import Stepper
from physics.flow.walls import Walls

# The share of the eddy viscosity that damps wiggles from column to column. Swirl leaves the core
# far less viscous than 0.09 k²/eps, so the whole of it would swamp the stresses there. From row to
# row the whole is needed, against standing waves, and does little harm.
_DAMPING = 0.1
_CALMED = 0.75  # of the pipe; beyond, where no figure is read, the vortex breaks down on the lid


class Momentum:
    def __init__(self, operators: Operators, ports: Ports, walls: Walls, viscosity: float) -> None:
        self.operators, self.ports, self.walls, self.viscosity = operators, ports, walls, viscosity
        (_, radius), (level, upright) = operators.mesh.faces.centre, operators.mesh.faces.area
        # A level face spans a range of radii; this arm is exact for solid-body rotation.
        self.arm = np.where(upright == 0, radius + (level / radius) ** 2 / (4 * radius), radius)
        at_outlet = operators.mesh.faces.centre[0] < _CALMED * -PIPE_LENGTH
        self.damped = np.where((upright == 0) | at_outlet, 1, _DAMPING)
        self.open_area = operators.outflow @ level, operators.outflow @ upright

    def advance(self, state: State, gradient: Array, stepper: Stepper) -> float:
        """Correct the flow once. Return the imbalance of angular momentum, over its inflow."""
        (u, v, w), ports, mesh = state.velocity, self.ports, self.operators.mesh
        axial, radial, torque = self.residuals(state, gradient)
        old_rise = self._unbalanced_rise(state)
        w += stepper.swirl.solve(torque / mesh.r)
        # The new swirl acts on the other two components at once, which damps inertial waves.
        rise = self._unbalanced_rise(state)
        pushed = [mesh.volume * (x @ (rise - old_rise)) for x in self.operators.reconstruct]
        u += stepper.axial.solve(axial - pushed[0])
        v += stepper.radial.solve(radial - pushed[1])
        self._project(state, rise, stepper)
        return float(np.abs(torque).sum() / (ports.inflow.sum() * ports.angular_momentum))

    def residuals(self, state: State, gradient: Array) -> tuple[Array, Array, Array]:
        """Return the net axial force, radial force and torque on each cell."""
        operators, ports, mesh = self.operators, self.ports, self.operators.mesh
        (u, v, w), r, volume = state.velocity, mesh.r, mesh.volume
        stress = state.stress - self.viscosity * plus_transpose(gradient)
        axial_drag, radial_drag, wall_torque = self.walls.drag()
        eddy = operators.interpolate @ state.eddy_viscosity
        damping = (self.damped * eddy + self.viscosity) * operators.conductance

        def flux_of(component: Array, wiggle: Matrix, on_level: int, on_upright: int) -> Array:
            """Return a component's flux through the faces, by convection and by stress."""
            carried = state.flux * operators.carried(state.flux, component)
            by_stress = operators.through_faces(stress[on_level], stress[on_upright])
            return np.asarray(carried + by_stress - damping * (wiggle @ component))

        torque = r * (ports.inflow * ports.swirl - ports.outflow * w) - wall_torque
        torque -= operators.outflow @ (self.arm * flux_of(w, operators.odd_wiggle, ZT, RT))

        rise = self._unbalanced_rise(state)
        # At the boundary, the normal stress is that of the cell beside it.
        axial = stress[ZZ] * self.open_area[0] - ports.outflow * u - axial_drag
        axial -= operators.outflow @ flux_of(u, operators.wiggle, ZZ, ZR)
        axial -= volume * (operators.reconstruct[0] @ rise)
        radial = stress[RR] * self.open_area[1] - ports.outflow * v - radial_drag
        radial -= operators.outflow @ flux_of(v, operators.odd_wiggle, ZR, RR)
        radial -= volume * (operators.reconstruct[1] @ rise + (stress[RR] - stress[TT]) / r)
        return axial, radial, torque

    def _unbalanced_rise(self, state: State) -> Array:
        """Return the rise in pressure across each face, less that of the centrifugal force."""
        operators = self.operators
        centrifugal = operators.interpolate @ (state.velocity[2] ** 2 / operators.mesh.r)
        return np.asarray(operators.difference @ state.pressure - centrifugal * operators.span[1])

    def _project(self, state: State, rise: Array, stepper: Stepper) -> None:
        """Correct the pressure, the fluxes and the velocities, so that mass is conserved."""
        operators, ports, (u, v, _) = self.operators, self.ports, state.velocity
        flux = operators.through_faces(u, v) - stepper.mobility * (operators.force_wiggle @ rise)
        correction = stepper.pressure.solve(ports.inflow - ports.outflow - operators.outflow @ flux)
        further = operators.difference @ correction
        state.flux = flux - stepper.correcting * further
        state.pressure += correction
        u -= stepper.step * (operators.reconstruct[0] @ further)
        v -= stepper.step * (operators.reconstruct[1] @ further)
