"""Fans are exact until waves meet, and of second order after that and in curved data."""

import json
import random
from itertools import pairwise

import numpy as np
import pytest
from problems import (
    BURGERS,
    GAS,
    MODELS,
    SHALLOW,
    Problem,
    averages,
    coarsened,
    observed_order,
    order_of,
    riemann_problem,
)
from random_problems import Bench
from references import NoSolutionError, bisect

G = 9.81


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_riemann_problems_with_fans(solve, trials, model):
    rng, left = random.Random(model.name), trials(10)
    while left:
        states = model.random_state(rng), model.random_state(rng)
        try:
            if not any(wave.kind == "fan" for wave in model.solve(*states)):
                continue
        except NoSolutionError:
            continue
        problem = riemann_problem(model, *states, 200, rng)
        assert solve(problem).relative_error(problem.riemann_solution()) < 1e-9, problem.text()
        left -= 1


def dam_break(deep, shallow):
    """The speeds of the fan's edges and of the bore, and the depth between; Ritter's if dry."""
    c = np.sqrt(G * deep)
    if shallow == 0:
        return -c, 2 * c, 2 * c, 0

    def velocity(h):
        return 2 * (c - np.sqrt(G * h))

    def mismatch(h):
        return velocity(h) - (h - shallow) * np.sqrt(G * (h + shallow) / (2 * h * shallow))

    h = bisect(mismatch, shallow, deep)
    return -c, velocity(h) - np.sqrt(G * h), h * velocity(h) / (h - shallow), h


@pytest.mark.parametrize("shallow", [0, 0.01, 0.1, 0.6])
@pytest.mark.parametrize("cfl", [0.5, 0.9])
def test_dam_breaks(solve, tmp_path, shallow, cfl):
    start, end = 0.4037, 0.08
    problem = Problem(SHALLOW, [(1, 0, 0), (shallow, 0, 0)], [start], end, 200).using(cfl=cfl)
    result = solve(problem)
    head, tail, bore, middle = dam_break(1, shallow)
    speed = (problem.edges() - start) / end
    volume = (
        np.minimum(speed, head)
        - (-2 * head - np.clip(speed, head, tail)) ** 3 / (27 * G)
        + middle * np.clip(speed, tail, bore)
        + shallow * np.maximum(speed, bore)
    )
    assert np.abs(result.u[:, 0] - np.diff(volume) / np.diff(speed)).mean() < 1e-9

    summary = json.loads((tmp_path / "out/summary.json").read_text())
    (fan,) = summary["fans"]
    assert fan["family"] == 1
    assert fan["speed"] == pytest.approx([head, tail], abs=1e-7)
    assert fan["x"] == pytest.approx([start + head * end, start + tail * end], abs=1e-8)
    assert [fan["left"]["h"], fan["right"]["h"]] == pytest.approx([1, middle], abs=1e-8)
    assert [front["kind"] for front in summary["fronts"]] == ["shock"] * (shallow > 0)
    assert summary["warnings"] == []


def test_a_fan_in_curved_data(solve):
    """With u = v, w = u + v obeys Burgers' equation, which its characteristics solve."""
    start, end, low, high = 0.3013, 0.15, 1.0, 2.2
    foot = np.linspace(-1, 2, 300001)
    w = 0.2 * np.sin(2 * np.pi * (foot - start)) + np.where(foot < start, low, high)
    tip = np.searchsorted(foot, start)
    foot, w = np.insert(foot, tip, [start, start]), np.insert(w, tip, [low, high])

    def exact(cells):
        fine = averages(
            lambda x: np.interp(x, foot + end * w, w), np.linspace(0, 1, 20 * cells + 1)
        )
        return coarsened(fine[:, None], cells)[:, 0]

    states = [2 * [f"({level} + 0.2*sin(2*pi*(x - {start})))/2"] for level in (low, high)]
    meshes, errors = (100, 200, 400, 800), []
    for cells in meshes:
        error = solve(Problem(BURGERS, states, [start], end, cells)).u.sum(axis=1) - exact(cells)
        errors.append(np.abs(error[cells // 4 : -cells // 10]).mean())
    # The fan is captured once it is some cells wide, and its corners then limit the order.
    assert order_of(meshes, errors) > 0.8
    plain = solve(Problem(BURGERS, states, [start], end, cells).using(reconstruction="captured"))
    assert errors[-1] < np.abs(plain.u.sum(axis=1) - exact(cells))[200:-80].mean() / 5


@pytest.mark.long
def test_a_dam_break_in_a_closed_box(solve):
    problem = Problem(SHALLOW, [(2, 0, 0), (1, 0, 0)], [0.4037], 0.6, boundary=("wall", "wall"))
    assert observed_order(solve, problem, 200)[0] > 1.45


TWO_BLASTS = Problem(
    GAS,
    [{"tau": 1, "u": 0, "p": p} for p in (1000, 0.01, 100)],
    [0.1, 0.9],
    0.038,
    boundary=("wall", "wall"),
)


@pytest.mark.long
def test_two_blasts(solve, build_dir, tmp_path):
    meshes = (400, 800, 1600, 3200)
    results = [solve(TWO_BLASTS.on(cells)) for cells in meshes]
    gaps = [a.relative_error(coarsened(b.u, len(a.u))) for a, b in pairwise(results)]
    assert order_of(meshes[:-1], gaps) > 1.2
    reference = Bench(build_dir, tmp_path).conservative_gas(TWO_BLASTS.on(6400))
    assert results[2].relative_error(coarsened(reference, 1600)) < 5e-3
