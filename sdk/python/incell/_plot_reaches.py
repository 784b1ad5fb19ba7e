"""The profiles of a network in matplotlib."""

from collections.abc import Sequence

import numpy as np
import xarray
from matplotlib.figure import Figure

from ._plot import profiles

MOST_IN_A_LEGEND = 10


def reach_profiles(frame: xarray.Dataset, variables: str | Sequence[str] | None) -> Figure:
    """For each variable of one frame, a line for each reach over its own x."""
    figure = profiles(frame.isel(cell=[]).swap_dims(cell="x"), variables)
    names = [variables] if isinstance(variables, str) else list(variables or frame.data_vars)
    reaches = frame["reach"].values
    starts = np.flatnonzero(reaches[1:] != reaches[:-1]) + 1
    labels = [str(name).replace("$", r"\$") for name in reaches[np.r_[0, starts]]]
    places = np.split(frame["x"].values, starts)
    for axes, name in zip(figure.axes, names, strict=True):
        axes.lines[0].remove()
        for x, values in zip(places, np.split(frame[name].values, starts), strict=True):
            axes.plot(x, values)
    if len(labels) <= MOST_IN_A_LEGEND:
        figure.axes[0].legend(figure.axes[0].lines, labels)
    return figure
