"""Solutions with fans and smooth parts converge to the right limit."""

import random
import subprocess
from itertools import pairwise

import numpy as np
import pytest
from problems import (
    BURGERS,
    GAS,
    MODELS,
    PAPER,
    Problem,
    coarsened,
    order_of,
    riemann_problem,
)
from references import NoSolutionError


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
@pytest.mark.long
def test_random_riemann_problems_with_fans(track, model):
    rng, solved = random.Random(model.name), 0
    while solved < 8:
        left, right = model.random_state(rng), model.random_state(rng)
        try:
            if not any(wave.kind == "fan" for wave in model.solve(left, right)):
                continue
        except NoSolutionError:
            continue
        problem = riemann_problem(model, left, right, 800, rng)
        assert track(problem).relative_error(problem.riemann_solution()) < 3e-3, problem.text()
        solved += 1


@pytest.mark.parametrize("place", [0.5, 0.5004])
@pytest.mark.parametrize(
    ("left", "right", "end"),
    [
        ((1, -2, 0.4), (1, 2, 0.4), 0.15),
        ((1, -2, 0.4), (1, 2, 0.4), 0.6),
        ((1, 0, 1000), (1, 0, 0.01), 0.012),
        ((1, 0, 0.01), (1, 0, 100), 0.035),
    ],
)
@pytest.mark.long
def test_strong_fans(track, left, right, end, place):
    problem = Problem(GAS, [GAS.state(*left), GAS.state(*right)], [place], end, 800)
    assert track(problem).relative_error(problem.riemann_solution()) < 5e-3


def test_a_true_vacuum_is_reported(launch):
    problem = Problem(GAS, [GAS.state(1, -5, 0.4), GAS.state(1, 5, 0.4)], [0.5], 0.1, 100)
    message = launch(problem, status=4).stderr
    assert "vacuum" in message
    assert "x = 0.5" in message


def forming_shocks(x):
    return GAS.state(np.ones_like(x), -2 * np.tanh((x - 0.5) / 0.05), 1)


def shock_into_wave(x):
    tau = 8 + 2 * np.sin(40 * x) * np.exp(-(((x - 0.45) / 0.1) ** 2))
    ahead = np.array(GAS.state(tau, np.zeros_like(x), 0.1))
    return np.where(x < 0.2, np.array(PAPER["gas-1"].states[0])[:, None], ahead)


FORMING = Problem(GAS, [{"tau": 1, "u": "-2*tanh((x - 0.5)/0.05)", "p": 1}], [], 0.1)
WAVY = {"tau": "8 + 2*sin(40*x)*exp(-((x - 0.45)/0.1)^2)", "u": 0, "p": 0.1}
INTO_WAVE = Problem(GAS, [PAPER["gas-1"].states[0], WAVY], [0.2], 1.1)


@pytest.mark.parametrize(
    ("problem", "initial"), [(FORMING, forming_shocks), (INTO_WAVE, shock_into_wave)]
)
@pytest.mark.long
def test_gas_agrees_with_a_conservative_scheme(track, build_dir, problem, initial):
    cells = 12800
    start = np.array(initial((np.arange(cells) + 0.5) / cells))
    command = [build_dir / "tests/conservative_gas", str(cells), str(problem.end)]
    output = subprocess.run(command, input=start.tobytes(), capture_output=True, check=True).stdout
    reference = np.frombuffer(output).reshape(3, cells).T
    # From some 200 cells on, most of the difference is the reference's own smeared shock.
    errors = [track(problem.on(n)).error(coarsened(reference, n)) for n in (100, 200, 1600)]
    assert errors[0] > max(errors[1:])
    assert errors[-1] < 1.5e-3


def forming_burgers_shock(edges, end):
    """The solution from w = u + v = 2 - tanh((x - 0.3) / 0.05) and u = 0.8 w.

    w obeys Burgers' equation, so by symmetry its shock forms at t = 0.05 and moves at speed 2.
    The share u / w stands still, and changes only where that shock passes.
    """

    def total(x, t, side):
        low, high = (
            (x - 3 * t, np.minimum(x - t, 0.3)) if side < 0 else (np.maximum(x - 3 * t, 0.3), x - t)
        )
        for _ in range(50):
            foot = (low + high) / 2
            beyond = foot + t * (2 - np.tanh((foot - 0.3) / 0.05)) > x
            low, high = np.where(beyond, low, foot), np.where(beyond, foot, high)
        return 2 - np.tanh((foot - 0.3) / 0.05)

    shock = 0.3 + 2 * end
    cuts = np.union1d(edges, [shock])
    nodes, weights = np.polynomial.legendre.leggauss(4)
    x = (cuts[:-1, None] + cuts[1:, None]) / 2 + np.diff(cuts)[:, None] / 2 * nodes
    w = np.where(x < shock, total(x, end, -1), total(x, end, 1))
    passed = np.maximum((x - 0.3) / 2, 0.05)
    behind, ahead = total(0.3 + 2 * passed, passed, -1), total(0.3 + 2 * passed, passed, 1)
    share = 0.5 + 0.3 * ahead / behind * np.exp((behind - ahead) / 2)
    u = w * np.where((x > 0.4) & (x < shock), share, 0.8)
    content = np.array([u @ weights, (w - u) @ weights]).T * np.diff(cuts)[:, None] / 2
    return np.add.reduceat(content, np.searchsorted(cuts, edges[:-1])) / np.diff(edges)[:, None]


@pytest.mark.long
def test_a_forming_burgers_shock_follows_the_viscous_path(track):
    total = "(2 - tanh((x - 0.3)/0.05))"
    problem = Problem(BURGERS, [(f"0.8*{total}", f"0.2*{total}")], [], 0.2731)
    meshes = [200, 400, 800, 1600, 3200]
    errors = [
        track(problem.on(n)).error(forming_burgers_shock(problem.on(n).edges(), problem.end))
        for n in meshes
    ]
    assert order_of(meshes, errors) >= 1, errors


@pytest.mark.long
def test_a_shock_that_fades_is_dropped(solve):
    pulse = Problem(BURGERS, [(1, 1), (1.02, 1.02), (1, 1)], [0.1, 0.11], 0.05, 100)
    pulse.boundary = ("periodic", "periodic")
    assert [front["kind"] for front in solve(pulse).fronts] == ["shock"]
    pulse.end = 60
    assert not solve(pulse).fronts


HUMP = "exp(-((x - 0.5)/0.08)^2)"
GAS_BEHIND = {"tau": 2.09836065573770281, "u": 2.3046638387921279, "p": 1}


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "behind", "ahead", "end"),
    [
        # A field that stands still keeps every error that the shock leaves in it.
        (BURGERS, (2, 2), (f"1 + 0.2*{HUMP}", f"1 - 0.1*{HUMP}"), 0.15),
        (GAS, GAS_BEHIND, {"tau": f"8*(1 + 0.1*{HUMP})", "u": 0, "p": 0.1}, 1.2),
    ],
    ids=["coupled-burgers", "lagrangian-gas"],
)
def test_a_shock_that_runs_into_smooth_data(solve, model, behind, ahead, end):
    problem, meshes = Problem(model, [behind, ahead], [0.1], end), (200, 400, 800, 1600)
    results = [solve(problem.on(cells)) for cells in meshes]
    gaps = [a.error(coarsened(b.u, len(a.u))) for a, b in pairwise(results)]
    assert order_of(meshes[:-1], gaps) > 1.8
