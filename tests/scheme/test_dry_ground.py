"""Shallow water where it enters, leaves or barely covers dry ground."""

import random
from dataclasses import replace

import numpy as np
import pytest
from problems import SHALLOW, Problem

G = 9.81
ROUGH = replace(SHALLOW, parameters={"manning": 0.03})
each_end = pytest.mark.parametrize("inward", [1, -1])


def channel(inward, given, end, state=(0, 0, 0), other="wall"):
    """A flat channel of length 1, with `given` at the end that faces that way."""
    return Problem(SHALLOW, [state], [], end, 400, boundary=(given, other)[::inward])


@each_end
def test_a_discharge_enters_a_dry_channel_at_critical_depth(solve, inward):
    h = solve(channel(inward, {"q": inward * 2.0}, 0.1)).columns["h"][::inward]
    assert h.mean() == pytest.approx(2 * 0.1, rel=1e-12)
    assert h[0] == pytest.approx((2**2 / G) ** (1 / 3), rel=0.03)


@each_end
@pytest.mark.parametrize("name", ["h", "eta"])
def test_a_level_floods_a_dry_channel_with_critical_flow(solve, inward, name):
    h = solve(channel(inward, {name: 0.5}, 0.12)).columns["h"]
    assert h.mean() == pytest.approx(0.5 * np.sqrt(G * 0.5) * 0.12, rel=0.02)


@each_end
def test_a_rapid_stream_is_kept_by_its_discharge_alone(solve, inward):
    stream = (0.1, inward * 0.3, 0)
    result = solve(channel(inward, {"q": stream[1]}, 1.0, stream, "open").on(50))
    assert np.abs(result.u - stream).max() < 1e-12


@each_end
def test_a_pump_draws_no_more_than_a_dam_break_would(solve, inward):
    h = solve(channel(inward, {"q": -inward * 50.0}, 0.2, (1, 0, 0))).columns["h"]
    assert 1 - h.mean() == pytest.approx(8 / 27 * np.sqrt(G) * 0.2, rel=0.02)


@each_end
@pytest.mark.parametrize("film", [0, 1e-8])
def test_a_short_flood_is_not_stepped_over(solve, inward, film):
    flood = {"q": f"t > 1 && t < 2 ? {0.01 * inward}*sin(pi*t)^2 : 0"}
    h = solve(channel(inward, flood, 20.0, (film, 0, 0)).on(20)).columns["h"]
    assert h.mean() == pytest.approx(0.005, rel=0.05)


@each_end
@pytest.mark.parametrize("start", [0, 0.3])
def test_a_river_returns_to_its_normal_depth_after_a_flood(solve, inward, start):
    flood = {"q": f"{inward}*(0.5 + 2*exp(-((t - 200)/50)^2))"}
    state, ends = (start, 0, f"{-0.002 * inward}*x"), (flood, "uniform")[::inward]
    h = solve(Problem(ROUGH, [state], [], 3000.0, 40, (0, 200), ends)).columns["h"]
    assert h == pytest.approx((0.5 * 0.03 / np.sqrt(0.002)) ** 0.6, rel=1e-3)


def test_a_slope_drains_until_no_wave_sets_the_time_step(solve):
    puddle = Problem(SHALLOW, [(0.1, 0, "0.5*x"), (0, 0, "0.5*x")], [0.5], 30.0, 100)
    result = solve(puddle)
    assert result.columns["h"].max() < 1e-11
    assert result.steps < 3000  # The layer outside slides ever faster, and must not come back in.


def test_a_film_starts_to_slide_although_its_waves_are_slow(solve):
    film = Problem(SHALLOW, [(1e-6, 0, "0.377*sin(9.096*x)")], [], 2.0, 75, boundary=("wall",) * 2)
    assert solve(replace(film, model=ROUGH)).columns["h"].mean() == pytest.approx(1e-6, rel=1e-9)
    assert solve(film).columns["h"].mean() == pytest.approx(1e-6, rel=1e-9)


@pytest.mark.long
def test_a_film_on_the_brink_of_a_cliff_does_not_set_the_time_step(track):
    states = [(0.6452, 0, -0.4675), (0, 0, "0.374*sin(10.44*x)")]
    ends = {"q": "0.385*sin(7.252*t)"}, {"eta": "0.1412*sin(6.986*t)"}
    track(Problem(ROUGH, states, [0.21985], 2.0, 200, boundary=ends))


def random_end(rng):
    size = rng.random()
    wave = f"{size!r}*sin({rng.uniform(1, 10)!r}*t)"
    return rng.choice(
        ["wall", {"h": size}, {"h": 0}, {"eta": wave}, {"q": 2 * size - 1}, {"q": wave}]
    )


def test_tides_and_floods_over_random_ground_stay_bounded(solve, trials):
    rng = random.Random(7)
    for _ in range(trials(40)):
        wavy = f"{rng.uniform(0, 0.5)!r}*sin({rng.uniform(2, 30)!r}*x)"
        bed = rng.choice([0, wavy, f"{rng.uniform(-1, 1)!r}*x"])
        states = [(rng.choice([0, 0, rng.random()]), 0, bed) for _ in range(2)]
        model, ends = rng.choice([SHALLOW, ROUGH]), (random_end(rng), random_end(rng))
        problem = Problem(model, states, [rng.random()], 2.0, 50, boundary=ends)
        result = solve(problem)
        assert 0 <= result.u[:, 0].min() <= result.u[:, 0].max() < 6, problem.text()
        assert result.steps < 4000, problem.text()
