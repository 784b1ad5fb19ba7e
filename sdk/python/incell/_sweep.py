"""Many runs of one problem, as one Dataset."""

from __future__ import annotations

import itertools
import math
import numbers
import os
import queue
import threading
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import EngineError, InputError, PluginError, warn
from ._model import Model
from ._problem import Overrides, Problem, Source
from ._progress import SECONDS_BETWEEN_LOOKS, Progress
from ._result import Run, attributes, free_name
from ._simulation import Simulation

if TYPE_CHECKING:
    import xarray

Outcome = Run | BaseException

# Merged meshes grow as the square of their number. Beyond 40 MB of NaN, each member keeps its own
# places, which are counted along these dimensions.
MOST_GAPS = 5_000_000
BY_NUMBER = {"time": "frame", "x": "cell", "gauge_time": "sample"}


def _solve(problem: Problem, stop: threading.Event | None) -> Outcome:
    try:
        with Simulation(problem, threads=1, progress=False) as simulation:
            simulation._solve(math.inf, stop=stop)
            return simulation._collect()
    except EngineError as error:
        return type(error)(str(error))


def _solve_all(
    members: Sequence[Problem], executor: Executor, progress: bool | None
) -> list[Outcome]:
    # Only threads share an event. Other workers finish the member that they have begun.
    stop = threading.Event() if isinstance(executor, ThreadPoolExecutor) else None
    futures: list[Future[Outcome]] = []
    ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    try:
        for member in members:
            futures.append(executor.submit(_solve, member, stop))
            futures[-1].add_done_callback(ended.put)
        with Progress("runs", len(futures), progress) as bar:
            done = 0
            while done < len(futures):
                bar.show(done)
                try:
                    ended.get(timeout=SECONDS_BETWEEN_LOOKS)
                    done += 1
                except queue.Empty:
                    pass
    except BaseException:
        for future in futures:
            future.cancel()
        if stop:
            stop.set()
        raise
    return [
        CancelledError("it was cancelled")
        if future.cancelled()
        else future.exception() or future.result()
        for future in futures
    ]


def _labels(values: Sequence[Any]) -> list[Any]:
    """Numbers and words stand for themselves, and anything else by its text."""
    if all(isinstance(value, numbers.Real | np.bool_) for value in values):
        return list(values)
    return [value.name if isinstance(value, Model) else str(value) for value in values]


Field = tuple[dict[str, Any], Any, dict[str, str]]
"""The coordinate along each dimension, the values, and the attributes."""


def _fields(run: Run, taken: Iterable[str]) -> dict[str, Field]:
    found: dict[str, Field] = {}

    def add(name: str, *field: Any) -> None:
        found[free_name(name, {*taken, *found})] = field

    variables, cells = run._variables, run._along
    for variable, values in zip(variables, run._cells, strict=True):
        add(variable[0], {"time": run._times, **cells}, run._shaped(values), attributes(variable))
    for variable, values in zip(variables, run._cells, strict=True):
        add(f"final_{variable[0]}", cells, run._shaped(values[-1]), attributes(variable))
    for variable, values in run._envelope[len(run._coordinates) :]:
        add(variable[0], cells, run._shaped(values), attributes(variable))
    first_lumped = len(run._gauges) - len(run.summary.get("lumped", {}))
    for (name, _, _), values in run._gauges[first_lumped:]:
        add(name, {"gauge_time": run._gauges[0][1]}, values, {})
        add(f"final_{name}", {}, run.summary["lumped"][name], {})
    for variable, values, _ in () if run._shape else run._coordinates:
        add(f"cell_{variable[0]}", cells, values, attributes(variable))
    for k, variable in enumerate(variables if first_lumped > 1 else ()):
        columns = run._gauges[1 + k : first_lumped : len(variables)]
        names = [name.removesuffix(f".{variable[0]}") for (name, _, _), _ in columns]
        along = {"gauge_time": run._gauges[0][1], "gauge": np.array(names)}
        values = np.column_stack([values for _, values in columns])
        add(f"gauge_{variable[0]}", along, values, attributes(variable))
    add("end_time", {}, run.summary["time"], {"units": "s"})
    add("steps", {}, run.summary["steps"], {})
    for name, norms in run.summary["errors"].items():
        for norm, value in norms.items():
            add(f"{norm}_{name}", {}, value, {})
    for gauge, misfits in run.summary.get("measured", {}).items():
        for name, misfit in misfits.items():
            add(f"rms_{gauge}.{name}", {}, misfit["rms"], {})
    return found


def _shared_places(fields: Mapping[int, Mapping[str, Field]]) -> dict[str, Any]:
    """The members' places merged, along those dimensions where that leaves few gaps."""
    pieces: dict[str, dict[bytes, Any]] = {}
    every = [along for member in fields.values() for along, _, _ in member.values()]
    for along in every:
        for dimension, places in along.items():
            pieces.setdefault(dimension, {})[places.tobytes()] = places
    union = {name: np.unique(np.concatenate([*found.values()])) for name, found in pieces.items()}
    longest = {name: max(map(len, found.values())) for name, found in pieces.items()}
    gaps = sum(
        math.prod(len(union[one]) for one in along) - math.prod(longest[one] for one in along)
        for along in every
    )
    return {
        name: places
        for name, places in union.items()
        if gaps <= MOST_GAPS or len(places) == longest[name] or name not in BY_NUMBER
    }


def _dataset(axes: Mapping[str, Sequence[Any]], outcomes: Sequence[Outcome]) -> xarray.Dataset:
    """Members may differ in mesh, times and variables. What one lacks is NaN."""
    import xarray

    keys, shape = tuple(axes), tuple(len(values) for values in axes.values())
    runs = {k: outcome for k, outcome in enumerate(outcomes) if isinstance(outcome, Run)}
    marks: dict[str, list[Any]] = {
        "failed": [k not in runs for k in range(len(outcomes))],
        "failure": [
            "" if k in runs else str(one) or type(one).__name__ for k, one in enumerate(outcomes)
        ],
        "warnings": [
            "\n".join(warning["text"] for warning in runs[k].warnings) if k in runs else ""
            for k in range(len(outcomes))
        ],
    }
    taken = [*keys, *marks, "time", "x", "gauge", "gauge_time"]
    fields = {k: _fields(run, taken) for k, run in runs.items()}

    union = _shared_places(fields)
    longest: dict[str, int] = {}
    for member in fields.values():
        for along, _, _ in member.values():
            longest |= {one: max(longest.get(one, 0), len(along[one])) for one in along}

    variables: dict[str, Any] = {}

    def fill(k: int, name: str, along: dict[str, Any], values: Any, described: Any) -> None:
        if name not in variables:
            lengths = tuple(len(union[one]) if one in union else longest[one] for one in along)
            dimensions = tuple(one if one in union else BY_NUMBER[one] for one in along)
            variables[name] = (keys + dimensions, np.full(shape + lengths, np.nan), described)
        where = [
            np.searchsorted(union[one], places) if one in union else np.arange(len(places))
            for one, places in along.items()
        ]
        variables[name][1][np.unravel_index(k, shape) + np.ix_(*where)] = values

    x_units = next((run._x_units for run in runs.values()), "")
    units = {"time": "s", "gauge_time": "s", "x": x_units}
    labels = {one: attributes(("", "", units.get(one, ""))) for one in longest}
    for k, member in fields.items():
        for name, field in member.items():
            fill(k, name, *field)
            for one in field[0].keys() - union.keys():
                fill(k, one, {one: field[0][one]}, field[0][one], labels[one])
    variables |= {name: (keys, np.reshape(values, shape)) for name, values in marks.items()}

    coordinates: dict[str, Any] = {key: _labels(values) for key, values in axes.items()}
    for one in longest:
        coordinates[one] = (one, union[one], labels[one]) if one in union else variables.pop(one)
    # The cells of networks have coordinates only if all members have the same.
    networks = [run for run in runs.values() if not run._shape]
    if len({run._coordinates[-1][1].tobytes() for run in networks}) == 1:
        coordinates |= networks[0]._cell_coordinates()
        del variables["cell_reach"], variables["cell_x"]
    return xarray.Dataset(variables, coordinates)


def _axes(values: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(values, Mapping) or not values:
        raise InputError("give the keys to vary in a dict, such as {'mesh.cells': [100, 200]}")
    axes = {}
    for key, items in values.items():
        if not isinstance(key, str) or key == "time":
            raise InputError(f"{key!r} cannot be varied; write a dotted key, such as 'time.end'")
        is_list = np.iterable(items) and not isinstance(items, str | bytes | Mapping)
        axes[key] = list(items) if is_list else []
        if not axes[key]:
            raise InputError(f"{key}: give a list of one or more values")
    return axes


def sweep(
    problem: Source,
    values: Mapping[str, Iterable[Any]],
    overrides: Overrides = None,
    *,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> xarray.Dataset:
    """Solves a problem for every combination of some keys' values.

    Args:
        problem, overrides, progress: As for `run`.
        values: Dotted keys, each with a list of values. Each key becomes a dimension.
        executor: Where the members run, such as Dask's `client.get_executor()`. By default they
            run on threads, one for each core.

    Returns:
        Each variable over the keys, time and x; its last frame as `final_NAME`; and the gauges,
        envelope and errors that the runs have. A member that fails is NaN, is marked in `failed`,
        and has its cause in `failure`.
    """
    axes, base = _axes(values), Problem(problem, overrides)
    members = [
        base.changed(dict(zip(axes, choice, strict=True)))
        for choice in itertools.product(*axes.values())
    ]
    for member in members:
        member.compile_models()
    if executor is None:
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as threads:
            outcomes = _solve_all(members, threads, progress)
    else:
        outcomes = _solve_all(members, executor, progress)

    failures = [outcome for outcome in outcomes if not isinstance(outcome, Run)]
    # A mistake that no value changes is one in the problem or in a key.
    is_common = len(failures) == len(outcomes) and len(set(map(str, failures))) == 1
    if is_common and isinstance(failures[0], InputError | PluginError):
        raise failures[0]
    if failures:
        warn(f"{len(failures)} of {len(outcomes)} runs failed; the first: {failures[0]}")
    if doubts := [one.warnings[0] for one in outcomes if isinstance(one, Run) and one.warnings]:
        warn(f"{len(doubts)} of {len(outcomes)} runs have warnings; the first: {doubts[0]['text']}")
    return _dataset(axes, outcomes)
