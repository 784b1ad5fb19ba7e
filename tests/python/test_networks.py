"""Networks from a dict, in results and in sweeps."""

import incell
import numpy as np
import pytest


def fork():
    def reach(length, **ends):
        return {"mesh": {"x_max": length}, "boundary": ends}

    return {
        "model": "shallow-water",
        "constants": {"area": 20.0},
        "mesh": {"x_min": 0, "cells": 10},
        "initial": {"states": [{"h": 1, "u": 0, "b": 0}]},
        "reaches": {
            "main": reach(10, left={"q": 0.5}, right={"junction": "fork"}),
            "dead end": reach(4, left={"junction": "fork"}, right="wall"),
            "inlet": reach(6, left={"junction": "fork"}, right={"eta": "pond"}),
        },
        "lumped": {"pond": {"initial": 1, "rate": "inlet.right.q/area"}},
        "time": {"end": 10},
        "output": {"gauges": {"pier": {"reach": "inlet", "x": 3}}, "envelope": True},
    }


def test_a_run_has_its_reaches_and_its_lumped_unknowns():
    run = incell.run(fork())
    assert run.data["h"].dims == ("time", "cell")
    inlet = run.data.where(run.data.reach == "inlet", drop=True)
    assert inlet["x"].values == pytest.approx(0.3 + 0.6 * np.arange(10))
    assert np.all(run.envelope.loc["inlet"]["max_h"].to_numpy() >= inlet["h"][-1])
    pond = run.summary["lumped"]["pond"]
    assert run.gauges["pond"].iloc[-1] == pond
    assert run.balance.loc["h", "end"] + 20 * pond == pytest.approx(45, 1e-12)
    assert len(run.plot("h").axes[0].lines) == 3
    with incell.Simulation(fork()) as simulation:
        simulation.advance_to(10)
        assert simulation.lumped == {"pond": pond}


def test_a_sweep_varies_a_network():
    data = incell.sweep(fork(), {"constants.area": [10.0, 100.0]})
    assert data["final_pond"][0] > data["final_pond"][1] > 1
    assert data["gauge_h"].dims[1:] == ("gauge_time", "gauge")
    assert list(data["gauge"].values) == ["pier"]
    assert list(data["reach"].values[::10]) == ["main", "dead end", "inlet"]
    meshes = incell.sweep(fork(), {"mesh.cells": [5, 10]})
    assert meshes["cell_x"][0, 0] == pytest.approx(1)
