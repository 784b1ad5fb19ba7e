"""Two dimensions from Python."""

import incell
import numpy as np
import pytest
import xarray

MESH = {"x_min": 0, "x_max": 3, "y_min": 1, "y_max": 3, "cells": [6, 4]}
X, Y = np.arange(0.25, 3, 0.5), np.arange(1.25, 3, 0.5)


def water(**tables):
    return incell.run({"model": "shallow-water", "mesh": MESH, "time": {"end": 0}, **tables})


def test_arrays_are_the_cells_averages():
    depth = np.random.default_rng(1).uniform(1, 2, (4, 6))
    run = water(initial={"h": depth, "u": 0, "v": "y", "b": 0})
    assert run.data.h.dims == ("time", "y", "x")
    np.testing.assert_array_equal(run.data.h[-1], depth)
    assert len(run.plot("h").axes) == 2


@pytest.mark.parametrize("form", ["xarray", "tuple"])
def test_an_array_is_a_raster(form):
    x, y = np.linspace(-1, 4, 11), np.linspace(5, 0, 6)
    values = x + 2 * y[:, None]
    labelled = xarray.DataArray(values.T, {"x": x, "y": y}, ("x", "y"))
    tables = {"ground": labelled if form == "xarray" else (x, y, values)}
    run = water(tables=tables, initial={"states": [{"h": 1, "u": 0, "v": 0, "b": "ground(x, y)"}]})
    np.testing.assert_allclose(run.data.b[-1], X + 2 * Y[:, None], rtol=1e-14)


def test_a_hole_in_an_array_is_refused():
    depth = np.ones((4, 6))
    depth[1, 2] = np.nan
    with pytest.raises(incell.InputError, match=r"hole, with no data, at x = 1\.25, y = 1\.75"):
        water(initial={"h": depth, "u": 0, "v": 0, "b": 0})
