"""Outputs, restarts, studies, bad input, and the same bits on any threads and ranks."""

import json
import os
import shutil

import numpy as np
import pytest
from plane_runs import all_sides, square, vortex

WATER = {"h": 1, "u": 0, "v": 0, "b": 0}
DISC = "(x - 0.3)^2 + (y - 0.45)^2 < 0.02"
# They have calm tiles, remedies, every kind of side, and both kinds of source.
PROBLEMS = {
    "flood": lambda cells: (
        ({"name": "shallow-water", "parameters": {"manning": "0.01 + 0.02*y"}}, square(cells)),
        ({"eta": f"{DISC} ? 0.3 : 0", "u": 0, "v": 0, "b": "0.1*x*y"}, 0.12),
        {"boundary": {"right": "wall", "bottom": {"qy": "0.02*x", "u": 0.1}}},
    ),
    "cold streams": lambda cells: (
        ("euler", square(cells)),
        ({"rho": 1, "u": f"{DISC} ? 20 : 0", "v": f"{DISC} ? 15 : 0", "p": 1e-3}, 0.006),
        {"boundary": all_sides("periodic")},
    ),
    "blast under gravity": lambda cells: (
        ("plane_gas", square(cells) | {"cells": [min(cells, 24), cells]}),
        ({"rho": 1, "u": 0, "v": 0, "p": f"{DISC} ? 100 : 1"}, 0.006),
        {
            "source": {"my": "-rho*(1 + x)"},
            "boundary": {"bottom": "wall", "left": "uniform", "right": "wall"},
        },
    ),
}


def write(runs, problem, cells=100, **output):
    first, second, tables = PROBLEMS[problem](cells)
    gauges = {"near": [0.45, 0.5], "edge": [0, 1]}
    output = {"formats": ["csv"], "gauges": gauges, "gauge_every": second[1] / 4, **output}
    runs.write(*first, *second, output=output, **tables)


def outcome(runs):
    summary = runs.summary()
    files = [
        (runs.out / name).read_bytes() for name in sorted(os.listdir(runs.out)) if ".csv" in name
    ]
    return files, [summary[key] for key in ("steps", "balance", "fallbacks", "warnings")]


@pytest.mark.long
@pytest.mark.parametrize("problem", PROBLEMS)
def test_threads_ranks_and_vector_widths_change_no_bit(runs, engine, problem):
    write(runs, problem, envelope=True)
    runs.run()
    alone = outcome(runs)
    runs.run(threads=3, env={"INCELL_VECTOR_WIDTH": "baseline", "OMP_WAIT_POLICY": "passive"})
    assert outcome(runs) == alone
    if "MPI: not built in" in engine("--version").stdout or not shutil.which("mpirun"):
        return
    env = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_mpi_yield_when_idle": "1",
    }
    runs.run(launcher=["mpirun", "--oversubscribe", "-n", "3"], env=env)
    assert outcome(runs) == alone


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_restart_changes_no_bit(runs, problem):
    half = PROBLEMS[problem](1)[1][1] / 2
    write(runs, problem, 20, times=[half], envelope=True)
    runs.run()
    whole = outcome(runs)
    step = [
        line for line in (runs.out / "resolved.toml").read_text().splitlines() if "max_step" in line
    ]
    flags = ["--set", "time." + step[0].replace(" ", "")] if step else []
    runs.run("--set", f"time.end={half}", *flags)
    runs.run("--restart", *flags)
    assert outcome(runs) == whole


@pytest.mark.long
def test_netcdf_is_over_time_y_and_x(runs):
    import xarray

    mesh = {"x_min": 0, "x_max": 6, "y_min": 1, "y_max": 3, "cells": [6, 4]}
    state = {"eta": 9, "u": 0, "v": 0, "b": "x + y^2/10"}
    output = {"every": 0.05, "envelope": True, "gauges": {"pier": [2.2, 1.25]}}
    runs.write("shallow-water", mesh, state, 0.1, output=output)
    runs.run()
    assert {"solution.nc", "report.html"} <= set(os.listdir(runs.out))
    assert not (runs.out / "final.csv").exists()
    with xarray.open_dataset(runs.out / "solution.nc", decode_times=False) as data:
        assert data.b.dims == ("time", "y", "x")
        assert data.max_eta.dims == data.arrival_time.dims == ("y", "x")
        assert data.y.attrs["standard_name"] == "projection_y_coordinate"
        np.testing.assert_allclose(data.y, [1.25, 1.75, 2.25, 2.75])
        mean_bed = (data.y**2 + 0.25 / 12) / 10 + data.x
        np.testing.assert_allclose(data.b[-1], mean_bed, rtol=1e-13)
        assert float(data.gauge_b[0, 0]) == pytest.approx(2.2 + (1.25**2 + 0.25 / 12) / 10)


def test_a_small_wave_arrives_at_its_speed(runs):
    state = {**WATER, "h": "x^2 + y^2 < 0.04 ? 1.001 : 1"}
    output = {"formats": [], "envelope": True, "arrival": {"eta": 1e-4}}
    runs.write("shallow-water", square(40), state, 0.2, boundary=all_sides("wall"), output=output)
    runs.run()
    found = runs.table("envelope.csv")
    expected = (np.hypot(found["x"], found["y"]) - 0.2) / np.sqrt(9.81)
    passed = (expected > 0.02) & (expected < 0.18)
    assert np.abs(found["arrival_time"] - expected)[passed].max() < 0.012
    assert np.isnan(found["arrival_time"][expected > 0.22]).all()


@pytest.mark.long
@pytest.mark.parametrize("has_exact", [True, False])
def test_the_studies(runs, has_exact):
    mesh = square(0, -8, 8) | {"cells": [64, 48]}
    exact = {"exact": vortex("euler", "t")} if has_exact else {}
    runs.write("euler", mesh, vortex("euler", 0), 0.25, boundary=all_sides("periodic"), **exact)
    runs.run("--cells", "48,96,192", command=["converge"])
    table = np.genfromtxt(runs.out / "converge.csv", delimiter=",", names=True)
    assert 1.7 < table["order_l1_u"][1] < 2.6
    runs.run(command=["compare"])
    rows = [line.split(",")[:2] for line in (runs.out / "compare.csv").read_text().splitlines()]
    assert rows[1:] == [["none", "1"], ["none", "2"], ["captured", "1"], ["captured", "2"]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"model": "lagrangian-gas"},
            "model.name: the model lagrangian-gas has no second dimension",
        ),
        (
            {"mesh": square(4) | {"cells": 4}},
            "mesh.cells: must be the numbers of cells along x and",
        ),
        ({"mesh": square(4) | {"y_max": -1}}, "mesh.y_max: must be greater than y_min"),
        ({"mesh": square(10**7)}, "GB of memory"),
        ({"mesh": square(4) | {"symmetry": "spherical"}}, "mesh.symmetry: is not offered in two"),
        ({"scheme": {"order": 3}}, "scheme.order: order 3 is not offered in two dimensions"),
        ({"scheme": {"reconstruction": "tracked"}}, '"tracked" is not offered in two dimensions'),
        (
            {"output": {"gauges": {"a": [0.5, 2]}}},
            "output.gauges.a: must lie in the domain, with y",
        ),
        ({"output": {"gauges": {"a": 0.5}}}, "output.gauges.a: must be a point [x, y]"),
        ({"boundary": {"top": "periodic"}}, 'set boundary.bottom = "periodic" too'),
        ({"boundary": {"top": {"u": 1}}}, "boundary.top: gives only the flow along the side"),
        ({"boundary": {"top": {"h": "sqrt(x - 0.5)"}}}, "boundary.top.h: the formula"),
        ({"state": {"h": 1, "u": 0, "b": 0}}, "missing v"),
        ({"state": WATER | {"h": "y - 0.5"}}, "y = 0.125 is inadmissible: h must not be negative"),
        ({"state": WATER | {"b": "sqrt(x - y)"}}, "initial.states[0].b: the formula"),
        ({"constants": {"y": 1}}, "constants.y: y is a name in every formula"),
    ],
)
def test_bad_input_is_refused_by_name(runs, changes, words):
    tables = {"model": "shallow-water", "mesh": square(4), "state": WATER, "end": 1} | changes
    assert words in runs.refusal(**tables)


def test_a_failure_says_where_and_keeps_the_last_good_state(runs):
    state = {"rho": 1, "u": 0, "v": 0, "p": 1}
    boundary = {"top": {"p": "x > 0.75 && t > 0.05 ? -1 : 1"}}
    runs.write("euler", square(4), state, 1, boundary=boundary)
    message = runs.run(status=4).stderr
    assert "y = 0.875: the state given at the top boundary is inadmissible" in message
    assert np.abs(runs.table("last-good.csv")["p"] - 1).max() < 1e-12


@pytest.mark.long
@pytest.mark.parametrize(("skew", "result"), [(0, "ok"), (0.5, "FAILED")])
def test_the_check_turns_the_axes(runs, engine, skew, result):
    model = {"name": "plane_gas", "parameters": {"skew": skew}}
    runs.write(model, square(4), {"rho": 1, "u": 1, "v": 0.5, "p": "1 + x"}, 1)
    report = engine(
        "check", "plane_gas", "--config", "run.toml", "--json", env=runs.env, status=None
    )
    rows = json.loads(report.stdout)["checks"]
    assert [row["result"] for row in rows if row["check"] == "rotation"] == [result]
