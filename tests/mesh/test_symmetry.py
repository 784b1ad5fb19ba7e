"""Radial flow, from mesh.symmetry."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

POWERS = {"cylindrical": 1, "spherical": 2}
each_symmetry = pytest.mark.parametrize("symmetry", POWERS)
# A state inside and one outside, both at rest.
MODELS = {
    "euler": [{"rho": 1, "u": 0, "p": 1}, {"rho": 0.125, "u": 0, "p": 0.1}],
    "kapila": [
        {"alpha": 0.9, "rho1": 1, "rho2": 10, "u": 0, "p": 5},
        {"alpha": 0.2, "rho1": 1, "rho2": 10, "u": 0, "p": 1},
    ],
    "baer-nunziato": [
        {"alpha_s": 0.8, "rho_s": 1, "u_s": 0, "p_s": 1, "rho_g": 0.2, "u_g": 0, "p_g": 1},
        {"alpha_s": 0.3, "rho_s": 1, "u_s": 0, "p_s": 0.3, "rho_g": 1, "u_g": 0, "p_g": 0.3},
    ],
    "shallow-water": [{"h": h, "u": 0, "b": 0} for h in (0.5, 0.1)],
    "two-layer-shallow-water": [
        {"h1": h, "u1": 0, "h2": 0.5 - h, "u2": 0, "b": 0} for h in (0.2, 0.3)
    ],
}


def radial(name, symmetry, cells, initial, end, **more):
    return {
        "model": {"name": name} | ({"parameters": {"pi2": 2}} if name == "kapila" else {}),
        "mesh": {"x_min": 0, "x_max": 1, "cells": cells, "symmetry": symmetry},
        "initial": initial,
        "time": {"end": end},
    } | more


def ball(symmetry, radius):
    return np.pi * radius**2 * (1 if symmetry == "cylindrical" else 4 / 3 * radius)


def imbalance(run):
    return max(abs(entry["residual"] / entry["start"]) for entry in run.summary["balance"].values())


def shock_radius(run):
    j = np.argmin(np.diff(run.rho) + np.where(run.x[1:] < 0.1, np.inf, 0))
    return (run.x[j] + run.x[j + 1]) / 2


@pytest.mark.parametrize("reconstruction", ["captured", "tracked"])
@pytest.mark.parametrize(("symmetry", "alpha"), [("cylindrical", 0.984), ("spherical", 0.851)])
def test_sedovs_blast(solve, symmetry, alpha, reconstruction):
    """The radius is (E t^2 / (alpha rho))^(1 / (3 + m)), with Sedov's alpha for gamma = 1.4."""
    pressure = 0.4 / ball(symmetry, 0.02)
    states = [{"rho": 1, "u": 0, "p": p} for p in (pressure, 1e-9)]
    end = (alpha * 0.8 ** (3 + POWERS[symmetry])) ** 0.5
    problem = radial("euler", symmetry, 240, {"breaks": [0.02], "states": states}, end)
    run = solve(problem | {"scheme": {"reconstruction": reconstruction}})
    assert shock_radius(run) == pytest.approx(0.8, rel=0.01)
    assert list(run.summary["balance"]) == ["rho", "energy"]
    assert run.summary["balance"]["energy"]["end"] == pytest.approx(1, abs=1e-7)
    assert imbalance(run) < 1e-12


@pytest.mark.parametrize("reconstruction", ["captured", "tracked"])
@each_symmetry
def test_nohs_implosion(solve, symmetry, reconstruction):
    m = POWERS[symmetry]
    run = solve(
        radial("euler", symmetry, 240, {"states": [{"rho": 1, "u": -1, "p": 1e-6}]}, 0.6)
        | {
            "model": {"name": "euler", "parameters": {"gamma": 5 / 3}},
            "scheme": {"reconstruction": reconstruction},
        }
    )
    assert shock_radius(run) == pytest.approx(0.2, abs=1 / 240)
    assert run.rho[(run.x > 0.1) & (run.x < 0.19)] == pytest.approx(4 ** (m + 1), rel=0.03)
    ahead = run.x > 0.22
    assert run.rho[ahead] == pytest.approx((1 + 0.6 / run.x[ahead]) ** m, rel=0.01)
    assert imbalance(run) < 1e-12


@pytest.mark.parametrize("order", [1, 2, 5])
@each_symmetry
@pytest.mark.parametrize("name", MODELS)
def test_totals_are_kept_through_an_implosion(solve, name, symmetry, order):
    initial = {"breaks": [0.41], "states": MODELS[name][::-1]}
    more = {"boundary": {"right": "wall"}, "scheme": {"order": order}}
    run = solve(radial(name, symmetry, 50, initial, 0.6, **more))
    for entry in run.summary["balance"].values():
        assert entry["end"] == pytest.approx(entry["start"], rel=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_a_thin_shell_far_from_the_centre_is_planar(solve, name):
    runs = []
    for symmetry in ("planar", "spherical"):
        problem = radial(name, symmetry, 50, {"breaks": [1e6 + 0.5], "states": MODELS[name]}, 0.1)
        problem["mesh"] |= {"x_min": 1e6, "x_max": 1e6 + 1}
        runs.append(solve(problem | {"scheme": {"reconstruction": "none"}}).read("final.csv"))
    for column, values in runs[0].items():
        assert runs[1][column] == pytest.approx(values, abs=1e-4)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@each_symmetry
def test_a_lake_round_an_island_stays_at_rest(solve, symmetry, order):
    initial = {"states": [{"eta": 1, "q": 0, "b": "1.3*exp(-20*x^2) + 0.2*x"}]}
    run = solve(radial("shallow-water", symmetry, 40, initial, 0.5, scheme={"order": order}))
    assert abs(run.q).max() < 1e-12


@pytest.mark.parametrize(("order", "least"), [(2, 1.8), (3, 2.7), (5, 3.7)])
def test_sound_passes_through_the_centre(solve, order, least):
    """A standing wave in a sphere, whose wall is where tan(k r) = k r."""
    k, height = 4.493409457909064, 1e-7
    r = f"({k}*max(x, 1e-4))"
    wave = f"{height}*sin({r})/{r}*cos({k}*t)"
    state = {"rho": f"1 + {wave}", "p": f"1/1.4 + {wave}"}
    start = {name: text.replace("*t", "*0") for name, text in state.items()} | {"u": 0}
    more = {"boundary": {"right": "wall"}, "scheme": {"order": order}, "exact": state}
    errors = [
        solve(radial("euler", "spherical", cells, {"states": [start]}, 0.5, **more)).summary[
            "errors"
        ]["rho"]
        for cells in (20, 40)
    ]
    assert np.log2(errors[0]["l1"] / errors[1]["l1"]) > least
    assert errors[1]["linf"] < 2e-3 * height


@pytest.mark.parametrize("name", ["kapila", "baer-nunziato"])
def test_a_uniform_expansion_keeps_each_fluids_entropy(solve, name):
    """With u = r / (1 + t), the mixture's volume grows as (1 + t)^3."""
    start = MODELS[name][1] | {key: "x" for key in MODELS[name][1] if key.startswith("u")}
    run = solve(radial(name, "spherical", 80, {"states": [start]}, 0.1))
    inner = run.x < 0.5
    if name == "kapila":
        ratios = [run.p / run.rho1**1.4, (run.p + 2) / 3 / (run.rho2 / 10) ** 4.4]
    else:
        ratios = [
            run.p_s / 0.3 / run.rho_s**1.4,
            run.p_g / 0.3 / run.rho_g**1.4,
            run.rho_g * 1.1**3,
        ]
    for ratio in ratios:
        assert ratio[inner] == pytest.approx(1, abs=2e-3)


@pytest.mark.long
def test_a_bubble_collapses_and_rebounds(solve):
    """Its radius follows the equation of Keller and Miksis, for a slightly compressible liquid."""
    air = {"alpha": 1 - 1e-6, "rho1": 1, "rho2": 1000, "u": 0, "p": 1e5}
    water = air | {"alpha": 1e-8, "p": "1e6 - 9e5/max(x, 1)"}
    mesh = {"x_min": 0, "x_max": 40, "cells": 300, "spacing": "max(x, 0.6)"}
    run = solve({
        "model": {"name": "kapila"},
        "mesh": mesh | {"symmetry": "spherical"},
        "initial": {"breaks": [1], "states": [air, water]},
        "time": {"end": 0.036},
        "output": {"gauges": {"inside": 0.1}, "gauge_every": 1e-3},
    })  # fmt: skip

    def rates(_, state):
        radius, speed = state
        p, mach = 1e5 * radius**-4.2, speed / (4.4 * 6e8 / 1000) ** 0.5
        push = ((1 + mach) * (p - 1e6) - 4.2 * p * mach) / 1000
        return speed, (push - (1.5 - mach / 2) * speed**2) / ((1 - mach) * radius)

    radii = run.read("gauges.csv")["insiderho1"] ** (-1 / 3)
    exact = solve_ivp(rates, (0, 0.036), [1, 0], t_eval=np.linspace(0, 0.036, 37), rtol=1e-8)
    assert radii == pytest.approx(exact.y[0], rel=0.02)


def test_water_rocks_in_a_paraboloid(solve):
    """Thacker's (1981) curved surface returns after a period, with its shore."""
    a = 0.2
    shape = f"0.1*({(1 - a * a) ** 0.5 / (1 - a)} - 1 - x^2*({(1 + a) / (1 - a)} - 1))"
    initial = {"states": [{"eta": shape, "u": 0, "b": "0.1*(x^2 - 1)"}]}
    period = 2 * np.pi / (8 * 9.81 * 0.1) ** 0.5
    mesh = {"x_min": 0, "x_max": 1.5, "cells": 150, "symmetry": "cylindrical", "spacing": "2 - x"}
    first, last = (
        solve(radial("shallow-water", "", 0, initial, end, mesh=mesh)) for end in (0, period)
    )
    assert abs(last.h - first.h).max() < 2e-3
    assert imbalance(last) < 1e-12


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["mesh.x_min=-1"], "mesh.x_min: is a radius"),
        (["mesh.symmetry=round"], "spherical"),
        (["boundary.left=open"], "nothing passes through x = 0"),
        (["mesh.x_min=0.1", "boundary.left=periodic", "boundary.right=periodic"], "periodic"),
        (["model.name=lagrangian-gas", "initial.states=[{tau=1, u=0, p=1}]"], "no radial form"),
    ],
)
def test_bad_radial_problems_are_refused(solve, engine, settings, words):
    solve(radial("euler", "spherical", 4, {"states": MODELS["euler"][:1]}, 0))
    flags = [f"--set={setting}" for setting in settings]
    assert words in engine("--config", "run.toml", *flags, status=2).stderr
