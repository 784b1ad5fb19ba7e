"""An open end is an endless domain. The truth is a run on a domain that no wave leaves."""

import numpy as np
import pytest


def beside_a_long_domain(solve, problem, length, cells, before, after):
    """Runs on (0, length), and with that many lengths more on each side, cut to the same cells."""
    mesh = problem.get("mesh", {})
    short = solve(problem | {"mesh": mesh | {"x_min": 0, "x_max": length, "cells": cells}})
    ends = {"x_min": -before * length, "x_max": (1 + after) * length}
    long = solve(problem | {"mesh": mesh | ends | {"cells": (before + 1 + after) * cells}})
    return short, long, slice(before * cells, (before + 1) * cells)


def hump(height, end):
    state = {"h": f"0.5 + {height}*exp(-((x - 0.5)/0.1)^2)", "u": 0, "b": 0}
    return {
        "model": {"name": "shallow-water"},
        "initial": {"states": [state]},
        "time": {"end": end},
    }


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize(("height", "end"), [(3, 0.5), (1, 0.5), (3, 1)])
def test_a_bore_and_the_fan_behind_it_leave(solve, height, end, order):
    problem = hump(height, end) | {"scheme": {"order": order}}
    short, long, inside = beside_a_long_domain(solve, problem, 1, 100, 3, 3)
    assert short.h.mean() == pytest.approx(long.h[inside].mean(), rel=0.015)
    assert short.h == pytest.approx(long.h[inside], abs=0.01 * height)


@pytest.mark.parametrize("reconstruction", ["captured", "tracked"])
def test_an_interface_that_has_left_sends_its_echo_late(solve, reconstruction):
    """A pulse follows a heavy gas out of the domain, and its echo is still under way."""
    pulse = "(1 + 0.3*exp(-((x - 0.15)/0.04)^2))"
    problem = {
        "model": {"name": "euler"},
        "initial": {
            "breaks": [0.95],
            "states": [
                {"rho": f"{pulse}^5", "u": f"0.5 + 5*1.4^0.5*({pulse} - 1)", "p": f"{pulse}^7"},
                {"rho": 10, "u": 0.5, "p": 1},
            ],
        },
        "scheme": {"reconstruction": reconstruction},
        "time": {"end": 0.6},
    }
    short, long, inside = beside_a_long_domain(solve, problem, 1, 200, 1, 1)
    assert abs(short.p - long.p[inside]).mean() < 0.01


def test_a_flood_runs_on_down_the_river(solve):
    discharge = 0.001**0.5 / 0.03
    problem = {
        "model": {"name": "shallow-water", "parameters": {"manning": 0.03}},
        "initial": {"states": [{"h": 1, "q": discharge, "b": "-0.001*x"}]},
        "boundary": {"left": {"q": f"{discharge} + 4*min(t/2000, 1)"}},
        "time": {"end": 4000},
    }
    short, long, inside = beside_a_long_domain(solve, problem, 3000, 60, 0, 4)
    assert short.h == pytest.approx(long.h[inside], rel=0.01)


def test_a_spherical_pulse_leaves_no_echo(solve):
    problem = {
        "model": {"name": "euler"},
        "mesh": {"symmetry": "spherical"},
        "initial": {"states": [{"rho": 1, "u": 0, "p": "1 + 1e-3*exp(-(x/0.25)^2)"}]},
        "time": {"end": 1.5},
    }
    short, long, inside = beside_a_long_domain(solve, problem, 1, 100, 0, 2)
    assert short.p == pytest.approx(long.p[inside], abs=3e-6)


def test_a_steady_radial_stream_stays_steady(solve):
    """Bernoulli's law holds with h u r = 0.5."""
    depth = "1"
    for _ in range(8):
        depth = f"(1 - (0.5/x/{depth})^2/(2*9.81))"
    problem = {
        "model": {"name": "shallow-water"},
        "mesh": {"x_min": 1, "x_max": 2, "cells": 50, "symmetry": "cylindrical"},
        "initial": {"states": [{"h": depth, "q": "0.5/x", "b": 0}]},
        "boundary": {"left": {"q": 0.5}},
    }
    first, last = (solve(problem | {"time": {"end": end}}) for end in (0, 3))
    assert last.h == pytest.approx(first.h, abs=2e-3)


def test_a_restart_goes_on_with_the_waves_outside(solve):
    more = {"mesh": {"x_min": 0, "x_max": 1, "cells": 60}, "output": {"times": [0.3]}}
    whole = solve(hump(3, 0.5) | more)
    solve(hump(3, 0.3) | more)
    assert np.array_equal(solve(hump(3, 0.5) | more, "--restart").h, whole.h)
