import json
import re
from pathlib import Path

import incell
import numpy as np
import pandas
import pytest
from distributed import Client

GRID = {"model.parameters.manning": [0.01, -1, 0.03], "mesh.cells": [20, 30]}


def test_a_sweep_keeps_the_members_that_do_not_fail(dam):
    with pytest.warns(incell.EngineWarning, match="2 of 6 runs failed"):
        swept = incell.sweep(dam, GRID)
    assert swept["h"].dims == (*GRID, "time", "x")
    assert swept["failed"].values.tolist() == [[False] * 2, [True] * 2, [False] * 2]
    assert "must be at least 0" in swept["failure"].values[1, 0]
    assert swept["h"][1].isnull().all()
    choice = {"model.parameters.manning": 0.03, "mesh.cells": 30}
    run, member = incell.run(dam, choice), swept.sel(choice)
    assert np.array_equal(member["q"].dropna("x"), run.data["q"])
    assert np.array_equal(member["gauge_h"].sel(gauge="pier"), run.gauges["pier.h"])
    with pytest.raises(incell.InputError, match="did you mean"):
        incell.sweep(dam, {"mesh.cels": [10, 20]})


def test_a_sweep_over_many_meshes_stays_small(dam):
    swept = incell.sweep(
        dam, {"mesh.cells": range(100, 300)}, {"time.end": 0.01, "output.every": 1}
    )
    assert swept.nbytes < 20e6
    run, member = (
        incell.run(dam, {"mesh.cells": 150, "time.end": 0.01}),
        swept.isel({"mesh.cells": 50}),
    )
    assert np.array_equal(member["final_q"].dropna("cell"), run.data["q"][-1])
    assert np.array_equal(member["x"].dropna("cell"), run.data["x"])


@pytest.mark.filterwarnings("ignore::incell.EngineWarning")
def test_a_sweep_is_the_same_on_a_dask_cluster(dam):
    local = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory="dask")
    with Client(n_workers=1, threads_per_worker=2, **local) as client:
        remote = incell.sweep(dam, GRID, executor=client.get_executor())
    assert remote.identical(incell.sweep(dam, GRID))


def test_riemann_gives_sods_waves():
    """Toro's book has p = 0.30313 and u = 0.92745 between the waves."""
    left, right = dict(tau=1, u=0, p=1), dict(tau=8, u=0, p=0.1)
    solution = incell.riemann("lagrangian-gas", left=left, right=right)
    assert list(solution.waves["kind"]) == ["fan", "contact", "shock"]
    assert list(solution.waves.loc[1, ["left.p", "right.u"]]) == pytest.approx(
        [0.30313, 0.92745], abs=1e-5
    )
    inside = solution.sample([-2.0], t=2)
    assert np.sqrt(1.4 * inside["p"] / inside["tau"]).item() == pytest.approx(1, 1e-12)
    assert len(solution.plot().axes) == 4
    with pytest.raises(incell.RunError, match="vacuum"):
        incell.riemann("lagrangian-gas", left, {**right, "u": 50})
    with pytest.raises(incell.InputError, match="^right"):
        incell.riemann("lagrangian-gas", left, {**right, "tau": -1})


def test_the_studies_give_the_command_lines_tables(stoker, command):
    Path("run.toml").write_text(incell.run(stoker).resolved)
    command("converge", "--config", "run.toml", "--cells", "20,40")
    written = pandas.read_csv("run-output/converge.csv", dtype=object)
    assert incell.converge(stoker, [20, 40])["l1_h"].equals(written["l1_h"].astype(float))
    errors = incell.compare(stoker, output="out").set_index(["reconstruction", "order"])["l1_h"]
    assert errors["tracked", 2] < errors["none", 1]
    assert Path("out/compare.html").exists()


def test_the_studies_pass_on_the_warnings_of_their_runs(stoker):
    stoker["boundary"] = {"left": dict(q=0.1, b=1)}
    for study in (incell.compare, lambda problem: incell.converge(problem, [10, 20])):
        with pytest.warns(incell.EngineWarning, match="every run: .*b cannot change"):
            table = study(stoker)
        assert set(table["warnings"]) == {"left_steady_value_unused"}


def test_models_and_check(stoker):
    assert incell.models().loc["lagrangian-gas", "parameters"] == {"gamma": 1.4}
    found = incell.check("shallow-water", stoker)
    assert found
    assert found.table.set_index("check").loc["jump-conditions", "result"] == "ok"
    with pytest.raises(incell.PluginError):
        incell.check("no-such-model")


def test_the_readme_runs(source_dir):
    text = (source_dir / "README.md").read_text()
    Path("dam.toml").write_text(re.search(r"```toml\n(.*?)```", text, re.S)[1])
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.S)[1], names)
    assert names["run"].summary["status"] == "finished"


def test_the_notebook_runs(source_dir):
    """Its cells hold their own assertions."""
    names = {}
    for cell in json.loads((source_dir / "docs/tour.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert not names["swept"]["failed"].any()
