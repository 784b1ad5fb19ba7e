"""Run files of networks as dicts, and their results."""

import csv
import json

import numpy as np

G = 9.81


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(v)}" for key, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def as_text(problem):
    return "".join(
        f"[{name}]\n" + "".join(f"{json.dumps(key)} = {toml(v)}\n" for key, v in table.items())
        for name, table in problem.items()
    )


def at(junction):
    return {"junction": junction}


def reach(length, cells, state, left=None, right=None, **more):
    ends = {side: end for side, end in (("left", left), ("right", right)) if end is not None}
    mesh = {"x_min": 0, "x_max": length, "cells": cells}
    return {"mesh": mesh, "initial": {"states": [state]}, "boundary": ends, **more}


class Result:
    """`result["upper"]["h"]` is a column of final.csv in one reach; `result.all` has whole ones."""

    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
        self.warnings = [warning["kind"] for warning in self.summary["warnings"]]

    def table(self, name):
        with (self.folder / name).open(newline="") as file:
            names, *rows = csv.reader(file)
        return {
            name: np.array(column, dtype=str if name == "reach" else float)
            for name, column in zip(names, zip(*rows, strict=True), strict=True)
        }

    @property
    def all(self):
        return self.table("final.csv")

    def __getitem__(self, name):
        table = self.all
        return {key: column[table["reach"] == name] for key, column in table.items()}


def bifurcation(cells=40, end=2.0):
    """A flood through a fork, over a weir and into a pond."""
    still = {"eta": 1.0, "q": 0, "b": 0}
    return {
        "model": {"name": "shallow-water", "parameters": {"manning": 0.02}},
        "reaches": {
            "main": reach(10, cells, still, {"q": "1 - cos(2*t)"}, at("fork")),
            "north": reach(6, cells, still, at("fork"), at("dam")),
            "south": reach(8, cells, still, {"eta": "pond"}, at("fork")),
            "tail": reach(5, cells, {"eta": 0.2, "q": 0, "b": 0}, at("dam"), "open"),
        },
        "junctions": {"dam": {"flow": "weir(first.eta, second.eta, 0.8, 1)"}},
        "lumped": {"pond": {"initial": 1.2, "rate": "-south.left.q/20"}},
        "time": {"end": end},
        "output": {"gauges": {"pier": {"reach": "north", "x": 1.0}}, "envelope": True},
    }


def random_network(seed):
    """Channels of any slope and orientation, in loops, wet or dry, with floods, tides and weirs."""
    random = np.random.default_rng(seed)
    count = int(random.integers(3, 8))
    beds = random.uniform(0, 1.5, count)
    links = [(int(random.integers(n)), n) for n in range(1, count)]
    links += [tuple(map(int, random.integers(count, size=2))) for _ in range(random.integers(3))]
    degrees = np.bincount(np.ravel(links))
    is_channel = seed % 2 == 0
    flow = "discharge" if is_channel else "q"
    reaches, junctions = {}, {}

    def end_at(node, inward):
        if degrees[node] > 1:
            return at(f"n{node}")
        size, period = random.uniform(0.2, 2), random.uniform(1, 6)
        return [
            {flow: f"{inward * size}*max(sin(t/{period}), 0)"},
            {"eta": f"{beds[node] + 0.4} + {size / 2}*sin(t/{period})"},
            {"h": 0},
            "wall",
        ][random.integers(4)]

    for number, link in enumerate(links):
        first, second = link if random.random() < 0.5 else link[::-1]
        length = random.uniform(5, 30)
        low, high = beds[[first, second]] + random.choice([0, 0, 0.3], 2)
        state = {
            "eta": random.choice([0, 1, 2.5]),
            flow: 0,
            "b": f"{low} + {high - low}*x/{length}",
        }
        parameters = {"manning": random.choice([0, 0.03])}
        if is_channel:
            state["width"] = random.uniform(0.5, 4)
            parameters["side_slope"] = random.choice([0, 1.5])
        ends = end_at(first, 1), end_at(second, -1)
        cells = int(random.integers(4, 25))
        reaches[f"r{number}"] = reach(length, cells, state, *ends, parameters=parameters)
    for node in np.flatnonzero(degrees == 2):
        ends = [
            f"{name}.{side}"
            for name, one in reaches.items()
            for side, end in one["boundary"].items()
            if end == at(f"n{node}")
        ]
        law = random.choice(["weir({}, {}, {}, 1)", "gate({}, {}, {}, 1, 0.2)", ""])
        if law:
            text = law.format("first.eta", "second.eta", beds[node] + 0.4)
            junctions[f"n{node}"] = {"between": ends, "flow": text}
    return {
        "model": {"name": "open-channel" if is_channel else "shallow-water"},
        "reaches": reaches,
        "junctions": junctions,
        "time": {"end": 30},
    }
