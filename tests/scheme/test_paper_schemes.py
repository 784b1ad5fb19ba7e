"""The paper's own schemes, on its tests and on problems like them."""

import random

import numpy as np
import pytest
from problems import (
    BURGERS,
    GAS,
    PAPER,
    SHALLOW,
    SMOOTH_COMPRESSIONS,
    WATER,
    Problem,
    observed_order,
)

EXACT = [("burgers-1", "roe"), ("gas-1", "roe"), ("water-1", "roe")]
EXACT += [("burgers-2", "exact"), ("burgers-3", "exact")]


@pytest.mark.parametrize("cross_edges", [True, False])
@pytest.mark.parametrize("solver", ["roe", "godunov"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("name", "reconstruction"), EXACT)
@pytest.mark.long
def test_isolated_shocks_are_exact(solve, name, reconstruction, order, solver, cross_edges):
    problem = PAPER[name].using(
        reconstruction=reconstruction, order=order, solver=solver, cross_edges=cross_edges
    )
    assert solve(problem).error(problem.riemann_solution()) < 1e-11


@pytest.mark.parametrize("scale", [1e-9, 1, 1e6])
@pytest.mark.parametrize(
    ("model", "reconstruction"),
    [(BURGERS, "exact"), (GAS, "exact"), (WATER, "exact"), (GAS, "roe"), (WATER, "roe")],
)
@pytest.mark.long
def test_random_isolated_shocks_are_exact_at_any_scale(solve, model, reconstruction, scale):
    rng = random.Random(f"{model.name} {scale}")
    for family in model.families:
        for strength in (1e-7, 1e-3, 0.3, 50):
            wave = model.shock(model.random_state(rng), family, strength * rng.uniform(0.5, 1))
            end = 0.3 / max(abs(wave.speeds[0]), 1)
            problem = Problem(
                model,
                [wave.left, wave.right],
                [rng.uniform(0.4, 0.6) * scale],
                end * scale,
                domain=(0.0, scale),
            ).using(reconstruction=reconstruction, order=rng.choice([1, 2]))
            error = solve(problem).relative_error(problem.riemann_solution())
            assert error < 1e-10, problem.text()


@pytest.mark.parametrize(
    ("name", "reconstruction", "bound"),
    [
        ("burgers-4", "exact", 2.5e-3),
        ("gas-2", "roe", 4e-3),
        ("gas-3", "roe", 5e-3),
        ("water-2", "roe", 6e-3),
        ("water-3", "roe", 2e-3),
    ],
)
@pytest.mark.long
def test_several_waves(solve, name, reconstruction, bound):
    problem = PAPER[name].using(reconstruction=reconstruction)
    assert solve(problem).error(problem.riemann_solution()) < bound


@pytest.mark.parametrize(("name", "solver"), [("gas-1", "roe"), ("burgers-2", "godunov")])
@pytest.mark.long
def test_standard_schemes_converge_to_the_wrong_shock(solve, name, solver):
    problems = [PAPER[name].using(reconstruction="none", solver=solver).on(n) for n in (1000, 2000)]
    coarse, fine = (solve(p).error(p.riemann_solution()) for p in problems)
    assert coarse > 0.1
    assert fine > 0.95 * coarse


@pytest.mark.parametrize("solver", ["roe", "godunov", "hll"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("reconstruction", ["none", "roe", "exact", "tracked"])
@pytest.mark.long
def test_stationary_solution_stays_at_rest(solve, reconstruction, order, solver):
    problem = Problem(BURGERS, [("sin(x)", "1 - sin(x)")], [], 1.0)
    mean = -np.diff(np.cos(problem.edges())) * problem.cells
    result = solve(problem.using(reconstruction=reconstruction, order=order, solver=solver))
    assert result.error(np.array([mean, 1 - mean]).T) < 1e-12


@pytest.mark.parametrize("reconstruction", ["none", "roe", "exact", "tracked"])
@pytest.mark.parametrize("problem", SMOOTH_COMPRESSIONS, ids=lambda p: p.model.name)
@pytest.mark.long
def test_smooth_compression_keeps_second_order(solve, problem, reconstruction):
    order, results = observed_order(solve, problem.using(reconstruction=reconstruction), 400)
    assert order >= 1.85
    assert not any(result.fronts for result in results)


@pytest.mark.parametrize("cross_edges", [True, False])
def test_isolated_shocks_are_exact_on_a_coarse_mesh(solve, cross_edges):
    for name, reconstruction in EXACT:
        problem = PAPER[name].on(41).using(reconstruction=reconstruction, cross_edges=cross_edges)
        assert solve(problem).error(problem.riemann_solution()) < 1e-11


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("reconstruction", ["none", "roe", "exact"])
def test_roe_does_not_drain_a_dense_cell_beside_a_light_one(solve, reconstruction, order):
    states = [GAS.state(3, 0, 30), GAS.state(0.11, 0, 0.012)]
    problem = Problem(GAS, states, [0.5], 0.02, 100).using(order=order)
    result = solve(problem.using(reconstruction=reconstruction))
    # No shock compresses this gas more than sixfold; the standard scheme overshoots that a little.
    assert result.u[:, 0].min() > 0.11 / 6 / 3
    assert result.steps < 2 * solve(problem.using(cfl=0.5)).steps


@pytest.mark.parametrize("reconstruction", ["roe", "exact"])
def test_a_marked_cell_does_not_stray_in_thin_water(solve, reconstruction):
    states = [(0.7, 3.1, 0), (0.32, 0.33, 0)]
    problem = Problem(SHALLOW, states, [0.173], 0.04, 200, boundary=("wall", "wall"))
    problem = problem.using(solver="godunov", cfl=0.9)
    steps = [solve(problem.using(reconstruction=kind)).steps for kind in (reconstruction, "none")]
    assert steps[0] < 1.25 * steps[1]
