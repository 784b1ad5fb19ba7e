"""The three hand-written models against their equations."""

import tomllib
from collections import Counter
from pathlib import Path

import equations
import numpy as np
import pytest
from c_boundary import Model
from equations import BURGERS, GAMMA, GAS, PAPER_MODELS, WATER, pairs
from numpy.testing import assert_allclose

every_model = pytest.mark.parametrize(("name", "path"), PAPER_MODELS)
PAPER_WAVES = tomllib.loads(Path(__file__).with_name("paper_waves.toml").read_text())


def close(actual, expected, tolerance=1e-13):
    assert_allclose(actual, expected, rtol=0, atol=tolerance * max(1, np.abs(expected).max()))


@every_model
def test_matrix_and_eigensystem(name, path):
    model = Model(name, path)
    for state in equations.states(name, 30, 1):
        a = equations.matrix(name, state)
        close(model.matrix("matrix", state), a)
        speeds, vectors = model.spectrum("eigensystem", state)
        close(speeds, equations.speeds(name, state))
        close(a @ vectors.T, vectors.T * speeds)
        assert np.linalg.matrix_rank(vectors) == model.size


@every_model
def test_roe_property_and_conservation(name, path):
    model = Model(name, path)
    for left, right in pairs(name, 100, 2, spread=2):
        integral = equations.path_integral(name, path, left, right)
        close(model.vector("path_integral", left, right), integral)
        close(model.conserved @ integral, equations.flux(name, right) - equations.flux(name, left))
        roe = model.matrix("roe_matrix", left, right)
        close(roe @ (right - left), integral, 1e-12)
        close(model.matrix("roe_matrix", left, left), equations.matrix(name, left))
        speeds, jumps = model.spectrum("roe_waves", left, right)
        close(jumps.sum(axis=0), right - left, 1e-12)
        close(roe @ jumps.T, jumps.T * speeds, 1e-12)


@pytest.mark.parametrize(("name", "path"), [row for row in PAPER_MODELS if row[1] != "segments"])
def test_the_declared_path_has_that_integral(name, path):
    model = Model(name, path)
    for left, right in pairs(name, 4, 3):
        points = np.array([model.vector("path", s, left, right) for s in np.linspace(0, 1, 401)])
        close(points[[0, -1]], [left, right])
        steps = zip(points[:-1], points[1:], strict=True)
        total = sum(equations.matrix(name, (a + b) / 2) @ (b - a) for a, b in steps)
        close(total, equations.path_integral(name, path, left, right), 2e-5)


def fan_invariants(name, family, state):
    if name == BURGERS:
        return state / sum(state)
    if name == WATER:
        return np.sqrt(state[1] / state[0]) + (0.5 - family) * state[0]
    tau, u, e = state
    escape = 2 * np.sqrt(GAMMA * (GAMMA - 1) * e) / (GAMMA - 1)
    return np.array([np.log(e) + (GAMMA - 1) * np.log(tau), u + (1 - family) * escape])


def check_wave(model, name, path, wave, tolerance):
    before, after = (equations.speeds(name, s)[wave.family] for s in (wave.left, wave.right))
    fastest = max(np.abs(equations.speeds(name, s)).max() for s in (wave.left, wave.right))
    if wave.kind == "fan":
        assert_allclose(wave.speeds, [before, after], rtol=0, atol=1e-9 * fastest)
        speed = sum(wave.speeds) / 2
        inside = model.fan(wave, speed)
        assert abs(equations.speeds(name, inside)[wave.family] - speed) <= 1e-9 * fastest
        for state in (inside, wave.right):
            invariants = (fan_invariants(name, wave.family, s) for s in (state, wave.left))
            close(*invariants, tolerance)
        return
    speed, sizes = wave.speeds[0], np.abs(wave.left) + np.abs(wave.right)
    terms = sum(np.abs(equations.matrix(name, s)) @ np.abs(s) for s in (wave.left, wave.right))
    if name == BURGERS:  # u and v meet in their sum, and share its round-off
        terms = terms.max()
    integral = equations.path_integral(name, path, wave.left, wave.right)
    residual = speed * (wave.right - wave.left) - integral
    assert np.all(np.abs(residual) <= tolerance * (abs(speed) * sizes + terms + np.abs(integral)))
    assert before + 1e-8 * fastest >= speed >= after - 1e-8 * fastest


def solve_and_check(name, path, problems, tolerance):
    model, seen = Model(name, path), Counter()
    for left, right in problems:
        outcome, waves = model.riemann(left, right)
        seen[outcome] += 1
        if outcome != "solved":
            continue
        assert np.array_equal([left] + [w.right for w in waves], [w.left for w in waves] + [right])
        assert np.all(np.diff(np.ravel([wave.speeds for wave in waves])) >= 0)
        for wave in waves:
            check_wave(model, name, path, wave, tolerance)
            seen[wave.family, wave.kind] += 1
    assert seen["none"] == 0
    return seen


@every_model
@pytest.mark.parametrize("spread", [0.5, 3, 12])
def test_every_exact_wave_obeys_its_relations(name, path, spread):
    seen = solve_and_check(name, path, pairs(name, 150, 4, spread), 2e-13)
    for family in {BURGERS: [1], GAS: [0, 2], WATER: [0, 1]}[name]:
        assert seen[family, "shock"] > 0
        assert seen[family, "fan"] > 0


@every_model
@pytest.mark.parametrize("strength", [1e-5, 1e-10, 1e-15])
def test_weak_problems_are_solved_to_round_off(name, path, strength):
    problems = [(a, a + strength * (b - a)) for a, b in pairs(name, 40, 5, spread=0.3)]
    assert solve_and_check(name, path, problems, 1e-14)["solved"] == 40


@pytest.mark.parametrize(
    ("name", "units", "speed_unit"),
    [(BURGERS, [1, 1], 1), (GAS, [-3, 1, 2], 4), (WATER, [1, 3], 2)],
)
@pytest.mark.parametrize("factor", [1e-20, 1e20])
def test_solutions_do_not_depend_on_the_units(name, units, speed_unit, factor):
    model, scale = Model(name), factor ** np.array(units, float)
    for left, right in pairs(name, 40, 6):
        outcome, waves = model.riemann(left, right)
        scaled_outcome, scaled_waves = model.riemann(scale * left, scale * right)
        assert scaled_outcome == outcome
        for wave, scaled in zip(waves, scaled_waves, strict=True):
            close(scaled.right / scale, wave.right)
            close(np.array(scaled.speeds) / factor**speed_unit, wave.speeds)


@pytest.mark.parametrize("test", PAPER_WAVES)
def test_waves_of_the_paper(test):
    case = PAPER_WAVES[test]
    model = Model(case["model"], case.get("path"))
    outcome, waves = model.riemann(case["left"], case["waves"][-1]["right"])
    assert outcome == "solved"
    # The data have 15 digits, which leaves other waves of about that strength.
    waves = [wave for wave in waves if np.abs(wave.right - wave.left).max() > 1e-12]
    for wave, expected in zip(waves, case["waves"], strict=True):
        assert wave.kind == expected["kind"]
        close(wave.speeds, [expected["speeds"][0], expected["speeds"][-1]], 1e-12)
        close(wave.right, expected["right"], 1e-12)


def test_vacuum_starts_where_the_fans_part():
    gas, escape = Model(GAS), 2 * np.sqrt(GAMMA / (GAMMA - 1))
    water = Model(WATER)
    for share, outcome in [(0.999, "solved"), (1.001, "vacuum")]:
        assert gas.riemann([1, -share * escape, 1], [1, share * escape, 1])[0] == outcome
        assert water.riemann([1, 1], [1, (1 + share) ** 2])[0] == outcome


def test_a_fan_that_would_fold_is_refused():
    assert Model(WATER).riemann([5, 5], [4, 9])[0] == "not genuinely nonlinear"


def test_gas_comes_to_rest_at_a_wall():
    model = Model(GAS)
    for state in equations.states(GAS, 20, 7):
        _, waves = model.riemann(state, model.vector("reflect", state))
        assert abs(waves[0].right[1]) < 1e-15
