"""With model.epsilon, a run solves the viscous equations themselves."""

import json

import numpy as np
import pytest
from problems import SHALLOW, Problem, averages, order_of, toml
from random_problems import named

TWO_TEMPERATURES = named("two-temperature-gas", "tau u e1 e2", viscosity_share=0.9)
GAS = named("lagrangian-gas", "tau u e")
VISCOUS_GAS = {"viscosity": [[0, 0, 0], [0, 1, 0], [0, 0, 0]], "dissipation": [0, 0, "u_x^2"]}


def viscous(epsilon, **keys):
    keys["epsilon"] = epsilon
    return [word for key, value in keys.items() for word in ("--set", f"model.{key}={toml(value)}")]


@pytest.mark.long
def test_a_travelling_wave_converges_at_order_two(solve):
    """With u = v, their sum w solves Burgers' equation w_t + w w_x = epsilon w_xx."""
    half = "(2 - tanh(x/0.1))/2"
    errors = []
    for cells in (100, 200, 400):
        problem = Problem(
            named("coupled-burgers", "u v"), [(half, half)], [], 0.25, cells, (-1, 1.5)
        )
        found = solve(problem, *viscous(0.05, viscosity=[[1, 0], [0, 1]])).u.sum(axis=1)
        exact = averages(lambda x: 2 - np.tanh((x - 0.5) / 0.1), problem.edges())
        errors.append(np.abs(found - exact).mean())
    assert order_of([100, 200, 400], errors) > 1.85


@pytest.mark.long
@pytest.mark.parametrize("epsilon", [1e-2, 3e-3, 1e-3, 1e-4, 1e-6])
def test_a_small_epsilon_gives_the_tracked_shock_resolved_or_not(solve, epsilon):
    states = [(1, 1.5, 2.5, 1.5), (1, -1.5, 2.5, 1.5)]
    problem = Problem(TWO_TEMPERATURES, states, [0], 0.3, 400, (-1, 1))
    behind = solve(problem).u[290]
    assert solve(problem, *viscous(epsilon)).u[280:300, 2:].mean(0) == pytest.approx(
        behind[2:], rel=0.01
    )


@pytest.mark.long
@pytest.mark.parametrize("epsilon", [0.1, 0.04, 0.02, 0.014, 0.01, 0.006])
def test_a_strong_shock_keeps_its_state_as_its_profile_narrows_to_a_few_cells(solve, epsilon):
    states = [(1, 2.5, 2.5, 1.5), (1, -2.5, 2.5, 1.5)]
    problem = Problem(TWO_TEMPERATURES, states, [0.5], 0.1, 400)
    behind = solve(problem).u[280, 2]
    assert solve(problem, *viscous(epsilon)).u[270:290, 2].mean() == pytest.approx(
        behind, rel=0.025
    )


@pytest.mark.parametrize("ends", ["wall", "periodic"])
def test_a_large_viscosity_does_not_shorten_the_step(solve, ends):
    """A weak sound wave of this viscosity is overdamped: u'' + epsilon k^2 u' + c^2 k^2 u = 0."""
    state = {"tau": 1, "u": "1e-6*sin(2*pi*x)", "p": 1}
    problem = Problem(GAS, [state], [], 0.05, 400, boundary=(ends, ends))
    found = solve(problem, *viscous(1, **VISCOUS_GAS), "--set", "time.max_step=1")
    slow, fast = np.roots([1, 4 * np.pi**2, 1.4 * 4 * np.pi**2])
    height = (slow * np.exp(0.05 * slow) - fast * np.exp(0.05 * fast)) / (slow - fast)
    exact = height * averages(lambda x: np.sin(2 * np.pi * x), problem.edges())
    assert 1e6 * found.u[:, 1] == pytest.approx(exact, abs=3e-4)
    assert found.steps == solve(problem.using(reconstruction="captured")).steps


@pytest.mark.long
def test_given_values_hold_and_the_balance_counts_what_diffuses(solve, tmp_path):
    """Under a drag, the depth between two given levels settles to a straight line."""
    model = named(SHALLOW.name, "h q b", g=1e-6, linear_drag=1e3)
    problem = Problem(model, [(1, 0, 0)], [], 5, 20, boundary=({"h": 2}, {"h": 1}))
    found = solve(problem, *viscous(1, viscosity=[[1, 0, 0], [0, 0, 0], [0, 0, 0]])).columns
    assert found["h"] == pytest.approx(2 - found["x"], abs=2e-3)
    total = json.loads((tmp_path / "out/summary.json").read_text())["balance"]["h"]
    assert abs(total["residual"]) < 1e-12


@pytest.mark.parametrize(
    ("model", "state", "epsilon", "words"),
    [
        (TWO_TEMPERATURES, (1, 0, 1, 1), -1, "at least 0"),
        (SHALLOW, (1, 0, 0), 1, "model.viscosity"),
    ],
)
def test_a_bad_epsilon_is_named(launch, model, state, epsilon, words):
    message = launch(Problem(model, [state], [], 1, 10), *viscous(epsilon), status=2).stderr
    assert "model.epsilon" in message and words in message
