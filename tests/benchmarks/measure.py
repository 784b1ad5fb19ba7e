"""Runs the engine and its rivals in turn, and prints ratios with their spread."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Measure = Callable[[], float]


@dataclass
class Run:
    summary: dict[str, Any]
    wall_seconds: float
    peak_bytes: float

    @property
    def rate(self) -> float:
        return float(self.summary["cell_updates_per_second"])


def timed(command: Sequence[str | Path], env: dict[str, str] | None = None) -> tuple[float, float]:
    """Wall seconds and peak resident bytes."""
    start = time.perf_counter()
    process = subprocess.Popen(command, env=os.environ | (env or {}), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, 1024.0 * usage.ru_maxrss


def printed(command: Sequence[str | Path]) -> list[float]:
    """The numbers that a command prints."""
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [float(word) for word in output.split()]


@dataclass
class Bench:
    build: Path
    scratch: Path
    rounds: int

    def has_width(self, width: str) -> bool:
        version = [str(self.build / "bin/engine"), "--version"]
        env = os.environ | {"INCELL_VECTOR_WIDTH": width}
        return subprocess.run(version, env=env, capture_output=True, check=False).returncode == 0

    def run(
        self, text: str, *settings: str, threads: int = 1, ranks: int = 1, width: str = ""
    ) -> Run:
        """`settings` go to --set. With no threads, the engine chooses."""
        config, output = self.scratch / "run.toml", self.scratch / "out"
        config.write_text(text)
        command: list[str | Path] = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command += [self.build / "bin/engine", "--config", config, "--output", output, "--quiet"]
        command += ["--threads", str(threads)] if threads else []
        for setting in settings:
            command += ["--set", setting]
        env = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        if (twins := self.build / "tests/twins").exists():
            env["INCELL_PLUGIN_PATH"] = str(twins)
        wall, peak = timed(command, env | ({"INCELL_VECTOR_WIDTH": width} if width else {}))
        return Run(json.loads((output / "summary.json").read_text()), wall, peak)

    def compare(self, label: str, first: Measure, second: Measure, unit: str = "M/s") -> None:
        """Prints first / second: the median of the rounds, their range, and each side's median."""
        pairs = []
        for turn in range(self.rounds):
            # Whichever runs second may find the processor warmer.
            pairs.append((second(), first())[::-1] if turn % 2 else (first(), second()))
        ratios = [a / b for a, b in pairs]
        factor = {"M/s": 1e-6, "MB": 1e-6, "ms": 1e3}[unit]
        a, b = (factor * statistics.median(side) for side in zip(*pairs, strict=True))
        spread = f"({min(ratios):.2f} to {max(ratios):.2f})"
        print(
            f"  {label:<56}{statistics.median(ratios):8.2f} {spread:<18} {a:.4g} / {b:.4g} {unit}",
            flush=True,
        )
