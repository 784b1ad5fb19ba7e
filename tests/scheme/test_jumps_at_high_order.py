"""Orders 3 and 5 across a tracked jump, in L1 over the whole domain."""

from dataclasses import replace

import numpy as np
import pytest
from problems import BURGERS, GAS, SHALLOW, WATER, Named, Problem, Result, coarsened
from random_problems import mirrored

HUMP = "exp(-((x - 0.5)/0.08)^2)"
UNIT_WATER = replace(SHALLOW, parameters={"g": 1})
EULER = Named("euler", ("rho", "momentum", "energy"))
GAS_BEHIND = {"tau": 2.09836065573770281, "u": 2.3046638387921279, "p": 1}
MACH_3 = {"rho": 27 / 7, "u": 4 * 35**0.5 / 9, "p": 31 / 3}
BORE_OVER_BED = Problem(
    UNIT_WATER, [(2, 3**0.5, 0), (f"1 - 0.1*{HUMP}", 0, f"0.1*{HUMP}")], [0.1], 0.3
)
PROBLEMS = {
    # A field that stands still keeps every error that the shock leaves in it.
    "burgers": Problem(BURGERS, [(2, 2), (f"1 + 0.2*{HUMP}", f"1 - 0.1*{HUMP}")], [0.1], 0.15),
    "gas": Problem(GAS, [GAS_BEHIND, {"tau": f"8*(1 + 0.1*{HUMP})", "u": 0, "p": 0.1}], [0.1], 1.0),
    "water": Problem(
        WATER, [(1, 1), (f"1.8 + 0.05*{HUMP}", 0.530039370688997)], [0.1], 0.3, domain=(-0.4, 1.4)
    ),
    "entropy": Problem(EULER, [MACH_3, {"rho": f"1 + 0.05*{HUMP}", "u": 0, "p": 1}], [0.1], 0.17),
    "bed": BORE_OVER_BED,
    "contact": Problem(
        EULER,
        [{"rho": 1, "u": 0.2, "p": f"1 + 0.01*{HUMP}"}, {"rho": 3, "u": 0.2, "p": 1}],
        [0.9],
        0.5,
        domain=(-0.5, 1.5),
    ),
}


def order_between(solve, problem, cells, *arguments):
    coarse, middle, fine = (solve(problem.on(cells * k), *arguments) for k in (1, 2, 4))
    assert len(fine.fronts) == 1
    gaps = coarse.error(coarsened(middle.u, cells)), middle.error(coarsened(fine.u, 2 * cells))
    return np.log2(gaps[0] / gaps[1]), fine


@pytest.mark.long
@pytest.mark.parametrize(("order", "least"), [(3, 2.7), (5, 3)])
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_jump_that_runs_into_smooth_data(solve, name, order, least):
    found, fine = order_between(solve, PROBLEMS[name].using(order=order), 200)
    assert found > least
    assert fine.error(solve(PROBLEMS[name].on(800).using(order=2)).u) < 1e-4


@pytest.mark.long
def test_a_source_beside_the_shock(solve):
    rain = f'source={{h="0.1*t*h*{HUMP}"}}'
    found, _ = order_between(solve, BORE_OVER_BED.using(order=5), 200, "--set", rain)
    assert found > 3.5


@pytest.mark.long
def test_a_shock_on_a_slope_against_the_formula_of_hopf_and_lax(solve):
    """The sum w of the two unknowns obeys Burgers' equation. Its integral is a minimum over y."""
    state = "0.25 + 0.1*sin(6*x)"
    problem = Problem(BURGERS, [(1, 1), (state, state)], [0.2], 0.3, domain=(0, 2)).using(order=5)

    def integral(x, t=problem.end):
        y = x
        for _ in range(100):
            y = x - t * (0.5 + 0.2 * np.sin(6 * y))
        ahead = 0.5 * (y - 0.2) - (np.cos(6 * y) - np.cos(1.2)) / 30 + (x - y) ** 2 / (2 * t)
        return np.minimum(2 * (x - 0.2) - 2 * t, ahead)

    errors = []
    for cells in (100, 200, 400):
        edges = problem.on(cells).edges()
        exact = np.diff(integral(edges)) / np.diff(edges)
        errors.append(np.abs(solve(problem.on(cells)).u.sum(axis=1) - exact).mean())
    assert np.log2(errors[0] / errors[2]) / 2 > 3.5


@pytest.mark.parametrize("order", [3, 5])
def test_totals_and_mirror_images(solve, tmp_path, order):
    states = [{"h": f"{h} + 0.1*sin(2*pi*x)", "q": 0.1, "b": 0} for h in (1, 1.5, 1)]
    ring = Problem(UNIT_WATER, states, [-0.2, 0.13], 1.5, 150, (-0.5, 0.5), ("periodic",) * 2)
    end = solve(ring.using(order=order), "--set", "output.times=[0]").u
    start = Result(ring, tmp_path / "out", "frame-0001.csv").u
    assert np.abs((end - start).mean(axis=0)).max() < 1e-14
    image = solve(mirrored(ring, ("q",)).using(order=order)).u
    assert np.abs(image[::-1] * [1, -1, 1] - end).max() < 1e-8


def test_a_standing_contact_leaves_the_data_beside_it_alone(solve, tmp_path):
    states = [{"tau": f"{tau} + 0.3*sin(9*x)", "u": 0, "p": 1} for tau in (1, 2)]
    problem = Problem(GAS, states, [0.513], 2, 50, boundary=("wall", "wall")).using(order=5)
    end = solve(problem, "--set", "output.times=[0]").u
    assert np.abs(end - Result(problem, tmp_path / "out", "frame-0001.csv").u).max() < 1e-12
