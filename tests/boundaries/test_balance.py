"""Seeded random runs of every model, with every kind of end and source."""

import random

import pytest

WATER = {"h": 1, "q": 0.3, "b": 0.1}
SHEAR = {"h": 1, "u": 0.3, "v": 0.1, "p11": 0.2, "p12": 0.02, "p22": 0.2}
# A state of each model, and its variable that an end may give.
MODELS = {
    "baer-nunziato": (
        {"alpha_s": 0.5, "rho_s": 1, "u_s": 0.2, "p_s": 1, "rho_g": 0.5, "u_g": 0.1, "p_g": 1},
        "p_g",
    ),
    "blood-flow": ({"A": 1, "u": 0.3, "K": 1e4, "A0": 1}, "u"),
    "coupled-burgers": ({"u": 1, "v": 0.5}, "u"),
    "euler": ({"rho": 1, "u": 0.2, "p": 1}, "p"),
    "exner": (WATER, "q"),
    "kapila": ({"alpha": 0.5, "rho1": 1, "rho2": 2, "u": 0.2, "p": 1}, "u"),
    "lagrangian-gas": ({"tau": 1, "u": 0.2, "p": 1}, "u"),
    "modified-shallow-water": ({"h": 1, "q": 0.5}, "q"),
    "open-channel": ({"h": 1, "discharge": 0.3, "b": 0.1, "width": 2}, "discharge"),
    "shallow-water": (WATER, "q"),
    "shear-shallow-water": (SHEAR, "u"),
    "shear-shallow-water over a bed": (SHEAR | {"b": 0.1}, "u"),
    "two-layer-shallow-water": ({"h1": 0.5, "q1": 0.02, "h2": 0.5, "q2": 0.02, "b": 0.1}, "q1"),
    "two-temperature-gas": ({"tau": 1, "u": 0.2, "e1": 1, "e2": 2}, "u"),
}
FIRST_UNKNOWNS = {"open-channel": "area"}  # where the state above does not begin with it
WITHOUT_WALLS = {"coupled-burgers", "modified-shallow-water"}
END = 0.1


def random_problem(model, kind, rng):
    state, given = MODELS[model]

    def near():
        return {
            name: f"{value * rng.uniform(0.9, 1.1)}*(1 + 0.05*sin({rng.uniform(1, 9)}*x))"
            for name, value in state.items()
        }

    wave = f"{state[given]}*(1 + 0.1*sin({rng.uniform(5, 20)}*t))"
    ends = {
        "given": {given: wave},
        "rated": {given: f"{wave} - 0.1*({given} - {state[given]})"},
        "incident": {"incident": {given: wave}},
    }
    other = "periodic" if kind == "periodic" else rng.choice(["open", "uniform", *ends])
    left, right = (ends.get(word, word) for word in rng.sample([kind, other], 2))
    return {
        "model": {
            "name": model.split()[0],
            "parameters": {"pi2": 0.5} if model == "kapila" else {},
        },
        "mesh": {"x_min": 0, "x_max": 1, "cells": rng.randrange(10, 20)},
        "initial": {"breaks": [rng.uniform(0.1, 0.9)], "states": [near(), near()]},
        "boundary": {"left": left, "right": right},
        "scheme": {
            "order": rng.choice([1, 2, 2, 3, 5]),
            "reconstruction": rng.choice(["none", "roe", "tracked", "tracked"]),
        },
        "time": {"end": END, "max_step": END / 8},
        "output": {"times": [0]},
    }


def total(columns, combination):
    """A combination is named by its formula in the unknowns."""
    return eval(combination, {}, columns).mean()


@pytest.mark.parametrize(
    "kind", ["open", "uniform", "periodic", "wall", "given", "rated", "incident"]
)
@pytest.mark.parametrize("model", MODELS)
def test_the_balance_closes_and_agrees_with_the_cells(solve, model, kind):
    if kind == "wall" and model in WITHOUT_WALLS:
        pytest.skip("the model has no reflection")
    rng = random.Random(model + kind)
    problem = random_problem(model, kind, rng)
    first = FIRST_UNKNOWNS.get(model, next(iter(MODELS[model][0])))
    source = rng.choice([None, "0.2*x*t", f"-0.1*{first}"])
    result = solve(problem | {"source": {first: source} if source else {}})
    balance, start = result.summary["balance"], result.read("frame-0001.csv")
    assert balance
    for name, entry in balance.items():
        before, after = total(start, name), total(vars(result), name)
        assert [entry["start"], entry["end"]] == pytest.approx([before, after], abs=1e-13)
        gain = entry["left"] + entry["right"] + entry["source"]
        assert gain == pytest.approx(after - before, abs=1e-12), result.text
        assert abs(entry["residual"]) < 1e-12
        if name == first and source == "0.2*x*t":
            # This source jumps where periodic ends meet, and a front there takes it as a line.
            bound = 1e-3 if kind == "periodic" else 1e-10
            assert entry["source"] == pytest.approx(0.05 * END**2, rel=bound)
        if kind == "periodic":
            assert entry["left"] == entry["right"] == 0


def test_the_balance_survives_a_restart(solve):
    problem = random_problem("shallow-water", "given", random.Random(1))
    problem |= {"source": {"h": "0.1*x"}, "output": {"times": [0.05]}}
    unbroken = solve(problem).summary["balance"]
    solve(problem | {"time": problem["time"] | {"end": 0.05}})
    assert solve(problem, "--restart").summary["balance"] == unbroken
