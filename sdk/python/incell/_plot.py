"""Profiles and maps in matplotlib."""

from collections.abc import Sequence
from typing import Any

import xarray
from matplotlib import pyplot
from matplotlib.figure import Figure

from ._errors import InputError

MOST_IN_A_COLUMN = 3


def _label(values: Any) -> str:
    units = values.attrs.get("units")
    return (f"{values.name} [{units}]" if units else str(values.name)).replace("$", r"\$")


def profiles(frame: xarray.Dataset, variables: str | Sequence[str] | None) -> Figure:
    """A plot over x, or a map, for each variable of one frame."""
    known = [str(name) for name in frame.data_vars]
    names = [variables] if isinstance(variables, str) else list(variables or known)
    for name in names:
        if name not in known:
            raise InputError(f"the model has no variable {name!r}; it has {', '.join(known)}")
    columns = 1 if len(names) <= MOST_IN_A_COLUMN else 2
    rows = -(-len(names) // columns)
    is_plane = "y" in frame.dims
    height = 3.2 if is_plane else 1.7
    figure = pyplot.figure(figsize=(3 + 3.5 * columns, 1 + height * rows), layout="constrained")
    for k, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, k + 1, sharex=figure.axes[0] if k else None)
        if is_plane:
            cells = axes.pcolormesh(frame["x"].values, frame["y"].values, frame[name].values)
            figure.colorbar(cells, label=_label(frame[name]))
            axes.set_aspect("equal")
        else:
            axes.plot(frame["x"].values, frame[name].values)
        axes.set_ylabel(_label(frame["y" if is_plane else name]))
        if k + columns >= len(names):
            axes.set_xlabel(_label(frame["x"]))
    figure.suptitle(f"t = {float(frame['time']):.6g}")
    return figure
