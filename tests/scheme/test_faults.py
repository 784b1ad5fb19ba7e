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
    """Both layers keep their discharge, and deepen to what their momentum allows."""
    q, before = 1.7, np.array([0.5, 0.5])

    def momentum(after):
        rise = np.array([[1, 1], [0.5, 1]]) @ (after - before)
        return q**2 * (1 / after - 1 / before) + G * (before + after) / 2 * rise

    after = np.array([0.62, 0.62])
    for _ in range(30):
        slopes = [(momentum(after + 1e-7 * unit) - momentum(after)) / 1e-7 for unit in np.eye(2)]
        after -= np.linalg.solve(np.transpose(slopes), momentum(after))
    return [(h1, q, h2, q, 0) for h1, h2 in (before, after)]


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
    wave = WATER.wave(
        (1, 1.5), -1, bisect(lambda h: WATER.wave((1, 1.5), -1, h).speeds[0], 1.01, 3)
    )
    return wave.left, wave.right


CONJUGATE = (1, 2 * np.sqrt(G), 0), ((np.sqrt(33) - 1) / 2, 2 * np.sqrt(G), 0)
MACH_2 = 2 * np.sqrt(1.4)
STANDING = [
    riemann(WATER, *standing_jump_in_water(), 0.2),
    riemann(SHALLOW, *CONJUGATE, 0.1),
    riemann(replace(EXNER, parameters={"grass": 0}), *CONJUGATE, 0.1),
    riemann(LAYERS, *standing_jump_in_layers(), 0.2),
    riemann(PHASES, (0.3, 1, 0, 1, 1, MACH_2, 1), (0.3, 1, 0, 1, 8 / 3, 3 * MACH_2 / 8, 4.5), 0.2),
    riemann(SHEAR, *standing_jump_in_shear(), 1.0),
]


def steepest(result):
    """The largest change of depth or gas density between two cells, near the middle."""
    amount = values(result)[:, 4 if result.problem.model is PHASES else 0]
    middle = amount[len(amount) // 2 - 3 : len(amount) // 2 + 3]
    return np.abs(np.diff(middle)).max() / abs(amount[-1] - amount[0])


# A standing shock with its two sides exchanged obeys the jump conditions, and must open into a fan.
# Its Roe speed is zero too, which must not make the first step huge.
@each_solver
@pytest.mark.parametrize("order", [1, 2])
@each(*STANDING)
@pytest.mark.long
def test_no_expansion_shock_at_a_sonic_point(solve, problem, order, solver):
    exchanged = replace(problem, states=problem.states[::-1], breaks=[0.5], end=problem.end / 2)
    exchanged = exchanged.using(order=order, solver=solver, reconstruction="none")
    coarse, fine = (solve(exchanged.on(cells)) for cells in (40, 160))
    assert steepest(fine) < 0.5 * steepest(coarse)
    assert coarse.steps > 10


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
@pytest.mark.long
def test_a_mirrored_problem_gives_the_mirrored_result(solve, problem, reconstruction, solver):
    problem = problem.on(60).using(reconstruction=reconstruction, solver=solver)
    image, signs = mirrored(problem)
    result, other = solve(problem), solve(image)
    assert other.steps == result.steps
    # The generic solver searches from the left, so it can give up on an edge in one image only.
    bound = 1e-9 if other.fallbacks == result.fallbacks else 1e-5
    assert gap(signs * values(other)[::-1], values(result)) < bound


@each(*TWO_WAY)
@pytest.mark.long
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
    riemann(LAYERS, (1e-33, 0, 1, 0, 0), (1e-33, 0, 0.5, 0, 0), 0.05),
    riemann(SHEAR, (1, 0, 0, 1e-4, 0, 1e-4), (1e-33, 0, 0, 1e-4, 0, 1e-4), 0.05),
)
def test_nearly_dry_states(solve, problem):
    result = solve(problem)
    depth = 2 if problem.model is LAYERS else 0
    inflow = problem.end if problem.model is WATER else 0
    assert values(result)[:, depth].min() >= 0
    left, right = (state[depth] for state in problem.states)
    water = 0.5013 * left + 0.4987 * right + inflow
    assert values(result)[:, depth].mean() == pytest.approx(water, rel=1e-9)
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


@pytest.mark.long
def test_a_state_that_turns_inadmissible_is_reported_with_its_place(launch):
    # The lower layer runs out under the upper one, ever faster, until their interface is unstable.
    message = launch(riemann(LAYERS, (1, 0, 1, 0, 0), (1, 0, 1e-33, 0, 0), 0.05), status=4).stderr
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
@pytest.mark.long
def test_a_lake_on_a_slope_between_walls_stays_at_rest(solve, problem, order, solver):
    columns = solve(problem.using(order=order, solver=solver)).columns
    assert max(np.abs(columns[name]).max() for name in ODD_IN_X & set(columns)) < 1e-12


HUMP = "0.01*exp(-400*(x - 0.5)^2)"


@pytest.mark.parametrize("tilt", [0.3, -0.3])
@each(
    Problem(SHALLOW, [{"eta": f"1 + {HUMP}", "q": 0}], [], 5.0, 60),
    Problem(EXNER, [{"eta": f"1 + {HUMP}", "q": 0}], [], 5.0, 60),
    Problem(LAYERS, [{"h1": f"0.4 + {HUMP}", "q1": 0, "eta2": 0.6, "q2": 0}], [], 5.0, 60),
)
def test_a_wave_leaves_a_lake_on_a_slope_at_rest_between_open_ends(solve, problem, tilt):
    columns = solve(replace(problem, states=[problem.states[0] | {"b": f"{tilt}*x"}])).columns
    depth = sum(columns[name] for name in ("h", "h1", "h2") if name in columns)
    assert np.abs(depth + columns["b"] - 1).max() < 1e-4
    assert max(np.abs(columns[name]).max() for name in ODD_IN_X & set(columns)) < 1e-4
