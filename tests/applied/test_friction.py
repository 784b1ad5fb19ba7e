"""The four laws of friction, against their exact decay and their normal flow."""

import numpy as np
import pytest
from applied_references import G
from problems import SHALLOW, Named, Problem, averages, order_of
from scipy.integrate import solve_ivp

DEPTH, SPEED = 0.7, 1.5
SHEAR = {"h": DEPTH, "u": SPEED, "v": 0, "p11": 1e-4, "p12": 2e-5, "p22": 1e-4}
STREAMS = {
    "shallow-water": {"h": DEPTH, "u": SPEED, "b": 0},
    "exner": {"h": DEPTH, "u": SPEED, "b": 0},
    "open-channel": {"h": DEPTH, "u": SPEED, "b": 0, "width": 2},
    "two-layer-shallow-water": {"h1": 30, "u1": SPEED, "h2": DEPTH, "u2": SPEED, "b": 0},
    "shear-shallow-water": SHEAR,
    "shear-shallow-water over a bed": SHEAR | {"b": 0},
}
LAWS = {"manning": 0.04, "darcy": 0.1, "chezy": 25.0, "linear_drag": 0.03}


def deceleration(law, u, radius):
    value = LAWS[law]
    return {
        "manning": G * value**2 * u**2 / radius ** (4 / 3),
        "darcy": value * u**2 / (8 * radius),
        "chezy": G * u**2 / (value**2 * radius),
        "linear_drag": value * u,
    }[law]


def uniform(name, parameters, end, state=None):
    model = Named(name.split()[0], (), parameters)
    return Problem(model, [state or STREAMS[name]], [], end, 9, (0, 9), ("periodic", "periodic"))


def integrated(rate, start, end):
    return solve_ivp(lambda _, y: rate(y), (0, end), start, rtol=1e-11, atol=1e-12).y[:, -1]


@pytest.mark.parametrize("laws", [*zip(LAWS), tuple(LAWS)], ids="+".join)
@pytest.mark.parametrize("name", STREAMS)
def test_a_uniform_stream_slows_by_its_law(solve, name, laws):
    parameters, radius = {law: LAWS[law] for law in laws}, DEPTH
    if name == "open-channel":
        parameters["side_slope"] = 0.75
        radius = (2 + 0.75 * DEPTH) * DEPTH / (2 + 2.5 * DEPTH)
    result = solve(uniform(name, parameters, 10.0)).columns
    (exact,) = integrated(lambda u: -sum(deceleration(law, u, radius) for law in laws), [SPEED], 10)
    assert result.get("u", result.get("u2")) == pytest.approx(exact, rel=1e-4)
    if "shear" in name:
        assert np.abs(result["p11"] - 1e-4).max() < 1e-4 * SPEED**2
        assert result["p11"].min() > 0


def test_friction_opposes_an_oblique_stream_along_its_direction(solve):
    state = SHEAR | {"u": -0.6 * SPEED, "v": 0.8 * SPEED, "p11": 0.1, "p22": 0.1}
    result = solve(uniform("shear-shallow-water", {"darcy": 0.1}, 10.0, state)).columns
    speed = SPEED / (1 + 0.1 * SPEED * 10 / (8 * DEPTH))
    for name, exact in {"u": -0.6 * speed, "v": 0.8 * speed, "p11": 0.1, "p22": 0.1}.items():
        assert result[name] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("darcy", [0, 0.1, 1e4])
def test_two_layers_drag_each_other(solve, darcy):
    parameters = {"interface_drag": 0.2, "darcy": darcy, "density_ratio": 0.8}
    state = {"h1": 0.5, "u1": 0.6, "h2": 1, "u2": 0.1, "b": 0}
    result = solve(uniform("two-layer-shallow-water", parameters, 10.0, state)).columns

    def rate(u):
        stress = 0.2 * abs(u[0] - u[1]) * (u[0] - u[1])
        return -stress / 0.5, 0.8 * stress - darcy / 8 * abs(u[1]) * u[1]

    final = result["u1"][0], result["u2"][0]
    assert final == pytest.approx(integrated(rate, [0.6, 0.1], 10), rel=1e-3)


@pytest.mark.parametrize("name", STREAMS)
def test_a_formula_that_does_not_vary_gives_the_bits_of_its_number(solve, name):
    numbers = solve(uniform(name, LAWS, 1.0)).bytes
    for law in ("darcy", "linear_drag"):
        assert solve(uniform(name, LAWS | {law: f"{LAWS[law]} + 0*x"}, 1.0)).bytes == numbers


def test_a_river_of_varying_roughness_converges_to_its_steady_flow(solve):
    # The bed falls by the friction slope of a depth of 1 and a discharge of 1.
    model = Named(SHALLOW.name, (), {"manning": "0.03*sqrt(1 + 0.5*sin(x/15))"})
    state = {"h": 1, "q": 1, "b": "-0.03^2*(x - 7.5*cos(x/15))"}
    meshes, errors = (25, 50, 100), []
    for cells in meshes:
        problem = Problem(model, [state], [], 30.0, cells, (0, 100), ({"q": 1}, {"h": 1}))
        errors.append(np.abs(solve(problem).columns["h"] - 1).mean())
    assert errors[-1] < 5e-5
    assert order_of(meshes, errors) > 1.7


def test_roughness_from_a_table_acts_where_it_lies_and_survives_a_restart(solve):
    table = ("--set", "tables.k = { points = [[0, 0], [9, 0.9]] }")
    problem = uniform("shallow-water", {"linear_drag": "k(x)"}, 1e-3)
    rates = np.log(SPEED / solve(problem, *table).columns["u"]) / 1e-3
    assert rates == pytest.approx(averages(lambda x: x / 10, problem.edges()), abs=2e-3)
    solve(problem, *table, "--restart", "--set", "time.end=2e-3")
    other = uniform("shallow-water", {"linear_drag": "2*k(x)"}, 1.0)
    assert "model.parameters" in solve(other, *table, "--restart", status=2)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"manning": "0.03 - 0.01*x"}, "model.parameters.manning: is -0.005 at x = 3.5"),
        ({"darcy": "sqrt(x - 1)"}, "at x = 0.5"),
        ({"darcy": "0.1*t"}, "model.parameters.darcy"),
        ({"darcy": "x", "chezy": "darcy"}, "model.parameters.chezy"),
        ({"g": "9.81 + x"}, "model.parameters.g"),
    ],
)
def test_a_bad_roughness_is_refused(solve, parameters, words):
    assert words in solve(uniform("shallow-water", parameters, 1.0), status=2)
