"""Fronts beside states that small errors make inadmissible, in data that are not constant."""

import json
import random

import numpy as np
import pytest
from problems import Named, Problem, Result, averages

EULER = Named("euler", ("rho", "momentum", "energy"))
WATER_AND_AIR = Named(
    "kapila",
    ("m1", "m2", "momentum", "energy", "alpha"),
    {"gamma1": 1.4, "pi1": 0, "gamma2": 4.4, "pi2": 6e8},
)


def contacts(result):
    return [front for front in result.fronts if front["kind"] == "contact"]


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("speed", [0.7, -0.7])
def test_a_slab_moves_through_a_thin_gas(solve, speed, order):
    states = [{"rho": f"{rho}*(1 + 0.3*sin(4*pi*x))", "u": speed, "p": 1} for rho in (1, 1e3, 1)]
    problem = Problem(EULER, states, [0.3, 0.6], 1 / 0.7, 100, boundary=("periodic",) * 2)
    result = solve(problem.using(order=order))
    assert [front["x"] for front in contacts(result)] == pytest.approx([0.3, 0.6], abs=1e-10)
    exact = averages(lambda x: 1 + 0.3 * np.sin(4 * np.pi * x), problem.edges())
    thin = np.r_[0:29, 61:100]
    assert np.abs(result.u[thin, 0] - exact[thin]).max() < 0.03
    assert np.abs(result.columns["p"] - 1).max() < 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_a_shock_in_a_dense_gas_leaves_the_interface_sharp(solve, seed):
    rng = random.Random(seed)
    u, ratio = rng.uniform(-1, 1), 10 ** rng.uniform(1.5, 3.5)
    thin = {"rho": "1 + 0.2*sin(7*x)", "u": u, "p": f"{rng.uniform(2, 30)}*(1 + 0.1*sin(9*x))"}
    dense = {"rho": f"{ratio}*(1 + 0.2*sin(13*x))", "u": u, "p": 1}
    result = solve(Problem(EULER, [thin, dense], [0.5], 0.2, 100))
    assert contacts(result)
    assert not result.fallbacks.keys() & {"first_order", "front_released"}


@pytest.mark.long
def test_water_under_pressure_drives_air(solve, tmp_path):
    common = {"rho1": "50*(1 + 0.2*sin(11*x))", "rho2": "1000*(1 + 0.01*sin(17*x))", "u": 0}
    states = [
        common | {"alpha": 1e-8, "p": "1e9*(1 + 0.1*sin(9*x))"},
        common | {"alpha": 1 - 1e-8, "p": 1e5},
    ]
    problem = Problem(WATER_AND_AIR, states, [0.6], 1.5e-4)
    coarse, fine = solve(problem.on(200)), solve(problem.on(400))
    assert json.loads((tmp_path / "out/summary.json").read_text())["warnings"] == []
    for result in (coarse, fine):
        assert ((result.u[:, 4] > 1e-3) & (result.u[:, 4] < 0.999)).sum() <= 1
    assert contacts(coarse)[0]["x"] == pytest.approx(contacts(fine)[0]["x"], abs=3e-4)


@pytest.mark.parametrize("cells", [100, pytest.param(170, marks=pytest.mark.long)])
def test_a_dam_break_with_hardly_any_shear_keeps_its_totals(solve, tmp_path, cells):
    """The stress is a small difference of large energies, and the least error makes it negative."""
    model = Named("shear-shallow-water", ("h", "hu", "hv", "e11", "e12", "e22"))
    still = {"u": 0, "p11": 2e-4, "p12": 0, "p22": 2e-3}
    states = [still | {"h": 1, "v": 0.1}, still | {"h": "0.14*(1 + 0.1*sin(20*x))", "v": 0.2}]
    problem = Problem(model, states, [0.4], 0.1, cells, boundary=("wall", "wall"))
    result = solve(problem, "--set", "output.times=[0]")
    start = Result(problem, tmp_path / "out", "frame-0001.csv").u
    assert np.abs((result.u - start).mean(axis=0)[[0, 2, 5]]).max() < 1e-14
    fine = solve(problem.on(800))
    assert result.fronts[-1]["x"] == pytest.approx(fine.fronts[-1]["x"], abs=5e-4)
