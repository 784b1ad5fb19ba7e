"""Exact solutions of Riemann problems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _engine
from ._arrays import numbers
from ._errors import InputError, warn
from ._model import Model
from ._problem import Problem
from ._result import attributes, free_name, state_units

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure


class RiemannSolution:
    """The waves that leave a jump at x = 0 and t = 0."""

    __module__ = "incell"

    def __init__(self, native: _engine.RiemannSolution) -> None:
        self._native = native

    @cached_property
    def waves(self) -> pandas.DataFrame:
        """From left to right: `family`, `kind`, `left_speed`, `right_speed`, `left.h`, ..."""
        import pandas

        units = state_units(self._native.variables())
        table = pandas.DataFrame(
            [[*wave[:4], *wave[4], *wave[5]] for wave in self._native.waves()],
            columns=["family", "kind", "left_speed", "right_speed", *units],
        )
        table.attrs["units"] = units
        return table

    def sample(self, x: ArrayLike, t: float = 1.0) -> xarray.Dataset:
        """Every variable at these points and that time. On a jump it is the state to the right."""
        import xarray

        places = np.atleast_1d(numbers(x, "x"))
        if places.ndim != 1 or not t > 0:
            raise InputError("give a list of places x, and a time t greater than 0")
        variables = self._native.variables()
        states = np.reshape([self._native.at(place / t) for place in places], (-1, len(variables)))
        return xarray.Dataset(
            {
                free_name(variable[0], ("x", "time")): ("x", values, attributes(variable))
                for variable, values in zip(variables, states.T, strict=True)
            },
            {"x": places, "time": t},
        )

    def plot(self, variables: str | Sequence[str] | None = None, t: float = 1.0) -> Figure:
        """Draws some or all variables over a range of x that holds every wave."""
        from ._plot import profiles

        edges = [t * speed for wave in self._native.waves() for speed in wave[2:4]] or [0.0]
        margin = 0.2 * (max(edges) - min(edges) or abs(edges[0]) or 1)
        places = np.linspace(min(edges) - margin, max(edges) + margin, 1001)
        return profiles(self.sample(places, t), variables)

    def __repr__(self) -> str:
        return f"<incell.RiemannSolution>\n{self.waves}"


def riemann(
    model: str | Model | Mapping[str, Any],
    left: Mapping[str, float],
    right: Mapping[str, float],
    *,
    parameters: Mapping[str, float] | None = None,
    path: str | None = None,
) -> RiemannSolution:
    """Solves a Riemann problem exactly, without the model's source.

    Args:
        model: A name, a `Model`, or the table [model] of a run file.
        left, right: Each gives one full set of the model's variables.
        parameters, path: As in a run file.

    Raises:
        RunError: With the cause, if no solution is found.
    """
    problem = Problem(
        {
            "model": model,
            "mesh": {"x_min": -1, "x_max": 1, "cells": 2},
            "initial": {"breaks": [0], "states": [left, right]},
            "time": {"end": 0},
        },
        {"model": {"parameters": parameters, "path": path}},
    )
    try:
        with problem.described() as description:
            native = _engine.RiemannSolution(description)
    except InputError as error:
        message = str(error).replace("initial.states[0]", "left")
        raise InputError(message.replace("initial.states[1]", "right")) from None
    for text in native.warnings():
        warn(text)
    return RiemannSolution(native)
