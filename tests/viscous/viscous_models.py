"""Models with viscosities, as the [model] tables of run files, and their matrices."""

import json
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Model:
    name: str
    unknowns: tuple
    keys: str = ""
    steady: str = ""

    def viscous(self, viscosity, dissipation=None):
        keys = f"{self.keys}\nviscosity = {json.dumps(viscosity)}"
        if dissipation:
            keys += f"\ndissipation = {json.dumps(dissipation)}"
        return replace(self, keys=keys)

    def having(self, keys):
        return replace(self, keys=f"{self.keys}\n{keys}")

    def state(self, values):
        pairs = zip(self.unknowns, values, strict=True)
        return "{" + ", ".join(f"{name} = {json.dumps(v)}" for name, v in pairs) + self.steady + "}"

    def values(self, named):
        return np.array([named[name] for name in self.unknowns])

    def run_file(self, states, end=0.0, cells=50):
        """On [-1, 1], with a break at 0 if there are two states."""
        return f"""\
[model]
name = "{self.name}"
{self.keys}

[mesh]
x_min = -1.0
x_max = 1.0
cells = {cells}

[initial]
breaks = {[0.0] * (len(states) - 1)}
states = [{", ".join(map(self.state, states))}]

[time]
end = {end}

[output]
formats = ["csv"]
"""


def diagonal(*entries):
    return [[e if i == k else 0 for i in range(len(entries))] for k, e in enumerate(entries)]


GAS = Model("lagrangian-gas", ("tau", "u", "e"))
PHYSICAL_GAS = GAS.viscous(diagonal(0, 1, 0), [0, 0, "u_x^2"])
LAPLACIAN_GAS = GAS.viscous(diagonal(1, 1, 1))
CONDUCTING_GAS = GAS.viscous(diagonal(0, 0, 1))
PLASMA = Model("two-temperature-gas", ("tau", "u", "e1", "e2"))
UNEQUAL_PLASMA = PLASMA.having("parameters.viscosity_share = 0.9")
BRAGINSKII_PLASMA = PLASMA.viscous(
    diagonal(0, "e1^2.5 + e2^2.5", 0, 0), [0, 0, "e1^2.5*u_x^2", "e2^2.5*u_x^2"]
)
WATER = Model("modified-shallow-water", ("h", "q")).viscous(diagonal(1, 1))
BARE_LAYERS = Model(
    "two-layer-shallow-water", ("h1", "q1", "h2", "q2"), "parameters.density_ratio = 0.5", ", b = 0"
)
LAYERS = BARE_LAYERS.viscous(diagonal(1, 1, 1, 1, 0))
# (h u_x)_x in each momentum
SHEARED_LAYERS = BARE_LAYERS.viscous(
    [[0] * 5, ["-q1/h1", 1, 0, 0, 0], [0] * 5, [0, 0, "-q2/h2", 1, 0], [0] * 5]
)


def gas_matrix(state):
    tau, _, e = state
    p = 0.4 * e / tau
    return np.array([[0, -1, 0], [-p / tau, 0, 0.4 / tau], [0, p, 0]])


def plasma_matrix(state):
    tau, _, e1, e2 = state
    p1, p2 = 0.4 * e1 / tau, 2 / 3 * e2 / tau
    momentum = [-(p1 + p2) / tau, 0, 0.4 / tau, 2 / 3 / tau]
    return np.array([[0, -1, 0, 0], momentum, [0, p1, 0, 0], [0, p2, 0, 0]])


def water_matrix(state):
    h, q = state
    return np.array([[0, 1], [q * h - (q / h) ** 2, 2 * q / h]])


def layers_matrix(state, g=9.81, ratio=0.5):
    h1, q1, h2, q2 = state
    upper = [g * h1 - (q1 / h1) ** 2, 2 * q1 / h1, g * h1, 0]
    lower = [ratio * g * h2, 0, g * h2 - (q2 / h2) ** 2, 2 * q2 / h2]
    return np.array([[0, 1, 0, 0], upper, [0, 0, 0, 1], lower])


def gas_shock(mach, gamma=1.4):
    """The speed and the right state of a 1-shock into (1, 0, 2.5), by Rankine and Hugoniot."""
    speed = -mach * gamma**0.5
    tau = (gamma - 1 + 2 / mach**2) / (gamma + 1)
    p = (2 * gamma * mach**2 - (gamma - 1)) / (gamma + 1)
    return speed, (tau, speed * (1 - tau), p * tau / (gamma - 1))
