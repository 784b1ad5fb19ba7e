import datetime
import json
import os
import pickle
import signal
import threading
import tomllib
from pathlib import Path

import incell
import numpy as np
import pandas
import pytest
import xarray


def csv(file):
    return pandas.read_csv(file, dtype=object).astype(float)


def test_results_equal_the_command_lines_to_the_bit(dam, command):
    run = incell.run(dam, {"mesh.cells": 80})
    assert os.listdir() == [dam]
    command("--config", dam, "--set", "mesh.cells=80")
    assert list(run.data["time"]) == [0.75, 1.5, 2]
    for k, name in enumerate(["frame-0001", "frame-0002", "final"]):
        for column, values in csv(f"dam-output/{name}.csv").items():
            assert np.array_equal(run.data.isel(time=k)[column], values)
    assert run.gauges.equals(csv("dam-output/gauges.csv").set_index("t"))
    assert run.envelope.equals(csv("dam-output/envelope.csv").set_index("x"))
    summary = json.loads(Path("dam-output/summary.json").read_text())
    assert list(run.fronts["x"]) == [front["x"] for front in summary["fronts"]]
    assert run.balance.to_dict("index") == summary["balance"]
    assert run.data["h"].attrs["units"] == run.data["x"].attrs["units"] == "m"
    as_dict = incell.run(tomllib.loads(Path(dam).read_text()), {"mesh": {"cells": np.int64(80)}})
    assert pickle.loads(pickle.dumps(as_dict)).data.equals(run.data)


def test_stepping_takes_the_same_steps(dam):
    whole, simulation = incell.run(dam), incell.Simulation(dam)
    assert simulation.step()
    assert [at.time for at in simulation.frames()] == [0.75, 1.5]
    assert np.array_equal(simulation["q"], whole.data["q"][-1])
    assert simulation.result().data.equals(whole.data)
    assert not simulation.step()


def test_a_closed_simulation_restarts(dam):
    with incell.Simulation(dam, output="out") as simulation:
        next(simulation.frames())
    rest = incell.run(dam, output="out", restart=True)
    assert rest.data.equals(incell.run(dam).data.isel(time=[1, 2]))
    assert len(rest.gauges) == 9


def test_arrays_are_cell_averages_or_values_at_points(stoker):
    depth = np.random.default_rng(1).uniform(1, 2, 50)
    stoker["time"]["end"] = 0
    for initial in (dict(h=depth, q=0, b=0), {"states": [dict(h=depth, u=0, b=0)]}):
        start = incell.run({**stoker, "initial": initial}).data.isel(time=0)
        assert np.array_equal(start["h"], depth)
    assert incell.run(stoker, {"initial": start}).data.isel(time=0).equals(start)
    with pytest.warns(incell.EngineWarning, match="49 entries and the mesh has 50"):
        incell.run(stoker, {"initial": dict(h=depth[1:], q=0, b=0)})
    line = pandas.DataFrame(dict(x=[-5, 5], h=[1, 3], q=0, b=0))
    data = incell.run(stoker, {"initial": line}).data
    assert np.allclose(data["h"][0], 2 + data["x"] / 5, rtol=1e-14, atol=0)


@pytest.mark.parametrize("rows", [3, 2500])
def test_tables_may_be_arrays(stoker, rows):
    x = np.linspace(-5, 5, rows)
    lake = {"initial": {"states": [dict(eta=2, u=0, b="bed(x)")]}, "time.end": 0}
    for bed in ((x, x / 10), {"points": np.c_[x, x / 10]}, pandas.Series(x / 10, x)):
        data = incell.run({**stoker, "tables": {"bed": bed}}, lake).data
        assert np.allclose(data["b"][0], data["x"] / 10, rtol=0, atol=1e-13)


def inflow(table, **time):
    """The volume that comes in where the discharge is this table."""
    problem = {
        "model": "shallow-water",
        "mesh": dict(x_min=0, x_max=20, cells=50),
        "initial": {"states": [dict(h=2, u=0, b=0)]},
        "tables": {"f": table},
        "boundary": {"left": {"q": "f(t)"}},
        "time": {"end": np.timedelta64(2, "s"), **time},
    }
    return incell.run(problem).summary["balance"]["h"]["left"]


PULSE, SECONDS = [0, 1.0, 0], pandas.to_timedelta([0, 1, 2], unit="s")
MOMENTS = pandas.Timestamp("2024-03-01 06:00") + SECONDS
# The clocks go forward by an hour in the middle of these.
SPRING = (pandas.Timestamp("2024-03-31 00:59:59Z") + SECONDS).tz_convert("Europe/Paris")


@pytest.mark.parametrize(
    "table",
    [
        pandas.Series(PULSE, SECONDS),
        pandas.Series(PULSE, MOMENTS),
        pandas.Series(PULSE, SPRING),
        pandas.Series(PULSE, MOMENTS.to_period("s")),
        pandas.Series(PULSE, MOMENTS.astype(str)),
        pandas.Series(PULSE, MOMENTS[0] + pandas.to_timedelta([0, 0.25, 2], unit="s")),
        pandas.DataFrame({"q": PULSE}, MOMENTS),
        pandas.DataFrame({"t": SECONDS, "q": PULSE}),
        {"points": pandas.DataFrame({"t": SPRING, "q": PULSE}), "outside": "hold"},
        xarray.DataArray(PULSE, {"time": MOMENTS.to_numpy("M8[ns]")}),
        (np.array([0, 1000, 2000], "m8[ms]"), np.ma.array(PULSE)),
        {"points": [[datetime.timedelta(seconds=k), q] for k, q in enumerate(PULSE)]},
        [*zip(MOMENTS.to_pydatetime(), PULSE, strict=True)],
    ],
)
def test_durations_and_dates_count_in_seconds(table):
    assert inflow(table) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("moments", [MOMENTS, SPRING])
def test_a_series_over_dates_keeps_to_the_runs_clock(moments):
    """The run starts at the pulse's peak, so half of it comes in."""
    table = {"points": pandas.Series(PULSE, moments), "outside": "hold"}
    for start in (moments[1], moments[1].to_pydatetime()):
        assert inflow(table, start=start) == pytest.approx(0.5, rel=1e-3)


MASKED = np.ma.masked_equal([0, -9999, 0.0], -9999)


@pytest.mark.filterwarnings("ignore:.*converting a masked element")
@pytest.mark.parametrize(
    "table",
    [
        (np.arange(3), MASKED),
        {"points": np.ma.column_stack([np.arange(3), MASKED])},
        [*zip(range(3), MASKED, strict=True)],
        pandas.Series([0, None, 0], SECONDS, dtype="Float64"),
        pandas.Series(PULSE, [MOMENTS[0], pandas.NaT, MOMENTS[2]]),
        pandas.Series(PULSE, [SECONDS[0], pandas.NaT, SECONDS[2]]),
    ],
)
def test_a_masked_or_missing_entry_of_a_table_is_refused(table):
    with pytest.raises(incell.InputError, match="^tables.f.*entry 1 is missing"):
        inflow(table)


def test_two_columns_over_dates_are_not_an_argument_and_a_value():
    with pytest.raises(incell.InputError, match="columns level, q; give the Series"):
        inflow(pandas.DataFrame({"level": [0, 1, 2], "q": PULSE}, MOMENTS))


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"mesh": {"x_min": 0, "x_max": 1, "cels": 3}}, incell.InputError, "^mesh.cels: .*cells"),
        ({"mesh.cells": 10**30}, incell.InputError, "^mesh.cells: "),
        ({"time": {"end": object()}}, incell.InputError, "^time.end: .*object"),
        ({"initial": dict(h=[1, np.nan], q=0, b=0)}, incell.InputError, "^initial.h: entry 1"),
        ({"initial": dict(h=[1, 2], q=[0], b=0)}, incell.InputError, "^initial.q: has the shape"),
        (
            {"initial": dict(x=[-5, 5], h=[1, -2], q=0, b=0)},
            incell.InputError,
            "^initial.*row 2.*h must",
        ),
        ({"output": {"times": MASKED}}, incell.InputError, "^output.times: entry 1"),
        ({"model": "shalow-water"}, incell.PluginError, "did you mean 'shallow-water'"),
    ],
)
def test_mistakes_are_exceptions_that_name_the_key(stoker, change, error, words):
    with pytest.raises(error, match=words):
        incell.run({**stoker, **change})


def test_a_plugin_that_crashes_on_loading_spares_the_interpreter(stoker, build_dir):
    model = {"name": "fixture", "library": build_dir / "tests/loading/crashes_on_load.so"}
    with pytest.raises(incell.PluginError, match="while loading, it crashed"):
        incell.run(stoker, {"model": model})


def test_a_folder_that_cannot_be_made_is_an_output_error(dam):
    with pytest.raises(incell.OutputError):
        incell.run(dam, output=f"{dam}/out")


def test_a_failed_run_keeps_its_last_good_state(stoker):
    apart = [dict(tau=1, u=-5, p=0.4), dict(tau=1, u=5, p=0.4)]
    with pytest.raises(incell.RunError, match="vacuum") as caught:
        incell.run(stoker, {"model": "lagrangian-gas", "initial.states": apart, "time.end": 50})
    assert caught.value.run.summary["status"] == "failed"
    assert (caught.value.run.data["tau"] > 0).all()


@pytest.mark.parametrize("call", ["run", "sweep", "compare"])
def test_ctrl_c_stops_endless_work(stoker, call):
    """The signal comes from a Python thread, which runs only if the engine lets it."""
    endless = {**stoker, "boundary": dict(left="wall", right="wall"), "time": {"end": 1e9}}
    arguments = [{"mesh.cells": [50, 60, 70]}] if call == "sweep" else []
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(incell, call)(endless, *arguments)


def test_a_run_shows_progress_plots_and_its_report(dam, capsys):
    run = incell.run(dam, progress=True)
    assert "of 2 [" in capsys.readouterr().err
    (axes,) = run.plot("h", time=0.7).axes
    assert axes.get_ylabel() == "h [m]"
    assert np.array_equal(axes.lines[0].get_ydata(), run.data["h"][0])
    assert f"{run.summary['steps']} steps to t = 2" in run._repr_html_()
    assert os.listdir() == [dam]


def test_no_report_is_made_from_a_changed_file(dam):
    run = incell.run(dam)
    Path(dam).write_text(Path(dam).read_text().replace("eta = 2.0", "eta = 3.0"))
    with pytest.raises(incell.InputError, match="have changed"):
        run.report()
