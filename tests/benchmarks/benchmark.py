#!/usr/bin/python3
"""Measures the engine against its baselines. Each line is the median ratio of alternating runs,
its range, and the two medians. Run ./quickstart test first."""

import argparse
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from cases import SMOOTH_STATES, TWINS, SmoothCases, riemann, run_file, steps_for
from measure import Bench, printed, timed
from peer import compare_with_clawpack
from plane import compare_in_plane
from reaches import compare_networks
from stopping import print_stopping_times

MOMENTS = "shallow-water-moments"
WATER = "modified-shallow-water"


class Sections:
    def __init__(self, bench: Bench, baseline: str | None, peer_folder: Path) -> None:
        self.bench, self.smooth = bench, SmoothCases(bench)
        self.other_baseline, self.peer_folder = baseline, peer_folder

    def _rate(
        self,
        model: str,
        cells: int,
        *settings: str,
        threads: int = 1,
        ranks: int = 1,
        width: str = "",
    ) -> float:
        text = self.smooth.text(model, cells)
        return self.bench.run(text, *settings, threads=threads, ranks=ranks, width=width).rate

    def _fused(self, cells: int, steps: int) -> list[float]:
        return printed([self.bench.build / "tests/fused_loop", str(cells), str(steps)])

    def baseline(self) -> None:
        """Speed over a loop fused by hand"""
        _, end, depth = self._fused(1000, 500)
        self.bench.run(self.smooth.until(WATER, 1000, end), 'output.formats=["csv"]')
        table = np.loadtxt(self.bench.scratch / "out/final.csv", delimiter=",", skiprows=1)
        if abs(table[250, 1] - depth) > 1e-5:
            sys.exit("The fused loop and the engine do not solve the same problem.")

        def fused(cells: int) -> float:
            return self._fused(cells, steps_for(cells))[0]

        for cells in (10**power for power in range(3, 8)):
            label = f"{WATER}, {cells:.0e} cells"
            self.bench.compare(label, partial(self._rate, WATER, cells), partial(fused, cells))
        if other := self.other_baseline:
            self.bench.compare(
                f"{WATER}, 1e+04 cells, over --baseline",
                partial(self._rate, WATER, 10**4),
                lambda: printed([*shlex.split(other), "10000"])[0],
            )

    def clawpack(self) -> None:
        """Against Clawpack"""
        compare_with_clawpack(self.bench, self.smooth, self.peer_folder)

    def orders(self) -> None:
        """Time a step over that at order 2, 1e4 cells"""
        for model in ("shallow-water", "euler", "two-layer-shallow-water"):
            second = partial(self._rate, model, 10**4)
            for order in (3, 5):
                higher = partial(second, f"scheme.order={order}")
                self.bench.compare(f"{model}, order {order}", second, higher)

    def models(self) -> None:
        """Each model at 1e4 cells: speed over that at the baseline vector width"""
        for width in ("avx2", "avx512"):
            if not self.bench.has_width(width):
                print(f"  This processor lacks {width}.")
                continue
            for model in SMOOTH_STATES:
                self.bench.compare(
                    f"{model}, {width}",
                    partial(self._rate, model, 10**4, width=width),
                    partial(self._rate, model, 10**4, width="baseline"),
                )

    def twins(self) -> None:
        """A model from its matrix alone: speed over the hand-written one, 1e4 cells"""
        for twin, model in TWINS.items():
            self.bench.compare(
                model, partial(self._rate, twin, 10**4), partial(self._rate, model, 10**4)
            )

    def moments(self) -> None:
        """Many unknowns, under captured"""

        def rate(count: int) -> float:
            text = riemann(MOMENTS, 1000, "h = 1.5, u = 0.25, a1 = -0.25", "h = 1, u = 0.25", 0.02)
            parameters = f"model.parameters={{moments={count}, nu=0.1}}"
            return self.bench.run(text, parameters, "scheme.reconstruction=captured").rate

        self.bench.compare("20 unknowns, over 2e5 updates a second", partial(rate, 18), lambda: 2e5)
        for count in (10, 30, 62):
            label = f"time a cell update, {count} moments over 2"
            self.bench.compare(label, partial(rate, 2), partial(rate, count))

    def tracking(self) -> None:
        """Time a step, tracked over none, 1e4 cells"""
        behind = "tau = 5, u = 3.323013993227, p = 0.481481481481"
        texts = {
            "smooth": self.smooth.text(WATER, 10**4),
            "gas-2": riemann("lagrangian-gas", 10**4, behind, "tau = 8, u = 0, p = 0.1", 0.5),
            "a fan and a shock": riemann(WATER, 10**4, "h = 1.5, q = 1", "h = 1, q = 0.7", 0.1),
        }

        def step_time(text: str, reconstruction: str) -> float:
            summary = self.bench.run(text, f"scheme.reconstruction={reconstruction}").summary
            return float(summary["solve_seconds"] / summary["steps"])

        for name, text in texts.items():
            tracked, plain = (partial(step_time, text, kind) for kind in ("tracked", "none"))
            self.bench.compare(name, tracked, plain, "ms")

    def correction(self) -> None:
        """Time a step, captured over none, 1e4 cells"""
        breaking = 'states = [{ tau = 1, u = "sin(100*pi*x)", p = 1 }]'
        texts = {
            "a conservative model": self.smooth.text("euler", 10**4),
            "smooth gas": self.smooth.text("lagrangian-gas", 10**4),
            "a shock every 100 cells": run_file(
                "lagrangian-gas", 10**4, breaking, 0.05, "periodic"
            ),
        }

        def step_time(text: str, *settings: str) -> float:
            summary = self.bench.run(text, "scheme.cfl=0.5", *settings).summary
            return float(summary["solve_seconds"] / summary["steps"])

        for (name, text), alpha in product(texts.items(), (1, 2)):
            captured, plain = (
                partial(step_time, text, f"scheme.alpha={alpha}", f"scheme.reconstruction={kind}")
                for kind in ("captured", "none")
            )
            self.bench.compare(f"{name}, alpha {alpha}", captured, plain, "ms")

    def viscosity(self) -> None:
        """Time of a run, viscous-profile over segments, 1e3 cells"""
        plasma, heat = "two-temperature-gas", "e1 = 2.5, e2 = 1.5"
        behind = "tau = 5, u = 3.323013993227, p = 0.481481481481"
        physical = ["model.viscosity=[[0,0,0],[0,1,0],[0,0,0]]", 'model.dissipation=[0,0,"u_x^2"]']
        streams = [f"tau = 1, u = {u}, {heat}" for u in (2.5, -2.5)]
        ripples = [f'tau = "1 + 0.2*sin(20*x)", u = {u}, {heat}' for u in (1.5, -1.5)]
        cases = {
            "gas-2": (
                riemann("lagrangian-gas", 1000, behind, "tau = 8, u = 0, p = 0.1", 0.5),
                physical,
            ),
            "two temperatures, two shocks": (
                riemann(plasma, 1000, streams[0], streams[1], 0.1),
                [],
            ),
            "two temperatures, two shocks that cross ripples": (
                riemann(plasma, 1000, ripples[0], ripples[1], 0.1),
                [],
            ),
        }

        def seconds(text: str, *settings: str) -> float:
            return float(self.bench.run(text, *settings).summary["solve_seconds"])

        for name, (text, keys) in cases.items():
            viscous, plain = (
                partial(seconds, text, *keys),
                partial(seconds, text, "model.path=segments"),
            )
            self.bench.compare(name, viscous, plain, "ms")

    def parallel(self) -> None:
        """Speed over one thread"""

        def over_one(label: str, cells: int, threads: int = 1, ranks: int = 1) -> None:
            many = partial(self._rate, WATER, cells, threads=threads, ranks=ranks)
            self.bench.compare(
                f"{label}, {cells:.0e} cells", many, partial(self._rate, WATER, cells)
            )

        over_one("two threads", 10**6, threads=2)
        if shutil.which("mpirun"):
            over_one("two ranks", 10**6, ranks=2)
        for cells in (10**3, 10**4, 10**6):
            over_one("the default", cells, threads=0)
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
            try:
                for cells in (10**4, 10**6):
                    over_one("the default, beside a busy process", cells, threads=0)
            finally:
                rival.kill()

    def sources(self) -> None:
        """Time a step with a formula source, over none, 1e4 cells"""
        plain = partial(self._rate, "euler", 10**4)
        gravity = 'source={momentum="-0.1*rho", energy="-0.1*momentum"}'
        self.bench.compare("gravity in euler", plain, partial(plain, gravity))
        self.bench.compare("a drag in euler", plain, partial(plain, 'source.momentum="-0.1*u"'))

    def networks(self) -> None:
        """Reaches of 50 cells"""
        compare_networks(self.bench)

    def plane(self) -> None:
        """Two dimensions"""
        compare_in_plane(self.bench, self.peer_folder)

    def size(self) -> None:
        """Large meshes"""
        self.bench.compare(
            "time a cell update, 1e7 cells over 1e6",
            partial(self._rate, WATER, 10**6),
            partial(self._rate, WATER, 10**7),
        )
        text = self.smooth.until(WATER, 10**7, 1e-7)

        def peak(order: int) -> float:
            formats = 'output.formats=["csv", "netcdf", "html"]'
            return self.bench.run(text, formats, f"scheme.order={order}").peak_bytes

        for order in (2, 5):
            label = f"peak memory, 1e7 cells, order {order}, over 3 states and 64 MB"
            self.bench.compare(label, partial(peak, order), lambda: 3 * 2 * 8 * 1e7 + 64e6, "MB")

    def stopping(self) -> None:
        """The longest processor time from SIGTERM to the exit"""
        print_stopping_times(self.bench)

    def files(self) -> None:
        """Output and start-up"""
        text = self.smooth.until(WATER, 10**6, 1e-7)

        def writing() -> float:
            """The checkpoint that comes with any output is counted too."""
            bare = self.bench.run(text).wall_seconds
            return self.bench.run(text, 'output.formats=["csv"]').wall_seconds - bare

        writing()
        table = np.loadtxt(self.bench.scratch / "out/final.csv", delimiter=",", skiprows=1)

        def saving() -> float:
            start = time.perf_counter()
            np.savetxt(self.bench.scratch / "numpy.csv", table, delimiter=",")
            return time.perf_counter() - start

        self.bench.compare(
            "a CSV of 1e6 cells, numpy.savetxt's time over ours", saving, writing, "ms"
        )
        small = riemann(WATER, 100, "h = 1.5, q = 1", "h = 1, q = 0.7", 0.1)
        self.bench.compare(
            "start to exit at 100 cells, over importing numpy",
            lambda: self.bench.run(small, 'output.formats=["csv", "html"]').wall_seconds,
            lambda: timed([sys.executable, "-c", "import numpy"])[0],
            "ms",
        )


def main() -> None:
    names = [name for name in vars(Sections) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(names)}; default: all")
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--peer", type=Path, help="Clawpack's environment; default: BUILD/clawpack")
    parser.add_argument("--baseline", help="a command that takes CELLS and prints updates a second")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(names):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    build = options.build.resolve()
    if not (build / "tests/fused_loop").exists():
        parser.error(f"{build} holds no test build; run ./quickstart test")

    subprocess.run([build / "bin/engine", "--version"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(build, Path(scratch), options.rounds)
        sections = Sections(bench, options.baseline, options.peer or build / "clawpack")
        for name in options.sections or names:
            section = getattr(sections, name)
            print(section.__doc__, flush=True)
            section()


if __name__ == "__main__":
    main()
