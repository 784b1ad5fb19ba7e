"""Vacuum, absent phases, and derivatives at the edge of the admissible states."""

import json

import numpy as np
import pytest
from problems import Named, Problem

KAPILA, COLUMN = Named("kapila"), Named("chromatography", ("c1", "c2"))
RECONSTRUCTIONS = ["tracked", "captured", "none"]


def bubbly(alpha, u, p=1e5):
    return {"alpha": alpha, "rho1": 1, "rho2": 1000, "u": u, "p": p}


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_a_cavity_takes_the_room_that_the_streams_leave(solve, reconstruction):
    problem = Problem(KAPILA, [bubbly(0.01, -100), bubbly(0.01, 100)], [0.5], 0.0018, 200)
    alpha = solve(problem.using(reconstruction=reconstruction)).columns["alpha"]
    assert alpha.mean() - 0.01 == pytest.approx(0.36, abs=0.01)


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_a_trace_of_air_at_an_open_end_stays_positive(solve, reconstruction):
    """Beside the scales of the strong break, all that happens at the end is a weak wave."""
    trace = bubbly(1e-6, "32 - 3*sin(8*pi*x)", "3e4*10^(0.2*sin(2*pi*x))") | {"rho1": 20}
    problem = Problem(KAPILA, [bubbly(0.5, 0, 3e8), trace], [0.79], 1e-4, 25)
    assert solve(problem.using(reconstruction=reconstruction)).columns["alpha"].min() > 0


def test_two_fans_from_a_flux_alone_leave_a_vacuum(solve):
    """Each fan is that of a gas with gamma = 3, whose density is linear in x / t."""
    states = [{"rho": 1, "m1": u, "m2": 0, "E11": 27, "E12": 0, "E22": 2} for u in (-5, 5)]
    result = solve(Problem(Named("ten-moments"), states, [0.0], 0.05, 200, (-0.5, 0.5))).columns
    c = np.sqrt(6)
    exact = np.clip((np.abs(result["x"]) / 0.05 - 5 + c) / (2 * c), 0, 1)
    assert np.abs(result["rho"] - exact).mean() < 0.015
    assert 0 < result["rho"].min() < 0.01


def test_elution_into_a_clean_column_has_two_fans(solve, engine, plugins):
    """The fans are captured after a few steps, so the state between them has the grid's error."""
    result = solve(Problem(COLUMN, [(1, 1), (0, 0)], [0.2], 0.8, 100, (0, 2)))
    assert result.u.min() >= 0
    between = (result.columns["x"] > 0.9) & (result.columns["x"] < 1.15)
    assert np.abs(result.u[between] - [0, 2 - np.sqrt(3)]).max() < 1e-2
    printed = engine("riemann", "--config", "run.toml", "--json", env=plugins).stdout
    assert [wave["kind"] for wave in json.loads(printed)["breaks"][0]["waves"]] == ["fan", "fan"]


def test_loading_a_clean_column_has_two_exact_shocks(solve):
    result = solve(Problem(COLUMN, [(0, 0), (1, 1)], [0.2], 1, 100, (0, 2)))
    assert [front["kind"] for front in result.fronts] == ["shock", "shock"]
    assert result.fronts[1]["left"]["c2"] == 0
    assert result.fronts[1]["left"]["c1"] == pytest.approx((1 + np.sqrt(3)) / 2, abs=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("speed", [0.99, 0.999])
def test_a_cold_relativistic_stream_rebounds_from_a_wall(solve, speed):
    state = {"rho": 1, "v": -speed, "p": 7.6e-4}
    problem = Problem(Named("relativistic-gas"), [state], [], 1, 40, boundary=("wall", "open"))
    (shock,) = solve(problem).fronts
    lorentz = 1 / np.sqrt(1 - speed**2)
    assert shock["speed"] == pytest.approx(lorentz * speed / (3 * (lorentz + 1)), rel=2e-3)


@pytest.mark.long
@pytest.mark.parametrize("name", ["chromatography", "relativistic-gas", "ten-moments"])
def test_these_models_pass_their_checks(engine, plugins, name):
    assert "No fault was found" in engine("check", name, env=plugins).stdout
