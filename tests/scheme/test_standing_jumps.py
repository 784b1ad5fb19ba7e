"""A hydraulic jump comes to rest where the momentum balances, wherever the cells' edges are."""

import json

import numpy as np
import pytest
from problems import SHALLOW, Named, Problem, coarsened
from references import bisect

G = 9.81


def head(h, q):
    return h + q**2 / (2 * G * h**2)


def depth(energy, q, is_rapid):
    critical = (q**2 / G) ** (1 / 3)
    return bisect(lambda h: head(h, q) - energy, *((1e-3, critical) if is_rapid else (critical, 9)))


def conjugate(h, q):
    return h / 2 * (np.sqrt(1 + 8 * q**2 / (G * h**3)) - 1)


# Each of these meshes has an edge within a twentieth of a cell of the jump.
@pytest.mark.long
@pytest.mark.parametrize("cells", [58, 60, 88, 103])
def test_the_jump_behind_a_bump_settles(solve, tmp_path, cells):
    q, tail = 0.18, 0.33
    upstream = 0.2 + 1.5 * (q**2 / G) ** (1 / 3)

    def mismatch(x):
        bed = 0.2 - 0.05 * (x - 10) ** 2
        return conjugate(depth(upstream - bed, q, True), q) - depth(head(tail, q) - bed, q, False)

    state = {"eta": tail, "q": 0, "b": "max(0, 0.2 - 0.05*(x - 10)^2)"}
    problem = Problem(SHALLOW, [state], [], 900, cells, (0, 25), ({"q": q}, {"h": tail}))
    (front,) = solve(problem, "--set", "time.until_steady=1e-7").fronts
    assert json.loads((tmp_path / "out/summary.json").read_text())["steady"]
    assert front["x"] == pytest.approx(bisect(mismatch, 11.4, 12), abs=0.12 * 25 / cells)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("level", [0.02, 0.15, 0.28])
def test_a_jump_part_of_the_way_down_a_drop_stays_there(solve, level, way):
    q, h, top = 1.2, 0.3, 0.3
    behind = conjugate(depth(head(h, q) + top - level, q, True), q)
    foot = depth(head(behind, q) + level, q, False)
    states = [(h, way * q, top), (foot, way * q, 0)][::way]
    result = solve(Problem(SHALLOW, states, [0.5], 0.5, 40))
    assert result.error(np.repeat(states, 20, axis=0)) < 1e-10
    assert result.fallbacks == {}


@pytest.mark.long
def test_a_jump_at_the_foot_of_a_rough_fall_comes_to_rest(solve):
    """Its jet is narrower than a cell. Nothing from there may climb the fall."""
    model = Named(SHALLOW.name, SHALLOW.unknowns, {"manning": 0.05})
    state = {"h": 0.0576, "u": 0, "b": "0.29*(x > 0.2295)"}
    problem = Problem(model, [state], [], 0.2, 200, boundary=("wall", "open"))
    result, fine = solve(problem), solve(problem.on(1600))
    assert result.fronts[-1]["x"] == pytest.approx(0.2295)
    assert np.abs(result.u - coarsened(fine.u, 200))[:, 1].mean() < 1.5e-4
