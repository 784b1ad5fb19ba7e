"""Cells of any widths, from mesh.spacing and mesh.edges."""

import shutil

import numpy as np
import pytest

PERIODIC = {"left": "periodic", "right": "periodic"}
WALLS = {"left": "wall", "right": "wall"}


def random_edges(cells, seed, length=1.0, ratio=20):
    widths = ratio ** np.random.default_rng(seed).random(cells)
    return [0.0, *(length * np.cumsum(widths)[:-1] / widths.sum()), length]


def stretched(cells, spacing="1 + 0.6*sin(2*pi*x)"):
    return {"x_min": 0, "x_max": 1, "cells": cells, "spacing": spacing}


def residuals(run):
    return [abs(entry["residual"]) for entry in run.summary["balance"].values()]


def tube(mesh, **more):
    return {
        "model": {"name": "euler"},
        "mesh": mesh,
        "initial": {
            "breaks": [0.43],
            "states": [{"rho": 1, "u": 0, "p": 1}, {"rho": 0.125, "u": 0, "p": 0.1}],
        },
        "time": {"end": 0.2},
    } | more


def test_a_spacing_in_proportion_to_x_gives_geometric_cells(solve):
    mesh = {"x_min": 1e-3, "x_max": 1, "cells": 30, "spacing": "x"}
    run = solve(tube(mesh, time={"end": 0}))
    edges = np.geomspace(1e-3, 1, 31)
    assert run.x == pytest.approx((edges[1:] + edges[:-1]) / 2, rel=1e-10)
    assert run.summary["balance"]["rho"]["start"] == pytest.approx(0.429 + 0.57 / 8, rel=1e-13)


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("ends", ["periodic", "given"])
def test_smooth_flow_keeps_its_order(solve, order, ends):
    """With gamma = 3, u + c and u - c each obey Burgers's equation."""
    speed = "0.2*sin(2*pi*(x - (2 + {})*t))"
    wave = "0"
    for _ in range(14):
        wave = speed.format(wave)
    state = {"rho": f"(3 + {wave})/3", "u": f"(1 + {wave})/2", "p": f"((3 + {wave})/3)^3*0.75"}
    given = {
        side: {name: text.replace("x", x) for name, text in state.items()}
        for side, x in (("left", "0"), ("right", "1"))
    }
    errors = []
    for cells in (60, 120):
        run = solve({
            "model": {"name": "euler", "parameters": {"gamma": 3}},
            "mesh": stretched(cells),
            "initial": {"states": [{k: v.replace("*t", "*0") for k, v in state.items()}]},
            "boundary": PERIODIC if ends == "periodic" else given,
            "scheme": {"order": order},
            "time": {"end": 0.15},
            "exact": state,
        })  # fmt: skip
        errors.append(run.summary["errors"]["rho"]["l1"])
    assert np.log2(errors[0] / errors[1]) > order - 0.25


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("seed", range(3))
def test_a_riemann_problem_is_exact_on_a_random_mesh(solve, order, seed):
    run = solve(tube({"edges": random_edges(60, seed)}, scheme={"order": order}))
    assert max(error["linf"] for error in run.summary["errors"].values()) < 1e-10
    assert max(residuals(run)) < 1e-13


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("ends", [PERIODIC, WALLS])
def test_shocks_collide_as_on_equal_cells(solve, seed, ends):
    """Streams that only close in make nothing but jumps."""
    problem = {
        "model": {"name": "shallow-water"},
        "initial": {
            "breaks": [0.3, 0.55],
            "states": [{"h": 1, "u": u, "b": 0} for u in (0, -0.7, -1.5)],
        },
        "boundary": ends | ({"right": "open"} if ends == WALLS else {}),
        "time": {"end": 0.14 if ends == WALLS else 0.03},
    }
    equal = solve(problem | {"mesh": {"x_min": 0, "x_max": 1, "cells": 80}})
    uneven = solve(problem | {"mesh": {"edges": random_edges(80, seed)}})
    places = [[front["x"] for front in run.summary["fronts"]] for run in (equal, uneven)]
    assert len(places[0]) >= 3
    assert places[1] == pytest.approx(places[0], abs=1e-10)
    assert max(residuals(uneven)) < 1e-13


def test_captured_shocks_keep_the_jump_of_their_path(solve):
    errors = {}
    for reconstruction in ("captured", "none"):
        run = solve({
            "model": {"name": "lagrangian-gas"},
            "mesh": stretched(600),
            "initial": {
                "breaks": [0.5],
                "states": [{"tau": 1, "u": u, "p": 0.1} for u in (1, -1)],
            },
            "scheme": {"reconstruction": reconstruction},
            "time": {"end": 0.3},
        })  # fmt: skip
        errors[reconstruction] = run.summary["errors"]["e"]["l1"]
    assert errors["captured"] < min(5e-3, errors["none"] / 4)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("mesh", [stretched(50), {"edges": random_edges(50, 1)}])
def test_a_lake_with_an_island_stays_at_rest(solve, order, mesh):
    run = solve({
        "model": {"name": "shallow-water"},
        "mesh": mesh,
        "initial": {"states": [{"eta": 1, "q": 0, "b": "0.3*x + exp(-50*(x - 0.4)^2)"}]},
        "scheme": {"order": order},
        "time": {"end": 0.5},
    })  # fmt: skip
    assert abs(run.q).max() < 1e-12


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("outlet", ["open", "uniform"])
def test_uniform_flow_down_a_slope_stays_uniform_on_a_random_mesh(solve, order, outlet):
    discharge = 0.001**0.5 / 0.03
    run = solve({
        "model": {"name": "shallow-water", "parameters": {"manning": 0.03}},
        "mesh": {"edges": random_edges(40, 2, length=2000, ratio=8)},
        "initial": {"states": [{"h": 1, "q": discharge, "b": "-0.001*x"}]},
        "boundary": {"left": {"q": discharge}, "right": outlet},
        "scheme": {"order": order},
        "time": {"end": 2000},
        "output": {"gauges": {"bridge": 777}},
    })  # fmt: skip
    assert run.h == pytest.approx(1, abs=1e-9)
    assert run.q == pytest.approx(discharge, abs=1e-9)
    assert run.read("gauges.csv")["bridgeb"][-1] == pytest.approx(-0.777, abs=1e-12)


@pytest.mark.parametrize(("reconstruction", "bound"), [("captured", 1e-12), ("tracked", 1e-4)])
def test_rain_is_counted_by_each_cells_width(solve, reconstruction, bound):
    run = solve({
        "model": {"name": "shallow-water"},
        "mesh": {"edges": random_edges(50, 3)},
        "initial": {"breaks": [0.5], "states": [{"h": h, "u": 0, "b": 0} for h in (2, 1)]},
        "boundary": WALLS,
        "source": {"h": "x"},
        "scheme": {"reconstruction": reconstruction},
        "time": {"end": 0.3},
    })  # fmt: skip
    assert run.summary["balance"]["h"]["end"] == pytest.approx(1.65, rel=bound)
    assert max(residuals(run)) < 1e-13


def test_slow_waves_in_narrow_cells_do_not_shorten_the_step(solve):
    run = solve({
        "model": {"name": "shallow-water", "parameters": {"g": 1}},
        "mesh": stretched(100, "0.01 + x"),
        "initial": {"states": [{"eta": 0, "q": 0, "b": "-(0.01 + x)^2"}]},
        "boundary": WALLS,
        "time": {"end": 10},
    })  # fmt: skip
    crossings = 10 * 100 / np.log(101)
    assert crossings < run.summary["steps"] < 1.25 * crossings


def test_a_run_starts_from_its_own_output_and_from_another_mesh(solve, tmp_path):
    first = solve(tube(stretched(70)))
    shutil.copy(tmp_path / "out" / "final.csv", tmp_path / "start.csv")
    start = {"initial": {"file": "start.csv"}, "time": {"end": 0}}
    assert np.array_equal(solve(tube(stretched(70), **start)).rho, first.rho)
    for mesh in ({"x_min": 0, "x_max": 1, "cells": 33}, {"edges": random_edges(200, 4)}):
        other = solve(tube(mesh, **start))
        for name, entry in first.summary["balance"].items():
            assert other.summary["balance"][name]["start"] == pytest.approx(entry["end"], rel=1e-12)


@pytest.mark.parametrize("mesh", [stretched(700), {"edges": random_edges(700, 5, ratio=3)}])
@pytest.mark.long
def test_threads_restarts_and_the_resolved_file_change_no_bit(solve, engine, tmp_path, mesh):
    problem = tube(mesh, boundary=WALLS, time={"end": 0.35}, output={"times": [0.3]})
    whole = solve(problem, "--threads", 1)
    engine("--config", "out/resolved.toml", "--output", "again", "--threads", 2, "--quiet")
    assert (tmp_path / "again/final.csv").read_bytes() == (tmp_path / "out/final.csv").read_bytes()
    solve(problem | {"time": {"end": 0.3}})
    assert np.array_equal(solve(problem, "--restart").rho, whole.rho)


@pytest.mark.parametrize("mesh", [stretched(10), {"edges": list(np.linspace(0, 1, 26) ** 1.2)}])
def test_converge_refines_the_mesh_in_its_own_shape(solve, engine, tmp_path, mesh):
    hump = {"states": [{"rho": "1 + exp(-60*(x - 0.4)^2)", "u": 1, "p": 1}]}
    solve(tube(mesh, initial=hump, time={"end": 0.1}))
    engine("converge", "--config", "run.toml", "--cells", "50,100,200", "--output", "study")
    table = np.genfromtxt(tmp_path / "study" / "converge.csv", delimiter=",", names=True)
    assert table["order_l1_rho"][1] > 1.8


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("edges = [0,\n0.5,\n0.5, 1]", "run.toml:7: mesh.edges[2]: edges must ascend"),
        ("edges = [0]", "run.toml:5: mesh.edges: needs two"),
        ("edges = [0, 1e-12, 1]", "widen the narrowest"),
        ("edges = [0, 1]\ncells = 4", "run.toml:6: mesh.cells: mesh.edges is given too"),
        ("spacing = 'x - 0.5'\n@", "run.toml:5: mesh.spacing: must be positive"),
        ("spacing = 0\n@", "run.toml:5: mesh.spacing: must be positive"),
        ("spacing = 'abs(x - 1/3)'\n@", "run.toml:5: mesh.spacing:"),
        ("spacing = 't'\n@", "run.toml:5: mesh.spacing:"),
        ("spacing = '1 + x'\nx_min = 0\nx_max = 1\ncells = 1e13", "run.toml:8: mesh.cells:"),
    ],
)
def test_bad_meshes_are_refused_with_their_line(engine, tmp_path, keys, words):
    (tmp_path / "run.toml").write_text(
        "model.name = 'euler'\ninitial.states = [{ rho = 1, u = 0, p = 1 }]\ntime.end = 1\n[mesh]\n"
        + keys.replace("@", "x_min = 0\nx_max = 1\ncells = 100")
    )
    assert words in engine("--config", "run.toml", status=2).stderr


@pytest.mark.long
def test_a_tsunami_runs_up_as_high_on_600_cells_as_on_four_times_as_many(solve):
    bed = "x < 5e4 ? -4000 : (x < 9e4 ? -4000 + 0.095*(x - 5e4) : -200 + 0.022*(x - 9e4))"
    heights = []
    for cells in (600, 2400):
        run = solve({
            "model": {"name": "shallow-water"},
            "mesh": stretched(cells, f"sqrt(max(-({bed}), 1))") | {"x_max": 1e5},
            "initial": {"states": [{"eta": "exp(-((x - 3e4)/1e4)^2)", "u": 0, "b": bed}]},
            "time": {"end": 1200},
            "output": {"envelope": True},
        })  # fmt: skip
        envelope = run.read("envelope.csv")
        heights.append(envelope["max_eta"][envelope["max_h"] > 0.01].max())
    assert heights[0] == pytest.approx(heights[1], rel=0.03)


@pytest.mark.long
def test_netcdf_has_the_sizes_of_the_cells(solve, tmp_path):
    xarray = pytest.importorskip("xarray")
    edges = random_edges(30, 6)
    solve(tube({"edges": edges}, output={"formats": ["csv", "netcdf"]}))
    with xarray.open_dataset(tmp_path / "out" / "solution.nc") as data:
        assert data.cell_measure.values == pytest.approx(np.diff(edges), rel=1e-14)


@pytest.mark.long
@pytest.mark.parametrize("symmetry", ["planar", "spherical"])
def test_ranks_change_no_bit(solve, engine, tmp_path, symmetry):
    """A shock and the fan behind it leave through the open end."""
    if "MPI: not built in" in engine("--version").stdout or not shutil.which("mpirun"):
        pytest.skip("the engine was built without MPI")
    more = {"boundary": {"left": "wall"}, "scheme": {"order": 3}, "time": {"end": 1}}
    solve(tube(stretched(100) | {"symmetry": symmetry}, **more))
    env = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_mpi_yield_when_idle": "1",
    }
    launcher = ["mpirun", "--oversubscribe", "-n", "3"]
    engine("--config", "run.toml", "--output", "ranks", launcher=launcher, env=env)
    assert (tmp_path / "ranks/final.csv").read_bytes() == (tmp_path / "out/final.csv").read_bytes()
