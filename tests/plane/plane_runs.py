"""Runs in two dimensions from dicts, and the exact solutions that the tests compare them with."""

import json

import numpy as np

SIDES = ("left", "right", "bottom", "top")


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def square(cells, low=0.0, high=1.0):
    return {"x_min": low, "x_max": high, "y_min": low, "y_max": high, "cells": [cells, cells]}


def all_sides(kind):
    return dict.fromkeys(SIDES, kind)


class Runs:
    def __init__(self, engine, folder, plugins):
        self.engine, self.folder = engine, folder
        self.out = folder / "out"
        self.env = {"INCELL_PLUGIN_PATH": str(plugins)}

    def write(self, model, mesh, state, end, **tables):
        time = {"end": end, **tables.pop("time", {})}
        tables = {
            "model": model if isinstance(model, dict) else {"name": model},
            "mesh": mesh,
            "initial": state if "states" in state else {"states": [state]},
            "time": time,
            "output": {"formats": ["csv"]},
            **tables,
        }
        text = "".join(f"{name} = {toml(table)}\n" for name, table in tables.items())
        (self.folder / "run.toml").write_text(text)

    def run(self, *flags, command=(), threads=1, env=None, **options):
        arguments = [*command, "--config", "run.toml", "--output", self.out, "--quiet"]
        arguments += ["--threads", threads, *flags]
        return self.engine(*arguments, env={**self.env, **(env or {})}, **options)

    def __call__(self, *arguments, **tables):
        self.write(*arguments, **tables)
        self.run()
        return self.table()

    def refusal(self, *arguments, **tables):
        self.write(*arguments, **tables)
        message = self.run(status=2).stderr
        assert not self.out.exists()
        return message

    def table(self, name="final.csv"):
        """Each column over (y, x), or over x."""
        names = (self.out / name).read_text().partition("\n")[0].split(",")
        columns = np.loadtxt(self.out / name, delimiter=",", skiprows=1, ndmin=2).T
        shape = (len(np.unique(columns[1])), -1) if names[:2] == ["x", "y"] else (-1,)
        return {name: column.reshape(shape) for name, column in zip(names, columns, strict=True)}

    def summary(self):
        return json.loads((self.out / "summary.json").read_text())


def oblique_shock(runs, cells, mach, degrees):
    """The largest error of the mean state behind a planar shock in plane_gas, over the jump."""
    nx, ny = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    rho = 1.4 * 2.4 * mach**2 / (0.4 * mach**2 + 2)
    p, speed = (2.8 * mach**2 - 0.4) / 2.4, mach * (1 - 1.4 / rho)
    behind = {"rho": rho, "u": speed * nx, "v": speed * ny, "p": p}
    ahead = {"rho": 1.4, "u": 0, "v": 0, "p": 1}
    middle, travel = (nx + ny) / 2, 0.4
    side = f"x*{nx} + y*{ny} < {middle - travel / 2}"
    state = {name: f"{side} ? {behind[name]} : {ahead[name]}" for name in behind}
    end = runs("plane_gas", square(cells), state, travel / mach, boundary=all_sides("uniform"))
    # This gas has passed through the shock since its start, and no wave from a side has reached it.
    depth = (middle + travel / 2 - end["x"] * nx - end["y"] * ny) * cells
    across = (end["y"] - 0.5) * nx - (end["x"] - 0.5) * ny
    near = (depth > 3) & (depth < 0.4 * travel * cells * 1.4 / rho) & (np.abs(across) < 0.05)
    found = {name: end[name][near].mean() for name in behind}
    along = found["u"] * nx + found["v"] * ny
    sideways = found["v"] * nx - found["u"] * ny
    misses = (found["rho"] - rho) / (rho - 1.4), (found["p"] - p) / (p - 1)
    return np.abs([*misses, along / speed - 1, sideways / speed]).max()


BLAST_END = 0.25 / np.sqrt(1000)


def blast(model):
    """A quarter of a circular explosion with a pressure ratio of 1000."""
    inside = "x^2 + y^2 < 0.35^2"
    state = {"u": 0, "v": 0, "p": f"{inside} ? 1000 : 1"}
    if model != "kapila":
        return {"name": model}, {"rho": f"{inside} ? 1 : 0.125", **state}
    fluids = {"gamma1": 1.4, "pi1": 0, "gamma2": 3, "pi2": 0}
    mixture = {"alpha": 0.5, "rho1": f"{inside} ? 1 : 0.125", "rho2": f"{inside} ? 1 : 0.125"}
    return {"name": model, "parameters": fluids}, {**mixture, **state}


def radial_density(runs, model, radii, cells=2000):
    """Of that explosion, from a run along the radius. A gas is solved in conservation form."""
    model, state = blast("euler" if model == "plane_gas" else model)
    state = {name: str(value).replace(" + y^2", "") for name, value in state.items() if name != "v"}
    mesh = {"x_min": 0, "x_max": 1.5, "cells": cells}
    source = {"momentum": "-momentum*u/x", "energy": "-(energy + p)*u/x"}
    if model["name"] == "kapila":
        share = "alpha/gamma1/(alpha/gamma1 + (1 - alpha)/gamma2)"
        source |= {"m1": "-m1*u/x", "m2": "-m2*u/x", "alpha": f"({share} - alpha)*u/x"}
    else:
        source["rho"] = "-momentum/x"
    tables = {"source": source, "scheme": {"reconstruction": "captured"}}
    line = runs(model, mesh, state, BLAST_END, boundary={"left": "wall"}, **tables)
    return np.interp(radii, line["x"], line["rho"])


def explosion(runs, model, cells, **tables):
    choice, state = blast(model)
    return runs(choice, square(cells), state, BLAST_END, boundary=all_sides("wall"), **tables)


def ring_radii(end):
    """Where the pressure falls through 30, on rays from 0 to 90 degrees."""
    from scipy.ndimage import map_coordinates

    cells = len(end["p"])
    radii = np.linspace(0.99, 0.4, 20 * cells)
    found = []
    for angle in np.linspace(0, np.pi / 2, 19):
        at = np.outer([np.sin(angle), np.cos(angle)], radii) * cells - 0.5
        found.append(radii[np.argmax(map_coordinates(end["p"], at, order=1, mode="nearest") > 30)])
    return np.array(found)


def vortex(model, time):
    """A smooth vortex that a uniform stream carries over [-8, 8]^2."""
    x, y = f"(x - {time})", f"(y - 0.5*{time})"
    bell = f"exp((1 - {x}^2 - {y}^2)/2)"
    flow = {"u": f"1 - 0.5*{y}*{bell}", "v": f"0.5 + 0.5*{x}*{bell}"}
    if model == "shallow-water":
        return {"h": f"1 - 0.125/g*{bell}^2", "b": 0, **flow}
    heat = f"(1 - 0.125*0.4/1.4*{bell}^2)"
    return {"rho": f"{heat}^2.5", "p": f"{heat}^3.5", **flow}


def thacker(kind, time):
    """The state and period of the two paraboloids of SWASHES, on [0, 4]^2."""
    r2 = "((x - 2)^2 + (y - 2)^2)"
    bed = f"-0.1*(1 - {r2})"
    if kind == "planar":
        omega = np.sqrt(2 * 9.81 * 0.1)
        cos, sin = f"cos({omega}*{time})", f"sin({omega}*{time})"
        level = f"0.05*(2*(x - 2)*{cos} + 2*(y - 2)*{sin} - 0.5)"
        flow = {"u": f"-0.5*{omega}*{sin}", "v": f"0.5*{omega}*{cos}"}
    else:
        omega, a = np.sqrt(8 * 9.81 * 0.1), (1 - 0.64) / (1 + 0.64)
        swing = f"(1 - {a}*cos({omega}*{time}))"
        level = f"0.1*({np.sqrt(1 - a * a)}/{swing} - 1 - {r2}*({1 - a * a}/{swing}^2 - 1))"
        rate = f"0.5*{omega * a}*sin({omega}*{time})/{swing}"
        flow = {"u": f"{rate}*(x - 2)", "v": f"{rate}*(y - 2)"}
    return {"eta": level, "b": bed, **flow}, 2 * np.pi / omega
