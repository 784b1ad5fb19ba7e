"""Kinds of fault that solvers are known for, each ruled out in every model that it can strike."""

import re
from dataclasses import replace

import numpy as np
import pytest
from problems import BURGERS, GAS, SHALLOW, WATER, Named, Problem
from references import bisect

G = 9.81
LAYERS = Named("two-layer-shallow-water", ("h1", "q1", "h2", "q2", "b"), {"density_ratio": 0.5})
EXNER = Named("exner", ("h", "q", "b"))
PHASES = Named("baer-nunziato", ("alpha_s", "rho_s", "u_s", "p_s", "rho_g", "u_g", "p_g"))
SHEAR = Named("shear-shallow-water", ("h", "u", "v", "p11", "p12", "p22"))
ODD_IN_X = {"u", "q", "q1", "q2", "u_s", "u_g", "p12"}


def riemann(model, left, right, end):
    return Problem(model, [left, right], [0.5013], end, 200)


def each(*problems):
    return pytest.mark.parametrize("problem", problems, ids=lambda problem: problem.model.name)


def values(result):
    return np.array([result.columns[name] for name in result.problem.model.unknowns]).T


def gap(a, b):
    """The mean difference, relative to each variable's size."""
    return (np.abs(a - b).mean(axis=0) / (np.abs(b).max(axis=0) + 1e-300)).max()


def mirrored(problem):
    signs = [-1 if name in ODD_IN_X else 1 for name in problem.model.unknowns]
    states = [tuple(s * v for s, v in zip(signs, u, strict=True)) for u in problem.states[::-1]]
    return replace(problem, states=states, breaks=[1 - x for x in problem.breaks[::-1]]), signs


each_solver = pytest.mark.parametrize("solver", ["roe", "godunov", "hll"])
each_reconstruction = pytest.mark.parametrize("reconstruction", ["none", "tracked"])

# Burgers and the modified water admit flow to the right only, so they have no mirror image.
ONE_WAY = [riemann(BURGERS, (3, 1), (0.5, 1), 0.1), riemann(WATER, (1.5, 1), (1, 0.7), 0.1)]
TWO_WAY = [
    riemann(GAS, (1, 0.3, 2.5), (4, -0.1, 1), 0.2),
    riemann(SHALLOW, (2, -1, 0), (0.7, -0.5, 0.3), 0.05),
    riemann(LAYERS, (0.6, -0.2, 0.6, -0.1, 0), (0.4, -0.1, 0.5, -0.1, 0), 0.08),
    riemann(EXNER, (1.5, -1.5, 0.1), (1, -1.2, 0), 0.06),
    riemann(PHASES, (0.4, 1, -0.3, 1, 0.5, -0.1, 1), (0.8, 2, -0.2, 2, 1.5, -0.4, 2), 0.1),
    riemann(SHEAR, (1, -0.5, 0.2, 0.3, 0.1, 0.2), (0.6, -0.4, -0.1, 0.1, -0.02, 0.1), 0.08),
]


def standing_jump_in_layers():
    """Both layers pass their discharges; the upper one jumps from 0.25 to what momentum allows."""
    q1, q2, h1, h2 = 1.0, 0.3, 0.25, 2.0

    def lower(k1):
        def momentum(k2):
            return q2**2 * (1 / k2 - 1 / h2) + G * (h2 + k2) / 2 * (k2 - h2 + 0.5 * (k1 - h1))

        return bisect(momentum, 0.5, 3)

    def momentum(k1):
        return q1**2 * (1 / k1 - 1 / h1) + G * (h1 + k1) / 2 * (k1 - h1 + lower(k1) - h2)

    k1 = bisect(momentum, 0.6, 2)
    return (h1, q1, h2, q2, 0), (k1, q1, lower(k1), q2, 0)


def standing_jump_in_shear():
    """From 0.02 to 0.03. Mass, momentum and energy give the discharge and the stress after it."""
    h, k, before = 0.02, 0.03, 1e-4

    def flow(after):
        return np.sqrt((G * (k**2 - h**2) / 2 + k * after - h * before) / (1 / h - 1 / k))

    def energy(after):
        m = flow(after)
        return ((m / k) ** 2 - (m / h) ** 2) / 2 + 1.5 * (after - before) + G * (k - h)

    after = bisect(energy, 1e-4, 1)
    return (h, flow(after) / h, 0, before, 0, 1e-4), (k, flow(after) / k, 0, after, 0, 1e-4)


def standing_jump_in_water():
    wave = WATER.shock((1, 4), 1, bisect(lambda s: WATER.shock((1, 4), 1, s).speeds[0], 0.1, 50))
    return wave.left, wave.right


CONJUGATE = (1, 2 * np.sqrt(G), 0), ((np.sqrt(33) - 1) / 2, 2 * np.sqrt(G), 0)
MACH_2 = 2 * np.sqrt(1.4)
STANDING = [
    riemann(WATER, *standing_jump_in_water(), 0.2),
    riemann(SHALLOW, *CONJUGATE, 0.1),
    riemann(replace(EXNER, parameters={"grass": 0}), *CONJUGATE, 0.1),
    riemann(LAYERS, *standing_jump_in_layers(), 0.1),
    riemann(PHASES, (0.3, 1, 0, 1, 1, MACH_2, 1), (0.3, 1, 0, 1, 8 / 3, 3 * MACH_2 / 8, 4.5), 0.2),
    riemann(SHEAR, *standing_jump_in_shear(), 1.0),
]


def steepest(result):
    """The largest change between two cells near the middle, as a part of the whole jump."""
    u = values(result)
    whole = np.abs(u[-1] - u[0])
    middle = u[len(u) // 2 - 3 : len(u) // 2 + 4, whole > 0]
    return (np.abs(np.diff(middle, axis=0)).max(axis=0) / whole[whole > 0]).max()


# A standing shock with its two sides exchanged obeys the jump conditions, and must open into a fan.
# Its Roe speed is zero too, which must not make the first step huge.
@each_solver
@pytest.mark.parametrize("order", [1, 2])
@each(*STANDING)
def test_no_expansion_shock_at_a_sonic_point(solve, problem, order, solver):
    exchanged = replace(problem, states=problem.states[::-1], breaks=[0.5], end=problem.end / 2)
    result = solve(exchanged.using(order=order, solver=solver, reconstruction="none"))
    assert steepest(result) < 0.1
    assert result.steps > 50


@pytest.mark.parametrize("place", [0.5, 0.5013])
@each(*STANDING)
def test_a_jump_of_speed_zero_stands(solve, problem, place):
    problem = replace(problem, breaks=[place])
    result = solve(problem)
    assert [front["x"] for front in result.fronts] == [pytest.approx(place, abs=1e-10)]
    sides = values(result)[[99, 101]]
    assert sides == pytest.approx(np.array(problem.states), rel=1e-9, abs=1e-12)


@each_solver
@each_reconstruction
@each(*TWO_WAY)
def test_a_mirrored_problem_gives_the_mirrored_result(solve, problem, reconstruction, solver):
    problem = problem.on(60).using(reconstruction=reconstruction, solver=solver)
    image, signs = mirrored(problem)
    result, other = solve(problem), solve(image)
    assert other.steps == result.steps
    assert gap(signs * values(other)[::-1], values(result)) < 1e-9


@each(*TWO_WAY)
def test_a_state_at_rest_sets_no_huge_first_step(solve, problem):
    names = problem.model.unknowns
    states = [
        tuple(0 if name in ODD_IN_X else value for name, value in zip(names, u, strict=True))
        for u in problem.states
    ]
    problem = replace(problem, states=states)
    assert gap(values(solve(problem)), values(solve(problem.using(cfl=0.1)))) < 5e-3


@pytest.mark.parametrize("reconstruction", ["none", "roe", "exact", "tracked"])
@each(*ONE_WAY, *TWO_WAY)
def test_no_absolute_tolerance_in_x_or_t(solve, problem, reconstruction):
    problem = problem.on(60).using(reconstruction=reconstruction)
    plain = values(solve(problem))
    for factor in (1e-9, 1e9):
        assert gap(values(solve(problem.scaled(factor))), plain) < 1e-9


@each(
    riemann(WATER, (1, 1), (1e-33, 1e-33), 0.1),
    riemann(SHALLOW, (1, 0, 0), (1e-33, 0, 0), 0.05),
    riemann(replace(EXNER, parameters={"grass": 0}), (1, 0, 0), (1e-33, 0, 0), 0.05),
    riemann(LAYERS, (1, 0, 1, 0, 0), (1, 0, 1e-33, 0, 0), 0.05),
    riemann(SHEAR, (1, 0, 0, 1e-4, 0, 1e-4), (1e-33, 0, 0, 1e-4, 0, 1e-4), 0.05),
)
def test_nearly_dry_states(solve, problem):
    result = solve(problem)
    depth = 2 if problem.model is LAYERS else 0
    inflow = problem.end if problem.model is WATER else 0
    assert values(result)[:, depth].min() >= 0
    assert values(result)[:, depth].mean() == pytest.approx(0.5013 + inflow, rel=1e-9)
    assert result.steps < 1000


@each_reconstruction
@each(
    riemann(GAS, (1, -2, 1), (1, 2, 1), 0.15),
    riemann(SHALLOW, (1, -7, 0), (1, 7, 0), 0.04),
    riemann(EXNER, (1, -4, 0), (1, 4, 0), 0.04),
    riemann(LAYERS, (0.5, -2, 0.5, -2, 0), (0.5, 2, 0.5, 2, 0), 0.04),
    riemann(PHASES, (0.5, 1, -2, 0.4, 1, -2, 0.4), (0.5, 1, 2, 0.4, 1, 2, 0.4), 0.15),
    riemann(SHEAR, (1, -4, 0, 0.1, 0, 0.1), (1, 4, 0, 0.1, 0, 0.1), 0.04),
)
def test_roes_solver_survives_a_strong_expansion(solve, problem, reconstruction):
    result = solve(problem.using(solver="roe", reconstruction=reconstruction))
    assert np.isfinite(result.u).all()


def test_a_state_that_turns_inadmissible_is_reported_with_its_place(launch):
    # Under gravity alone, the layers slide past each other until the system is no longer hyperbolic.
    layers = replace(LAYERS, parameters={"density_ratio": 0.98})
    state = {"h1": 0.5, "u1": 0.15, "eta2": "0.5 + 0.3*tanh((x - 0.5)/0.05)", "u2": -0.1, "b": 0}
    message = launch(Problem(layers, [state], [], 20.0, 100), status=4).stderr
    assert re.search(r"t = [\d.]+, x = [\d.]+.*hyperbolic", message), message


@each_solver
@pytest.mark.parametrize("order", [1, 2])
@each(
    *(
        Problem(model, [state | {"b": "0.3*x"}], [], 1.0, 23, boundary=("wall", "wall"))
        for model, state in [
            (SHALLOW, {"eta": 1, "q": 0}),
            (EXNER, {"eta": 1, "q": 0}),
            (LAYERS, {"h1": 0.4, "q1": 0, "eta2": 0.6, "q2": 0}),
        ]
    )
)
def test_a_lake_on_a_slope_between_walls_stays_at_rest(solve, problem, order, solver):
    columns = solve(problem.using(order=order, solver=solver)).columns
    assert max(np.abs(columns[name]).max() for name in ODD_IN_X & set(columns)) < 1e-12
