"""Problems as Python values, the run files that state them, and the results that come back."""

import json
from dataclasses import dataclass, field, replace

import numpy as np
from references import Burgers, Gas, Water, cell_averages

BURGERS, GAS, WATER = MODELS = Burgers(), Gas(), Water()


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


@dataclass
class Named:
    """A model for which the tests hold no Riemann solver."""

    name: str
    unknowns: tuple = ()
    parameters: dict = field(default_factory=dict)


SHALLOW = Named("shallow-water", ("h", "q", "b"))


@dataclass
class Problem:
    model: object
    states: list
    breaks: list
    end: float
    cells: int = 1000
    domain: tuple = (0.0, 1.0)
    boundary: tuple = ("open", "open")
    path: str | None = None
    scheme: dict = field(default_factory=dict)

    def using(self, **scheme):
        return replace(self, scheme={**self.scheme, **scheme})

    def on(self, cells):
        return replace(self, cells=cells)

    def scaled(self, factor):
        """The same problem with x and t in other units. Its states must be constant."""
        return replace(
            self,
            domain=tuple(factor * x for x in self.domain),
            breaks=[factor * x for x in self.breaks],
            end=factor * self.end,
        )

    def edges(self):
        return np.linspace(*self.domain, self.cells + 1)

    def text(self):
        model = {"name": self.model.name, "parameters": self.model.parameters}
        states = [
            s if isinstance(s, dict) else dict(zip(self.model.unknowns, s, strict=True))
            for s in self.states
        ]
        tables = {
            "model": model | ({"path": self.path} if self.path else {}),
            "mesh": {"x_min": self.domain[0], "x_max": self.domain[1], "cells": self.cells},
            "initial": {"breaks": self.breaks, "states": states},
            "boundary": {"left": self.boundary[0], "right": self.boundary[1]},
            "scheme": self.scheme,
            "time": {"end": self.end},
            "output": {"formats": ["csv"]},
        }
        return "".join(f"{name} = {toml(table)}\n" for name, table in tables.items())

    def riemann_solution(self):
        waves = [(self.breaks[0], wave) for wave in self.model.solve(*self.states)]
        return cell_averages(self.edges(), self.states[0], waves, self.end)


class Result:
    def __init__(self, problem, folder, file="final.csv"):
        self.problem = problem
        self.bytes = (folder / file).read_bytes()
        table = np.loadtxt(folder / file, delimiter=",", skiprows=1, ndmin=2)
        self.columns = dict(
            zip(self.bytes.split(b"\n")[0].decode().split(","), table.T, strict=True)
        )
        self.u = table[:, 1 : 1 + len(problem.model.unknowns)]
        summary = json.loads((folder / "summary.json").read_text())
        self.steps, self.fronts = summary["steps"], summary["fronts"]
        self.fallbacks = {kind: count for kind, count in summary["fallbacks"].items() if count}

    def error(self, exact):
        """The L1 error, largest over the unknowns."""
        low, high = self.problem.domain
        return (high - low) * np.abs(self.u - exact).mean(axis=0).max()

    def relative_error(self, exact):
        return (np.abs(self.u - exact).mean(axis=0) / np.abs(exact).max(axis=0)).max()


def averages(function, edges):
    """Cell averages of a function of x, by Gauss's rule."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    x = (edges[:-1, None] + edges[1:, None]) / 2 + np.diff(edges)[:, None] / 2 * nodes
    return function(x) @ weights / 2


def order_of(meshes, errors):
    return -np.polyfit(np.log(meshes), np.log(errors), 1)[0]


def coarsened(averages, cells):
    return averages.reshape(cells, -1, averages.shape[1]).mean(axis=1)


def riemann_problem(model, left, right, cells, rng):
    """A problem with its break inside a cell, and ending before a wave reaches a boundary."""
    fastest = max(abs(speed) for wave in model.solve(left, right) for speed in wave.speeds)
    return Problem(model, [left, right], [rng.uniform(0.45, 0.55)], 0.35 / fastest, cells)


def paper(model, left, right, end, **rest):
    if model is WATER:
        return Problem(model, [left, right], [0.0], end, domain=(-0.5, 0.5), **rest)
    return Problem(model, [left, right], [0.5], end, **rest)


GAS_AHEAD = GAS.state(8, 0, 0.1)
PAPER = {
    # With u = v the viscous path is the straight one, so the reference serves for both.
    "burgers-1": paper(BURGERS, (2, 2), (1, 1), 0.1, path="segments"),
    "burgers-2": paper(BURGERS, (7.99, 11.01), (0.25, 0.75), 0.03),
    "burgers-3": paper(BURGERS, (5, 1), (1, 2), 0.05),
    "burgers-4": paper(BURGERS, (1, 2), (5, 1), 0.05),
    "gas-1": paper(GAS, GAS.state(2.09836065573770281, 2.3046638387921279, 1), GAS_AHEAD, 0.5),
    "gas-2": paper(GAS, GAS.state(5, 3.323013993227, 0.481481481481), GAS_AHEAD, 0.5),
    "gas-3": paper(
        GAS, GAS.state(2.09836065573770281, 3.323013993227, 1), GAS.state(8, 4, 0.1), 0.5
    ),
    "water-1": paper(WATER, (1, 1), (1.8, 0.530039370688997), 0.15),
    "water-2": paper(WATER, (1, 1), (1.5, 0.1855893974385), 0.15),
    "water-3": paper(WATER, (1, 5), (1, 2.86423084288), 0.06),
}

SMOOTH_COMPRESSIONS = [
    Problem(
        BURGERS, [("1.2 - 0.4*tanh((x - 0.4)/0.08)", "0.8 - 0.1*tanh((x - 0.4)/0.08)")], [], 0.06
    ),
    Problem(GAS, [{"tau": 1, "u": "-0.5*tanh((x - 0.5)/0.08)", "p": 1}], [], 0.05),
    Problem(WATER, [("1 - 0.1*tanh((x - 0.4)/0.08)", "1 - 0.25*tanh((x - 0.4)/0.08)")], [], 0.06),
]


def observed_order(solve, problem, cells):
    """From the differences between three meshes; also returns the three results."""
    results = [solve(problem.on(cells * factor)) for factor in (1, 2, 4)]
    gaps = [a.error(coarsened(b.u, len(a.u))) for a, b in zip(results, results[1:], strict=False)]
    return np.log2(gaps[0] / gaps[1]), results
