"""Problems that stall a careless scheme, leak a total, or raise new extremes."""

import json

import numpy as np
import pytest
from harsh_problems import KINDS, Judge, draw
from problems import SHALLOW, Named, Problem
from random_problems import FAMILIES, named

WALLS = ("wall", "wall")


@pytest.fixture
def envelope(solve, tmp_path):
    def run(problem):
        solve(problem, "--set", "output.envelope=true")
        return np.genfromtxt(tmp_path / "out/envelope.csv", delimiter=",", names=True)

    return run


@pytest.mark.long
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_a_sample_of_the_harsh_problems(build_dir, tmp_path, family):
    judge = Judge(build_dir, tmp_path)
    problems = (draw(family, seed) for seed in range(len(KINDS)))
    verdicts = [judge.verdict(problem.on(min(problem.cells, 60))) for problem in problems]
    assert [verdict.fault for verdict in verdicts] == [""] * len(KINDS)
    assert np.median([verdict.error for verdict in verdicts]) < 2


def test_more_steps_than_cells_leave_a_slow_stream_alone(solve):
    state = {"eta": 1, "q": 0.1, "b": "0.05*sin(1e3*floor(450*x))"}
    result = solve(Problem(SHALLOW, [state], [], 0.03, 200))
    assert np.abs(result.columns["eta"] - 1).max() < 1e-3


def test_water_and_air_between_walls_keep_their_masses(solve, tmp_path):
    model = named("kapila", "m1 m2 momentum energy alpha", pi2=6e8)
    states = [
        {"alpha": alpha, "rho1": 5, "rho2": 1000, "u": f"{u}*sin(9*x)", "p": p}
        for alpha, u, p in ((1e-6, 20, 3e7), (0.999, -10, 1e5), (0.4, 15, 2e6))
    ]
    solve(Problem(model, states, [0.31, 0.64], 2e-3, 40, boundary=WALLS))
    balance = json.loads((tmp_path / "out/summary.json").read_text())["balance"]
    for mass in ("m1", "m2"):
        assert balance[mass]["end"] == pytest.approx(balance[mass]["start"], rel=1e-12)


@pytest.mark.parametrize("cells", [60, 101])
def test_a_dam_break_down_a_dry_slope_flows_one_way(envelope, cells):
    states = [{"eta": 30, "u": 0, "b": "-0.002*x"}, {"h": 0, "u": 0, "b": "-0.002*x"}]
    found = envelope(Problem(SHALLOW, states, [37], 300, cells, (-5e3, 2e4), ("wall", "open")))
    assert found["min_u"][found["x"] > 500].min() >= 0


@pytest.mark.long
@pytest.mark.parametrize("reconstruction", ["captured", "tracked"])
def test_a_film_that_cannot_leave_its_cell_does_not_speed_up(solve, reconstruction):
    """Water that falls 2.2 m reaches 6.6 m/s, which bounds the number of steps."""
    state = {"h": 1e-3, "u": 0, "b": "2*(x - 5)^2/25 + 0.1*sin(7*x)"}
    problem = Problem(SHALLOW, [state], [], 30, 150, (0, 10), WALLS)
    assert solve(problem.using(reconstruction=reconstruction)).steps < 2 * 30 * 6.6 * 15


@pytest.mark.long
def test_a_jump_that_echoes_in_a_pipe_grows_little(envelope):
    """Joukowsky's rise is h u / c in shallow water. These are 50 periods on 50 cells."""
    model = Named(SHALLOW.name, SHALLOW.unknowns, {"g": 1})
    problem = Problem(model, [(1, 1e-4, 0)], [], 200, 50, boundary=({"h": 1}, "wall"))
    assert envelope(problem.using(reconstruction="captured"))["max_h"].max() < 1 + 1.05e-4


def test_an_overfall_needs_no_exact_solver(solve):
    """The sand hardly moves, so the river is that of `shallow-water`, which has a closed form."""
    state = {"h": 1.68, "q": 3, "b": "0.001*(500 - x)"}
    sandy, fixed = (
        solve(Problem(model, [state], [], 2000, 50, (0, 500), ({"q": 3}, {"h": 0}))).u[:-5, 0]
        for model in (
            named("exner", "h q b", grass=1e-9, manning=0.025),
            named("shallow-water", "h q b", manning=0.025),
        )
    )
    assert sandy == pytest.approx(fixed, rel=0.03)


@pytest.mark.long
def test_lakes_with_steps_and_shores_stay_at_rest(solve, trials):
    rng = np.random.default_rng(4)
    for _ in range(trials(30)):
        height, waves, steps, rise, level = rng.uniform(
            [0, 0.3, 0.3, 0.05, 0.1], [0.3, 30, 3, 0.6, 1]
        )
        bed = f"{height}*sin({waves}*x) + 0.02*x + {rise}*(sin({steps}*x) > 0.5)"
        cells = int(rng.choice([37, 100, 400]))
        problem = Problem(SHALLOW, [{"eta": level, "q": 0, "b": bed}], [], 5, cells, (0, 25), WALLS)
        assert np.abs(solve(problem).columns["q"]).max() < 1e-10, problem.text()
