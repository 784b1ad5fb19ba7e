"""Problems on which a front can do harm: slow fields, beds, ties, totals and crowds."""

import json
from dataclasses import replace

import numpy as np
import pytest
from problems import GAS, PAPER, SHALLOW, Named, Problem, Result, coarsened
from random_problems import FAMILIES, Bench, draw, mirrored

WALLS = ("wall", "wall")
CENTRED = (-0.5, 0.5)


def exner(grass):
    return Named("exner", ("h", "q", "b"), {"grass": grass})


def at_rest(eta, b=0):
    return {"eta": eta, "u": 0, "b": b}


@pytest.fixture(params=[2, *(pytest.param(order, marks=pytest.mark.long) for order in (3, 5))])
def solve(solve, request):
    return lambda problem, *arguments: solve(problem.using(order=request.param), *arguments)


@pytest.fixture
def summary(tmp_path):
    return lambda: json.loads((tmp_path / "out/summary.json").read_text())


@pytest.fixture
def start_and_end(solve, tmp_path):
    def run(problem):
        end = solve(problem, "--set", "output.times=[0]")
        return Result(problem, tmp_path / "out", "frame-0001.csv").columns, end.columns

    return run


@pytest.mark.parametrize("cells", [70, 100, 230])
def test_a_weak_bore_over_a_bump_makes_no_trough(solve, cells):
    bump = "(abs(x - 0.5) < 0.1)*0.25*(1 + cos(10*pi*(x - 0.5)))"
    states = [at_rest(eta, bump) for eta in (1, 1.01, 1)]
    model = Named(SHALLOW.name, SHALLOW.unknowns, {"g": 1.0})
    assert solve(Problem(model, states, [0.1, 0.2], 0.25, cells)).columns["eta"].min() > 1 - 1.5e-4


@pytest.mark.parametrize("cells", [47, 100, 131, 200])
def test_no_shock_sticks_in_a_chute(solve, cells):
    normal_depth = (2.5 * 0.04 / 0.028**0.5) ** 0.6
    model = Named(SHALLOW.name, SHALLOW.unknowns, {"manning": 0.04})
    state = {"h": 0.1, "q": 0, "b": "0.028*(1000 - x)"}
    ends = ({"q": 2.5, "h": normal_depth}, "open")
    result = solve(Problem(model, [state], [], 1000, cells, (0, 1000), ends))
    assert not result.fronts
    assert np.abs(result.columns["h"] - normal_depth).max() < 1e-3


@pytest.mark.parametrize("cells", [61, 100])
def test_a_bed_that_cannot_move_keeps_its_bump(start_and_end, cells):
    """Bores cross a bump of five or eight cells a dozen times, and each smooths it a little."""
    states = [at_rest(1.3), at_rest(1, "0.1*exp(-(x/0.04)^2)")]
    start, end = start_and_end(Problem(exner(0.0), states, [-0.3], 3, cells, CENTRED, WALLS))
    assert np.abs(end["b"] - start["b"]).max() < {61: 0.02, 100: 0.005}[cells]


def test_a_hot_spot_outlives_a_shock_that_crosses_it(solve, build_dir, tmp_path):
    states = [{"tau": 1, "u": 0, "p": 1.5}, {"tau": "1 + exp(-(x/0.04)^2)", "u": 0, "p": 1}]
    problem = Problem(GAS, states, [-0.3], 10, 100, CENTRED, WALLS)
    exact = coarsened(Bench(build_dir, tmp_path).conservative_gas(problem.on(1600)), 100)
    tracked, plain = solve(problem), solve(problem.using(reconstruction="none"))
    assert tracked.error(exact) < plain.error(exact)
    assert tracked.u[:, 0].max() == pytest.approx(exact[:, 0].max(), abs=0.025)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(SHALLOW, [at_rest(h) for h in (0.15, 1.5, 0.15)], [-0.425, 0.425], 0.1),
        Problem(SHALLOW, [at_rest(h) for h in ("2 + x^2", 1, "2 + x^2")], [-0.25, 0.25], 0.2),
    ],
    ids=["breaks at centres", "bores meet on an edge"],
)
@pytest.mark.parametrize("cells", [40, 100, 101])
def test_symmetric_data_stay_so(solve, problem, cells):
    problem.domain, problem.boundary = CENTRED, WALLS
    u = solve(problem.on(cells)).u
    assert np.abs(u - u[::-1] * [1, -1, 1]).max() < 1e-7


@pytest.mark.parametrize("cells", [110, 300])
def test_a_flat_ring_keeps_its_momentum(solve, cells):
    depths = [1.71, "0.866*(1 + 0.15*sin(8*pi*x + 3.1))", "0.149*(1 + 0.11*sin(8*pi*x + 4.9))"]
    ring = ("periodic", "periodic")
    problem = Problem(
        SHALLOW, list(map(at_rest, depths)), [-0.137, 0.252], 0.384, cells, CENTRED, ring
    )
    assert abs(solve(problem).columns["q"].mean()) < 1e-13


def test_a_sand_bar_keeps_its_steps(solve):
    states = [at_rest(1.3), at_rest(1), at_rest(1, 0.1), at_rest(1)]
    result = solve(Problem(exner(0.001), states, [-0.3, 0, 0.1], 3, 100, CENTRED, WALLS))
    assert result.columns["b"][49:51] == pytest.approx([0, 0.1], abs=1e-3)


@pytest.mark.parametrize("cells", [37, 100])
def test_no_sand_is_lost_at_a_dry_tip(solve, cells):
    states = [(1, 0, 0), (0, 0, 0)]
    result = solve(Problem(exner(0.01), states, [0], 0.2, cells, (-1, 1), WALLS))
    assert result.u.mean(axis=0)[[0, 2]] == pytest.approx([0.5, 0], abs=1e-12)


@pytest.mark.long
@pytest.mark.parametrize(
    ("solve", "cells"), [(2, 200), (2, 400), (3, 200), (5, 200)], indirect=["solve"]
)
def test_the_flow_over_a_steep_weir_settles(solve, cells):
    weir = "min(max(100*(x - 20), 0), 1) - min(max(100*(x - 24), 0), 1)"
    state = {"h": f"max(0.5 - ({weir}), 0)", "q": 0, "b": weir}
    problem = Problem(SHALLOW, [state], [], 400, cells, (0, 40), ({"q": 1}, {"h": 0.6}))
    _, q, b = solve(problem).u.T
    # A cell on the weir's face has part of its height, and a q that is not the flux through it.
    assert np.abs(q - 1)[(b < 0.01) | (b > 0.99)].max() < 0.003
    assert np.abs(q - 1).max() < 0.025


@pytest.mark.long
@pytest.mark.parametrize("solve", [2], indirect=True)
def test_three_states_do_not_breed_fronts(solve, start_and_end, summary):
    (model,) = (family.model for family in FAMILIES if family.name == "baer-nunziato")
    states = [
        ("0.495*(1 + 0.08*sin(4*pi*x + 1.2))", 1.85, 0.034, 3.18, 1.32, -0.0164, 2.52),
        (0.702, 2.25, 0.0153, 0.799, 0.642, -0.39, "0.753*(1 + 0.18*sin(2*pi*x + 5.2))"),
        ("0.736*(1 + 0.17*sin(8*pi*x + 3.2))", 2.8, 0.178, 3.45, 1.95, -0.295, 2.57),
    ]
    ring = Problem(model, states, [-0.158, 0.255], 1.55, 200, CENTRED, ("periodic", "periodic"))
    start, end = start_and_end(ring)
    assert len(summary()["fronts"]) < 60
    for mass in (
        lambda at: at["alpha_s"] * at["rho_s"],
        lambda at: (1 - at["alpha_s"]) * at["rho_g"],
    ):
        assert mass(end).mean() == pytest.approx(mass(start).mean(), rel=1e-12)


SAMPLED = [*FAMILIES[:5], *(family for family in FAMILIES if family.name == "blood-flow")]


@pytest.mark.long
@pytest.mark.parametrize("family", SAMPLED, ids=lambda family: family.name)
def test_a_sample_of_the_random_problems(build_dir, tmp_path, family):
    bench = Bench(build_dir, tmp_path)
    results = [bench.compare(family, draw(family, seed).on(100)) for seed in range(3)]
    assert np.median([result["ratio"] for result in results]) <= 0.5
    assert max(result["alike"] for result in results) <= 1.3
    assert max(result["moved"] for result in results) <= 0.1


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("lagrangian-gas", 2),
        ("shear-shallow-water", 5),
        ("two-layer-shallow-water", 5),
        ("baer-nunziato", 2),
    ],
)
def test_no_choice_favours_a_side(build_dir, tmp_path, name, seed):
    """In the first step's length, the scales, or the signs of unknowns."""
    (family,) = (family for family in FAMILIES if family.name == name)
    bench, problem = Bench(build_dir, tmp_path), replace(draw(family, seed), end=0.01)
    signs = [-1 if unknown in family.odd else 1 for unknown in family.model.unknowns]
    image = bench.run(mirrored(problem, family.odd))[0][::-1] * signs
    assert np.abs(image - bench.run(problem)[0]).max() < 1e-9


def test_a_bore_that_forms_over_a_bed_is_the_front_that_is_born(solve):
    state = at_rest("1 + 0.4*exp(-(x/0.1)^2)", "0.05*sin(4*pi*x)")
    result = solve(Problem(exner(0.002), [state], [], 0.3, 150, CENTRED, WALLS))
    assert [abs(front["speed"]) > 2 for front in result.fronts] == [True, True]
    assert "front_faded" not in result.fallbacks


def test_only_the_standard_scheme_warns_of_a_nonconservative_shock(solve, summary):
    problem = PAPER["gas-1"].on(200)
    solve(problem)
    assert summary()["warnings"] == []
    solve(problem.using(reconstruction="none"))
    assert [warning["kind"] for warning in summary()["warnings"]] == ["captured_shock"]
    solve(problem.using(max_fronts=0))
    assert summary()["warnings"] == []


def test_a_captured_conservative_shock_gets_none(solve, summary):
    solve(Problem(SHALLOW, [(2, 0, 0), (1, 0, 0)], [0.5], 0.1, 400).using(reconstruction="none"))
    assert summary()["warnings"] == []
