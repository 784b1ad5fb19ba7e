"""A run file or a dict, with its overrides, as plain data that can go to another process."""

import contextlib
import os
import re
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _arrays, _engine, _rasters
from ._errors import EngineError, InputError, warn
from ._model import Model

Source = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any] | None

DEEPEST_NESTING = 16


def _plain(value: Any, key: str, depth: int = 0) -> Any:
    """A copy made of the types that TOML has."""
    value = _arrays.plain_time(value)
    if isinstance(value, str | bool | float):
        return value
    if isinstance(value, int):
        return int(value) if abs(value) < 2**63 else float(max(min(value, 1e308), -1e308))
    if depth > DEEPEST_NESTING:
        raise InputError(f"{key}: nested deeper than the limit of {DEEPEST_NESTING} levels")
    if columns := _arrays.data_columns(value, key):
        return _ModelData(columns)
    if isinstance(value, Mapping):
        return {
            str(name): _plain(item, f"{key}.{name}", depth + 1)
            for name, item in value.items()
            if item is not None
        }
    if isinstance(value, list | tuple | range):
        return [_plain(item, f"{key}[{k}]", depth + 1) for k, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "__array__"):
        array = _arrays.as_array(value, key)
        return _plain((array.astype(float) if array.dtype.kind == "f" else array).tolist(), key)
    if hasattr(value, "free_symbols") and value.free_symbols:
        raise InputError(f"{key}: only a Model takes SymPy expressions; write this one in a string")
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(
            f"{key}: a run cannot take a {type(value).__name__}; give a number, a formula in a "
            "string, a list, a dict or an array"
        ) from None


class _Columns:
    """Initial data in arrays."""

    def __init__(self, columns: _arrays.Columns) -> None:
        self.columns = columns


class _ModelData:
    """The arrays that stand for a model's file of data."""

    def __init__(self, columns: _arrays.Columns) -> None:
        self.columns = columns


def _settings(key: Any, value: Any) -> Iterator[tuple[str, Any]]:
    """Copies of what one key sets. Models and arrays stay as they are until the run starts."""
    if not isinstance(key, str):
        raise InputError(f"{key!r} is not a key; write a dotted one, such as 'mesh.cells'")
    if key in ("initial", "initial.states", "initial.file"):
        whole = value if key == "initial" else {key.removeprefix("initial."): value}
        if settings := list(_rasters.initial_settings(whole)):
            for name, item in settings:
                yield name, _plain(item, name) if name == "initial" else item
            return
        if columns := _arrays.initial_columns(whole):
            yield "initial", _Columns(columns)
            return
    if key in ("model", "model.name") and isinstance(value, Model):
        yield key, value
    elif key == "model" and isinstance(value, str):
        yield key, {"name": value}
    elif key == "model" and isinstance(value, Mapping) and isinstance(value.get("name"), Model):
        yield key, _plain({**value, "name": None}, key)
        yield "model.name", value["name"]
    elif key == "tables" and isinstance(value, Mapping):
        yield key, {str(name): _table(item, f"tables.{name}") for name, item in value.items()}
    elif re.fullmatch(r"tables\.\w+", key):
        yield key, _table(value, key)
    else:
        yield key, _plain(value, key)


def _table(value: Any, key: str) -> Any:
    if raster := _rasters.raster_of(value, key):
        raster.keys = _plain(raster.keys, key)
        return raster
    return _plain(_arrays.table_entry(value, key), key)


def _merged(key: Any, value: Any) -> dict[Any, Any]:
    """An override of a whole table changes the keys that it gives, and keeps the others."""
    if not isinstance(value, Mapping) or not isinstance(key, str) or "." in key:
        return {key: value}
    is_whole = key == "initial" or (key == "model" and "name" in value)
    if is_whole or not all(re.fullmatch(r"\w+", str(name)) for name in value):
        return {key: value}
    return {f"{key}.{name}": item for name, item in value.items() if item is not None}


class Problem:
    def __init__(self, source: Source, overrides: Overrides = None) -> None:
        self.file: Path | None = None
        self.tables: dict[str, Any] = {}
        self.settings: list[tuple[str, Any]] = []
        if isinstance(source, Mapping):
            for name, table in source.items():
                for key, value in _settings(name, table) if table is not None else ():
                    if "." in key:
                        self.settings.append((key, value))
                    else:
                        self.tables[key] = value
        elif isinstance(source, str | os.PathLike) and "\0" not in os.fsdecode(source):
            self.file = Path(os.fsdecode(source)).absolute()
        else:
            raise InputError("give the path of a run file, or a dict with its tables")
        self._override(overrides)

    def _override(self, overrides: Overrides) -> None:
        if not isinstance(overrides, Mapping | None):
            raise InputError("give the overrides as a dict, such as {'mesh.cells': 800}")
        for name, table in (overrides or {}).items():
            for key, value in _merged(name, table).items():
                self.settings += _settings(key, value)

    def changed(self, overrides: Overrides) -> "Problem":
        other = Problem({})
        other.file, other.tables, other.settings = self.file, self.tables, [*self.settings]
        other._override(overrides)
        return other

    def compile_models(self) -> None:
        for _, value in [*self.tables.items(), *self.settings]:
            if isinstance(value, Model):
                value.compile()

    @contextlib.contextmanager
    def described(self, keep_in: Path | None = None) -> Iterator[_engine.Description]:
        """Arrays become files in `keep_in`, or else in a folder that lasts for the block."""
        with contextlib.ExitStack() as stack:

            def folder() -> Path:
                return keep_in or Path(stack.enter_context(tempfile.TemporaryDirectory()))

            try:
                yield self._description(folder)
            except UnicodeEncodeError as failure:
                raise InputError(f"{failure.object!r} is not valid text") from None
            except EngineError as error:
                error.args = (without_line(str(error)),)
                raise

    def _description(self, folder: Callable[[], Path]) -> _engine.Description:
        if self.file is not None:
            description = _engine.Description.from_file(self.file)
        else:
            description = _engine.Description.from_tables(
                {key: self._stored(key, value, folder) for key, value in self.tables.items()}
            )
        for key, value in self.settings:
            if key == "model.name" and isinstance(value, Model):
                description.set("model.name", value.name)
                description.set("model.library", str(value.compile()))
            else:
                description.set(key, self._stored(key, value, folder))
        return description

    def _stored(self, key: str, value: Any, folder: Callable[[], Path]) -> Any:
        if isinstance(value, Model):
            return {"name": value.name, "library": str(value.compile())}
        if isinstance(value, _rasters.Raster):
            return value.entry(lambda axis: self._extent(axis, key), folder())
        if isinstance(value, _ModelData):
            data = zip(*(values.tolist() for values in value.columns.values()), strict=True)
            return _arrays.write_table(value.columns, data, "data", folder)
        if key.partition(".")[0] in ("model", "reaches") and isinstance(value, dict):
            return {name: self._stored(f"{key}.{name}", value[name], folder) for name in value}
        if isinstance(value, _Columns):
            columns = value.columns
            if "x" not in columns:
                columns = {"x": self._centres(len(next(iter(columns.values())))), **columns}
            rows = zip(*(values.tolist() for values in columns.values()), strict=True)
            return {"file": _arrays.write_table(columns, rows, "initial", folder)}
        if key == "tables" and isinstance(value, dict):
            return {name: self._stored(f"tables.{name}", value[name], folder) for name in value}
        points = value.get("points") if isinstance(value, dict) else None
        if key.startswith("tables.") and _arrays.needs_file(points):
            file = _arrays.write_table("ab", _arrays.points_of(points, key), "table", folder)
            return {**{name: value[name] for name in value if name != "points"}, "file": file}
        return value

    def _mesh(self) -> dict[str, Any]:
        tables = tomllib.loads(self.file.read_text("utf-8-sig")) if self.file else self.tables
        mesh = dict(tables.get("mesh", {}))
        for key, value in self.settings:
            if key.startswith("mesh."):
                mesh[key.removeprefix("mesh.")] = value
        return mesh

    def _extent(self, axis: str, key: str) -> tuple[float, float]:
        try:
            mesh = self._mesh()
            return float(mesh[f"{axis}_min"]), float(mesh[f"{axis}_max"])
        except (OSError, KeyError, TypeError, ValueError):
            raise InputError(
                f"{key}: an array without coordinates covers the mesh, and needs mesh.{axis}_min "
                f"and mesh.{axis}_max"
            ) from None

    def _centres(self, count: int) -> _arrays.Array:
        """Of the listed cells, or of that many equal ones over the domain."""
        try:
            mesh = self._mesh()
            edges = np.asarray(mesh.get("edges", ()), dtype=float)
            start, end = (
                edges[[0, -1]] if edges.size else (float(mesh["x_min"]), float(mesh["x_max"]))
            )
        except (OSError, KeyError, TypeError, ValueError):
            raise InputError(
                "initial: arrays without x are cell averages, and need mesh.x_min and mesh.x_max"
            ) from None
        if edges.size == count + 1:
            return np.asarray((edges[:-1] + edges[1:]) / 2)
        if edges.size or "spacing" in mesh:
            raise InputError(
                "initial: on unequal cells, arrays need x or one entry for each cell of "
                "mesh.edges; give the cells' centres as x for averages, or other points for values"
            )
        if mesh.get("cells", count) != count:
            warn(
                f"initial: the arrays have {count} entries and the mesh has {mesh['cells']} cells. "
                f"They are taken as averages over {count} equal cells; give x for values at points"
            )
        return np.asarray(start + (end - start) * (np.arange(count) + 0.5) / count)


def without_line(message: str) -> str:
    """A dict has no lines and an array no file, so the key and the row place a mistake."""
    message = re.sub(
        r": [^:]*data-[0-9a-f]{12}\.csv(?:, line (\d+)(?:, column \d+)?)?",
        lambda found: f", row {int(found[1]) - 1}" if found[1] and found[1] != "1" else "",
        message,
    )
    message = re.sub(
        r"^(?:.*/)?(initial|table)-[0-9a-f]{12}\.csv(?:, line (\d+)(?:, column \d+)?)?",
        lambda found: (
            found[1] + (f", row {int(found[2]) - 1}" if found[2] and found[2] != "1" else "")
        ),
        message,
    )
    return re.sub(r"^description(:\d+)?: ", "", message)
