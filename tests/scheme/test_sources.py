"""Sources keep their steady states, their totals and their stiff limits."""

import json
from dataclasses import replace

import numpy as np
import pytest
from problems import SHALLOW, Problem, averages, order_of, toml
from random_problems import named

WALLS, PERIODIC = ("wall", "wall"), ("periodic", "periodic")
EULER = named("euler", "rho momentum energy")
FLUIDS = {"alpha": 0.5, "rho1": 50, "rho2": 1000, "u": 0}


def settings(**tables):
    return [word for name, table in tables.items() for word in ("--set", f"{name}={toml(table)}")]


def water(**parameters):
    return replace(SHALLOW, parameters=parameters)


@pytest.fixture
def gained(tmp_path):
    return lambda name: json.loads((tmp_path / "out/summary.json").read_text())["balance"][name]


@pytest.mark.parametrize("order", [2, 5])
def test_an_atmosphere_rests_beside_its_walls_too(solve, order):
    state = {"rho": "exp(-x)", "u": 0, "p": "exp(-x)"}
    gravity = settings(source={"momentum": "-rho", "energy": "-momentum"})
    problem = Problem(EULER, [state], [], 10, 50, (0, 2), WALLS).using(order=order)
    found = solve(problem, *gravity).columns
    assert np.abs(found["u"]).max() < 2e-4
    assert found["p"] / found["rho"] == pytest.approx(1, abs=5e-4)


@pytest.mark.parametrize("in_run_file", [False, True])
@pytest.mark.parametrize("solver", ["roe", "hll"])
def test_a_pile_below_its_angle_of_repose_stays(solve, in_run_file, solver):
    state = {"h": "max(0, 2 - (x/20)^2 + 0.1*sin(x))", "u": 0, "b": "0.02*x"}
    model = water() if in_run_file else water(coulomb=0.3, voellmy=1000)
    friction = settings(source={"q": "-0.3*g*h*sign(u)"}) if in_run_file else []
    problem = Problem(model, [state], [], 20, 60, (-20, 40), WALLS).using(solver=solver)
    start = solve(replace(problem, end=0)).u
    assert solve(problem, *friction).u == pytest.approx(start, abs=1e-12)


@pytest.mark.parametrize("end", [0.2, 1])
def test_a_layer_slides_to_rest(solve, end):
    problem = Problem(water(coulomb=0.3), [(1, 1, 0)], [], end, 10, boundary=PERIODIC)
    assert solve(problem).columns["u"] == pytest.approx(max(1 - 9.81 * 0.3 * end, 0), abs=1e-12)


@pytest.mark.long
def test_a_pile_that_is_too_steep_slumps_and_comes_to_rest(solve):
    states = [(0, 0, 0), (3, 0, 0), (0, 0, 0)]
    problem = Problem(water(coulomb=0.3, voellmy=20), states, [-5, 5], 40, 100, (-25, 25), WALLS)
    found = solve(problem).columns
    assert np.abs(found["q"]).max() < 1e-12
    # Its momentum carries it somewhat past the angle.
    assert 0.15 < np.abs(found["h"][2:] - found["h"][:-2]).max() <= 0.3


@pytest.mark.parametrize("roughness", [10, 1e6])
def test_a_rough_strip_of_four_cells_passes_what_its_friction_allows(solve, roughness):
    """In the strip, n^2 q^2 = -h^(10/3) h_x. The ponds are too wide to change their levels."""
    model = water(manning=f"abs(x) < 20 ? {roughness} : 0.03")
    state = {"h": "1.1 - 0.1*max(-1, min(1, x/20))", "q": 0, "b": 0}
    found = solve(Problem(model, [state], [], 300, 200, (-1000, 1000), WALLS)).columns
    passed = 10 * found["h"][100:].sum() - 1001
    discharge = (3 / 13 * (1.2 ** (13 / 3) - 1) / 40) ** 0.5 / roughness
    assert passed == pytest.approx(300 * discharge, rel=0.1)


@pytest.mark.long
def test_a_stiff_linear_drag_diffuses_on_a_coarse_mesh(solve):
    """h_t = g h h_xx / k, for a small wave. A step is 400 times as long as the drag's time."""
    model = water(g=1, linear_drag=1e4)
    problem = Problem(model, [("1 + 1e-3*sin(2*pi*x)", 0, 0)], [], 250, 24, boundary=PERIODIC)
    exact = averages(lambda x: np.sin(2 * np.pi * x), problem.edges()) * np.exp(-(np.pi**2) / 10)
    assert 1e3 * (solve(problem).columns["h"] - 1) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("cells", [7, 50, 133])
@pytest.mark.parametrize("order", [1, 2, 5])
def test_narrow_sources_and_inflows_give_their_totals_on_any_mesh(solve, gained, cells, order):
    rain = "(3.1 < x < 3.11 && t < 0.5 ? 2 : 0) + t*exp(-((x - 6)/0.02)^2)"
    inflows = {"a": {"x": 4, "h": 0.03}, "b": {"x": [0, 0.25], "h": "0.08*t"}}
    problem = Problem(SHALLOW, [(1, 0, 0)], [], 1, cells, (0, 10), WALLS).using(order=order)
    depth = solve(problem, *settings(source={"h": rain}, inflows=inflows)).columns["h"]
    total = 0.01 + 0.01 * np.pi**0.5 + 0.03 + 0.04
    assert 10 * (depth.mean() - 1) == pytest.approx(total, rel=1e-10)
    assert gained("h")["source"] == pytest.approx(total, rel=1e-10)


@pytest.mark.parametrize("place", [3.03, 5, 6.47])
def test_an_inflow_keeps_its_total_while_a_fan_or_a_bore_passes_it(solve, place):
    problem = Problem(SHALLOW, [(2, 0, 0), (1, 0, 0)], [5], 1, 100, (0, 10), WALLS)
    depth = solve(problem, *settings(inflows={"a": {"x": place, "h": 0.001}})).columns["h"]
    assert 10 * (depth.mean() - 1.5) == pytest.approx(0.001, rel=1e-10)


def test_the_resolved_file_repeats_a_run_with_inflows(solve, engine, tmp_path):
    inflows = {"z": {"x": 0.3, "h": 0.1, "q": "0.1*u"}, "a": {"x": [0.2, 0.4], "h": "t"}}
    first = solve(Problem(SHALLOW, [(1, 1, 0)], [], 0.1, 20), *settings(inflows=inflows))
    engine("--config", "out/resolved.toml", "--output", "again")
    assert (tmp_path / "again/final.csv").read_bytes() == first.bytes


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"h": 1}, "x = "),
        ({"x": 2, "h": 1}, "from 0 to 1"),
        ({"x": [0.6, 0.2], "h": 1}, "[0.2, 0.6]"),
        ({"x": 0.5}, "brings nothing"),
        ({"x": 0.5, "u": 1}, "is derived"),
    ],
)
def test_a_bad_inflow_is_named(launch, entry, words):
    problem = Problem(SHALLOW, [(1, 0, 0)], [], 1, 10)
    message = launch(problem, *settings(inflows={"brook": entry}), status=2).stderr
    assert "inflows.brook" in message and words in message


@pytest.mark.parametrize(
    ("source", "words"),
    [({"q": "q^2"}, "x = "), ({"h": -1, "q": "sqrt(h - 0.5)"}, "source.q")],
)
def test_a_source_that_fails_in_mid_run_leaves_the_last_good_state(launch, tmp_path, source, words):
    problem = Problem(SHALLOW, [(1, 1, 0)], [], 2, 4, boundary=PERIODIC)
    assert words in launch(problem, *settings(source=source), status=4).stderr
    assert (tmp_path / "out/last-good.csv").exists()


@pytest.mark.parametrize("law", [{"ignition": 2}, {"activation": 25}])
@pytest.mark.parametrize("rate", [1e4, 1e6, 1e8])
@pytest.mark.parametrize("reconstruction", ["tracked", "captured"])
def test_a_stiff_detonation_has_the_speed_of_chapman_and_jouguet(solve, law, rate, reconstruction):
    speed = (1.4 + 0.96 * 25 / 2) ** 0.5 + (0.96 * 25 / 2) ** 0.5
    p = (1 + speed**2) / 2.4
    u = (p - 1) / speed
    burnt = {"rho": speed / (speed - u), "u": u, "p": p, "Y": 0}
    states = [burnt, {"rho": 1, "u": 0, "p": 1, "Y": 1}]
    model = named("reactive-euler", "", heat=25, rate=rate, **law)
    problem = Problem(model, states, [10], 1.8, 300, (0, 30)).using(reconstruction=reconstruction)
    found = solve(problem).columns
    assert found["x"][found["p"] > p / 2].max() == pytest.approx(10 + 1.8 * speed, abs=0.2)
    assert found["p"][100:220] == pytest.approx(p, rel=0.05)


def test_water_against_air_has_no_dip_in_six_equations(solve):
    """The exact solution for two pure stiffened gases has these values between its waves."""
    states = [
        FLUIDS | {"alpha": alpha, "p1": p, "p2": p} for alpha, p in ((1e-6, 1e9), (1 - 1e-6, 1e5))
    ]
    found = solve(Problem(named("six-equation", ""), states, [0.7], 2.2e-4, 200)).columns
    between = (found["x"] > 0.42) & (found["x"] < 0.824)
    assert found["p"][between] == pytest.approx(1.419e7, rel=0.01)
    assert found["u"][between] == pytest.approx(482.6, rel=0.001)


@pytest.mark.parametrize("rate", [0, 1e-3, 1e6, None])
@pytest.mark.parametrize("speed", [3, 100, -2000])
def test_a_captured_interface_keeps_its_pressure_at_any_rate_of_relaxation(solve, rate, speed):
    model = named("six-equation", "", **({} if rate is None else {"relaxation": rate}))
    state = {"rho1": 1.2, "rho2": 1000, "u": speed, "p1": 1e5, "p2": 1e5}
    states = [state | {"alpha": alpha} for alpha in (1e-6, 1 - 1e-6)]
    problem = Problem(model, states, [0.5], 1e-3, 24, boundary=PERIODIC)
    found = solve(problem.using(reconstruction="captured")).columns
    assert found["p"] == pytest.approx(1e5, rel=1e-8)


@pytest.mark.parametrize("order", [1, 2])
def test_bubbly_water_that_parts_leaves_a_symmetric_cavity(solve, order):
    state = {"alpha": 0.01, "rho1": 1, "rho2": 1000, "p1": 1e5, "p2": 1e5}
    states = [state | {"u": u} for u in (-100, 100)]
    problem = Problem(named("six-equation", ""), states, [0.5], 1e-3, 200).using(order=order)
    found = solve(problem).columns
    assert found["alpha"].mean() == pytest.approx(0.01 + 2 * 100 * 1e-3, rel=0.03)
    assert found["u"] == pytest.approx(-found["u"][::-1], abs=1)
    # The smeared fans heat the water, which swells. That stays under 0.5% of its rho c u.
    assert found["p"].max() < 1e5 + 0.005 * 1000 * 1600 * 100


def wave_in_mixture(model, cells):
    p = "1e7*(1 + 0.1*sin(2*pi*x))"
    state = FLUIDS | ({"p": p} if model.name == "kapila" else {"p1": p, "p2": p})
    return Problem(model, [state], [], 1e-3, cells, boundary=PERIODIC)


@pytest.mark.long
@pytest.mark.parametrize("rate", [1e-6, 1e-3, 1, 1e6, 1e12, None])
def test_relaxation_converges_at_every_rate_and_ends_in_the_equilibrium_model(solve, rate):
    model = named("six-equation", "", **({"relaxation": rate} if rate else {}))
    limit = named("kapila", "") if rate is None or rate >= 1 else model
    exact = solve(wave_in_mixture(limit, 256)).columns["u"]
    errors = [
        np.abs(solve(wave_in_mixture(model, n)).columns["u"] - exact.reshape(n, -1).mean(1)).mean()
        for n in (32, 64)
    ]
    assert errors[1] < 2e-3 * np.abs(exact).max()
    assert order_of([32, 64], errors) > 1.5


@pytest.mark.long
def test_no_shock_runs_at_its_frozen_speed_under_a_stiff_drag(solve):
    """The frozen shock would be at x = 1.3 by now, and diffusion reaches 0.1."""
    problem = Problem(water(g=1, linear_drag=1e3), [(2, 0, 0), (1, 0, 0)], [0], 1, 100, (-2, 2))
    found = solve(problem)
    assert found.fronts == []
    assert found.columns["h"][60:] == pytest.approx(1, abs=1e-6)
