"""Readings are compared with the run at their own times."""

import json

import numpy as np
import pytest

RUN = """
model = { name = "shallow-water", parameters = { manning = 0.03 } }
mesh = { x_min = 0, x_max = 10000, cells = 20 }
initial.states = [{ h = 1, q = 1, b = "0.001*(10000 - x)" }]
boundary = { left.q = "1 + 5*exp(-((t - 9000)/3000)^2)", right = "uniform" }
time = { end = 21600, max_step = 200 }
output = { gauges = { pier = 5000 }, gauge_every = 100, formats = [] }
"""


@pytest.mark.parametrize(
    ("formula", "factor", "datum"), [("obs(t)", 1, 0), ("2 + obs(t/3600)", 3600, 2)]
)
def test_a_run_s_own_sparse_readings_fit_its_roughness_exactly(
    engine, tmp_path, formula, factor, datum
):
    (tmp_path / "run.toml").write_text(RUN)
    engine("--config", "run.toml", "--output", "twin")
    gauges = np.genfromtxt(tmp_path / "twin/gauges.csv", delimiter=",", names=True)
    readings = gauges[[0, 53, 107, 161, 216]]
    np.savetxt(tmp_path / "obs.txt", np.c_[readings["t"] / factor, readings["piereta"] - datum])
    measured = f'tables.obs = "obs.txt"\nmeasured.pier.eta = "{formula}"'
    (tmp_path / "run.toml").write_text(RUN + measured)

    def misfit(*arguments):
        engine("--config", "run.toml", "--set", "output.gauge_every=7200", *arguments)
        summary = json.loads((tmp_path / "run-output/summary.json").read_text())
        return summary["measured"]["pier"]["eta"]

    exact = {"samples": 5, "rms": pytest.approx(0, abs=1e-12)}
    assert misfit() == exact
    assert len((tmp_path / "run-output/gauges.csv").read_text().splitlines()) == 1 + 4
    assert misfit("--restart") == exact
    for n in (0.029, 0.031):
        assert misfit("--set", f"model.parameters.manning={n}")["rms"] > 0.01
