"""What a model from formulas gets without saying more than its equations."""

import incell
import numpy as np
import pytest


def last(run, name):
    return run.data[name].isel(time=-1).values


def test_a_fan_ends_on_an_inflection_point():
    model = incell.Model("elastic", ["w", "v"], flux=["-v", "-(w^3 + w)"], quick=True)
    run = incell.run(
        {
            "model": model,
            "mesh": {"x_min": -1, "x_max": 1, "cells": 200},
            "initial": {"breaks": [0], "states": [{"w": 1, "v": 0}, {"w": -1, "v": 0}]},
            "time": {"end": 0.3},
        }
    )
    x = run.data.x.values
    exact = -np.sign(x) * np.sqrt(np.clip(((x / 0.3) ** 2 - 1) / 3, 0, 1))
    assert np.abs(last(run, "w") - exact).mean() < 1e-3


@pytest.fixture(scope="module")
def dyed_water():
    return incell.Model(
        "dyed",
        ["h", "q", "m", "b"],
        parameters={"n": 0.0},
        derived={"u": "q/h", "c": "m/h"},
        flux=["q", "q*u + 9.81*h^2/2", "m*u", 0],
        nonconservative=[[0] * 4, [0, 0, 0, "9.81*h"], [0] * 4, [0] * 4],
        source=[0, "-9.81*n^2*q*abs(q)/h^(7/3)", 0, 0],
        admissible=["h > 0"],
        reflection={"q": "-q"},
        sets=[["h", "u", "c", "b"]],
        quick=True,
    )


def test_a_uniform_outlet_continues_the_bed(dyed_water):
    normal = (0.03 / 0.001**0.5) ** 0.6
    problem = {
        "model": dyed_water,
        "mesh": {"x_min": 0, "x_max": 5000, "cells": 50},
        "initial": {"states": [{"h": normal, "q": 1, "m": 0, "b": "0.001*(5000 - x)"}]},
        "boundary": {"left": {"q": 1, "m": 0}, "right": "uniform"},
        "time": {"end": 20000},
    }
    run = incell.run(problem, {"model.parameters.n": 0.03})
    assert last(run, "h") == pytest.approx(normal, rel=1e-3)


def test_a_lake_stays_at_rest_over_a_narrow_bump(dyed_water):
    bump = "0.8*exp(-((x - 0.503)/0.03)^2)"
    problem = {
        "model": dyed_water,
        "mesh": {"x_min": 0, "x_max": 1, "cells": 50},
        "initial": {"states": [{"h": f"1 - {bump}", "u": 0, "c": 1, "b": bump}]},
        "time": {"end": 0.3},
    }
    assert np.abs(last(incell.run(problem), "u")).max() < 1e-10


def test_a_model_that_says_what_is_constant_at_rest_keeps_it():
    """An atmosphere with p = rho in the potential phi. Its rest is no line in the unknowns."""
    model = incell.Model(
        "isothermal",
        ["rho", "m", "phi"],
        derived={"u": "m/rho", "ground_density": "rho*exp(phi)"},
        flux=["m", "m*u + rho", 0],
        nonconservative=[[0, 0, 0], [0, 0, "rho"], [0, 0, 0]],
        admissible="rho > 0",
        positive=["rho"],
        momenta={"m": "rho"},
        at_rest=["ground_density", "u", "phi"],
        reflection={"m": "-m"},
        quick=True,
    )
    problem = {
        "model": model,
        "mesh": {"x_min": 0, "x_max": 1, "cells": 40},
        "initial": {"states": [{"ground_density": 1, "u": 0, "phi": "x"}]},
        "boundary": {"left": "wall", "right": "wall"},
        "time": {"end": 1},
    }
    assert np.abs(last(incell.run(problem), "u")).max() < 1e-4


@pytest.mark.parametrize(
    ("role", "cause"),
    [
        ({"positive": ["depth"]}, "positive: .*depth"),
        ({"momenta": {"q": "q"}}, "momenta.q: give another unknown"),
        ({"beds": ["h"]}, "beds: the matrix depends on h"),
        ({"at_rest": ["h", "q", "eta"]}, "at_rest: add b"),
    ],
)
def test_a_wrong_role_is_refused(role, cause):
    matrix = [[0, 1, 0], ["h - (q/h)^2", "2*q/h", "h"], [0, 0, 0]]
    with pytest.raises(incell.InputError, match=cause):
        incell.Model("lake", ["h", "q", "b"], derived={"eta": "h + b"}, matrix=matrix, **role)


def test_an_instantaneous_relaxation_gives_the_shock_of_its_equilibrium():
    """Jin and Xin's system relaxes to Burgers' equation, whose shock from 1 to 0 has speed 1/2."""
    model = incell.Model(
        "relaxed", ["u", "v"], flux=["v", "4*u"], equilibrium={"v": "u^2/2"}, quick=True
    )
    problem = {
        "model": model,
        "mesh": {"x_min": -1, "x_max": 1, "cells": 100},
        "initial": {"breaks": [0], "states": [{"u": 1, "v": 0.5}, {"u": 0, "v": 0}]},
        "time": {"end": 1},
    }
    end = incell.run(problem).data.isel(time=-1)
    assert np.abs(end["u"] - (end["x"] < 0.5)).mean() < 0.015
    assert np.abs(end["v"] - end["u"] ** 2 / 2).max() < 1e-14
