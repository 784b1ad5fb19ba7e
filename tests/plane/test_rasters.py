"""Rasters in each format, as tools save them. All hold the plane 2 x + 3 y."""

import numpy as np
import pytest

X, Y = 1000.5 + np.arange(20), 2001 + 2 * np.arange(18)
VALUES = 2 * X + 3 * Y[:, None]
MESH = {"x_min": 1002, "x_max": 1017, "y_min": 2004, "y_max": 2030, "cells": [5, 4]}
STATE = {"h": 1, "u": 0, "v": 0, "b": "ground(x, y)"}
HEADER = "ncols 20\nnrows 18\nxllcorner 1000\nyllcorner 2000\ndx 1\ndy 2\nNODATA_value -9999\n"


def esri(path, values=VALUES, header=HEADER, change=str, encoding="utf-8"):
    rows = "".join(" ".join(map(str, row)) + "\n" for row in values[::-1])
    path.write_bytes(change(header + rows).encode(encoding))


def tiff(path, kind=np.float32, keys=(1025, 0, 1, 1), corner=(1000, 2036), **options):
    from PIL import Image, TiffImagePlugin, TiffTags

    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, form, values in [
        (33550, TiffTags.DOUBLE, (1.0, 2.0, 0.0)),
        (33922, TiffTags.DOUBLE, (0.0, 0.0, 0.0, *map(float, corner), 0.0)),
        (34735, TiffTags.SHORT, (1, 1, 0, 1, *keys)),
        (42113, TiffTags.ASCII, "-9999"),
    ]:
        tags.tagtype[tag], tags[tag] = form, values
    image = Image.fromarray(options.pop("values", VALUES)[::-1].astype(kind))
    image.save(path, "TIFF", tiffinfo=tags, **options)


def netcdf(path, order=("y", "x"), units="m", kind="f8", names=("z",), **options):
    import netCDF4

    with netCDF4.Dataset(path, "w", **options) as file:
        file.createDimension("band", 1)
        for name, at in (("x", X), ("y", Y[::-1])):
            file.createDimension(name, len(at))
            file.createVariable(name, "f8", name)[:] = at
            file[name].units = units
        for name in names:
            variable = file.createVariable(name, kind, ("band", *order))
            if kind == "i2":
                variable.scale_factor, variable.add_offset = 0.5, 8000.0
            variable[0] = VALUES[::-1] if order[0] == "y" else VALUES[::-1].T


def with_hole(row, column):
    values = VALUES.copy()
    values[row, column] = -9999
    return values


FORMS = {
    "esri": esri,
    "esri from Windows": lambda path: esri(
        path,
        change=lambda text: text.upper().replace("\n", " \r\n").replace(".", ","),
        encoding="utf-16",
    ),
    "esri by centres": lambda path: esri(
        path,
        header=HEADER.replace("corner 1000", "center 1000.5").replace("corner 2000", "center 2001"),
    ),
    "esri with a hole beside the mesh": lambda path: esri(path, with_hole(0, 0)),
    "tiff": tiff,
    "tiff of packed integers": lambda path: tiff(path, np.int32, compression="tiff_lzw"),
    "tiff of points": lambda path: tiff(path, keys=(1025, 0, 1, 2), corner=(1000.5, 2035)),
    "netcdf": netcdf,
    "netcdf 3, packed, over x and y": lambda path: netcdf(
        path, ("x", "y"), kind="i2", format="NETCDF3_CLASSIC"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_raster_is_a_function_of_x_and_y(runs, tmp_path, form):
    FORMS[form](tmp_path / "dem")
    start = runs("shallow-water", MESH, STATE, 0, tables={"ground": {"file": "dem"}})
    np.testing.assert_allclose(start["b"], 2 * start["x"] + 3 * start["y"], rtol=1e-14)


def test_a_raster_may_be_scaled_filled_and_held(runs, tmp_path):
    esri(tmp_path / "dem", with_hole(0, 0))
    entry = {
        "file": "dem",
        "scale": [1, 1, -1],
        "fill": 7,
        "interpolation": "step",
        "outside": "hold",
    }
    mesh = {"x_min": 999, "x_max": 1002, "y_min": 2000, "y_max": 2002, "cells": [3, 1]}
    start = runs("shallow-water", mesh, STATE, 0, tables={"ground": entry})
    assert start["b"].tolist() == [[7, 7, -VALUES[0, 1]]]


ARC_SECONDS = "ncols 20\nnrows 18\nxllcorner 139.5\nyllcorner 41\ncellsize 0.000833333333\n"
FAULTS = {
    "has a hole, with no data, at x = 1005.5, y = 2011": lambda path: esri(path, with_hole(5, 5)),
    "has a hole, with no data, at x = 1009.5": lambda path: tiff(path, values=with_hole(5, 9)),
    "does not cover x = 1002, y = 2004": lambda path: tiff(path, corner=(1003, 2036)),
    "is in degrees": lambda path: tiff(path, keys=(1024, 0, 1, 2)),
    "in degrees of longitude": lambda path: netcdf(path, units="degrees_east"),
    "degrees of longitude and": lambda path: esri(path, header=ARC_SECONDS),
    "the key variable, one of z, slope": lambda path: netcdf(path, names=("z", "slope")),
    "ends after 340 of the 20 by 18 values": lambda path: esri(path, VALUES[1:]),
    'line 25: "8004.0x" is no number': lambda path: esri(
        path, change=lambda text: text.replace("8004.0", "8004.0x")
    ),
    "its header lacks yllcorner": lambda path: esri(
        path, header=HEADER.replace("yllcorner 2000\n", "")
    ),
    "is a damaged TIFF": lambda path: path.write_bytes(b"II*\0" + bytes(range(99))),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_bad_raster_is_refused(runs, tmp_path, words):
    FAULTS[words](tmp_path / "dem")
    message = runs.refusal("shallow-water", MESH, STATE, 1, tables={"ground": "dem"})
    assert "tables.ground" in message
    assert words in message


def test_a_shifted_call_is_checked_where_it_is_made(runs, tmp_path):
    esri(tmp_path / "dem")
    state = STATE | {"b": "ground(x + 10, y)"}
    assert "does not cover" in runs.refusal(
        "shallow-water", MESH, state, 1, tables={"ground": "dem"}
    )


def test_a_restart_notices_another_raster(runs, tmp_path):
    esri(tmp_path / "dem")
    runs("shallow-water", MESH, STATE | {"b": "1e-4*ground(x, y)"}, 0.1, tables={"ground": "dem"})
    esri(tmp_path / "dem", VALUES + 1)
    assert "tables.ground was" in runs.run("--restart", status=2).stderr
