"""Arrays of two dimensions in a problem, turned into rasters that a run file can name."""

import hashlib
import io
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Array, with_gaps
from ._errors import InputError, OutputError

# Coordinates in single precision miss equal steps by up to this part of one.
UNEVENNESS = 0.01


@dataclass
class Raster:
    """Values over (y, x). Without `centres`, its pixels divide the mesh's rectangle."""

    values: Array
    centres: tuple[Array, Array] | None
    keys: dict[str, Any] = field(default_factory=dict)

    def entry(self, extent: Callable[[str], tuple[float, float]], folder: Path) -> dict[str, Any]:
        """Writes an ESRI grid that reads back to the same bits, and gives its entry of [tables]."""
        rows, columns = self.values.shape
        header = {"ncols": columns, "nrows": rows}
        places: dict[str, float] = {}
        for axis, (name, count) in enumerate((("x", columns), ("y", rows))):
            if self.centres is None:
                low, high = extent(name)
                places |= {f"{name}llcorner": low, f"d{name}": (high - low) / count}
            else:
                first, last = map(float, self.centres[axis][[0, -1]])
                places |= {f"{name}llcenter": first, f"d{name}": (last - first) / (count - 1)}
        text = io.BytesIO()
        lines = "\n".join(f"{key} {value!r}" for key, value in (header | places).items())
        np.savetxt(text, self.values[::-1], "%.17g", header=lines, comments="")
        file = folder / f"raster-{hashlib.sha256(text.getbuffer()).hexdigest()[:12]}.asc"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as work:
                Path(work, file.name).write_bytes(text.getbuffer())
                os.replace(Path(work, file.name), file)
        except OSError as failure:
            raise OutputError(f"cannot write a raster: {failure}") from None
        return {**self.keys, "file": str(file)}


def _labelled(array: Any, key: str) -> tuple[Any, Any, Any]:
    """The x, y and values of a DataArray."""
    if any(str(name).lower().startswith(("lon", "lat")) for name in array.dims):
        raise InputError(f"{key}: is in degrees, and the mesh needs lengths; project it")
    if set(array.dims) != {"x", "y"}:
        raise InputError(f"{key}: has the dimensions {array.dims}; name them y and x")
    places = [array[name].values if name in array.coords else None for name in "xy"]
    return places[0], places[1], array.transpose("y", "x").values


def _raster(given: Any, key: str) -> Raster:
    x = y = None
    if isinstance(given, tuple):
        x, y, given = given
    elif hasattr(given, "dims"):
        x, y, given = _labelled(given, key)
    if np.asarray(given).dtype.kind not in "biuf":
        raise InputError(f"{key}: give real numbers")
    values = with_gaps(given)
    values[np.isinf(values)] = np.nan
    if min(values.shape) < 2:
        raise InputError(f"{key}: has the shape {values.shape}; give two or more values each way")
    if x is None or y is None:
        return Raster(values, None)
    x, y = np.array(x, dtype=float), np.array(y, dtype=float)
    if (*y.shape, *x.shape) != values.shape:
        raise InputError(f"{key}: has the shape {values.shape}; give a row for each y, over x")
    for name, at in (("x", x), ("y", y)):
        even, step = np.linspace(at[0], at[-1], len(at), retstep=True)
        if not np.abs(at - even).max() < UNEVENNESS * abs(step):
            raise InputError(
                f"{key}: its {name} has unequal steps; save it as NetCDF, and name that"
            )
    return Raster(
        values[:: 1 if y[1] > y[0] else -1, :: 1 if x[1] > x[0] else -1], (np.sort(x), np.sort(y))
    )


def _is_plane(value: Any) -> bool:
    return getattr(value, "ndim", 0) == 2 and not hasattr(value, "columns")


def raster_of(table: Any, key: str) -> Raster | None:
    """An entry of [tables], if it is a raster. A plain array of two columns is a list of points."""
    if isinstance(table, Mapping) and "values" in table:
        raster = _raster(table["values"], key) if _is_plane(table["values"]) else None
        raster = raster or raster_of(table["values"], key)
        if raster is None:
            raise InputError(f"{key}.values: give an array over (y, x), or a tuple (x, y, array)")
        raster.keys = {name: table[name] for name in table if name != "values"}
        return raster
    if isinstance(table, tuple) and len(table) == 3 and _is_plane(table[2]):
        return _raster(table, key)
    if _is_plane(table) and (table.shape[1] != 2 or set(getattr(table, "dims", ())) == {"x", "y"}):
        return _raster(table, key)
    return None


def initial_settings(initial: Any) -> Iterator[tuple[str, Any]]:
    """The tables and the state that stand for initial data, if these are arrays over (y, x)."""
    if hasattr(initial, "data_vars"):
        initial = {name: initial[name] for name in initial.data_vars}
    states = initial.get("states") if isinstance(initial, Mapping) else None
    state = states[0] if isinstance(states, list | tuple) and len(states) == 1 else initial
    if not isinstance(state, Mapping) or not any(map(_is_plane, state.values())):
        return
    formulas = {}
    for number, (name, value) in enumerate(state.items()):
        formulas[name] = value
        if _is_plane(value):
            raster = _raster(value, f"initial.{name}")
            raster.keys["interpolation"] = "step"
            table = (
                f"initial_{name if str(name).isascii() and str(name).isidentifier() else number}"
            )
            yield f"tables.{table}", raster
            formulas[name] = f"{table}(x, y)"
    yield "initial", {"states": [formulas]}
