"""The problems of the race, as run files for InCell and as cell averages for its peers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

GAMMA = 1.4
Function = Callable[[Any], Any]
State = dict[str, float | str]


@dataclass
class Problem:
    """Errors are the mean absolute error of the cell averages of h or rho."""

    name: str
    states: list[State]
    end: float
    error: float
    breaks: list[float] = field(default_factory=list)
    boundary: str = "open"
    domain: tuple[float, float] = (0.0, 1.0)
    g: float = 1.0
    # Gives the exact h or rho at the end, and the places where it has jumps or corners.
    exact: Callable[["Problem"], tuple[Function, list[float]]] | None = None
    corners: list[float] = field(default_factory=list)
    is_smooth: bool = False

    @property
    def key(self) -> str:
        return self.name.lower().replace(" ", "-").replace(":", "-")

    @property
    def is_gas(self) -> bool:
        return "rho" in self.states[0]

    def run_file(self, cells: int) -> str:
        model = (
            'name = "euler"' if self.is_gas else f'name = "shallow-water", parameters.g = {self.g}'
        )
        ends = [f'"{self.boundary}"'] * 2
        if self.boundary == "river":
            ends = [f"{{ q = {BUMP_DISCHARGE} }}", f"{{ h = {BUMP_DEPTH} }}"]
        states = (", ".join(f"{k} = {v!r}" for k, v in state.items()) for state in self.states)
        return f"""
            model = {{ {model} }}
            mesh = {{ x_min = {self.domain[0]}, x_max = {self.domain[1]}, cells = {cells} }}
            initial.breaks = {self.breaks}
            initial.states = [{", ".join(f"{{ {state} }}" for state in states)}]
            boundary = {{ left = {ends[0]}, right = {ends[1]} }}
            time.end = {self.end}
            output.formats = ["csv"]
            """

    def averages(self, function: Function, corners: list[float], cells: int) -> Any:
        """Gauss's rule between the edges and the corners."""
        edges = np.linspace(*self.domain, cells + 1)
        cuts = np.union1d(edges, np.clip(corners, *self.domain))
        nodes, weights = np.polynomial.legendre.leggauss(8)  # type: ignore[no-untyped-call]
        half = np.diff(cuts) / 2
        parts = half * (function(cuts[:-1, None] + half[:, None] * (1 + nodes)) @ weights)
        return np.add.reduceat(parts, np.searchsorted(cuts, edges[:-1])) / np.diff(edges)

    def given(self, name: str, x: Any) -> Any:
        names = {n: getattr(np, n) for n in ("sin", "cos", "exp", "sqrt", "abs", "pi")}
        names |= {"x": x, "max": np.maximum, "acos": np.arccos}
        values = [eval(str(s.get(name, 0)).replace("^", "**"), names) + 0 * x for s in self.states]
        return np.choose(np.searchsorted(self.breaks, x), values)

    def unknowns(self, x: Any) -> list[Any]:
        """h, q and b, or the density, momentum and energy."""
        u = self.given("u", x)
        if self.is_gas:
            rho = self.given("rho", x)
            return [rho, rho * u, self.given("p", x) / (GAMMA - 1) + rho * u * u / 2]
        b = self.given("b", x)
        h = self.given("eta", x) - b if "eta" in self.states[0] else self.given("h", x)
        return [h, h * u + self.given("q", x), b]

    def initial_cells(self, cells: int) -> Any:
        def row(k: int) -> Any:
            return self.averages(lambda x: self.unknowns(x)[k], self.breaks + self.corners, cells)

        return np.array([row(k) for k in range(3)])


def as_at_the_start(problem: Problem) -> tuple[Function, list[float]]:
    return lambda x: problem.unknowns(x)[0], problem.corners


def simple_wave(problem: Problem) -> tuple[Function, list[float]]:
    """s is carried at the speed u + c = 1 + 0.15 s."""

    def depth(x: Any) -> Any:
        s = 0 * x
        for _ in range(60):
            s = np.sin(2 * np.pi * (x - (1 + 0.15 * s) * problem.end))
        return (1 + 0.05 * s) ** 2

    return depth, []


def riemann_solution(problem: Problem) -> tuple[Function, list[float]]:
    """A fan to the left, and a fan or a shock to the right. Water is a gas of gamma 2 with its own
    shocks."""
    gamma = GAMMA if problem.is_gas else 2.0

    def side(state: State) -> tuple[float, float, float, float]:
        rho = float(state["rho" if problem.is_gas else "h"])
        p = float(state["p"]) if problem.is_gas else problem.g * rho**2 / 2
        return rho, float(state["u"]), p, (gamma * p / rho) ** 0.5 if rho else 0.0

    def behind(p: float, outer: tuple[float, float, float, float]) -> tuple[float, float]:
        """The density, and the change of velocity towards the outer state."""
        rho, _, p_outer, c = outer
        ratio, mu = p / p_outer, (gamma - 1) / (gamma + 1)
        if ratio <= 1:
            change = 2 * c / (gamma - 1) * (ratio ** ((gamma - 1) / (2 * gamma)) - 1)
            return rho * ratio ** (1 / gamma), change
        inner = rho * ((ratio + mu) / (mu * ratio + 1) if problem.is_gas else ratio**0.5)
        return inner, ((p - p_outer) * (1 / rho - 1 / inner)) ** 0.5

    left, right = map(side, problem.states)
    low, high = 0.0, left[2] if right[0] else 0.0
    while low < (p := (low + high) / 2) < high:
        too_high = behind(p, left)[1] + behind(p, right)[1] > left[1] - right[1]
        low, high = (low, p) if too_high else (p, high)
    rho_left, change = behind(p, left)
    rho_right, u = behind(p, right)[0] if right[0] else 0.0, left[1] - change

    def fan(speed: Any, outer: tuple[float, float, float, float], sign: int) -> Any:
        c = (2 * outer[3] + (gamma - 1) * sign * (speed - outer[1])) / (gamma + 1)
        return outer[0] * (np.maximum(c, 0) / (outer[3] or 1)) ** (2 / (gamma - 1))

    def sound(rho: float) -> float:
        return float((gamma * p / rho) ** 0.5) if rho else 0.0

    speeds = [left[1] - left[3], u - sound(rho_left), u, u, u]
    if p > right[2]:
        speeds[3:] = [(rho_right * u - right[0] * right[1]) / (rho_right - right[0])] * 2
    elif right[0]:
        speeds[3:] = [u + sound(rho_right), right[1] + right[3]]

    def density(x: Any) -> Any:
        speed = (x - problem.breaks[0]) / problem.end
        values = [
            left[0],
            fan(speed, left, -1),
            rho_left,
            rho_right,
            fan(speed, right, 1),
            right[0],
        ]
        return np.choose(np.searchsorted(speeds, speed), values)

    return density, [problem.breaks[0] + speed * problem.end for speed in speeds]


def water(h: float | str, u: float | str = 0) -> State:
    return {"h": h, "u": u, "b": 0}


def gas(rho: float | str, u: float, p: float) -> State:
    return {"rho": rho, "u": u, "p": p}


def riemann_problem(name: str, left: State, right: State, end: float) -> Problem:
    return Problem(name, [left, right], end, 1e-4, [0.5], exact=riemann_solution)


BUMP_DISCHARGE, BUMP_DEPTH, BUMP = 4.42, 2.0, "max(0, 0.2 - 0.05*(x - 10)^2)"
# The largest root of h^3 - head h^2 + kinetic = 0, which is Bernoulli's law.
KINETIC = BUMP_DISCHARGE**2 / (2 * 9.81)
HEAD = f"({BUMP_DEPTH + KINETIC / BUMP_DEPTH**2!r} - {BUMP})"
OVER_BUMP = f"{HEAD}/3*(1 + 2*cos(acos(1 - 13.5*{KINETIC!r}/{HEAD}^3)/3))"
HUMP = "(abs(x - 0.5) < 0.1)*0.25*(1 + cos(10*pi*(x - 0.5)))"

PROBLEMS = [
    Problem(
        "Smooth wave",
        [water("(1 + 0.05*sin(2*pi*x))^2", "0.1*sin(2*pi*x)")],
        end=0.5,
        error=1e-8,
        boundary="periodic",
        exact=simple_wave,
        is_smooth=True,
    ),
    Problem(
        "Density pulse",
        [gas("1 + 0.5*exp(-100*(x - 0.5)^2)", 1, 1)],
        end=10.0,
        error=1e-6,
        boundary="periodic",
        exact=as_at_the_start,
        is_smooth=True,
    ),
    Problem(
        "Steady bump",
        [{"h": OVER_BUMP, "q": BUMP_DISCHARGE, "b": BUMP}],
        end=20.0,
        error=1e-6,
        boundary="river",
        domain=(0.0, 25.0),
        g=9.81,
        exact=as_at_the_start,
        corners=[8.0, 12.0],
        is_smooth=True,
    ),
    riemann_problem("Dam break 2:1", water(1), water(0.5), 0.3),
    riemann_problem("Dam break 10:1", water(1), water(0.1), 0.3),
    riemann_problem("Dry dam break", water(1), water(0), 0.2),
    riemann_problem("Two fans", water(1, -0.5), water(1, 0.5), 0.25),
    Problem(
        "Forming bores", [water("1 + 0.5*exp(-200*(x - 0.5)^2)")], 3.0, 1e-4, boundary="periodic"
    ),
    Problem("Closed box", [water(1), water(0.5)], 4.0, 1e-4, [0.5], "wall"),
    Problem(
        "Pulse over a bump",
        [{"eta": eta, "u": 0, "b": HUMP} for eta in (1, 1.01, 1)],
        end=0.7,
        error=1e-5,
        breaks=[0.1, 0.2],
        corners=[0.4, 0.6],
    ),
    riemann_problem("Sod", gas(1, 0, 1), gas(0.125, 0, 0.1), 0.2),
    Problem(
        "Shu-Osher",
        [gas(27 / 7, 4 * 35**0.5 / 9, 31 / 3), gas("1 + 0.2*sin(5*x)", 0, 1)],
        end=1.8,
        error=1e-3,
        breaks=[-4.0],
        domain=(-5.0, 5.0),
    ),
    Problem(
        "Two blasts", [gas(1, 0, p) for p in (1000, 0.01, 100)], 0.038, 3e-2, [0.1, 0.9], "wall"
    ),
]
