"""Threads, ranks and vector widths change no bit of a result."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from problems import GAS, PAPER, SHALLOW, SMOOTH_COMPRESSIONS, Problem

PERIODIC = ("periodic", "periodic")
HIGH, LOW = GAS.state(0.5, 0, 4), GAS.state(1, 0, 1)
PROBLEMS = {
    # Shocks meet at the periodic boundary, and at 1/3, 1/2 and 2/3, where ranks meet too.
    "collisions": Problem(
        GAS,
        [LOW, HIGH, LOW, HIGH, LOW, HIGH, LOW, HIGH, LOW],
        [0.2, 4 / 15, 0.4, 0.45, 0.55, 0.6, 11 / 15, 0.8],
        0.12,
        1200,
        boundary=PERIODIC,
    ),
    "births": replace(SMOOTH_COMPRESSIONS[2], end=0.4, cells=1023, boundary=PERIODIC),
    "marks": PAPER["water-2"].on(1011).using(reconstruction="roe", cross_edges=False),
    "flood": Problem(
        replace(SHALLOW, parameters={"manning": 0.02}),
        [(1, 0, 0), (0.2, 0, 0.1), (0, 0, "x - 0.6")],
        [0.3, 0.7],
        0.2,
        1030,
        boundary=({"q": "0.3*sin(9*t)"}, "wall"),
    ),
    "late-inflow": Problem(
        replace(SHALLOW, parameters={"manning": 0.02}),
        [(1e-4, 0, "0.01*x")],
        [],
        1.0,
        200,
        boundary=("open", {"q": "t > 0.3 ? -0.3 : 0"}),
    ),
}
PROBLEMS |= {
    "flood-5": PROBLEMS["flood"].on(1010).using(order=5),
    "births-5": PROBLEMS["births"].using(order=5),
    # Short waves, a bore, and a bed that is flat in some blocks only.
    "ripples-5": Problem(
        SHALLOW,
        [(f"{h} + 0.03*sin(900*x^2)", 0.3, "max(0, 0.1 - 4*(x - 0.6)^2)") for h in (1.2, 1)],
        [0.34],
        0.01,
        1013,
    ).using(order=5, reconstruction="none"),
    "marks-3": PROBLEMS["marks"].using(order=3),
    "river-5": Problem(
        replace(SHALLOW, parameters={"manning": 0.02}),
        [("1 + 0.1*sin(9*x)", 0.3, "0.1*cos(7*x)")],
        [],
        0.05,
        1009,
        boundary=({"q": "0.3 + 0.1*sin(9*t)"}, "open"),
    ).using(order=5),
    # Friction holds a sheet of water, of which some cells have a high order and some do not.
    "sheet-3": Problem(
        replace(SHALLOW, parameters={"manning": 0.1}),
        [("0.2 + 0.03*sin(x/40) + 0.05*(sin(x/310) > 0)", 0.05, "-0.01*x + 0.05*sin(x/7)^9")],
        [],
        60.0,
        1012,
        (0, 5000),
    ).using(order=3, reconstruction="captured"),
    "rough-strip": Problem(
        replace(SHALLOW, parameters={"manning": "0.45 < x < 0.55 ? 30 : 0", "coulomb": 0.01}),
        [("1 + 0.1*sin(2*pi*x)", 0, 0)],
        [],
        0.03,
        1011,
        boundary=("wall", "wall"),
    ),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


def outcome(result):
    return result.bytes, result.steps, result.fronts, result.fallbacks


@pytest.fixture
def ranks(engine):
    """The options that launch the engine on that many ranks."""
    if "MPI: not built in" in engine("--version").stdout or not shutil.which("mpirun"):
        pytest.skip("the engine was built without MPI")
    env = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_mpi_yield_when_idle": "1",
        "OMP_WAIT_POLICY": "passive",
        # Open MPI keeps memory to the end.
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0",
    }
    return lambda count: {"launcher": ["mpirun", "--oversubscribe", "-n", str(count)], "env": env}


@each_problem
@pytest.mark.long
def test_threads(solve, problem):
    alone = outcome(solve(problem, "--threads", 1))
    for threads in (2, 3):
        assert (
            outcome(solve(problem, "--threads", threads, env={"OMP_WAIT_POLICY": "passive"}))
            == alone
        )


@pytest.mark.parametrize("count", [2, 3])
@each_problem
@pytest.mark.long
def test_ranks(solve, ranks, problem, count):
    # Only threads need several blocks of cells, and ranks wait for each other at every step.
    problem = problem.on(problem.cells // 2) if problem.cells > 1000 else problem
    assert outcome(solve(problem)) == outcome(solve(problem, **ranks(count)))


@pytest.mark.long
def test_the_viscous_equations(solve, ranks):
    problem = replace(PROBLEMS["collisions"], end=0.01, cells=600)
    keys = ["epsilon=0.01", "viscosity=[[0,0,0],[0,1,0],[0,0,0]]", 'dissipation=[0,0,"u_x^2"]']
    viscous = [f"--set=model.{key}" for key in keys]
    alone = outcome(solve(problem, *viscous, "--threads", 1))
    assert outcome(solve(problem, *viscous, "--threads", 2)) == alone
    assert outcome(solve(problem, *viscous, **ranks(3))) == alone


def test_more_ranks_than_the_mesh_needs(solve, ranks):
    problem = PAPER["gas-2"].on(7)
    assert outcome(solve(problem)) == outcome(solve(problem, **ranks(3)))


@pytest.mark.long
def test_gauges_and_the_envelope_restart_on_other_ranks(launch, ranks, tmp_path):
    problem = PROBLEMS["collisions"]
    keys = ["gauges={A=0.333, B=0.5}", "gauge_every=0.001", "envelope=true", "times=[0.05]"]
    watched = [f"--set=output.{key}" for key in keys]
    files = [tmp_path / "out" / name for name in ("gauges.csv", "envelope.csv")]
    launch(problem, *watched)
    whole = [file.read_text() for file in files]
    launch(replace(problem, end=0.05), *watched, **ranks(3))
    launch(problem, *watched, "--restart", **ranks(2))
    assert [file.read_text() for file in files] == whole


@pytest.mark.long
def test_a_checkpoint_restarts_on_other_ranks(solve, ranks):
    problem, frame = PROBLEMS["collisions"], ("--set", "output.times=[0.05]")
    whole = outcome(solve(problem, *frame))
    solve(replace(problem, end=0.05), *frame, **ranks(3))
    assert outcome(solve(problem, *frame, "--restart", "--threads", 2, **ranks(2))) == whole


@pytest.mark.parametrize(
    ("states", "status", "words"),
    [
        ([LOW, ("0.95 - x", 0, 1)], 2, "tau must be positive"),
        ([GAS.state(1, -5, 0.4), GAS.state(1, 5, 0.4)], 4, "a vacuum opens"),
    ],
)
def test_an_error_ends_all_ranks_with_one_message(launch, ranks, states, status, words):
    process = launch(Problem(GAS, states, [0.9], 0.1, 300), status=status, **ranks(3))
    assert process.stderr.count(words) == 1


def widths_of_this_processor():
    flags = Path("/proc/cpuinfo").read_text().split()
    return ["baseline"] + [
        w for w, flag in [("avx2",) * 2, ("avx512", "avx512dq")] if flag in flags
    ]


@pytest.mark.long
def test_vector_widths_in_every_model(engine, source_dir, tmp_path):
    models = sorted(source_dir.glob("plugins/*/examples"))
    assert models
    for example in (min(folder.glob("*.toml")) for folder in models):
        results = set()
        for width in widths_of_this_processor():
            env = {"INCELL_VECTOR_WIDTH": width}
            assert width in engine("--version", env=env).stdout
            engine("--config", example, "--set", "mesh.cells=101", "--output", "out", env=env)
            steps = json.loads((tmp_path / "out/summary.json").read_text())["steps"]
            results.add((steps, (tmp_path / "out/final.csv").read_bytes()))
        assert len(results) == 1, example
