#!/usr/bin/python3
"""Races the engine against the better of Clawpack's two solvers, to a stated error on each problem.
Prints the table of docs/performance.md, and draws error against time in FOLDER/race.png."""

import argparse
import importlib
import json
import math
import resource
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measure import Bench, printed
from peer import install
from suite import PROBLEMS, Problem, riemann_solution

PEERS = {"classic": "classic", "sharpclaw": "SharpClaw"}
MESHES = [25, 50, 75] + [n * 2**power for power in range(8) for n in (100, 150)]
REFERENCE_CELLS, CHECKED_CELLS = 25600, 12800
REFERENCE_SETTINGS = ["scheme.order=2", "scheme.alpha=2", "scheme.cfl=0.9"]
# Gives processor seconds and the cell averages, on a mesh of that many cells.
Solve = Callable[[int], tuple[float, Any]]


@dataclass
class Curve:
    """Cells, seconds and error on ever finer meshes, up to the first that reaches the target."""

    points: list[tuple[int, float, float]]
    target: float

    @property
    def cells(self) -> int:
        return self.points[-1][0]

    @property
    def share(self) -> float:
        """The time to the target over that of the last mesh, interpolated in the logarithms."""
        if not self.points[-1][2] <= self.target:
            return math.inf
        if len(self.points) < 2 or not math.isfinite(self.points[-2][2]):
            return 1.0
        (_, quick, coarse), (_, slow, fine) = self.points[-2:]
        spare = math.log(self.target / max(fine, 1e-300)) / math.log(coarse / max(fine, 1e-300))
        return float(min(quick / slow, 1.0) ** spare)

    @property
    def seconds(self) -> float:
        return self.share * self.points[-1][1]


def coarsened(fine: Any, cells: int) -> Any:
    sums = np.concatenate([[0], np.cumsum(fine - fine.mean())]) / len(fine)
    at_edges = np.interp(np.linspace(0, 1, cells + 1), np.linspace(0, 1, len(sums)), sums)
    return fine.mean() + np.diff(at_edges) * cells


class Race:
    def __init__(self, bench: Bench, python: Path, options: argparse.Namespace) -> None:
        self.bench, self.python, self.options = bench, python, options
        self.folder: Path = options.folder
        self.curves: dict[str, dict[str, Curve]] = {}

    def ours(self, problem: Problem, settings: list[str], cells: int) -> tuple[float, Any]:
        """The loop's wall time and the whole process's processor time both bound the loop's."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run = self.bench.run(problem.run_file(cells), *settings)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        used = (after.ru_utime + after.ru_stime) - (before.ru_utime + before.ru_stime)
        table = self.bench.scratch / "out/final.csv"
        values = np.loadtxt(table, delimiter=",", skiprows=1, usecols=1)
        return min(used, run.summary["solve_seconds"]), values

    def theirs(self, problem: Problem, method: str, cells: int) -> tuple[float, Any]:
        script = Path(__file__).with_name("clawpack_race.py")
        seconds, *values = printed([self.python, "-B", script, problem.key, method, str(cells)])
        return seconds, np.array(values)

    def reference(self, problem: Problem) -> Callable[[int], Any]:
        if problem.exact:
            return partial(problem.averages, *problem.exact(problem))
        file = self.folder / f"{problem.key}.npy"
        if not file.exists():
            np.save(file, self.ours(problem, REFERENCE_SETTINGS, REFERENCE_CELLS)[1])
        return partial(coarsened, np.load(file))

    def refine(self, problem: Problem, solve: Solve, patience: float) -> Curve:
        """Gives up on a solver once it has taken `patience` seconds, or failed three times."""
        truth, curve = self.reference(problem), Curve([], problem.error)
        for cells in MESHES:
            seconds, values = solve(cells)
            error = float(np.abs(values - truth(cells)).mean())
            curve.points.append((cells, seconds, error))
            failures = sum(not math.isfinite(point[2]) for point in curve.points)
            if error <= problem.error or seconds > patience or failures == 3:
                break
        return curve

    def peer_curves(self, problem: Problem) -> dict[str, Curve]:
        file = self.folder / f"{problem.key}.json"
        if not (self.options.quick and file.exists()):
            found: dict[str, Curve] = {}
            for method in sorted(PEERS, reverse=problem.is_smooth):
                best = min((curve.seconds for curve in found.values()), default=60.0)
                solve = partial(self.theirs, problem, method)
                found[method] = self.refine(problem, solve, min(best, 60.0))
            file.write_text(json.dumps({name: curve.points for name, curve in found.items()}))
        stored = json.loads(file.read_text())
        return {name: Curve(points, problem.error) for name, points in stored.items()}

    def run(self, problem: Problem) -> float:
        """Prints the problem's row, and returns Clawpack's time over ours."""
        settings = (["scheme.order=5"] if problem.is_smooth else []) + self.options.set
        solve = partial(self.ours, problem, settings)
        peers = self.peer_curves(problem)
        method = min(peers, key=lambda name: peers[name].seconds)
        peer = peers[method]
        own = self.refine(problem, lambda n: min((solve(n) for _ in "12"), key=lambda r: r[0]), 20)
        self.curves[problem.name] = {PEERS[name]: peers[name] for name in peers} | {"InCell": own}

        def rounds() -> Iterator[tuple[float, float]]:
            for _ in range(self.bench.rounds):
                theirs = peer.points[-1][1]
                if not self.options.quick:
                    theirs = self.theirs(problem, method, peer.cells)[0]
                yield peer.share * theirs, own.share * solve(own.cells)[0]

        pairs = list(rounds())
        ratios = [theirs / ours for theirs, ours in pairs]
        theirs, ours = (1e3 * statistics.median(side) for side in zip(*pairs, strict=True))
        print(
            f"| {problem.name} | {problem.error:.0e} | {PEERS[method]}, {peer.cells} "
            f"| {theirs:.3g} | {own.cells} | {ours:.3g} | {figure(statistics.median(ratios))} "
            f"({figure(min(ratios))} to {figure(max(ratios))}) |".replace("e-0", "e-"),
            flush=True,
        )
        if self.options.verbose:
            for name, curve in self.curves[problem.name].items():
                points = (f"{n}: {e:.2g} in {1e3 * s:.3g} ms" for n, s, e in curve.points)
                print(f"    {name}:", "; ".join(points), flush=True)
        return statistics.median(ratios)

    def check(self, problem: Problem) -> None:
        """Clawpack must converge to each reference, whoever made it."""
        truth = self.reference(problem)
        meshes = (CHECKED_CELLS // 4, CHECKED_CELLS)
        errors = [np.abs(self.theirs(problem, "classic", n)[1] - truth(n)).mean() for n in meshes]
        found = " and ".join(f"{e:.1e} at {n} cells" for e, n in zip(errors, meshes, strict=True))
        print(f"{problem.name}, target {problem.error:.0e}: the classic solver is off by {found}")

    def draw(self) -> None:
        columns = min(4, len(self.curves))
        rows = math.ceil(len(self.curves) / columns)
        page = importlib.import_module("matplotlib.figure").Figure(
            figsize=(3.6 * columns, 2.8 * rows), layout="constrained"
        )
        for place, (name, curves) in enumerate(self.curves.items(), 1):
            axes = page.add_subplot(rows, columns, place, title=name)
            for colour, solver in enumerate(("InCell", *PEERS.values())):
                _, seconds, errors = zip(*curves[solver].points, strict=True)
                axes.loglog(seconds, np.maximum(errors, 1e-16), f"C{colour}.-", label=solver)
            axes.axhline(curves["InCell"].target, color="grey", linestyle=":")
            axes.set(xlabel="processor seconds", ylabel="error")
        page.axes[0].legend()
        page.savefig(self.folder / "race.png", dpi=80)


def figure(ratio: float) -> str:
    return f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.2g}"


def main() -> None:
    keys = [problem.key for problem in PROBLEMS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"any of {', '.join(keys)}; default: all")
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--peer", type=Path, help="Clawpack's environment; default: BUILD/clawpack")
    parser.add_argument(
        "--folder", type=Path, help="for references and results; default: BUILD/race"
    )
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--set", action="append", default=[], help="passed to the engine")
    parser.add_argument("--quick", action="store_true", help="reuse Clawpack's last times")
    parser.add_argument("--verbose", action="store_true", help="print every mesh's error and time")
    parser.add_argument("--check", action="store_true", help="only test the references")
    options = parser.parse_args()
    if unknown := set(options.problems) - set(keys):
        parser.error(f"no such problem: {', '.join(sorted(unknown))}")
    build = options.build.resolve()
    if not (build / "bin/engine").exists():
        parser.error(f"{build} holds no engine; run ./quickstart")
    options.folder = options.folder or build / "race"
    options.folder.mkdir(parents=True, exist_ok=True)
    python = install(options.peer or build / "clawpack")
    if python is None:
        sys.exit(1)

    chosen = [problem for problem in PROBLEMS if problem.key in (options.problems or keys)]
    with tempfile.TemporaryDirectory() as scratch:
        race = Race(Bench(build, Path(scratch), options.rounds), python, options)
        if options.check:
            for problem in chosen:
                race.check(problem)
            return
        print("| Problem | Error | Better peer, cells | ms | InCell's cells | ms | Ratio |")
        print("|---|---|---|---|---|---|---|")
        # Tracking solves a Riemann problem exactly, so its ratio only reflects the target.
        apart = [problem for problem in chosen if problem.exact is riemann_solution]
        if ratios := [race.run(problem) for problem in chosen if problem not in apart]:
            mean = statistics.geometric_mean(ratios) if min(ratios) > 0 else 0
            print(f"| Geometric mean of the above | | | | | | {figure(mean)} |")
        for problem in apart:
            race.run(problem)
        race.draw()


if __name__ == "__main__":
    main()
