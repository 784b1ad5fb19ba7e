"""What report.html and solution.nc hold, also after a restart."""

import json
import random
import resource
import signal
import struct
import subprocess
import time
import warnings

import netCDF4  # noqa: F401  (its own import warns under some builds of numpy)
import numpy as np
import pytest
import xarray
from support.pages import page_data

ALL_FORMATS = ("--set", 'output.formats=["csv", "netcdf", "html"]')
ONLY_HTML = ("--set", 'output.formats=["html"]')
GAS_2_SPEEDS = [-0.509175077217237, 0, 0.390512483795284]
GAS_2_TAUS = [5, 3, 2.0983606557379, 8]


def points(curve):
    return np.reshape(curve, (-1, 2))


def check_netcdf_against_csv(folder, end):
    frames = json.loads((folder / "summary.json").read_text())["frames"]
    files = {frame["time"]: frame["file"] for frame in frames} | {end: "final.csv"}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solution = xarray.load_dataset(folder / "solution.nc")
    assert solution["time"].values.tolist() == list(files)
    for k, file in enumerate(files.values()):
        table = np.genfromtxt(folder / file, delimiter=",", names=True)
        for name in table.dtype.names:
            assert np.array_equal(solution.isel(time=k)[name], table[name])
    return solution


def test_jumps_and_paths_lie_where_the_exact_waves_do(engine, gas_2, tmp_path):
    engine("--config", gas_2, "--output", "out", "--set", "mesh.cells=37")
    data = page_data(tmp_path / "out")
    for kind in ("computed", "exact"):
        curve = points(data["frames"][-1][kind][0])
        jumps = np.flatnonzero(abs(np.diff(curve[:, 1])) > 1e-4)
        for side in (0, 1):
            places = curve[jumps + side, 0] / 37
            assert places == pytest.approx(0.5 + 0.5 * np.array(GAS_2_SPEEDS), abs=1e-5)
            assert curve[jumps + side, 1] == pytest.approx(GAS_2_TAUS[side:][:3], rel=1e-6)
    assert len(data["samples"]) > 10
    for sample in data["samples"][1:]:
        places = [front[1] / 37 for front in sample["fronts"]]
        assert places == pytest.approx(0.5 + sample["time"] * np.array(GAS_2_SPEEDS), abs=1e-4)


def test_the_report_changes_no_step(engine, gas_2, tmp_path):
    engine("--config", gas_2, "--output", "with")
    engine("--config", gas_2, "--output", "without", "--set", 'output.formats=["csv"]')
    assert (tmp_path / "with/final.csv").read_text() == (tmp_path / "without/final.csv").read_text()


@pytest.mark.long
def test_a_million_cells_keep_a_spike_of_one_cell(engine, tmp_path):
    (tmp_path / "run.toml").write_text("""
        model.name = "coupled-burgers"
        mesh = { x_min = 0, x_max = 1, cells = 1000000 }
        initial.breaks = [0.123456, 0.123457, 0.7, 0.700001]
        initial.states = [{ u = 1, v = 1 }, { u = 1.9, v = 0.1 }, { u = 1, v = 1 },
                          { u = 0.25, v = 1.75 }, { u = 1, v = 1 }]
        scheme.reconstruction = "none"
        time.end = 1e-7
    """)
    engine("--config", "run.toml", "--output", "out", *ONLY_HTML)
    assert (tmp_path / "out/report.html").stat().st_size < 10e6
    u = points(page_data(tmp_path / "out")["frames"][-1]["computed"][0])
    assert u[u[:, 1].argmax()].tolist() == [123456.5, 1.9]
    assert u[u[:, 1].argmin()].tolist() == [700000.5, 0.25]


@pytest.mark.long
def test_thousands_of_frames_are_thinned_evenly(engine, smooth, tmp_path):
    many = ("--set", "output.every=5e-5", "--set", "mesh.cells=300")
    engine("--config", smooth(exact=False), "--output", "out", *many, *ONLY_HTML)
    assert (tmp_path / "out/report.html").stat().st_size < 10e6
    data = page_data(tmp_path / "out")
    times = [frame["time"] for frame in data["frames"]]
    assert (times[0], times[-1]) == (0, 0.1)
    assert 0 < min(np.diff(times)) <= max(np.diff(times)) < 0.1 / 200
    assert f"{len(times)} of the 2001 frames" in data["thinning"]


def test_netcdf_equals_the_csv_and_holds_the_run(engine, gas_2, tmp_path):
    short = (
        "--set",
        "mesh.cells=9000",
        "--set",
        "time.end=1e-3",
        "--set",
        "output.times=[0, 4e-4]",
    )
    engine("--config", gas_2, "--output", "out", *short, *ALL_FORMATS)
    solution = check_netcdf_against_csv(tmp_path / "out", 1e-3)
    assert solution.attrs["resolved_run"] == (tmp_path / "out/resolved.toml").read_text()
    assert solution.attrs["incell_format_version"] == "1"
    assert solution["balance"].dims == ("conserved", "balance_term")
    for variable in solution.drop_vars("balance").data_vars.values():
        assert variable.dims == ("time", "x")
        assert variable.attrs["long_name"]
        assert variable.attrs["units"]


def test_a_restart_to_a_later_end_keeps_the_earlier_frames(engine, gas_2, tmp_path):
    run = ("--config", gas_2, "--output", "out", "--set", "output.every=0.1", *ALL_FORMATS)
    engine(*run, "--set", "time.end=0.25")
    engine(*run, "--restart")
    check_netcdf_against_csv(tmp_path / "out", 0.5)
    data = page_data(tmp_path / "out")
    assert [frame["time"] for frame in data["frames"]] == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    assert max(np.diff([0] + [sample["time"] for sample in data["samples"]])) < 0.01


@pytest.mark.long
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_ends_with_the_same_page_and_array(
    stop, engine, engine_path, gas_2, tmp_path
):
    run = ["--config", gas_2, "--set", "output.every=0.0125", "--set", "mesh.cells=700"]
    run += ALL_FORMATS
    engine(*run, "--output", "whole")
    with subprocess.Popen([engine_path, *run, "--output", tmp_path / "out"]) as process:
        awaited = tmp_path / f"out/frame-{random.Random(int(stop)).randint(2, 12):04}.csv"
        while not awaited.exists() and process.poll() is None:
            time.sleep(0.001)
        process.send_signal(stop)
    engine(*run, "--output", "out", "--restart")
    check_netcdf_against_csv(tmp_path / "out", 0.5)
    assert page_data(tmp_path / "out") == page_data(tmp_path / "whole")


def test_netcdf_is_whole_or_absent_on_a_full_disk(engine, engine_path, gas_2, tmp_path):
    run = ["--config", gas_2, "--output", tmp_path / "out", "--set", "output.times=[0.25]"]
    run += ["--set", 'output.formats=["netcdf"]']
    limited = subprocess.run(
        [engine_path, *run],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (15000, 15000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert limited.returncode == 5
    assert "solution.nc" in limited.stderr
    assert not list((tmp_path / "out").glob("*solution.nc*"))
    engine(*run, "--restart")
    assert xarray.load_dataset(tmp_path / "out/solution.nc")["time"].values.tolist() == [0.25, 0.5]


def test_a_restart_drops_records_that_a_kill_tore(engine, gas_2, tmp_path):
    run = ("--config", gas_2, "--output", "out", "--set", "output.every=0.1")
    engine(*run, "--set", "time.end=0.25")
    with open(tmp_path / "out/checkpoint.plots", "ab") as journal:
        journal.write(struct.pack("<dQ", 0.25, 1000) + b'F{"time":0.2')
    engine(*run, "--restart")
    times = [frame["time"] for frame in page_data(tmp_path / "out")["frames"]]
    assert times == [0, 0.1, 0.2, 0.3, 0.4, 0.5]
