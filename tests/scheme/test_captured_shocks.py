"""The grid's own shocks, against exact solutions, jump conditions and the total energy."""

import random
from dataclasses import replace

import numpy as np
import pytest
from problems import GAS, PAPER, SHALLOW, SMOOTH_COMPRESSIONS, Problem, Result, observed_order
from random_problems import FAMILIES, draw, named

PERIODIC = ("periodic", "periodic")
MODELS = {family.name: family for family in FAMILIES}
GRID_ALONE = [{"reconstruction": "captured"}, {"max_fronts": 0}]

# The errors in L1 that are allowed on 1600 cells. `none` errs by 6e-3 to 0.5 on any mesh.
PAPER_BOUNDS = {
    "gas-1": 1.3e-3,
    "gas-2": 5.6e-3,
    "gas-3": 4.3e-3,
    "burgers-2": 4.0e-3,
    "burgers-3": 6.0e-4,
    "water-1": 2.6e-4,
    "water-2": 4.9e-4,
    "water-3": 1.2e-3,
}


@pytest.mark.long
@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("name", PAPER_BOUNDS)
def test_the_papers_problems_converge(solve, name, order):
    problem = PAPER[name].using(reconstruction="captured", order=order)
    coarse, middle, fine = (
        solve(problem.on(cells)).error(problem.on(cells).riemann_solution())
        for cells in (400, 1600, 6400)
    )
    assert middle < PAPER_BOUNDS[name]
    assert np.log2(coarse / fine) / 4 > 0.6


def streams(rng, speed, **state):
    """Two streams of about that state, which collide."""
    return [
        {name: value * rng.uniform(0.8, 1.25) for name, value in state.items()} | {"u": way * speed}
        for way in (1, -1)
    ]


def sheared_streams(rng, strength):
    states = streams(rng, 0.3 + strength, h=1, p11=0.3, p22=0.3)
    return [state | {"v": rng.uniform(-0.3, 0.3), "p12": 0.02} for state in states]


def layered_streams(rng, strength):
    u = (0.1 + 0.3 * strength) * rng.uniform(0.8, 1)
    return [
        {"h1": 0.5, "h2": h2, "u1": way * u, "u2": way * u, "b": 0}
        for way, h2 in ((1, 0.55), (-1, 0.4))
    ]


# Each draws states that meet in shocks, from a strength in [0, 1]. In the gases, 1 is Mach 100.
COLLISIONS = {
    "lagrangian-gas": lambda rng, s: streams(rng, 100**s, tau=1, p=1),
    "two-temperature-gas": lambda rng, s: streams(rng, 100**s, tau=1, p1=0.5, p2=0.5),
    "kapila": lambda rng, s: streams(rng, 100**s, alpha=0.5, rho1=1, rho2=3, p=1),
    "coupled-burgers": lambda rng, s: [
        {name: level * rng.uniform(0.3, 1) for name in "uv"} for level in (4 * 10**s, 1)
    ],
    "modified-shallow-water": lambda rng, s: [
        {"h": 1, "q": rng.uniform(1.1, 1.2) + 0.3 * s},
        {"h": rng.uniform(1, 1.1), "q": 0.9 - 0.4 * s},
    ],
    "shear-shallow-water": sheared_streams,
    "two-layer-shallow-water": layered_streams,
    "exner": lambda rng, s: [state | {"b": 0} for state in streams(rng, 0.5 + 2 * s, h=1)],
}


@pytest.mark.long
@pytest.mark.parametrize("strength", [0, 0.5, 1])
@pytest.mark.parametrize("name", COLLISIONS)
def test_the_state_behind_a_seeded_shock(solve, name, strength):
    """The exact Riemann solver gives the shocks, and each is then run alone on the grid."""
    model = MODELS[name].model
    states = COLLISIONS[name](random.Random(f"{name} {strength}"), strength)
    fronts = solve(Problem(model, states, [0.5], 1e-5, 50)).fronts
    shocks = [front for front in fronts if front["kind"] == "shock"]
    assert shocks
    # Slopes in the unknowns make a noise behind a shock that moves slowly through a cold stream.
    bound = 0.02 if (name, strength) == ("kapila", 1) else 0.003
    fastest = max(abs(front["speed"]) for front in fronts)
    for number, shock in enumerate(shocks):
        sides = np.array([[shock[side][k] for k in model.unknowns] for side in ("left", "right")])
        sizes = np.maximum(np.abs(sides).max(axis=0), 1e-3 * np.abs(sides[:, 0]).max())
        jump = np.abs((sides[1] - sides[0]) / sizes).max()
        end = 0.3 / fastest
        problem = Problem(model, sides.tolist(), [0.5], end, 1600)
        columns = solve(problem.using(**GRID_ALONE[number % 2])).columns
        u = np.transpose([columns[k] for k in model.unknowns])
        cell = round(1600 * (0.5 + shock["speed"] * end))
        for exact, near in zip(
            sides, (u[cell - 50 : cell - 20], u[cell + 20 : cell + 50]), strict=True
        ):
            assert np.abs((np.median(near, axis=0) - exact) / sizes).max() < bound * jump, shock


@pytest.fixture
def energy_drift(solve, tmp_path):
    def total(columns):
        return np.mean(columns["e"] + (columns["u"] - columns["u"].mean()) ** 2 / 2)

    def run(problem):
        end = solve(problem, "--set", "output.times=[0]")
        return (
            total(end.columns) / total(Result(problem, tmp_path / "out", "frame-0001.csv").columns)
            - 1
        )

    return run


def rippled_gas(seed):
    """Waves of 12 to 50 cells, which soon break."""
    rng = random.Random(seed)
    tau, u, p = (f"sin({2 * rng.randint(4, 16)}*pi*x + {rng.uniform(0, 6)!r})" for _ in range(3))
    state = {
        "tau": f"10^(0.4*{tau})",
        "u": f"{rng.uniform(0.5, 0.9)!r}*{u}",
        "p": f"10^({rng.uniform(0.3, 0.7)!r}*{p})",
    }
    return Problem(GAS, [state], [], 0.15, 200, boundary=PERIODIC)


@pytest.mark.long
def test_waves_that_break_on_few_cells_keep_their_energy(energy_drift, trials):
    problems = [rippled_gas(seed) for seed in range(trials(40))]
    drifts = np.array([energy_drift(problem) for problem in problems])
    plain = np.array([energy_drift(problem.using(reconstruction="none")) for problem in problems])
    assert drifts.max() < 0.02
    assert (drifts > np.minimum(plain, 0) - 0.01).all()
    assert np.median(np.abs(drifts)) < 0.015


@pytest.mark.long
def test_more_shocks_than_fronts_converge(energy_drift):
    state = {"tau": 1, "u": "3*sin(8*pi*x)", "p": 1}
    problem = Problem(GAS, [state], [], 0.125, boundary=PERIODIC).using(max_fronts=1)
    coarse, fine = (abs(energy_drift(problem.on(cells))) for cells in (80, 1280))
    assert coarse < 0.08
    assert fine < 0.01


COMPRESSION = "-2*tanh(30*(x - 0.5))"


@pytest.mark.parametrize("scheme", [{}, *GRID_ALONE], ids=str)
def test_a_remote_light_gas_changes_nothing(solve, scheme):
    """Streams at u = 2 stop behind shocks of mass flux m, where m^2 - 2.4 m - 0.14 = 0."""
    near = {"tau": 1, "u": COMPRESSION, "p": 0.1}
    alone, beside = (
        solve(
            Problem(GAS, [near, {"tau": tau, "u": -2, "p": 0.1}], [0.95], 0.12, 400).using(**scheme)
        ).u[:360]
        for tau in (1, 1e4)
    )
    m = 1.2 + np.sqrt(1.2**2 + 0.14)
    assert beside[280, 2] == pytest.approx((0.1 + 2 * m) * (1 - 2 / m) / 0.4, rel=0.005)
    assert np.abs(beside - alone).mean() < 1e-6


def test_a_remote_dense_mixture_changes_nothing(solve):
    model = named("kapila", "m1 m2 momentum energy alpha", gamma2=1.667, pi2=0)
    near = {"alpha": 0.5, "rho1": 1, "rho2": 0.2, "p": 1e5, "u": f"750*{COMPRESSION}"}
    far = near | {"rho1": 1e4, "rho2": 1e4, "u": -1500}
    problem = Problem(model, [near], [], 2e-4, 400)
    beside = solve(replace(problem, states=[near, far], breaks=[0.98]))
    sudden = solve(replace(problem, states=[near | {"u": u} for u in (1500, -1500)], breaks=[0.5]))
    assert beside.u[220, 4] == pytest.approx(sudden.u[220, 4], rel=0.005)
    assert np.abs(beside.u - solve(problem).u)[:360, 4].mean() < 1e-4


def moved(problem, name, offset):
    states = [state | {name: f"({state[name]}) + {offset}"} for state in problem.states]
    return replace(problem, states=states)


@pytest.mark.parametrize("reconstruction", ["captured", "tracked"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("model", "names", "offset", "bound"),
    [
        ("lagrangian-gas", ["u"], 1000, 0.1),
        ("shallow-water", ["b", "eta"], 3000, 0.1),
        # These runs spend their budget, and round-off changes which fronts they then keep.
        ("shear-shallow-water-bed", ["b"], 3000, 0.5),
    ],
)
def test_a_datum_changes_nothing(solve, model, names, offset, bound, seed, reconstruction):
    problem = replace(draw(MODELS[model], seed), boundary=PERIODIC, cells=100)
    problem = raised = problem.using(reconstruction=reconstruction)
    for name in names:
        raised = moved(raised, name, offset)
    first, second, fine = (solve(p).u[:, 0] for p in (problem, raised, problem.on(400)))
    error = np.abs(first - fine.reshape(-1, 4).mean(axis=1)).mean()
    assert np.abs(second - first).mean() < bound * error + 1e-9


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("place", [5, 20, 35, 565, 580, 595])
def test_a_front_beside_an_end_knows_no_datum(solve, place, order):
    def depth(datum):
        states = [(h, 1, f"{datum} - 0.0014*x") for h in (1, 1.01)]
        problem = Problem(SHALLOW, states, [place], 5.0, 20, (0, 600))
        return solve(problem.using(order=order)).columns["h"]

    assert depth(100) == pytest.approx(depth(0), abs=1e-4)
    # The bed falls by 0.042 in a cell.
    assert depth(100) == pytest.approx(1.005, abs=0.03)


def test_a_transition_far_thinner_than_a_cell_is_a_jump(solve):
    model = MODELS["baer-nunziato"].model
    still = {"rho_s": 500, "u_s": 0, "p_s": 1, "rho_g": 1, "u_g": 0, "p_g": 1}
    blast = still | {"alpha_s": 0.1, "p_g": 2.5}
    sharp, steep = (
        solve(Problem(model, [blast, still | {"alpha_s": alpha}], [0.35], 0.3, 100)).columns["u_g"]
        for alpha in ("x < 0.503 ? 0.1 : 0.7", "0.4 + 0.3*tanh((x - 0.503)/1e-5)")
    )
    assert np.abs(steep - sharp).mean() < 1e-3 * sharp.max()


@pytest.mark.parametrize("problem", SMOOTH_COMPRESSIONS, ids=lambda problem: problem.model.name)
@pytest.mark.parametrize(("order", "least"), [(2, 1.8), (5, 4)])
def test_smooth_flow_keeps_its_order(solve, problem, order, least):
    assert (
        observed_order(solve, problem.using(reconstruction="captured", order=order), 100)[0] > least
    )


@pytest.mark.parametrize("order", [1, 2, 5])
def test_the_correction_keeps_conserved_totals(solve, tmp_path, order):
    problem = rippled_gas(1).using(reconstruction="captured", order=order)
    end = solve(problem, "--set", "output.times=[0]").u
    start = Result(problem, tmp_path / "out", "frame-0001.csv").u
    assert np.abs((end - start).mean(axis=0)[:2]).max() < 1e-14


def test_cold_streams_collide(solve):
    """Noh's problem. The cold gas allows a step that is a thousand times too long."""
    model = named("lagrangian-gas", "tau u e", gamma=5 / 3)
    states = [{"tau": 1, "u": u, "p": 1e-6} for u in (1, -1)]
    result = solve(Problem(model, states, [0.5], 0.3, 200).using(reconstruction="captured"))
    assert np.median(result.u[30:80], axis=0) == pytest.approx([0.25, 0, 0.5], abs=0.005)
