"""Harsh seeded problems in every model: strong jumps, thin states, noise, crowds and rough beds.

python3 tests/scheme/harsh_problems.py [--count 72] [--models NAME ...] [--signals]
"""

import argparse
import json
import random
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from problems import Problem, Result, coarsened
from random_problems import FAMILIES, wave

# The variables that may take any positive value.
POSITIVE = ("tau", "p", "p1", "p2", "rho", "rho1", "rho2", "rho_s", "rho_g", "p_s", "p_g")
DEPTHS = {"shallow-water": "eta", "open-channel": "h", "coupled-burgers": "u"}
KINDS = ("strong", "thin", "noise", "crowd", "rough", "long")
MOST_SECONDS = 60
# Below this time, a ratio of times is the noise of the clock.
LEAST_SECONDS = 1e-3


def draw(family, seed):
    rng = random.Random(f"harsh {family.name} {seed}")
    kind = KINDS[seed % len(KINDS)]
    count = rng.randint(12, 60) if kind == "crowd" else rng.randint(2, 5)
    bed = wave(rng, family.bed / 2)
    if kind == "rough":
        bed = f"{family.bed / 2}*sin(1e3*floor({rng.randint(5, 300)}*x))"
    states = []
    for _ in range(count):
        state = family.state(rng)
        decades = {"strong": rng.uniform(0, 2), "thin": rng.choice([0, -2, -4])}.get(kind, 0)
        free = [name for name in state if name in POSITIVE]
        for name in free if kind == "thin" else rng.sample(free, len(free) // 2):
            state[name] *= 10 ** (-decades if name == "tau" and kind == "thin" else decades)
        if depth := DEPTHS.get(family.name):
            state[depth] *= 10**decades
            if "discharge" in state:
                state["discharge"] *= 10**decades
        if kind in ("noise", "long"):
            name = rng.choice(family.wavy)
            ripple = "0.1*sin(1e4*x^2)" if kind == "noise" else wave(rng, 0.1)
            state[name] = f"{state[name]!r}*(1 + {ripple})"
        states.append(state | ({"b": bed} if family.bed else {}))
    ends = rng.choice(["open", "periodic", "wall"] if family.odd else ["open", "periodic"])
    crossings = {"long": 5, "strong": 0.1}.get(kind, 0.5) * rng.uniform(0.3, 1)
    cells = round(10 ** rng.uniform(1, 2.3 if kind == "long" else 3))
    breaks = sorted(rng.uniform(-0.48, 0.48) for _ in range(count - 1))
    return Problem(
        family.model, states, breaks, crossings / family.speed, cells, (-0.5, 0.5), (ends, ends)
    )


@dataclass
class Verdict:
    fault: str = ""
    error: float = 0  # over that of captured, both against captured on a finer mesh
    time: float = 0  # over that of captured


class Judge:
    def __init__(self, build, folder):
        self.folder = Path(folder)
        self.command = [
            Path(build) / "bin/engine",
            "--config",
            "run.toml",
            "--output",
            "out",
            "--quiet",
            "--threads",
            "1",
        ]

    def run(self, problem):
        (self.folder / "run.toml").write_text(problem.text())
        done = subprocess.run(
            self.command, cwd=self.folder, capture_output=True, text=True, timeout=MOST_SECONDS
        )
        if done.returncode:
            raise RuntimeError(done.stderr.partition("\n")[0])
        summary = json.loads((self.folder / "out/summary.json").read_text())
        return Result(problem, self.folder / "out").columns, summary

    def verdict(self, problem):
        captured = problem.using(reconstruction="captured")
        try:
            runs = [self.run(p) for p in (problem, captured, captured.on(4 * problem.cells))]
        except (RuntimeError, subprocess.TimeoutExpired) as failure:
            return Verdict(str(failure))
        tracked, plain, fine = (
            np.transpose([columns[name] for name in problem.model.unknowns]) for columns, _ in runs
        )
        largest = max(np.abs(column).max() for name, column in runs[0][0].items() if name != "x")
        for name, total in runs[0][1]["balance"].items():
            if abs(total["residual"]) > 1e-11 * largest:
                return Verdict(f"the total of {name} is off by {total['residual']}")
        exact = coarsened(fine, problem.cells)
        sizes = np.ptp(exact, axis=0) + 1e-3 * np.abs(exact).max()
        errors = [(np.abs(u - exact).mean(axis=0) / sizes).sum() + 1e-9 for u in (tracked, plain)]
        times = [max(summary["solve_seconds"], LEAST_SECONDS) for _, summary in runs]
        return Verdict(error=errors[0] / errors[1], time=times[0] / times[1])

    def seconds_to_stop(self, problem, delay):
        (self.folder / "run.toml").write_text(replace(problem, end=1e4 * problem.end).text())
        with subprocess.Popen(
            self.command, cwd=self.folder, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL
        ) as engine:
            time.sleep(delay)
            engine.send_signal(signal.SIGINT)
            sent = time.monotonic()
        return time.monotonic() - sent


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[2] / "build")
    parser.add_argument("--count", type=int, default=72, help="problems for each model")
    parser.add_argument("--models", nargs="+", default=[f.name for f in FAMILIES])
    parser.add_argument("--signals", action="store_true", help="time the answer to SIGINT instead")
    options = parser.parse_args()
    families = [family for family in FAMILIES if family.name in options.models]
    problems = {
        f"{f.name} {seed}": draw(f, seed) for f in families for seed in range(options.count)
    }
    with tempfile.TemporaryDirectory() as folder:
        judge = Judge(options.build.resolve(), folder)
        if options.signals:
            waits = [judge.seconds_to_stop(problem, 0.05) for problem in problems.values()]
            print(f"SIGINT was answered within {max(waits):.2f} s")
            return
        verdicts = []
        for name, problem in problems.items():
            verdicts.append(verdict := judge.verdict(problem))
            if verdict.fault or verdict.error > 1.5 or verdict.time > 20:
                print(f"{name}, {problem.cells} cells: {verdict}", flush=True)
    errors, times = np.transpose([(v.error, v.time) for v in verdicts if not v.fault])
    print(f"{len(verdicts)} problems, {len(verdicts) - len(errors)} faults")
    print(f"error over captured: median {np.median(errors):.2f}, {(errors > 1.5).sum()} above 1.5")
    print(f"time over captured: median {np.median(times):.1f}, largest {times.max():.0f}")


if __name__ == "__main__":
    main()
