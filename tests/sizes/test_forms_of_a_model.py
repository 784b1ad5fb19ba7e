"""shear-shallow-water has a bed if its data give one, and takes over the runs of its twin."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
from problems import Named, Problem

STORED = Path(__file__).with_name("stored")
SHEAR = Named("shear-shallow-water")
FLOW = {"h": "1 + 0.1*sin(2*pi*x)", "u": 0.3, "v": 0.1, "p11": 0.2, "p12": 0.02, "p22": 0.3}


def smooth(state, model=SHEAR):
    return Problem(model, [state], [], 0.05, 80, boundary=("periodic", "periodic"))


def test_a_level_bed_gives_the_solution_without_one(solve):
    flat, level = solve(smooth(FLOW)).columns, solve(smooth(FLOW | {"b": 2})).columns
    assert set(level) - set(flat) == {"b", "eta"}
    assert level["eta"] - 2 == pytest.approx(flat["h"], abs=3e-4)


@pytest.mark.parametrize("more", [{}, {"b": 2}])
def test_a_table_decides_the_form_too(solve, engine, tmp_path, more):
    first = solve(smooth(FLOW | more))
    shutil.copy(tmp_path / "out/final.csv", tmp_path / "start.csv")
    engine("--config", "run.toml", "--output", "next", "--set", "initial.file=start.csv")
    header = (tmp_path / "next/final.csv").read_text().partition("\n")[0]
    assert header.split(",") == list(first.columns)


def test_the_former_name_gets_the_upgrade_step(solve):
    message = solve(smooth(FLOW | {"b": 0}, Named("shear-shallow-water-bed")), status=3)
    assert "run.toml:1" in message
    assert 'write name = "shear-shallow-water"' in message


@pytest.mark.parametrize("form", ["flat", "bed"])
def test_a_run_from_before_the_merger_restarts_whole(engine, tmp_path, form):
    """The stored runs went to t = 0.1, with an engine that had the two models."""
    out = shutil.copytree(STORED / form, tmp_path / "out")
    text = (out / "resolved.toml").read_text().replace("-water-bed", "-water")
    (tmp_path / "run.toml").write_text(text)
    longer = (
        "--config",
        "run.toml",
        "--set",
        "time.end=0.2",
        "--set",
        "output.times=[0.05, 0.1, 0.2]",
    )
    engine(*longer, "--output", out, "--restart")
    engine(*longer, "--output", "fresh")

    summary = json.loads((out / "summary.json").read_text())
    assert summary["model"] == "shear-shallow-water"
    assert [frame["time"] for frame in summary["frames"]] == [0.05, 0.1, 0.2]
    assert (out / "frame-0001.csv").read_bytes() == (STORED / form / "frame-0001.csv").read_bytes()
    assert (out / "gauges.csv").read_text().startswith((STORED / form / "gauges.csv").read_text())
    with (
        xarray.open_dataset(out / "solution.nc") as data,
        xarray.open_dataset(tmp_path / "fresh/solution.nc") as fresh,
    ):
        assert set(data) == set(fresh)
        assert np.abs(data["h"] - fresh["h"]).max() < 5e-3
        assert data.sizes["time"] == fresh.sizes["time"]
