"""Arrays, data frames and datasets in a problem, turned into what a run file can hold."""

import contextlib
import datetime
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, OutputError

Array = NDArray[np.float64]
Columns = dict[str, Array]

# Beyond this, a table written out in resolved.toml would near the limit of a run file's size.
MOST_INLINE_ROWS = 2000


def _missing(key: str, index: object) -> InputError:
    return InputError(f"{key}: entry {index} is missing or not finite; fill or remove it")


def with_gaps(values: Any) -> Array:
    """A copy in doubles, with NaN for masked entries."""
    return np.where(
        values.mask if isinstance(values, np.ma.MaskedArray) else False,
        np.nan,
        np.asarray(values, dtype=float),
    )


def as_array(values: Any, key: str) -> NDArray[Any]:
    """With durations in seconds, and dates as ISO text. It refuses masked entries."""
    if hasattr(values, "to_timestamp") and str(getattr(values, "dtype", "")).startswith("period"):
        values = getattr(values, "dt", values).to_timestamp()
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise _missing(key, np.argwhere(np.atleast_1d(values.mask))[0, 0])
    if getattr(values, "hasnans", False):
        raise _missing(key, np.argmax(np.asarray(values.isna())))
    plain = np.asarray(values)
    if plain.dtype.kind == "m":
        return np.asarray(plain / np.timedelta64(1, "s"))
    if plain.dtype.kind == "M":
        return np.asarray(np.datetime_as_string(plain, "us"))
    if plain.dtype.kind == "O":
        return np.asarray(np.frompyfunc(plain_time, 1, 1)(plain))
    return plain


def plain_time(value: Any) -> Any:
    """A duration in seconds, a date as ISO text, and anything else as it is."""
    if isinstance(value, np.timedelta64 | np.datetime64):
        return as_array(value, "").item()
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(seconds=1)
    return value.isoformat() if hasattr(value, "isoformat") else value


def is_date(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"\d{4}-\d\d-\d\d([T ][-+:.\dZ]+)?", value))


def numbers(values: Any, key: str) -> Array:
    """A copy in doubles, all finite."""
    try:
        given = as_array(values, key)
        if given.dtype.kind not in "biufO":
            raise TypeError
        array = np.array(given, dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{key}: give real numbers, in rows of equal length") from None
    if not np.isfinite(array).all():
        raise _missing(key, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0, 0])
    return array


def _is_array(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _named_columns(data: Any) -> Any:
    """A DataFrame or Dataset as a dict, with x from its index or coordinate."""
    if hasattr(data, "data_vars"):
        names = [*data.data_vars, *(["x"] if "x" in data.coords else [])]
        return {name: data[name].values for name in names}
    if hasattr(data, "columns"):
        table = data.reset_index() if data.index.name == "x" else data
        return {name: table[name].to_numpy() for name in table.columns}
    return data


def initial_columns(initial: Any) -> Columns | None:
    """The arrays in a value of `initial`, of one length; None if it is a run file's own form."""
    initial = _named_columns(initial)
    if not isinstance(initial, Mapping):
        return None
    if set(initial) == {"file"}:
        return initial_columns(initial["file"])
    states = initial.get("states")
    if isinstance(states, list | tuple):
        found = [columns for state in states if (columns := initial_columns(state))]
        if found and (len(states) > 1 or len(initial.get("breaks", ())) > 0):
            raise InputError(
                "initial: arrays cover the whole domain, so give one state and no breaks; "
                "a value of x that stands twice is a jump"
            )
        return found[0] if found else None
    if {"states", "breaks", "file"} & set(initial) or not any(map(_is_array, initial.values())):
        return None

    for name, values in initial.items():
        if isinstance(values, str):
            raise InputError(f"initial.{name}: beside arrays, give an array or a number")
    columns = {str(name): numbers(values, f"initial.{name}") for name, values in initial.items()}
    rows = next(len(values) for values in columns.values() if values.ndim > 0)
    for name, values in columns.items():
        if values.shape not in ((), (rows,)) or rows == 0:
            raise InputError(
                f"initial.{name}: has the shape {values.shape}; give a number, or one value for "
                f"each of {rows or 'some'} places"
            )
    return {name: np.broadcast_to(values, rows) for name, values in columns.items()}


def data_columns(data: Any, key: str) -> Columns | None:
    """The columns of a model's file of data, if that key may name one and they are arrays.

    They keep their gaps, which the engine judges.
    """
    found = re.fullmatch(r"(?:model|reaches\.[^.]+)\.(\w+)", key)
    if not found or found[1] in ("parameters", "mesh", "initial", "boundary", "source", "exact"):
        return None
    data = _named_columns(data)
    if not isinstance(data, Mapping) or len(data) < 2 or not any(map(_is_array, data.values())):
        return None
    columns = {}
    for name, values in data.items():
        with contextlib.suppress(TypeError, ValueError):  # A column of notes is no data.
            columns[str(name)] = with_gaps(values)
    try:
        arrays = np.broadcast_arrays(*columns.values())
    except ValueError:
        raise InputError(f"{key}: give arrays of one length, with an entry for each row") from None
    return {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}


def table_entry(table: Any, key: str) -> Any:
    """An entry of [tables], with its `points` as plain rows if it has any."""
    if isinstance(table, Mapping):
        points = table.get("points")
        if not hasattr(points, "ndim") and not _is_pair_of_columns(points):
            return table
        return {**table, "points": points_of(points, f"{key}.points")}
    return {"points": points_of(table, key)} if _is_array(table) else table


def _is_pair_of_columns(points: Any) -> bool:
    return isinstance(points, tuple) and len(points) == 2 and all(map(_is_column, points))


def _is_column(values: Any) -> bool:
    return getattr(values, "ndim", 0) == 1 or (isinstance(values, list) and len(values) != 2)


def _two_columns(points: Any, key: str) -> tuple[Any, Any]:
    if getattr(points, "ndim", 0) == 1 and hasattr(points, "to_series"):
        points = points.to_series()
    if hasattr(points, "columns"):
        is_over_time = points.index.inferred_type.startswith(("date", "timedelta", "period"))
        if points.shape[1] == 2 and not is_over_time:
            return points.iloc[:, 0], points.iloc[:, 1]
        if points.shape[1] != 1:
            names = ", ".join(map(str, points.columns))
            raise InputError(f"{key}: has the columns {names}; give the Series of one of them")
        points = points.iloc[:, 0]
    if getattr(points, "ndim", 0) == 1 and hasattr(points, "index"):
        return points.index, points
    if _is_pair_of_columns(points) and len(points[0]) == len(points[1]):
        return points[0], points[1]
    if getattr(points, "shape", ())[1:] == (2,):
        return as_array(points, key)[:, 0], as_array(points, key)[:, 1]
    if np.iterable(points) and all(_is_array(row) and len(row) == 2 for row in points):
        return [row[0] for row in points], [row[1] for row in points]
    raise InputError(
        f"{key}: give rows of two numbers, or a tuple of two arrays of one length: the arguments "
        "and the values"
    )


def points_of(points: Any, key: str) -> list[list[Any]]:
    """Rows of an argument, which is a number or a date, and a value."""
    first, second = _two_columns(points, key)
    arguments = as_array(first, key).tolist()
    if not any(map(is_date, arguments)):
        arguments = numbers(first, key).tolist()
    elif not all(map(is_date, arguments)):
        raise _missing(key, [*map(is_date, arguments)].index(False))
    return [[*row] for row in zip(arguments, numbers(second, key).tolist(), strict=True)]


def needs_file(points: Any) -> bool:
    """Whether these plain rows are too many for a run file, or have dates."""
    if not isinstance(points, list) or not points or not isinstance(points[0], list):
        return False
    return len(points) > MOST_INLINE_ROWS or any(map(is_date, points[0]))


def write_table(
    names: Iterable[str], rows: Iterable[Iterable[Any]], stem: str, folder: Callable[[], Path]
) -> str:
    """Writes a CSV file that reads back to the same bits, and is named after its content."""
    header = ",".join('"' + name.replace('"', '""') + '"' for name in names)
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows), ""]).encode()
    try:
        file = folder() / f"{stem}-{hashlib.sha256(text).hexdigest()[:12]}.csv"
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as work:
            Path(work, file.name).write_bytes(text)
            os.replace(Path(work, file.name), file)
    except OSError as failure:
        raise OutputError(f"cannot write the arrays of {stem}: {failure}") from None
    return str(file)
