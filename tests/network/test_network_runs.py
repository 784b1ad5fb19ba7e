"""Networks in restarts, threads, ranks, formats, tables and studies."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from networks import Result, as_text, at, bifurcation, reach

FILES = ("final.csv", "gauges.csv", "envelope.csv")


def same_results(first, second):
    keys = ("steps", "balance", "reaches", "lumped", "warnings", "fallbacks", "fronts")
    assert [first.summary[key] for key in keys] == [second.summary[key] for key in keys]
    for name in FILES:
        assert (first.folder / name).read_bytes() == (second.folder / name).read_bytes(), name


def test_the_balance_closes_by_reach_and_in_all(solve):
    summary = solve(bifurcation()).summary
    whole, parts = summary["balance"]["h"], [r["balance"]["h"] for r in summary["reaches"].values()]
    assert max(abs(balance["residual"]) for balance in [whole, *parts]) < 1e-13
    assert whole["start"] == pytest.approx(25)
    assert whole["left"] == pytest.approx(
        2 - np.sin(4) / 2 + 20 * (1.2 - summary["lumped"]["pond"]), 1e-4
    )
    assert whole["source"] == 0


def test_a_restart_and_the_resolved_file_change_no_bit(solve, engine, tmp_path):
    problem = bifurcation()
    problem["output"] |= {"every": 1.0, "gauge_every": 0.1, "formats": ["csv", "netcdf", "html"]}
    problem["time"]["max_step"] = 0.02
    problem["reaches"]["main"]["boundary"]["left"] = {"q": "min(t, 1)"}
    whole = solve(problem, out="whole")
    solve(problem, "--set", "time.end=1.0")
    same_results(whole, solve(problem, "--restart", "--set", "time.end=2.0"))
    engine("--config", "whole/resolved.toml", "--output", "again")
    same_results(whole, Result(tmp_path / "again"))
    problem["junctions"]["dam"]["flow"] = 0
    assert "junctions.dam.flow was" in solve(problem, "--restart", status=2)


def test_threads_change_no_bit(solve):
    same_results(solve(bifurcation(), out="one"), solve(bifurcation(), threads=3))


@pytest.mark.long
def test_ranks_change_no_bit(solve, engine):
    if not shutil.which("mpirun") or "without MPI" in engine("--version").stdout:
        pytest.skip("needs MPI")
    problem = bifurcation(end=0.5)
    problem["reaches"]["tail"]["boundary"]["right"] = {"h": 0.2, "q": -0.1}
    problem["lumped"]["total"] = {"initial": 0, "rate": "tail.right.q + main.left.q"}
    launcher = ("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "3")
    same_results(solve(problem, out="one"), solve(problem, launcher=launcher))
    longer = ("--restart", "--set", "time.end=0.7")
    same_results(solve(problem, *longer, out="one"), solve(problem, *longer, launcher=launcher))


def test_netcdf_holds_the_reaches_and_the_series(solve):
    xarray = pytest.importorskip("xarray")
    problem = bifurcation()
    problem["output"]["formats"] = ["csv", "netcdf"]
    result = solve(problem)
    with xarray.open_dataset(result.folder / "solution.nc") as data:
        names = data["reach_name"].values[data["reach"].values.astype(int)]
        assert list(names) == list(result.all["reach"])
        assert np.array_equal(data["h"][-1], result.all["h"])
        assert np.array_equal(data["max_h"].x, result.all["x"])
        assert np.array_equal(data["pond"], result.table("gauges.csv")["pond"])
        assert np.array_equal(data["gauge_q"][:, 0], result.table("gauges.csv")["pier.q"])


def test_each_reach_derives_its_variables_with_its_own_parameters(solve):
    state = {"eta": 1, "u": 0, "b": 0, "width": 2}
    result = solve(
        {
            "model": {"name": "open-channel"},
            "reaches": {
                "box": reach(1, 3, state, "wall", at("j")),
                "vee": reach(1, 3, state, at("j"), "wall", parameters={"side_slope": 2}),
            },
            "time": {"end": 1},
            "output": {"gauges": {"g": {"reach": "vee", "x": 0.5}}, "envelope": True},
        }
    )
    assert result.all["area"] == pytest.approx([2, 2, 2, 4, 4, 4])
    for depths in (
        result.all["h"],
        result.table("gauges.csv")["g.h"],
        result.table("envelope.csv")["max_h"],
    ):
        assert depths == pytest.approx(1)


@pytest.mark.parametrize("separator", [",", ";"])
def test_tables_give_what_the_run_file_would(solve, tmp_path, separator):
    tables = {
        "reaches": """\
name,from,to,length [m],level,manning,boundary.left.q,boundary.left.eta,remark
main,,fork,10,1,0.02,1 - cos(2*t),,the old mill
north,fork,dam,6,1,0.02,,,
south,,fork,8,1,0.02,,pond,
tail,dam,,5,0.2,0.02,,,
""",
        "junctions": 'name,first,second,flow\ndam,north.right,tail.left,"@"\n',
        "lumped": "name,initial,rate\npond,1.2,-south.left.q/20\n",
    }
    typed = bifurcation()
    for name, text in tables.items():
        if separator == ";":
            text = text.replace(",", ";").replace("0.", "0,").replace("\n", "\r\n")
        text = text.replace("@", typed["junctions"]["dam"]["flow"])
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8-sig")
    listed = {
        "model": {"name": "shallow-water"},
        "network": {name: f"{name}.csv" for name in tables},
        "mesh": {"cells": 40},
        "initial": {"states": [{"eta": "level", "q": 0, "b": 0}]},
        "time": typed["time"],
        "output": typed["output"],
    }
    same_results(solve(typed, out="typed"), solve(listed))


def test_converge_refines_every_reach(engine, tmp_path):
    problem = bifurcation(cells=10, end=1.0)
    problem["lumped"]["pond"]["initial"] = 1.0
    problem["junctions"]["dam"]["flow"] = 0
    (tmp_path / "run.toml").write_text(as_text(problem))
    engine("converge", "--config", "run.toml", "--cells", "160,320,640,1280", "--output", "out")
    rows = np.genfromtxt(tmp_path / "out/converge.csv", delimiter=",", names=True)
    assert np.nanmax(rows["order_l1_h"]) > 1.7


@pytest.mark.long
def test_names_stay_text_and_the_page_draws(solve, tmp_path):
    name = "=<img src=x onerror=\"alert(1)\">, 'Rhône' </script>"
    still = {"h": 1, "u": 0, "b": 0}
    result = solve(
        {
            "model": {"name": "shallow-water"},
            "reaches": {
                name: reach(1, 4, still, {"q": 1}, at(name)),
                "b.c": reach(1, 4, still, at(name)),
            },
            "time": {"end": 0.2},
            "output": {"formats": ["csv", "html"], "gauges": {"g": {"reach": name, "x": 0}}},
        }
    )
    assert list(result.summary["reaches"]) == [name, "b.c"]
    assert result.all["reach"][0] == "'" + name
    if not shutil.which("chromium"):
        pytest.skip("needs a browser")
    browser = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path}/browser"]
    page = subprocess.run(
        [*browser, "--dump-dom", (result.folder / "report.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    ).stdout
    assert "&lt;/script&gt; → b.c</span>" in page
    assert "<img src=x" not in page.partition('<script type="application/json"')[0]


def changed(path, value):
    problem = table = bifurcation()
    *parents, last = path.split("/")
    for key in parents:
        table = table.setdefault(key, {})
    table[last] = value
    return problem


BAD = {
    "reaches/main/boundary/right": [
        (at(""), "reaches.main.boundary.right.junction: names no junction"),
        (at("frok"), 'junction "frok" has only one end, main.right.*did you mean "fork"'),
        ({"junction": "fork", "q": 1}, 'too many conditions: the junction "fork"'),
        (at("dam"), 'structure "dam" has 3 ends'),
    ],
    "junctions/fork/equal": [
        (["eta", "u"], 'junction "fork" has too many conditions.*to get eta'),
        ([], 'junction "fork" has too few conditions'),
        (["etta"], 'junctions.fork.equal.*unknown name "etta".*"eta"'),
        (["b"], 'junctions.fork.equal: no wave can change "b"'),
    ],
    "junctions/fork/inflow": [(-50, 'junction "fork" has no solution.*lower that')],
    "junctions/spare": [({}, 'junction "spare" has no end')],
    "junctions/dam/flow": [
        ("nort.right.eta", 'junctions.dam.flow: there is no reach "nort"; did you mean "north"'),
        ("north.top.eta", "names no end"),
        ("north.right.level", "no variable of the model"),
        ("eta", "of which end"),
        ("weir(1, 2)", r"write weir\(up, down, crest, width\)"),
        ("sqrt(second.eta - 5)", "junctions.dam.flow: the formula .* is not finite"),
    ],
    "junctions/dam/between": [(["north.right", "main.left"], 'belongs to the junction "dam"')],
    "lumped/h": [({"initial": 0, "rate": 0}, "lumped.h: h is a variable")],
    "lumped/pond": [({"initial": 0}, "lumped.pond.rate: missing")],
    "output/gauges/pier": [
        (3.0, "reach = "),
        ({"reach": "north", "x": 7}, "must lie in its reach"),
    ],
    "reaches/tail/mesh/cells": [(0, "reaches.tail.mesh.cells")],
    "reaches/tail/mesh/cell": [(3, "reaches.tail.mesh.cell: unknown key")],
    "mesh/cells": [(10, "every reach has its own")],
}


@pytest.mark.parametrize(
    ("path", "value", "message"), [(path, *case) for path, cases in BAD.items() for case in cases]
)
def test_bad_input_is_named(solve, path, value, message):
    shows_in_the_run = "no solution" in message or "not finite" in message
    assert re.search(message, solve(changed(path, value), status=4 if shows_in_the_run else 2))
