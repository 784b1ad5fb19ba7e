"""Seeded tangles of many states end well, or with a physical cause."""

import random
import re

import numpy as np
import pytest
from problems import GAS, MODELS, WATER, Problem, Result

PHYSICAL_CAUSES = "vacuum|q must be positive"


def tangle(model, rng):
    states = []
    for _ in range(rng.randrange(3, 21)):
        state = model.random_state(rng)
        if model is GAS and rng.random() < 0.1:
            state = (state[0], state[1], state[2] * rng.choice([0.2, 100]))
        if rng.random() < 0.3:
            state = [f"{v!r}*(1 + 0.3*sin({rng.uniform(3, 60)!r}*x))" for v in state]
        states.append(state)
    cells = rng.choice([5, 23, 50, 100, 160])
    breaks = {
        rng.random() if rng.random() < 0.8 else rng.randrange(1, cells) / cells for _ in states[1:]
    }
    return Problem(
        model,
        states[: len(breaks) + 1],
        sorted(breaks),
        rng.uniform(0.02, 0.12),
        cells,
        boundary=("periodic", "periodic"),
    ).using(order=rng.choice([1, 2, 2]), cfl=rng.choice([0.5, 0.5, 0.9]))


def admissible(model, u):
    if model is GAS:
        return (u[:, [0, 2]] > 0).all()
    return (u > 0).all() if model is WATER else (u.sum(axis=1) > 0).all()


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_tangles(launch, trials, tmp_path, model):
    rng, finished, count = random.Random(model.name), 0, trials(120)
    for _ in range(count):
        problem = tangle(model, rng)
        process = launch(problem, "--set", "output.times=[0]", status=None)
        if process.returncode != 0:
            assert process.returncode == 4, process.stderr
            assert re.search(PHYSICAL_CAUSES, process.stderr), process.stderr + problem.text()
            continue
        start = Result(problem, tmp_path / "out", "frame-0001.csv").u
        end = Result(problem, tmp_path / "out").u
        assert np.isfinite(end).all()
        assert admissible(model, end)
        drift = np.abs(np.array(model.conserved) @ (end - start).mean(axis=0))
        assert (drift < 1e-12 * np.abs(model.conserved) @ np.abs(end).max(axis=0)).all(), (
            problem.text()
        )
        finished += 1
    assert finished > 0.9 * count
