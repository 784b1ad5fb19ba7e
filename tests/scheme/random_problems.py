"""Seeded random problems in every model, on which tracking is compared with no tracking.

python3 tests/scheme/random_problems.py [--count 40] [--models NAME ...] [--cost] ...
"""

import argparse
import json
import math
import random
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from problems import Named, Problem, Result, coarsened

FINER = 16
# An exact answer moves with its breaks, so no smaller error is used to judge a nudge.
NUDGED = 1e-6
# The defaults of tracking. None is also run with them, to show what the fronts alone give.
SETTINGS = {"cfl": 0.9, "alpha": 2}


@dataclass
class Family:
    """How to draw a model's problems, and what to compare them with."""

    model: Named
    state: Callable
    wavy: tuple  # the variables that may vary within a piece
    speed: float
    reference: str  # "none", "conservative", or "tracked" where only tracking has the right limit
    odd: tuple = ()  # the variables that a mirror turns round; none if the model has no mirror
    bed: float = 0
    inflow: dict = field(default_factory=dict)
    form: str = ""  # tells two families of one model apart

    @property
    def name(self):
        return self.model.name + self.form


def named(name, unknowns, **parameters):
    return Named(name, tuple(unknowns.split()), parameters)


def ranges(**bounds):
    return lambda rng: {name: rng.uniform(*bound) for name, bound in bounds.items()}


def two_layers(rng):
    u = rng.uniform(-0.1, 0.1)
    return ranges(eta1=(0.9, 1.1), eta2=(0.4, 0.6))(rng) | {"u1": u, "u2": u}


SHEARED = ranges(
    h=(0.7, 1.4), u=(-0.4, 0.4), v=(-0.3, 0.3), p11=(0.2, 0.5), p12=(-0.03, 0.03), p22=(0.2, 0.5)
)
FAMILIES = [
    Family(
        named("shallow-water", "h q b"),
        ranges(eta=(0.6, 2), u=(-0.8, 0.8)),
        ("eta",),
        3.5,
        "none",
        ("u", "q"),
        bed=0.2,
        inflow={"q": 0.5},
    ),
    Family(
        named("lagrangian-gas", "tau u e"),
        ranges(tau=(0.5, 2), u=(-0.4, 0.4), p=(0.5, 2.5)),
        ("tau", "p"),
        1.4,
        "conservative",
        ("u",),
    ),
    Family(
        named("coupled-burgers", "u v"), ranges(u=(0.3, 2), v=(0.3, 2)), ("u", "v"), 2.5, "tracked"
    ),
    Family(
        named("modified-shallow-water", "h q"),
        ranges(h=(0.8, 1.4), q=(0.7, 1.3)),
        ("h", "q"),
        2,
        "tracked",
    ),
    Family(
        named("exner", "h q b", grass=0.002),
        ranges(eta=(0.8, 1.6), u=(-0.5, 0.5)),
        ("eta",),
        3.5,
        "none",
        ("u", "q"),
        bed=0.15,
    ),
    Family(
        named("two-layer-shallow-water", "h1 q1 h2 q2 b", density_ratio=0.7),
        two_layers,
        ("eta2",),
        3,
        "tracked",
        ("u1", "u2", "q1", "q2"),
        bed=0.1,
    ),
    Family(
        named("shear-shallow-water", "h u v p11 p12 p22"),
        SHEARED,
        ("h", "p11"),
        3.5,
        "tracked",
        ("u", "p12"),
    ),
    Family(
        named("baer-nunziato", "alpha_s rho_s u_s p_s rho_g u_g p_g"),
        ranges(
            alpha_s=(0.35, 0.65),
            rho_s=(1.5, 2.5),
            u_s=(-0.15, 0.15),
            p_s=(1.5, 3),
            rho_g=(0.7, 1.5),
            u_g=(-0.15, 0.15),
            p_g=(1.5, 3),
        ),
        ("alpha_s", "p_g"),
        1.7,
        "tracked",
        ("u_s", "u_g"),
    ),
    Family(
        named("euler", "rho momentum energy"),
        ranges(rho=(0.5, 2), u=(-0.5, 0.5), p=(0.5, 2.5)),
        ("rho", "p"),
        1.6,
        "none",
        ("u", "momentum"),
    ),
    Family(
        named("kapila", "m1 m2 momentum energy alpha", gamma1=1.4, pi1=0, gamma2=3, pi2=1),
        ranges(alpha=(0.2, 0.8), rho1=(0.5, 1.5), rho2=(2, 4), u=(-0.3, 0.3), p=(0.7, 2)),
        ("alpha", "p"),
        1.5,
        "tracked",
        ("u", "momentum"),
    ),
    Family(
        named("blood-flow", "A q K A0", rho=1),
        ranges(A=(0.9, 1.4), u=(-0.15, 0.15), K=(1.5, 2.5), A0=(0.9, 1.1)),
        ("A",),
        1.1,
        "none",
        ("u", "q"),
    ),
    Family(
        named("open-channel", "area discharge b width", side_slope=0.5),
        ranges(h=(0.8, 1.8), discharge=(-0.6, 0.6), width=(0.8, 1.2)),
        ("h",),
        3.5,
        "none",
        ("discharge",),
        bed=0.2,
    ),
    Family(
        named("shear-shallow-water", "h u v p11 p12 p22 b"),
        SHEARED,
        ("h", "p11"),
        3.5,
        "tracked",
        ("u", "p12"),
        bed=0.1,
        form="-bed",
    ),
    Family(
        named("two-temperature-gas", "tau u e1 e2"),
        ranges(tau=(0.5, 2), u=(-0.4, 0.4), p1=(0.3, 1.2), p2=(0.3, 1.2)),
        ("tau", "p1"),
        1.4,
        "tracked",
        ("u",),
    ),
]


def wave(rng, amplitude):
    return f"{amplitude!r}*sin({2 * rng.randint(1, 4)}*pi*x + {rng.uniform(0, 2 * math.pi)!r})"


def draw(family, seed):
    """Two to six states on [-1/2, 1/2], for up to two crossings of the domain."""
    rng = random.Random(f"{family.name} {seed}")
    count = rng.randint(2, 6)
    bed = wave(rng, family.bed / 2) if family.bed and rng.random() < 0.5 else "0"
    states = []
    for _ in range(count):
        state = family.state(rng)
        if rng.random() < 0.5:
            name = rng.choice(family.wavy)
            state[name] = f"{state[name]!r}*(1 + {wave(rng, rng.uniform(0.02, 0.15))})"
        if family.bed:
            state["b"] = bed
        states.append(state)
    ends = ["open", "wall", "wall"] if family.odd else ["open"]
    boundary = (rng.choice(ends + [family.inflow] * bool(family.inflow)), rng.choice(ends))
    if rng.random() < 0.3:
        boundary = ("periodic", "periodic")
    elif family.reference == "conservative":
        boundary = ("wall", "wall")
    crossings = rng.uniform(0.1, 0.6 if "open" in boundary else 2)
    breaks = sorted(rng.uniform(-0.45, 0.45) for _ in range(count - 1))
    cells = rng.choice([100, 150, 200, 300, 400])
    return Problem(
        family.model, states, breaks, crossings / family.speed, cells, (-0.5, 0.5), boundary
    )


def mirrored(problem, odd):
    def turn(values):
        if not isinstance(values, dict):
            return values
        formulas = {name: str(value).replace("*x", "*(-x)") for name, value in values.items()}
        return {name: f"-({text})" if name in odd else text for name, text in formulas.items()}

    return replace(
        problem,
        states=[turn(state) for state in reversed(problem.states)],
        breaks=[-x for x in reversed(problem.breaks)],
        boundary=tuple(turn(end) for end in reversed(problem.boundary)),
    )


class Bench:
    def __init__(self, build, folder):
        self.build, self.folder = Path(build), Path(folder)

    def run(self, problem, *arguments):
        """The model's unknowns in the columns of Family.model, and the summary."""
        (self.folder / "run.toml").write_text(problem.text())
        command = [self.build / "bin/engine", "--config", "run.toml", "--output", "out", "--quiet"]
        done = subprocess.run(
            [*command, "--threads", "1", *arguments],
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr + problem.text()
        summary = json.loads((self.folder / "out/summary.json").read_text())
        return self.values(problem, "final.csv"), summary

    def values(self, problem, file):
        columns = Result(problem, self.folder / "out", file).columns
        return np.transpose([columns[name] for name in problem.model.unknowns])

    def conservative_gas(self, problem):
        """A wall is a mirror, so the domain and its image make a periodic one."""
        start = replace(problem, end=problem.end * 1e-9).using(reconstruction="none")
        self.run(start, "--set", "output.times=[0]")
        u = self.values(problem, "frame-0001.csv")
        if problem.boundary[0] == "wall":
            u = np.vstack([u, u[::-1] * [1, -1, 1]])
        end = problem.end * problem.cells / len(u)
        command = [self.build / "tests/conservative_gas", str(len(u)), repr(end), "periodic"]
        output = subprocess.run(command, input=u.T.tobytes(), capture_output=True, check=True)
        return np.frombuffer(output.stdout).reshape(3, -1).T[: problem.cells]

    def reference(self, family, problem):
        if family.reference == "conservative":
            fine = self.conservative_gas(problem.on(2 * FINER * problem.cells))
        elif family.reference == "none":
            fine, _ = self.run(
                problem.on(FINER * problem.cells).using(reconstruction="none", **SETTINGS)
            )
        else:
            fine, _ = self.run(problem.on(FINER // 4 * problem.cells))
        return coarsened(fine, problem.cells)

    def compare(self, family, problem):
        """The error over those of none, and how far a mirror or a nudge moves the answer."""
        exact = self.reference(family, replace(problem, scheme={}))
        sizes = np.ptp(exact, axis=0) + 1e-3 * np.abs(exact).max()

        def gap(a, b):
            return (np.abs(a - b).mean(axis=0) / sizes).sum()

        tracked, summary = self.run(problem)
        plain, _ = self.run(problem.using(reconstruction="none"))
        alike, _ = self.run(problem.using(reconstruction="none", **SETTINGS))
        error = gap(tracked, exact)
        nudged, _ = self.run(replace(problem, breaks=[x + 1e-9 for x in problem.breaks]))
        moved = gap(nudged, tracked)
        if family.odd:
            image, _ = self.run(mirrored(problem, family.odd))
            signs = [-1 if name in family.odd else 1 for name in problem.model.unknowns]
            moved = max(moved, gap(image[::-1] * signs, tracked))
        return {
            "ratio": error / max(gap(plain, exact), 1e-9),
            "alike": error / max(gap(alike, exact), 1e-9),
            "moved": moved / max(error, NUDGED),
            "warnings": [warning["kind"] for warning in summary["warnings"]],
        }

    def cost(self, problem):
        """The processor time of tracked over those of none at 400 cells, each the best of three."""

        def seconds(**scheme):
            chosen = problem.on(400).using(**scheme)
            return min(self.run(chosen)[1]["solve_seconds"] for _ in range(3))

        tracked = seconds()
        return [tracked / seconds(reconstruction="none", **scheme) for scheme in ({}, SETTINGS)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--count", type=int, default=40, help="problems for each model")
    parser.add_argument("--models", nargs="+", default=[f.name for f in FAMILIES])
    parser.add_argument("--cost", action="store_true", help="measure time in place of error")
    parser.add_argument("--cells", type=int, help="in place of each problem's own mesh")
    parser.add_argument("--order", type=int, help="for both schemes; references keep the default")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.build.resolve(), folder)
        for family in (f for f in FAMILIES if f.name in options.models):
            problems = [draw(family, seed) for seed in range(options.count)]
            problems = [problem.on(options.cells or problem.cells) for problem in problems]
            if options.order:
                problems = [problem.using(order=options.order) for problem in problems]
            if options.cost:
                median, ninth = np.quantile([bench.cost(p) for p in problems], [0.5, 0.9], axis=0)
                row = (
                    f"time over none: median {median[0]:.1f}, ninth decile {ninth[0]:.1f};"
                    f" alike: {median[1]:.1f}, {ninth[1]:.1f}"
                )
            else:
                results = [bench.compare(family, problem) for problem in problems]
                ratios = np.array([result["ratio"] for result in results])
                alike = np.array([result["alike"] for result in results])
                moved = np.array([result["moved"] for result in results])
                row = (
                    f"error over none: median {np.median(ratios):.3f}, largest {ratios.max():.2f},"
                    f" {(ratios > 1.1).sum()} above 1.1;"
                    f" alike: {np.median(alike):.3f}, {alike.max():.2f}, {(alike > 1.1).sum()};"
                    f" mirror or nudge: largest {moved.max():.2g}"
                    f" of the error, {(moved > 0.1).sum()} above 0.1;"
                    f" {sum(bool(result['warnings']) for result in results)} with warnings"
                )
            print(f"{family.name:24} {row}", flush=True)


if __name__ == "__main__":
    main()
