"""Solutions made of jumps come out to round-off."""

import random
from dataclasses import replace

import numpy as np
import pytest
from problems import BURGERS, GAS, MODELS, PAPER, WATER, Problem, riemann_problem
from references import Gas, NoSolutionError, cell_averages, follow_collisions

JUMPS_ONLY = ["burgers-2", "burgers-3", "gas-1", "gas-2", "water-1", "water-2", "water-3"]


def by_name(model):
    return model.name


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("cells", [50, 1000])
@pytest.mark.parametrize("name", JUMPS_ONLY)
@pytest.mark.long
def test_paper_problems(track, name, cells, order):
    problem = PAPER[name].on(cells).using(order=order)
    result = track(problem)
    assert result.error(problem.riemann_solution()) < 1e-10
    assert not result.fallbacks


def test_summary_lists_the_fronts(solve):
    problem = PAPER["gas-2"].on(77)
    waves = GAS.solve(*problem.states)
    fronts = solve(problem).fronts
    assert [(f["family"], f["kind"]) for f in fronts] == [
        (1, "shock"),
        (2, "contact"),
        (3, "shock"),
    ]
    for front, wave in zip(fronts, waves, strict=True):
        assert front["speed"] == pytest.approx(wave.speeds[0], abs=1e-12)
        assert front["x"] == pytest.approx(0.5 + 0.5 * wave.speeds[0], abs=1e-12)


@pytest.mark.parametrize("model", MODELS, ids=by_name)
def test_random_riemann_problems(track, trials, model):
    rng = random.Random(model.name)
    for _ in range(trials(12)):
        problem = riemann_problem(model, *model.random_jumps(rng), rng.randrange(21, 400), rng)
        problem = problem.scaled(rng.choice([1e-9, 1, 1e9])).using(
            order=rng.choice([1, 2]),
            solver=rng.choice(["roe", "godunov", "hll"]),
            cfl=rng.choice([0.2, 0.5, 0.95]),
        )
        assert track(problem).relative_error(problem.riemann_solution()) < 1e-10, problem.text()


def converging_states(model, rng, count):
    """States joined by shocks that run towards the middle."""
    if model is BURGERS:
        return sorted((model.random_state(rng) for _ in range(count)), key=sum, reverse=True)
    if model is WATER:
        states = [model.random_state(rng)]
        for i in range(count - 1):
            family = 2 if i < (count - 1) / 2 else 1
            states.append(model.shock(states[-1], family, rng.uniform(0.03, 0.15)).right)
        return states
    states = [model.random_state(rng)]
    for i in range(count - 1):
        strength = rng.uniform(0.3, 3)
        if i % 2:
            states.append(model.shock(states[-1], 1, strength).right)
        else:
            states.insert(0, model.shock(states[0], 3, strength).left)
    return states


def colliding_problems(model, rng):
    while True:
        states = converging_states(model, rng, rng.randrange(4, 7))
        spread = rng.choice([0.004, 0.1])
        breaks = sorted(rng.uniform(0.4, 0.4 + spread) for _ in states[1:])
        try:
            end, waves, collisions = follow_collisions(
                model, breaks, states, rng.uniform(0.05, 0.4)
            )
        except NoSolutionError:
            continue
        if collisions >= 3:
            yield Problem(model, states, breaks, end, rng.randrange(30, 300)), waves


# Above gamma = 5/3, two shocks of one family merge without a fan.
@pytest.mark.parametrize("model", [*MODELS, Gas(3.0)], ids=by_name)
def test_collisions(track, trials, model):
    problems = colliding_problems(model, random.Random(model.name))
    for _, (problem, waves) in zip(range(trials(10)), problems, strict=False):
        exact = cell_averages(problem.edges(), problem.states[0], waves, 0)
        assert track(problem).relative_error(exact) < 1e-10, problem.text()


@pytest.mark.parametrize("model", MODELS, ids=by_name)
def test_fronts_leave_through_open_boundaries(solve, model):
    rng = random.Random(3)
    problem = riemann_problem(model, *model.random_jumps(rng), 60, rng)
    problem = replace(problem, end=3 * problem.end)
    result = solve(problem)
    assert result.relative_error(problem.riemann_solution()) < 1e-10
    assert len(result.fronts) < len(model.solve(*problem.states))


@pytest.mark.parametrize("shift", [1, 37, 79])
def test_a_periodic_solution_does_not_depend_on_where_the_ring_is_cut(solve, shift):
    cells, high, low = 80, GAS.state(0.5, 0.3, 3), GAS.state(1, 0, 1)
    ring = Problem(GAS, [low, high, low], [0.301, 0.502], 0.6, cells, boundary=("periodic",) * 2)
    breaks = [(x + shift / cells) % 1 for x in ring.breaks]
    assert breaks == sorted(breaks)
    turned = solve(replace(ring, breaks=breaks))
    assert turned.fronts
    assert turned.relative_error(np.roll(solve(ring).u, shift, axis=0)) < 1e-9


@pytest.mark.parametrize("side", [-1, 1])
def test_a_shock_reflects_at_a_wall_as_from_its_mirror_image(solve, side):
    ahead = GAS.state(1, 0, 1)
    behind = GAS.shock(ahead, 3, 9).left
    mirrored = (behind[0], -behind[1], behind[2])
    end, waves, collisions = follow_collisions(
        GAS, [-0.313, 0.313], [behind, ahead, mirrored], 0.15
    )
    assert collisions == 1
    if side < 0:
        half = Problem(GAS, [behind, ahead], [-0.313], end, 70, (-1.0, 0.0), ("open", "wall"))
    else:
        half = Problem(GAS, [ahead, mirrored], [0.313], end, 70, (0.0, 1.0), ("wall", "open"))
    assert solve(half).relative_error(cell_averages(half.edges(), behind, waves, 0)) < 1e-10


def test_a_piston_drives_an_exact_shock(solve):
    wave = GAS.shock(GAS.state(1, 0, 1), 3, 4)
    problem = Problem(GAS, [wave.right], [], 0.2, 90, boundary=({"u": wave.left[1]}, "open"))
    exact = cell_averages(problem.edges(), wave.left, [(0, wave)], problem.end)
    assert solve(problem).relative_error(exact) < 1e-10


def test_past_the_bound_the_weakest_fronts_go_and_are_counted(solve):
    result = solve(PAPER["gas-2"].on(200).using(max_fronts=2))
    assert len(result.fronts) == 2
    assert 3 in [front["family"] for front in result.fronts]
    assert result.fallbacks["front_limit"] >= 1
