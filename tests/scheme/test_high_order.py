"""Orders 3 and 5, against exact solutions, states of rest and totals."""

import random
from dataclasses import replace

import numpy as np
import pytest
from problems import MODELS, PAPER, SHALLOW, Named, Problem, Result, averages, coarsened

PERIODIC = ("periodic", "periodic")
LEAST_ORDER = {3: 2.7, 5: 4.7}
each_order = pytest.mark.parametrize("order", LEAST_ORDER)
UNIT_WATER = replace(SHALLOW, parameters={"g": 1})
EULER = Named("euler", ("rho", "momentum", "energy"))


@pytest.fixture
def solve(solve):
    """The longest steps and steepest slopes are the quickest, and the hardest to keep stable."""
    return lambda problem, *arguments: solve(problem.using(cfl=0.9, alpha=2), *arguments)


def wave(mean, height, phase=0):
    return f"{mean} + {height}*sin(2*pi*x + {phase})"


def smooth(name, unknowns, end, parameters=None, **state):
    model = Named(name, tuple(range(unknowns)), parameters or {})
    return Problem(model, [state], [], end, boundary=PERIODIC)


BED, FLOW = wave(0, 0.1, 1), {"eta": wave(1, 0.05), "u": wave(0.3, 0.1, 2)}
SHEAR = {"v": wave(0, 0.1, 3), "p11": wave(0.3, 0.03, 4), "p12": 0.02, "p22": wave(0.3, 0.03, 5)}
SMOOTH = [
    smooth("coupled-burgers", 2, 0.2, u=wave(1, 0.1), v=wave(1, 0.1, 1)),
    smooth("lagrangian-gas", 3, 0.2, tau=wave(1, 0.1), u=wave(0, 0.1, 1), p=1),
    smooth("modified-shallow-water", 2, 0.15, h=wave(1, 0.1), q=wave(1, 0.1, 1)),
    smooth("shallow-water", 3, 0.08, {"manning": 0.2}, b=BED, **FLOW),
    smooth("euler", 3, 0.2, rho=wave(1, 0.2), u=wave(0.4, 0.1, 1), p=wave(1, 0.1, 2)),
    smooth(
        "two-temperature-gas", 4, 0.15,
        tau=wave(1, 0.1), u=wave(0, 0.1, 1), p1=wave(0.5, 0.05, 2), p2=wave(0.5, 0.05, 3),
    ),
    smooth("exner", 3, 0.08, b=BED, **FLOW),
    smooth("open-channel", 4, 0.08, {"side_slope": 1}, b=BED, width=wave(1, 0.1, 3), **FLOW),
    smooth("shear-shallow-water", 6, 0.08, h=FLOW["eta"], u=FLOW["u"], **SHEAR),
    smooth("shear-shallow-water", 7, 0.08, b=BED, **FLOW, **SHEAR),
    smooth(
        "two-layer-shallow-water", 5, 0.08, {"density_ratio": 0.7},
        eta1=wave(1, 0.03), eta2=wave(0.5, 0.03, 2), u1=0.1, u2=0.1, b=BED,
    ),
    smooth(
        "blood-flow", 4, 0.15, {"rho": 1, "friction": 0.3},
        A=wave(1.2, 0.1), u=wave(0.2, 0.1, 1), K=wave(4, 0.3, 2), A0=wave(1, 0.1, 3),
    ),
    smooth(
        "kapila", 5, 0.1, {"pi2": 1},
        alpha=wave(0.5, 0.1), rho1=1, rho2=wave(2, 0.2, 1), u=wave(0.3, 0.1, 2), p=1,
    ),
    smooth(
        "baer-nunziato", 7, 0.15, alpha_s=wave(0.5, 0.1), rho_s=2, u_s=wave(0.2, 0.05, 1),
        p_s=2, rho_g=wave(1, 0.1, 2), u_g=0.3, p_g=wave(1.5, 0.1, 3),
    ),
]  # fmt: skip


def exact_order(solve, problem, truth, cells, *arguments):
    """In the first unknown, between that mesh and one twice as fine."""
    errors = [
        np.abs(solve(p, *arguments).u[:, 0] - averages(truth, p.edges())).mean()
        for p in (problem.on(cells), problem.on(2 * cells))
    ]
    return np.log2(errors[0] / errors[1])


@each_order
@pytest.mark.parametrize("problem", SMOOTH, ids=lambda problem: problem.model.name)
def test_order_in_every_model(solve, problem, order):
    n = 96 if order == 3 else 48
    coarse, middle, fine = (solve(problem.on(n * k).using(order=order)) for k in (1, 2, 4))
    gaps = coarse.error(coarsened(middle.u, n)), middle.error(coarsened(fine.u, 2 * n))
    assert np.log2(gaps[0] / gaps[1]) > LEAST_ORDER[order]
    assert not fine.fallbacks
    # The limit is that of order 2, which shares no reconstruction with it.
    assert fine.error(solve(problem.on(4 * n).using(order=2)).u) < 1e-4


@each_order
def test_simple_wave(solve, order):
    def depth(x):
        s = 0 * x
        for _ in range(60):
            s = np.sin(2 * np.pi * (x - (1 + 0.15 * s) * 0.4))
        return (1 + 0.05 * s) ** 2

    state = {"h": "(1 + 0.05*sin(2*pi*x))^2", "u": "0.1*sin(2*pi*x)", "b": 0}
    problem = Problem(UNIT_WATER, [state], [], 0.4, boundary=PERIODIC).using(order=order)
    assert exact_order(solve, problem, depth, 80) > LEAST_ORDER[order]


@pytest.mark.long
@each_order
def test_source_in_x_t_and_the_state(solve, order):
    """The density exp(sin(2 pi x) sin(t) - t) is carried at unit speed and pressure."""
    rate = "rho*(sin(2*pi*x)*cos(t) + 2*pi*cos(2*pi*x)*sin(t) - 1)"
    rates = f'source={{rho="{rate}", momentum="{rate}", energy="{rate}/2"}}'
    problem = Problem(EULER, [{"rho": 1, "u": 1, "p": 1}], [], 0.3, boundary=PERIODIC)

    def density(x):
        return np.exp(np.sin(2 * np.pi * x) * np.sin(0.3) - 0.3)

    found = exact_order(solve, problem.using(order=order), density, 160, "--set", rates)
    assert found > LEAST_ORDER[order]


@each_order
def test_wave_through_given_and_open_ends(solve, order):
    inflow = {"rho": "1 + 0.2*sin(-5*t)", "u": 3, "p": 1}
    state = inflow | {"rho": "1 + 0.2*sin(5*x/3)"}
    problem = Problem(EULER, [state], [], 0.5, boundary=(inflow, "open")).using(order=order)
    found = exact_order(solve, problem, lambda x: 1 + 0.2 * np.sin(5 * x / 3 - 2.5), 20)
    assert found > LEAST_ORDER[order]


@pytest.mark.long
@each_order
def test_steady_flow_over_a_smooth_bed(solve, order):
    h = "(1 + 0.1*sin(5*x))"
    state = {"h": h, "q": 0.4, "b": f"-{h} - 0.08/{h}^2"}
    ends = ({"q": 0.4}, {"h": 1 + 0.1 * np.sin(5)})
    problem = Problem(UNIT_WATER, [state], [], 3.0, boundary=ends).using(order=order)
    assert exact_order(solve, problem, lambda x: 1 + 0.1 * np.sin(5 * x), 120) > LEAST_ORDER[order]


def test_steady_flow_over_a_bump_with_corners(solve):
    b = "max(0, 0.2 - 0.05*(x - 10)^2)"
    kinetic = 4.42**2 / (2 * 9.81)
    head = f"({2 + kinetic / 4!r} - {b})"
    state = {"h": f"{head}/3*(1 + 2*cos(acos(1 - 13.5*{kinetic!r}/{head}^3)/3))", "q": 4.42, "b": b}
    problem = Problem(SHALLOW, [state], [], 20.0, 100, (0, 25), ({"q": 4.42}, {"h": 2}))

    def depth(x):
        h = 2 + 0 * x
        for _ in range(60):
            h = 2 + kinetic / 4 - np.maximum(0, 0.2 - 0.05 * (x - 10) ** 2) - kinetic / h**2
        return h

    h = solve(problem.using(order=5)).u[:, 0]
    assert np.abs(h - averages(depth, problem.edges())).mean() < 6e-7


@pytest.mark.parametrize("cells", [5, 6, 7, 9])
def test_waves_between_near_ends_do_not_grow(solve, cells):
    state = {"eta": "1 + 1e-8*sin(30*x^2)", "q": 0, "b": 0}
    problem = Problem(UNIT_WATER, [state], [], 100, cells, boundary=({"q": 0}, {"eta": 1}))
    assert np.abs(solve(problem.using(order=5)).columns["eta"] - 1).max() < 1e-8


def test_waves_between_reflecting_given_ends_do_not_grow(solve):
    state = {"eta": "1 + 1e-8*sin(30*x^2)", "q": 0, "b": "0.1*abs(x - 0.5)"}
    problem = Problem(UNIT_WATER, [state], [], 60, 24, boundary=({"q": 0}, {"eta": 1}))
    for order in LEAST_ORDER:
        assert np.abs(solve(problem.using(order=order)).columns["eta"] - 1).max() < 1e-8


@each_order
def test_a_flood_leaves_through_a_uniform_end(solve, order):
    model = replace(SHALLOW, parameters={"manning": 0.03})
    ends = ({"q": "0.5 + 2*exp(-((t - 200)/50)^2)"}, "uniform")
    problem = Problem(model, [(0.3, 0, "-0.002*x")], [], 3000.0, 20, (0, 200), ends)
    h = solve(problem.using(order=order)).u[:, 0]
    assert h == pytest.approx((0.5 * 0.03 / np.sqrt(0.002)) ** 0.6, rel=1e-3)


@each_order
def test_a_layer_speeds_up_between_open_ends(solve, order):
    model = replace(SHALLOW, parameters={"manning": 0.03})
    problem = Problem(model, [(0.5, 0, "1 - 0.01*x")], [], 30.0, 80, (0, 100)).using(order=order)
    normal = 0.5 ** (2 / 3) * 0.1 / 0.03
    exact = normal * np.tanh(9.81 * 0.01 * 30 / normal)
    assert np.abs(solve(problem).columns["u"] - exact).max() < {3: 3e-5, 5: 2e-7}[order]


HILLS = "0.4*sin(7*x)^2 + 0.2*(x > 0.613)"
AT_REST = [
    smooth("shallow-water", 3, 1, eta=1, u=0, b=HILLS),
    smooth("shallow-water", 3, 1, {"manning": 0.03}, eta=0.3, u=0, b=HILLS),
    smooth("exner", 3, 1, eta=1, u=0, b=HILLS),
    smooth("two-layer-shallow-water", 5, 1, eta1=1, eta2=0.8, u1=0, u2=0, b=HILLS),
    smooth("open-channel", 4, 1, {"side_slope": 1}, eta=1, u=0, b=HILLS, width=wave(1, 0.3)),
    smooth("blood-flow", 4, 1, {"rho": 1}, p=1, u=0, K=wave(4, 1), A0=wave(1, 0.3, 1)),
]


@each_order
@pytest.mark.parametrize("problem", AT_REST, ids=lambda problem: problem.model.name)
def test_rest(solve, tmp_path, problem, order):
    problem = replace(problem, cells=70, boundary=("wall", "open")).using(order=order)
    result = solve(problem, "--set", "output.times=[0]")
    assert np.abs(result.u - Result(problem, tmp_path / "out", "frame-0001.csv").u).max() < 1e-13


@each_order
@pytest.mark.parametrize("rate", [3, 60, 1e6])
def test_friction_of_any_stiffness(solve, order, rate):
    model = replace(SHALLOW, parameters={"g": 1, "linear_drag": rate})
    problem = Problem(model, [(1, 0.2, 0)], [], 0.1, 50, boundary=PERIODIC).using(order=order)
    assert np.abs(solve(problem).u[:, 1] - 0.2 * np.exp(-0.1 * rate)).max() < 3e-4


@each_order
@pytest.mark.parametrize("depth", [1e-3, 1e-5])
def test_a_film_whose_friction_turns_stiff_within_the_first_step(solve, order, depth):
    model = replace(SHALLOW, parameters={"manning": 0.03})
    film = Problem(model, [(depth, 0, "1 - 0.01*x")], [], 2000.0, 50, (0, 100))
    result = solve(film.using(order=order))
    assert result.columns["h"] == pytest.approx(depth, rel=1e-8, abs=0)
    assert result.columns["u"] == pytest.approx(depth ** (2 / 3) * 0.1 / 0.03, rel=1e-8)
    assert not result.fallbacks


@pytest.mark.parametrize(("order", "length", "most"), [(3, 10, 0.2), (5, 7, 0.1), (5, 6, 0.25)])
def test_short_waves_keep_their_height_over_ten_lengths(solve, order, length, most):
    state = {"rho": "1 + 0.1*sin(8*pi*x)", "u": 1, "p": 1}
    problem = Problem(EULER, [state], [], 2.5, 4 * length, boundary=PERIODIC).using(order=order)
    exact = averages(lambda x: 0.1 * np.sin(8 * np.pi * x), problem.edges())
    assert np.abs(solve(problem).u[:, 0] - 1 - exact).mean() < most * np.abs(exact).mean()


@pytest.mark.long
@pytest.mark.parametrize(("reconstruction", "least"), [("none", 0.2), ("tracked", 0.14)])
def test_a_shock_leaves_entropy_waves_of_seven_cells_behind(solve, reconstruction, least):
    """Titarev and Toro's problem. On a fine mesh these waves are 0.3 from trough to crest."""
    behind = {"rho": 1.515695, "u": 0.523346, "p": 1.805}
    ahead = {"rho": "1 + 0.1*sin(20*pi*x)", "u": 0, "p": 1}
    problem = Problem(EULER, [behind, ahead], [-4.5], 2.0, 400, (-5, -1))
    rho = solve(problem.using(order=5, reconstruction=reconstruction)).u[:, 0]
    assert least < np.ptp(rho[170:200]) < 0.33


@each_order
@pytest.mark.parametrize("height", [1, 1e-5])
def test_captured_jumps_do_not_ring(solve, order, height):
    scheme = {"order": order, "reconstruction": "none"}
    states = [{"rho": rho, "u": 1, "p": 1} for rho in (1, 1 + height, 1)]
    rho = solve(Problem(EULER, states, [0.3, 0.6], 2, 200, boundary=PERIODIC, scheme=scheme)).u[
        :, 0
    ]
    assert np.ptp(rho) < (1 + 2e-3) * height
    dam = Problem(UNIT_WATER, [(1 + height, 0, 0), (1, 0, 0)], [0.5], 0.3, 200, scheme=scheme)
    assert np.abs(np.diff(solve(dam).u[:, 0])).sum() < 1.02 * height


@each_order
@pytest.mark.parametrize("reconstruction", ["roe", "exact", "tracked"])
@pytest.mark.parametrize("name", ["burgers-1", "gas-1", "water-1"])
def test_one_shock_is_exact(solve, name, reconstruction, order):
    problem = PAPER[name].on(100).using(order=order, reconstruction=reconstruction)
    assert solve(problem).error(problem.riemann_solution()) < 1e-10


@each_order
@pytest.mark.parametrize("name", ["burgers-3", "gas-2", "water-2"])
def test_several_jumps_are_exact(solve, name, order):
    problem = PAPER[name].on(100).using(order=order)
    assert solve(problem).error(problem.riemann_solution()) < 1e-10


@each_order
def test_shore_in_a_bowl(solve, tmp_path, order):
    """Thacker's plane surface is back where it began after one period."""
    state = {"eta": "0.2*x - 0.01", "u": 0, "b": "x^2 - 0.5"}
    period = 2 * np.pi / np.sqrt(2)
    problem = Problem(UNIT_WATER, [state], [], period, 200, (-1, 1), ("wall", "wall"))
    h = solve(problem.using(order=order), "--set", "output.times=[0]").u[:, 0]
    start = Result(problem, tmp_path / "out", "frame-0001.csv").u[:, 0]
    assert h.min() >= 0
    assert abs(h.mean() - start.mean()) < 1e-14
    assert np.abs(h - start).mean() < 3e-4


@pytest.mark.parametrize("reconstruction", ["none", "roe", "tracked"])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_totals_on_random_waves_and_jumps(solve, trials, tmp_path, model, reconstruction):
    rng = random.Random(f"{model.name} {reconstruction}")
    for _ in range(trials(6)):
        states = [
            [f"{v!r}*(1 + 0.1*sin({rng.uniform(3, 40)!r}*x))" for v in model.random_state(rng)]
            for _ in range(3)
        ]
        breaks, cells = sorted((rng.random(), rng.random())), rng.choice([4, 23, 100, 530])
        problem = Problem(model, states, breaks, 0.04, cells, boundary=PERIODIC)
        problem = problem.using(order=rng.choice([3, 5]), reconstruction=reconstruction)
        end = solve(problem, "--set", "output.times=[0]").u
        start = Result(problem, tmp_path / "out", "frame-0001.csv").u
        drift = np.abs(np.array(model.conserved) @ (end - start).mean(axis=0))
        assert (drift < 1e-13 * np.abs(model.conserved) @ np.abs(end).max(axis=0)).all()
