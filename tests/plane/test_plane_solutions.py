"""Solutions in two dimensions against exact ones, symmetries and totals."""

import numpy as np
import pytest
from plane_runs import (
    all_sides,
    explosion,
    oblique_shock,
    radial_density,
    ring_radii,
    square,
    thacker,
    vortex,
)

STEP = "s < 0.5 ? {} : {}".format
LINES = {
    "dam below a dry bank": (
        "shallow-water",
        {"eta": STEP(0.5, 0), "u": 0, "b": "0.3*s^2"},
        ("wall", "open"),
        2e-3,
    ),
    "tide": (
        {"name": "shallow-water", "parameters": {"manning": 0.1}},
        {"eta": 1, "u": 0, "b": "0.3*s"},
        ({"eta": "1 + 0.1*sin(20*t)"}, {"incident": {"eta": "1 + 0.05*sin(30*t)"}}),
        2e-3,
    ),
    "sod": ("euler", {"rho": STEP(1, 0.125), "u": 0, "p": STEP(1, 0.1)}, ("open", "open"), 4e-3),
    "mixture": (
        {"name": "kapila", "parameters": {"pi2": 1}},
        {"alpha": STEP(0.3, 0.6), "rho1": 1, "rho2": 5, "u": 0, "p": STEP(10, 1)},
        ("wall", "wall"),
        1e-3,
    ),
    "two layers": (
        {"name": "two-layer-shallow-water", "parameters": {"interface_drag": 0.1}},
        {"h1": STEP(0.3, 0.7), "u1": 0, "h2": STEP(0.7, 0.3), "u2": 0, "b": 0},
        ("periodic", "periodic"),
        2e-3,
    ),
    "sand": ("exner", {"h": STEP(1, 0.3), "u": 0, "b": 0}, ("open", "wall"), 2e-3),
}


@pytest.mark.parametrize("axis", "xy")
@pytest.mark.parametrize("case", LINES)
def test_data_along_one_axis_give_the_answer_of_one_dimension(runs, case, axis):
    model, state, ends, dt = LINES[case]
    steps = {"time": {"max_step": dt}, "scheme": {"reconstruction": "captured"}}

    def along(name):
        return {
            key: str(value).replace("s ", f"{name} ").replace("*s", f"*{name}")
            for key, value in state.items()
        }

    mesh = {"x_min": 0, "x_max": 1, "cells": 64}
    boundary = dict(zip(("left", "right"), ends, strict=True))
    line = runs(model, mesh, along("x"), 50 * dt, boundary=boundary, **steps)

    state_2d = along(axis) | {key.replace("u", "v"): 0 for key in state if key[0] == "u"}
    mesh = square(0) | {"cells": [64, 3] if axis == "x" else [3, 64]}
    if axis == "y":
        boundary = dict(zip(("bottom", "top"), ends, strict=True))
    plane = runs(model, mesh, state_2d, 50 * dt, boundary=boundary, **steps)
    for name in state:
        found = plane[name] if axis == "x" else plane[name.replace("u", "v")].T
        assert np.abs(found - line[name]).max() <= 1e-10 * np.abs(line[name]).max(), name


@pytest.mark.long
@pytest.mark.parametrize(("mach", "degrees"), [(2, 0), (3, 15), (3, 45)])
def test_a_planar_shock_has_its_jump_at_any_angle(runs, mach, degrees):
    assert oblique_shock(runs, 160, mach, degrees) < 5e-3


@pytest.mark.long
@pytest.mark.parametrize("model", ["plane_gas", "kapila"])
def test_an_explosion_converges_and_stays_round(runs, model):
    errors = []
    for cells in (50, 100):
        end = explosion(runs, model, cells)
        truth = radial_density(runs, model, np.hypot(end["x"], end["y"]), 1000)
        errors.append(np.abs(end["rho"] - truth).mean())
    assert np.log2(errors[0] / errors[1]) > 0.7
    assert np.ptp(ring_radii(end)) < 1 / cells
    if model == "plane_gas":
        inside = np.pi * 0.35**2 / 4
        energy = end["w"] + end["rho"] * (end["u"] ** 2 + end["v"] ** 2) / 2
        assert energy.mean() == pytest.approx((1 + 999 * inside) / 0.4, rel=5e-3)


@pytest.mark.long
@pytest.mark.parametrize("model", ["euler", "shallow-water"])
def test_a_vortex_converges_at_second_order(runs, model):
    errors = []
    for cells in (48, 96):
        tables = {"boundary": all_sides("periodic"), "exact": vortex(model, "t")}
        runs(model, square(cells, -8, 8), vortex(model, 0), 1, **tables)
        errors.append([runs.summary()["errors"][name]["l1"] for name in ("u", "v")])
        for entry in runs.summary()["balance"].values():
            assert entry["end"] == pytest.approx(entry["start"], rel=1e-13)
    assert np.log2(np.divide(*errors)).min() > 1.8


@pytest.mark.long
@pytest.mark.parametrize("kind", ["planar", "radial"])
def test_thackers_bowls_converge_and_keep_their_volume(runs, kind):
    errors = []
    for cells in (40, 80):
        state, period = thacker(kind, 0)
        tables = {"boundary": all_sides("wall"), "exact": thacker(kind, "t")[0]}
        runs("shallow-water", square(cells, 0, 4), state, period, **tables)
        errors.append(runs.summary()["errors"]["h"]["l1"])
        volume = runs.summary()["balance"]["h"]
        assert volume["end"] == pytest.approx(volume["start"], rel=1e-13)
    assert errors[1] < min(errors[0] / 2, 0.03 * volume["start"])


@pytest.mark.parametrize(
    ("model", "sides"), [("shallow-water", "wall"), ("shallow-water", "open"), ("exner", "wall")]
)
def test_a_lake_round_islands_stays_at_rest(runs, model, sides):
    bed = "1.5*sin(9*x)^2*cos(7*y + x)^2 + (x + y > 1.7 ? 0.3 : 0)"
    state = {"eta": 1, "u": 0, "v": 0, "b": bed}
    end = runs(model, square(30), state, 0.3, boundary=all_sides(sides))
    wet = end["h"] > 1e-12
    assert 0.5 < wet.mean() < 0.95
    assert max(np.abs(end["qx"]).max(), np.abs(end["qy"]).max()) < 1e-12
    assert np.abs(end["eta"][wet] - 1).max() < 1e-12


def test_an_interface_keeps_a_uniform_pressure(runs):
    alpha = "(x - 0.5)^2 + (y - 0.5)^2 < 0.06 ? 1 - 1e-6 : 1e-6"
    state = {"alpha": alpha, "rho1": 1.2, "rho2": 1000, "u": 100, "v": -60, "p": 1e5}
    end = runs("kapila", square(24), state, 1e-3, boundary=all_sides("periodic"))
    assert np.abs(end["p"] / 1e5 - 1).max() < 1e-10
    centre = [np.average(end[name], weights=end["alpha"]) for name in "xy"]
    assert centre == pytest.approx([0.6, 0.44], abs=2e-3)


def test_friction_acts_against_the_whole_velocity(runs):
    """Manning's uniform flow down a slope at an angle, and the decay of a stream on the level."""
    model = {"name": "shallow-water", "parameters": {"manning": "0.03 + 0*x*y"}}
    speed = 0.1 ** (2 / 3) * np.sqrt(0.005) / 0.03
    state = {"h": 0.1, "u": 0.6 * speed, "v": 0.8 * speed, "b": "-0.003*x - 0.004*y"}
    end = runs(model, square(12, 0, 100), state, 200)
    assert np.abs(end["u"] / speed - 0.6).max() < 1e-3
    assert np.abs(end["v"] / speed - 0.8).max() < 1e-3

    state = {"h": 1, "u": 3, "v": -4, "b": 0}
    end = runs(
        model, square(4, 0, 100), state, 20, boundary=all_sides("periodic"), time={"max_step": 0.2}
    )
    share = 1 / (1 + 9.81 * 0.03**2 * 5 * 20)
    assert (end["u"].mean(), end["v"].mean()) == pytest.approx((3 * share, -4 * share), rel=1e-4)


def test_a_source_may_turn_the_flow_and_vary_in_the_plane(runs):
    state = {"h": 1, "u": 1, "v": 0, "b": 0}
    source = {"qx": "2*qy", "qy": "-2*qx"}
    end = runs("shallow-water", square(4, 0, 100), state, 1, source=source)
    assert (end["u"].mean(), end["v"].mean()) == pytest.approx((np.cos(2), -np.sin(2)), abs=2e-4)

    tables = {"source": {"h": "0.01*x*y^2*t"}, "boundary": all_sides("wall")}
    runs("shallow-water", square(20), {"h": 0, "u": 0, "v": 0, "b": "0.1*x"}, 1, **tables)
    volume = runs.summary()["balance"]["h"]
    assert volume["end"] == pytest.approx(0.01 / 12, rel=2e-3)
    assert abs(volume["residual"]) < 1e-13 * volume["end"]


def test_given_sides_vary_and_enter_the_balance(runs):
    boundary = {"left": "wall", "bottom": {"qy": "0.2*x*t", "u": 0.5}, "top": {"eta": 1}}
    state = {"h": 1, "u": 0, "v": 0, "b": 0}
    end = runs("shallow-water", square(20), state, 0.5, boundary=boundary)
    volume = runs.summary()["balance"]["h"]
    assert volume["bottom"] == pytest.approx(0.1 * 0.5**2 / 2, rel=1e-3)
    assert abs(volume["left"]) + abs(volume["residual"]) < 1e-14
    assert 0.1 < end["u"][0, -3] < 0.5


def test_a_gas_keeps_its_totals_through_open_sides(runs):
    state = {"rho": 1, "u": "1 + y", "v": "-x", "p": "(x - 0.4)^2 + (y - 0.6)^2 < 0.04 ? 20 : 0.01"}
    runs("euler", square(24), state, 0.1)
    balance = runs.summary()["balance"]
    assert list(balance) == ["rho", "momentum_x", "momentum_y", "energy"]
    for entry in balance.values():
        assert abs(entry["residual"]) < 1e-13 * balance["energy"]["start"] < abs(entry["bottom"])


@pytest.mark.long
def test_an_oblique_jump_becomes_steady_at_its_angle(runs):
    """A stream of Froude number 2.74 meets a wall at 8.95 degrees: h = 1.5 behind a jump at 30."""
    turn = np.radians(8.95)
    state = {"h": 1, "u": 8.57 * np.cos(turn), "v": -8.57 * np.sin(turn), "b": 0}
    inflow = {name: state[name] for name in "huv"}
    boundary = {"left": inflow, "top": "uniform", "right": "uniform", "bottom": "wall"}
    end = runs(
        "shallow-water", square(30), state, 10, boundary=boundary, time={"until_steady": 1e-4}
    )
    assert runs.summary()["steady"]
    assert end["h"][2:6, -1] == pytest.approx(1.5, abs=0.01)
    assert (end["h"][:, -1] - 1).mean() / 0.5 == pytest.approx(
        np.tan(np.radians(30) - turn), abs=0.015
    )
