"""Lumped unknowns against their closed forms."""

import numpy as np
import pytest
from networks import G, at, reach
from scipy.optimize import brentq

RHO, K, A0 = 1050, 1e5, 1e-4
SPEED = np.sqrt(K / (2 * RHO))
IMPEDANCE = RHO * SPEED / A0


def orders(errors):
    return np.log2(np.abs(np.array(errors[:-1]) / errors[1:]))


def windkessel(cells, capacity, end=0.2):
    """A charged Windkessel empties through its resistance, and into a vessel without end."""
    return {
        "model": {"name": "blood-flow"},
        "constants": {"R1": 0.5 * IMPEDANCE, "R2": 2 * IMPEDANCE, "C": capacity},
        **reach(2, cells, {"p": 0, "q": 0, "K": K, "A0": A0}, "open", {"p": "pc + R1*q"}),
        "lumped": {"pc": {"initial": 0, "rate": "(right.q - pc/R2 + 1e-10*sin(30*t))/C"}},
        "time": {"end": end, "max_step": 1},
    }


def driven_pressure(capacity, t):
    decay = (1 / 2 + 1 / 1.5) / IMPEDANCE / capacity
    wave = decay * np.sin(30 * t) - 30 * np.cos(30 * t) + 30 * np.exp(-decay * t)
    return 1e-10 / capacity * wave / (decay**2 + 900)


def test_a_windkessel_has_its_closed_form_at_order_two(solve):
    capacity = 0.05 / IMPEDANCE
    exact = driven_pressure(capacity, 0.2)
    errors = [
        solve(windkessel(cells, capacity)).summary["lumped"]["pc"] / exact - 1
        for cells in (100, 200, 400)
    ]
    assert min(orders(errors)) > 1.8
    assert abs(errors[-1]) < 1e-4


def test_a_stiff_unknown_neither_rings_nor_shortens_the_step(solve):
    gentle, problem = solve(windkessel(400, 1e-9)).summary, windkessel(400, 1e-20)
    problem["lumped"]["pc"]["initial"] = 0.01
    stiff = solve(problem).summary
    assert stiff["steps"] <= gentle["steps"] + 1
    height = 1e-10 * IMPEDANCE / (1 / 2 + 1 / 1.5)
    assert stiff["lumped"]["pc"] == pytest.approx(driven_pressure(1e-20, 0.2), abs=0.02 * height)


def test_a_surge_tank_swings_in_the_mode_of_its_pipe(solve):
    length, area, height = 10, 30, 1e-6
    k = brentq(lambda k: k * area * np.tan(k * length) - 1, 1e-6, 0.15)
    period = 2 * np.pi / (k * G**0.5)
    errors = []
    for cells in (10, 20, 40):
        state = {"eta": f"1 + {height}*sin({k}*x)", "u": 0, "b": 0}
        result = solve(
            {
                "model": {"name": "shallow-water"},
                **reach(length, cells, state, {"eta": 1}, {"eta": "z"}),
                "lumped": {
                    "z": {"initial": 1 + height * np.sin(k * length), "rate": f"right.q/{area}"}
                },
                "time": {"end": 1.2 * period},
            }
        )
        swing = (result.summary["lumped"]["z"] - 1) / (height * np.sin(k * length))
        errors.append(swing - np.cos(2.4 * np.pi))
    assert min(orders(errors)) > 1.8
    assert abs(errors[-1]) < 1e-3


def test_a_reservoir_drains_by_torricellis_law_and_loses_no_water(solve):
    errors = []
    for cells in (20, 40, 80):
        state = {"h": 0.5, "u": 0, "b": 0}
        result = solve(
            {
                "model": {"name": "shallow-water"},
                **reach(20, cells, state, {"q": "orifice(z, 0, 0, 0.1)"}, "wall"),
                "lumped": {"z": {"initial": 4, "rate": "-left.q/1.5"}},
                "time": {"end": 15, "max_step": 10},
            }
        )
        level = result.summary["lumped"]["z"]
        assert 1.5 * level + result.all["h"].mean() * 20 == pytest.approx(16, 1e-12)
        errors.append(level - (2 - 0.061 * np.sqrt(2 * G) / 3 * 15) ** 2)
    assert min(orders(errors)) > 1.8


def test_a_swing_that_the_steps_miss_is_reported(solve):
    problem = {
        "model": {"name": "shallow-water"},
        **reach(20, 10, {"h": 1, "u": 0, "b": 0}),
        "lumped": {"y": {"initial": 1, "rate": "z"}, "z": {"initial": 0, "rate": "-400*y"}},
        "time": {"end": 2 * np.pi},
    }
    assert solve(problem).warnings == ["lumped_not_resolved"]
    resolved = solve(problem, "--set", "time.max_step=0.002")
    assert resolved.warnings == []
    assert resolved.summary["lumped"]["y"] == pytest.approx(1, 1e-3)


def test_unknowns_join_distant_ends_and_each_other(solve):
    """A pump with inertia lifts water from one pond to another, which spills back."""
    still = {"h": 1, "u": 0, "b": 0}
    result = solve(
        {
            "model": {"name": "shallow-water", "parameters": {"manning": 0.03}},
            "reaches": {
                "a": reach(5, 10, still, {"q": "pump"}, at("j")),
                "b": reach(5, 10, still, at("j"), {"eta": "pond"}),
                "c": reach(5, 10, still, at("j"), {"q": "0.5*a.left.q"}),
            },
            "lumped": {
                "pump": {"initial": 0, "rate": "(0.2 + 0.1*(pond - a.left.eta) - pump)/0.5"},
                "pond": {"initial": 1, "rate": "(b.right.q + c.right.q - pump)/10"},
            },
            "time": {"end": 40},
        }
    )
    assert result.all["h"].sum() / 2 + 10 * result.summary["lumped"]["pond"] == pytest.approx(
        25, 1e-11
    )
    by_reach = result.summary["reaches"]
    pumped = by_reach["a"]["balance"]["h"]["left"]
    assert pumped == pytest.approx(8, 0.03)
    assert by_reach["c"]["balance"]["h"]["right"] == pytest.approx(-pumped / 2, 1e-9)
    assert result.table("gauges.csv")["pond"][-1] == result.summary["lumped"]["pond"]
