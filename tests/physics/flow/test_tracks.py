"""Particle tracks against exact motions, against well-mixed tracers, and against `dust`."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from cyclonelab.io.vtk import POLYLINE, vtk_bytes
from physics.cyclone.proportions import Proportions
from physics.flow.dust import DustTransport
from physics.flow.eddies import Eddies
from physics.flow.outcome import STOKES, outcome_of
from physics.flow.solver import solve
from physics.flow.tracks import CAUGHT, LOST, Outline, _dragged, track

PLAIN = Proportions(0.5, 0.2, 0.5, 0.5, 1.5, 4, 0.375)
SHAPES = {
    "plain": PLAIN,
    "bent and tapered": PLAIN._replace(mid_cone_diameter=0.8, finder_lip_diameter=0.4),
    "binned": Proportions(0.6, 0.25, 0.45, 0.7, 1.2, 3, 0.4, 0, 0.55, 0.4, 0.9, 0.7),
}


@cache
def solved(name):
    return solve(SHAPES[name], 3e5, 0.3)


@pytest.mark.parametrize(
    ("name", "walls_catch"), [*((name, True) for name in SHAPES), ("binned", False)]
)
def test_tracks_and_concentrations_give_the_same_cut_size(name, walls_catch):
    solution = solved(name)
    cut = np.exp(np.interp(0, outcome_of(solution, walls_catch).log_odds, np.log(STOKES)))
    tracks = track(solution, cut * np.array([0.6, 1.1, 2]), 1000, walls_catch=walls_catch)
    assert np.sqrt(tracks.cut_stokes / cut) == approx(1, abs=0.2)


def test_tracers_stay_well_mixed():
    # Well mixed, a tracer spends on average a region's volume over the flow in that region.
    solution, count = solved("plain"), 600
    mesh, eddies = solution.mesh, Eddies(solution)
    tracks = track(solution, [], count, count, walls_catch=True)
    cells = eddies.cell_at(np.hstack(list(tracks.paths.values()))[1:3])
    spent = np.bincount(cells, minlength=mesh.size) * eddies.step / count
    due, across = mesh.volume / solution.ports.inflow.sum(), mesh.r / PLAIN.wall_radius(mesh.z)
    on_wall = np.isin(np.arange(mesh.size), mesh.boundary.cell[mesh.boundary.is_wall])
    for region in (on_wall, across < 0.6, (across > 0.6) & ~on_wall, mesh.z < 1.5):
        body = region & (mesh.z > 0)
        assert spent[body].sum() == approx(due[body].sum(), rel=0.2)
    assert not (tracks.fates == CAUGHT).any()


def test_particles_stay_within_the_walls_and_end_where_their_fate_says():
    shape, stokes = SHAPES["binned"], [1e-3, 0.03, 3]
    tracks = track(solved("binned"), stokes, 15, 15)
    for key, (_, depth, r, _) in tracks.paths.items():
        widest = np.where(depth > shape.dustbin[0][1], 0.45, shape.wall_radius(depth))
        widest = np.where(depth < 0, shape.finder_radius, widest)
        assert ((r > 0) & (r <= widest) & (depth <= shape.bottom)).all()
        assert (depth[-1] < -0.4) == (tracks.fates[key] == LOST)
        assert tracks.fates[key] != CAUGHT or depth[-1] > shape.total_height - 0.1
    assert {LOST, CAUGHT} <= set(tracks.fates.flat) and tracks.efficiency[2] > 0.9


def test_a_seed_gives_its_own_tracks_again():
    first, again, other = (
        track(solved("plain"), [1e-2], 1, 1, seed, walls_catch=True).paths[1, 0]
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize("tau", [1e-7, 1e-3, 0.02, 5])
def test_a_step_of_any_length_matches_a_stiff_integrator(tau):
    gas, start, radius, step = np.array([0.3, -0.1, 1.5]), np.array([-0.2, 0.4, 1.5]), 0.3, 0.04

    def rates(_, state):
        return [*state[3:], *((gas - state[3:]) / tau + [0, state[5] ** 2 / radius, 0])]

    exact = solve_ivp(rates, (0, step), [0, 0, 0, *start], "Radau", rtol=1e-8, atol=1e-11).y[:, -1]
    mean, end = _dragged(start, gas, tau, step, radius)
    assert [*step * mean, *end] == approx(exact, rel=1e-5)


def test_the_finder_stops_particles_from_both_sides_but_not_below_its_lip():
    outline = Outline(SHAPES["bent and tapered"])  # its radius is 0.225 at a depth of 0.25
    old = np.array([[0.25, 0.25, 0.25, 0.55], [0.22, 0.23, 0.23, 0.25]])
    new = np.array([old[0], [0.23, 0.22, 0.26, 0.1]])
    assert outline.crossed(old, new)[0].tolist() == [0, 1]


def test_only_walls_below_the_dust_outlet_catch_and_never_a_tracer():
    solution = solved("binned")
    transport, above = DustTransport(solution), solution.mesh.z < SHAPES["binned"].total_height
    caught, lost, concentration = transport.fate(3e-3)
    feed = solution.ports.inflow.sum()
    assert (transport.collecting * concentration)[~above].sum() / feed == approx(caught, rel=1e-3)
    assert caught + lost == approx(1) and outcome_of(solution).log_odds[0] < -9


@pytest.mark.parametrize("name", ["bent and tapered", "binned"])
def test_catching_walls_lose_what_meets_the_bore_of_a_tapered_finder(name):
    mesh, transport = solved(name).mesh, DustTransport(solved(name), walls_catch=True)
    bore = mesh.cells[:, mesh.finder_columns - 1]
    bore = bore[(mesh.z[bore] > 0) & (mesh.z[bore] < mesh.shape.finder_length)]
    assert transport.onto_finder[bore].all() and not transport.onto_body[bore].any()


def test_lines_of_unequal_length_follow_the_legacy_vtk_format():
    points, lines = np.arange(18.0).reshape(6, 3), [np.array([1, 2]), np.array([3, 4, 5])]
    fields = {"size": np.array([7, 8])}, POLYLINE, {"time": np.arange(6)}
    text = " ".join(vtk_bytes("", points, lines, *fields).decode().split())
    assert "POINTS 5 double 3 4 5 " in text and "CELLS 2 7 2 0 1 3 2 3 4 CELL_TYPES 2 4 4" in text
    assert text.endswith("double 7 8 POINT_DATA 5 FIELD fields 1 time 1 5 double 1 2 3 4 5")
