"""Shallow water against closed forms, under its default scheme."""

import random
from dataclasses import replace

import numpy as np
import pytest
from problems import SHALLOW, Problem, Result, averages, order_of

G = 9.81
BUMP = "max(0, 0.2 - 0.05*(x - 10)^2)"
ROUGH = "0.3*sin(7*x)*cos(31*x) + 0.02*x + (sin(3*x) > 0.5 ? 0.2 : 0)"
WALLS = ("wall", "wall")


def root(function, low, high):
    """Bisection, on numbers or arrays; the function is negative at `low`."""
    for _ in range(70):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return middle


def depth_error(result, exact):
    edges = result.problem.edges()
    return np.abs(result.columns["h"] - averages(exact, edges)) @ np.diff(edges)


@pytest.mark.parametrize("cells", [37, 400])
@pytest.mark.parametrize(
    ("level", "bed"), [(0.5, BUMP), (0.1, BUMP), (2.0, ROUGH), (0.3, ROUGH)], ids=str
)
@pytest.mark.long
def test_a_lake_stays_at_rest(solve, level, bed, cells):
    lake = Problem(SHALLOW, [{"eta": level, "q": 0, "b": bed}], [], 20.0, cells, (0, 25), WALLS)
    result = solve(lake)
    wet = result.columns["h"] > 1e-12
    assert np.abs(result.columns["eta"][wet] - level).max() < 1e-12
    assert np.abs(result.columns["q"]).max() < 1e-12
    assert all(front["left"]["b"] != front["right"]["b"] for front in result.fronts)
    assert all(front["speed"] == 0 for front in result.fronts)


@pytest.mark.long
def test_steep_slopes_leave_small_pools_at_rest(solve):
    lake = Problem(SHALLOW, [{"eta": 0.3, "q": 0, "b": ROUGH}], [], 20.0, 400, (0, 25), WALLS)
    assert np.abs(solve(lake.using(alpha=2, cfl=0.9)).columns["q"]).max() < 1e-12


@pytest.mark.parametrize("path", ["bernoulli", "segments"])
def test_a_lake_stays_at_rest_over_steps_and_round_a_cliff(solve, path):
    states = [{"eta": 1, "q": 0, "b": bed} for bed in (0, 0.6, "0.3*x", 1.5, -2)]
    result = solve(
        Problem(SHALLOW, states, [0.2, 0.413, 0.6017, 0.8], 2.0, 90, (0, 1), WALLS, path)
    )
    assert np.abs(result.columns["q"]).max() < 1e-12


def slowing(h, outer):
    """By how much a fan or a shock slows the flow towards it, from the depth `outer` to h."""
    if h < outer:
        return 2 * (np.sqrt(G * h) - np.sqrt(G * outer))
    return (h - outer) * np.sqrt(G * (h + outer) / (2 * h * outer))


def depths_beside_step(path):
    def other_side(h):
        q = -h * slowing(h, 4)
        return q, root(lambda k: k * slowing(k, 1) - q, 1.0, 4.0)

    def imbalance(h):
        q, k = other_side(h)
        if path == "bernoulli":
            return (q / h) ** 2 / 2 - (q / k) ** 2 / 2 + G * (h - k - 1)
        return q**2 / h - q**2 / k + G * (h + k) / 2 * (h - k - 1)

    h = root(imbalance, 2.5, 3.9)
    return h, other_side(h)[1]


@pytest.mark.parametrize("place", [10.0, 10.011])
@pytest.mark.parametrize("path", ["bernoulli", "segments"])
@pytest.mark.long
def test_dam_break_over_a_step(solve, path, place):
    problem = Problem(SHALLOW, [(4, 0, 0), (1, 0, 1)], [place], 1.0, 800, (0, 20), path=path)
    h = solve(problem).columns["h"]
    west, east = depths_beside_step(path)
    assert np.abs(h[380:400] - west).max() < 3e-4
    assert np.abs(h[401:420] - east).max() < 3e-4


def dam_break(deep, shallow, place, time):
    """Ritter's and Stoker's depths."""
    c = np.sqrt(G * deep)
    middle, speed = 0, 2 * c
    if shallow > 0:
        middle = root(lambda h: slowing(h, deep) + slowing(h, shallow), shallow, deep)
        speed = middle * slowing(middle, shallow) / (middle - shallow)

    def depth(x):
        fan = np.maximum(2 * c - (x - place) / time, 0) ** 2 / (9 * G)
        return np.where(x - place < speed * time, np.clip(fan, middle, deep), shallow)

    return depth


@pytest.mark.parametrize("ahead", [0, 1e-33, 1e-9])
@pytest.mark.long
def test_dam_break_on_a_dry_bed(solve, ahead):
    result = solve(Problem(SHALLOW, [(1, 0, 0), (ahead, 0, 0)], [0.5], 0.06, 800))
    assert depth_error(result, dam_break(1, 0, 0.5, 0.06)) <= 2e-3
    assert result.columns["h"].min() >= 0
    assert result.columns["h"].mean() == pytest.approx((1 + ahead) / 2, abs=1e-14)


@pytest.mark.long
def test_stoker(solve):
    problem = Problem(SHALLOW, [(0.005, 0, 0), (0.001, 0, 0)], [5.0], 6.0, domain=(0, 10))
    meshes = [100, 400, 1600]
    errors = [depth_error(solve(problem.on(n)), dam_break(0.005, 0.001, 5, 6)) for n in meshes]
    assert order_of(meshes, errors) > 0.85, errors
    assert errors[-1] < 2e-5


def steady_depth(q, outlet, regime):
    """Bernoulli's cubic over the bump."""
    critical = (q * q / G) ** (1 / 3)

    def head(h):
        return h + q * q / (2 * G * h * h)

    def depth(x, energy, is_rapid):
        bed = np.maximum(0, 0.2 - 0.05 * (x - 10) ** 2)
        far = np.where(is_rapid, 1e-3, 10) + 0 * x
        return root(lambda h: head(h) + bed - energy, critical + 0 * x, far)

    if regime == "subcritical":
        return lambda x: depth(x, head(outlet), False)
    choked = head(critical) + 0.2

    def momentum_gain(x):
        after, before = depth(x, head(outlet), False), depth(x, choked, True)
        return q * q * (1 / after - 1 / before) + G / 2 * (after**2 - before**2)

    jump = root(momentum_gain, 11.2, 12.0) if regime == "jump" else 25
    return lambda x: np.where(x < jump, depth(x, choked, x > 10), depth(x, head(outlet), False))


@pytest.mark.parametrize(
    ("regime", "q", "outlet", "end", "order"),
    [
        ("subcritical", 4.42, 2.0, 320.0, 1.8),
        ("transcritical", 1.53, 0.66, 120.0, 1.8),
        ("jump", 0.18, 0.33, 500.0, 0.9),
    ],
)
@pytest.mark.long
def test_steady_flow_over_a_bump(solve, regime, q, outlet, end, order):
    start = [{"eta": outlet, "q": 0, "b": BUMP}]
    problem = Problem(SHALLOW, start, [], end, domain=(0, 25), boundary=({"q": q}, {"h": outlet}))
    meshes = [200, 400, 800]
    errors = [depth_error(solve(problem.on(n)), steady_depth(q, outlet, regime)) for n in meshes]
    assert order_of(meshes, errors) >= order, errors
    assert errors[-1] < 2e-3


def on_slope(depth, speed, end):
    model = replace(SHALLOW, parameters={"manning": 0.03})
    return Problem(model, [{"h": depth, "u": speed, "b": "1 - 0.01*x"}], [], end, 50, (0, 100))


def normal_speed(depth):
    return depth ** (2 / 3) * 0.1 / 0.03


@pytest.mark.parametrize("depth", [2.0, 0.1, 1e-3, 1e-5])
@pytest.mark.long
def test_uniform_flow_on_a_slope_is_reached_and_kept_however_stiff(solve, depth):
    result = solve(on_slope(depth, 0, 2000.0))
    assert result.columns["u"] == pytest.approx(normal_speed(depth), rel=1e-6)
    assert result.columns["h"] == pytest.approx(depth, rel=1e-6)


def test_friction_is_of_second_order(solve):
    exact = normal_speed(0.5) * np.tanh(G * 0.01 * 20 / normal_speed(0.5))
    meshes = [125, 250, 500]  # On coarser ones, time.max_step sets the step.
    errors = [
        np.abs(solve(on_slope(0.5, 0, 20.0).on(n)).columns["u"] - exact).max() for n in meshes
    ]
    assert order_of(meshes, errors) >= 1.8, errors


@pytest.mark.long
def test_shores_move_with_thackers_solution(solve):
    state = {"h": "max(0, 0.5 - 0.5*(x - 1.5)^2)", "u": 0, "b": "0.5*(x - 2)^2 - 0.5"}
    problem = Problem(SHALLOW, [state], [], 4 * np.pi / np.sqrt(G), domain=(0, 4))
    meshes = [100, 200, 400]
    results = [solve(problem.on(n)) for n in meshes]
    errors = [depth_error(r, lambda x: np.maximum(0, 0.5 - 0.5 * (x - 1.5) ** 2)) for r in results]
    assert order_of(meshes, errors) > 1.3, errors
    # The water moves at up to 1.57 m/s and its waves at 2.22 m/s more; thin films may not race.
    assert results[-1].steps < 1.25 * problem.end * 3.8 / (0.5 * 0.01)


def test_floods_over_random_ground_keep_their_water(solve, trials, tmp_path):
    rng = random.Random(5)
    for _ in range(trials(60)):
        slope = f"{rng.uniform(0, 0.5)!r}*sin({rng.uniform(2, 30)!r}*x)"
        states = [
            {
                "h": rng.choice([0, 0, 1e-6, rng.random(), rng.random(), rng.random()]),
                "u": rng.uniform(-3, 3),
                "b": rng.choice([0, slope, slope, rng.uniform(-1, 1)]),
            }
            for _ in range(rng.randrange(2, 9))
        ]
        problem = Problem(
            replace(SHALLOW, parameters={"manning": rng.choice([0, 0, 0.03])}),
            states,
            sorted(rng.random() for _ in states[1:]),
            0.5,
            rng.choice([20, 75, 200]),
            boundary=rng.choice([WALLS, ("periodic",) * 2]),
            path=rng.choice(["bernoulli", "segments"]),
        )
        end = solve(problem, "--set", "output.times=[0]")
        start = Result(problem, tmp_path / "out", "frame-0001.csv")
        assert end.u[:, 0].min() >= 0, problem.text()
        assert end.u[:, 0].mean() == pytest.approx(start.u[:, 0].mean(), abs=1e-12), problem.text()
        assert (end.u[:, 2] == start.u[:, 2]).all(), problem.text()
        assert end.steps < 25 * problem.cells, problem.text()


def test_a_negative_depth_is_refused_with_its_place(launch):
    message = launch(Problem(SHALLOW, [("0.5 - x", 0, 0)], [], 1.0, 10), status=2).stderr
    assert "h must not be negative" in message
    assert "x = 0.5" in message
