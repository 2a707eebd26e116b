"""Where the iteration starts. This decides the time to a steady flow, but not the flow."""

import numpy as np

from physics.arrays import Array
from physics.cyclone.proportions import RADIUS
from physics.flow.grid import PIPE_LENGTH, lid_depth
from physics.flow.inlet import Ports
from physics.flow.mesh import Mesh
from physics.flow.operators import Operators, factored
from physics.flow.state import IDENTITY, State

CORE_RADIUS = 0.3  # finder diameters
NORMAL_STRESS, DISSIPATION = 0.007, 0.005


def first_guess(operators: Operators, ports: Ports) -> State:
    """Return a potential flow from the inlet to the outlet, with a Burgers vortex on it."""
    r, shape = operators.mesh.r, operators.mesh.shape
    core = CORE_RADIUS * 2 * shape.lip_radius
    potential = _potential(operators, ports, np.zeros_like(operators.conductance))
    swirl = np.minimum(1 / r, 1 / np.sqrt(RADIUS * r)) * -np.expm1(-((r / core) ** 2))
    # Below the cone the swirl starts weak, since a surplus in a dustbin would be slow to decay.
    weakened = np.minimum(shape.dust_outlet_diameter / 2 / r, 1) / 2
    swirl *= np.where(operators.mesh.z > shape.total_height, weakened, 1)
    axial, radial = (-gradient @ potential for gradient in operators.gradient)
    return State(
        velocity=np.array([axial, radial, ports.angular_momentum * swirl]),
        pressure=np.zeros_like(r),
        stress=NORMAL_STRESS * IDENTITY * np.ones_like(r),
        dissipation=np.full_like(r, DISSIPATION),
        flux=-operators.conductance * (operators.difference @ potential),
    )


def carried_over(old: Mesh, state: State, operators: Operators, ports: Ports) -> State:
    """Return the state of another mesh or shape, stretched so that the walls coincide."""
    new, inner = operators.mesh, old.finder_columns
    grid = old.on_grid(np.vstack([state.velocity, state.pressure, state.stress, state.dissipation]))
    # Where there is no gas, a cell takes the values of the nearest one in its row or column.
    roof, wall = np.argmax(old.cells[:, inner] >= 0), old.body_columns - 1
    grid[:, :roof, inner:] = grid[:, roof, None, inner:]
    grid = np.where(np.isnan(grid), grid[..., wall, None], grid)
    (old_rows, old_columns), (rows, columns) = _places(old), _places(new)
    grid = _interpolation(old_rows, rows) @ grid
    # Nothing is interpolated through the finder's wall.
    inside = (
        grid[..., :inner] @ _interpolation(old_columns[:inner], columns[: new.finder_columns]).T
    )
    outside = (
        grid[..., inner:] @ _interpolation(old_columns[inner:], columns[new.finder_columns :]).T
    )
    fields = np.ascontiguousarray(np.concatenate([inside, outside], axis=-1)[:, new.cells >= 0])
    flux = operators.through_faces(fields[0], fields[1])
    flux -= operators.conductance * (operators.difference @ _potential(operators, ports, flux))
    return State(fields[:3], fields[3], fields[4:10], fields[10], flux)


def _potential(operators: Operators, ports: Ports, flux: Array) -> Array:
    """Return the potential whose flow makes some fluxes conserve mass."""
    surplus = ports.inflow - ports.outflow - operators.outflow @ flux
    return np.asarray(factored(operators.laplacian(operators.conductance)).solve(surplus))


def _places(mesh: Mesh) -> tuple[Array, Array]:
    """Return where each row and column lies, on a scale that counts the walls' corners."""
    shape, z, r = mesh.shape, mesh.z_nodes, mesh.r_nodes[0]
    depths = [
        z[0],
        -PIPE_LENGTH,
        0,
        shape.finder_length,
        shape.total_height,
        lid_depth(shape),
        z[-1],
    ]
    radii = r[[0, mesh.finder_columns, mesh.body_columns, -1]]
    rows = np.interp((z[1:] + z[:-1]) / 2, depths, range(len(depths)))
    return rows, np.interp((r[1:] + r[:-1]) / 2, radii, range(len(radii)))


def _interpolation(old: Array, new: Array) -> Array:
    return np.array([np.interp(new, old, unit) for unit in np.eye(len(old))]).T
