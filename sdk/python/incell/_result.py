"""The result of a run. xarray, pandas and matplotlib are imported only when they are asked for."""

from __future__ import annotations

import html
import json
import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _engine
from ._arrays import Array
from ._errors import EngineError, InputError, RunError
from ._problem import Problem

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure

Variable = tuple[str, str, str]

# A notebook does not repeat a longer run merely to show it.
MOST_SECONDS_TO_REPEAT = 5.0


def attributes(variable: Variable) -> dict[str, str]:
    _, text, units = variable
    return {key: value for key, value in (("long_name", text), ("units", units)) if value}


def free_name(name: str, taken: Any) -> str:
    """As in solution.nc, a name that is taken gains underscores."""
    while name in taken:
        name += "_"
    return name


class Run:
    """What a run gave. It is plain data, and can be pickled."""

    __module__ = "incell"

    def __init__(
        self,
        native: _engine.Run,
        frames: list[tuple[float, list[Array]]],
        problem: Problem,
        output: Path | None,
        stops: list[float],
    ) -> None:
        self.summary: dict[str, Any] = json.loads(native.summary())
        """The content of summary.json."""
        self.resolved: str = native.resolved().decode(errors="surrogateescape")
        """A run file with every default filled in."""
        self.output: Path | None = output
        """The output folder, if the run had one."""
        self._variables = native.variables()
        self._x_units = native.x_units()
        self._coordinates, self._shape = native.coordinates(), native.shape()
        self._gauges, self._envelope = native.gauges(), native.envelope()
        self._times = np.array([time for time, _ in frames])
        self._cells = np.stack([cells for _, cells in frames], axis=1)
        self._problem, self._stops = problem, stops
        self._page: str | None = None

    @property
    def warnings(self) -> list[dict[str, Any]]:
        """Why the answer may be wrong: `kind`, `text`, `count`, and the first `time` and `x`."""
        return list(self.summary["warnings"])

    @property
    def _along(self) -> dict[str, Any]:
        """The dimensions of the cells, the fastest last, with the places along each."""
        if not self._shape:
            return {"cell": np.arange(self.summary["cells"])}
        return {variable[0]: values for variable, values, _ in reversed(self._coordinates)}

    def _shaped(self, values: Array) -> Array:
        """Values whose last axis counts the cells, over the dimensions of the cells."""
        return values.reshape(*values.shape[:-1], *map(len, self._along.values()))

    def _cell_coordinates(self) -> dict[str, Any]:
        """As xarray takes them."""
        return {
            variable[0]: (
                variable[0] if self._shape else "cell",
                _labelled(values, labels),
                attributes(variable),
            )
            for variable, values, labels in self._coordinates
        }

    @cached_property
    def data(self) -> xarray.Dataset:
        """Every variable over time and the cells: the output times, then the end if it is none."""
        import xarray

        coordinates = {
            "time": ("time", self._times, attributes(("", "time", "s"))),
            **self._cell_coordinates(),
        }
        dimensions = ("time", *self._along)
        variables: dict[str, Any] = {}
        for variable, values in zip(self._variables, self._cells, strict=True):
            name = free_name(variable[0], [*coordinates, *dimensions, *variables])
            variables[name] = (dimensions, self._shaped(values).copy(), attributes(variable))
        facts = {key: self.summary[key] for key in ("model", "status")}
        return xarray.Dataset(variables, coordinates, {"title": self.summary["name"], **facts})

    @cached_property
    def fronts(self) -> pandas.DataFrame:
        """The tracked jumps at the end: `x`, `speed`, `family`, `kind`, `left.h`, `right.h`, ..."""
        import pandas

        keys, names = ["x", "speed", "family", "kind"], [name for name, _, _ in self._variables]
        keys = keys if self._shape else ["reach", *keys]
        sides = [(side, name) for side in ("left", "right") for name in names]
        table = pandas.DataFrame(
            [
                [front[key] for key in keys] + [front[side][name] for side, name in sides]
                for front in self.summary["fronts"]
            ],
            columns=keys + [f"{side}.{name}" for side, name in sides],
        )
        table.attrs["units"] = {"x": self._x_units, **state_units(self._variables)}
        return table

    @cached_property
    def gauges(self) -> pandas.DataFrame:
        """The columns of gauges.csv, such as `G4.h`, over the index `t`."""
        return _table(self._gauges, {"t": []})

    @cached_property
    def envelope(self) -> pandas.DataFrame:
        """The columns of envelope.csv, such as `max_h`, over the cells' coordinates."""
        return _table(
            self._envelope, {name: labels for (name, _, _), _, labels in self._coordinates}
        )

    @cached_property
    def balance(self) -> pandas.DataFrame:
        """A row for each conserved combination: `start`, `end`, what came in, and the residual."""
        import pandas

        return pandas.DataFrame.from_dict(self.summary.get("balance", {}), orient="index")

    def plot(
        self, variables: str | Sequence[str] | None = None, time: float | None = None
    ) -> Figure:
        """Draws some or all variables over x, at the frame nearest to `time` or at the end."""
        from ._plot import profiles
        from ._plot_reaches import reach_profiles

        data = self.data
        frame = data.isel(time=-1) if time is None else data.sel(time=time, method="nearest")
        return (profiles if self._shape else reach_profiles)(frame, variables)

    def report(self) -> str:
        """The text of report.html. Without an output folder, this repeats the run to make it."""
        if self._page is None:
            self._page = self._written_page() or self._repeated_page()
        return self._page

    def _written_page(self) -> str | None:
        if self.output is None:
            return None
        try:
            is_ours = json.loads((self.output / "summary.json").read_bytes()) == self.summary
            return (self.output / "report.html").read_text("utf-8", "replace") if is_ours else None
        except (OSError, ValueError):
            return None

    def _repeated_page(self) -> str:
        from ._simulation import Simulation

        with tempfile.TemporaryDirectory() as folder:
            problem = self._problem.changed({"output.formats": ["html"]})
            with Simulation(problem, output=folder) as again:
                try:
                    for stop in self._stops:
                        again.advance_to(min(stop, self._times[-1]))
                    if self.summary["status"] != "interrupted":
                        again._solve(np.inf)
                    while again.steps < self.summary["steps"] and again._move(_engine.Run.step):
                        pass
                except RunError:
                    pass
                if not np.array_equal(again._present()[1], self._cells[:, -1], equal_nan=True):
                    raise InputError(
                        "the run's files have changed, so its report cannot be made; run it again"
                    )
            return Path(folder, "report.html").read_text("utf-8", "replace")

    def __repr__(self) -> str:
        facts = self.summary
        count = len(facts["warnings"])
        return (
            f"<incell.Run {facts['name']}: {facts['model']}, {facts['cells']} cells, "
            f"{facts['status']} at t = {facts['time']:.9g} after {facts['steps']} steps"
            f"{f', {count} warning' + 's' * (count > 1) if count else ''}>"
        )

    def _repr_html_(self) -> str:
        self._page = self._page or self._written_page()
        try:
            if self._page or self.summary["solve_seconds"] < MOST_SECONDS_TO_REPEAT:
                return (
                    f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(self.report())}" '
                    'style="width:100%;height:800px;border:0"></iframe>'
                )
            note = "To see its report here, give it output=, or call report() to repeat it."
        except EngineError as error:
            note = str(error)
        return f"<pre>{html.escape(repr(self))}\n{html.escape(note)}</pre>"


def state_units(variables: Sequence[Variable]) -> dict[str, str]:
    return {f"{side}.{name}": units for side in ("left", "right") for name, _, units in variables}


def _labelled(values: Array, labels: list[str]) -> Any:
    return np.array(labels)[values.astype(int)] if labels else values


def _table(
    columns: Sequence[tuple[Variable, Array]], index: dict[str, list[str]]
) -> pandas.DataFrame:
    """The first columns are the index, which gives the name of each and its labels, if any."""
    import pandas

    levels = [
        pandas.Index(_labelled(columns[k][1] if columns else np.empty(0), labels), name=name)
        for k, (name, labels) in enumerate(index.items())
    ]
    table = pandas.DataFrame(
        {name: values for (name, _, _), values in columns[len(index) :]},
        index=levels[0] if len(levels) == 1 else pandas.MultiIndex.from_arrays(levels),
    )
    table.attrs["units"] = {name: units for (name, _, units), _ in columns}
    return table
