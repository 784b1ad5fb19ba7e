"""The comparisons with Clawpack, which pip installs in a scratch environment."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from cases import SmoothCases, steps_for
from measure import Bench, printed

VERSION, FLAGS = "5.14.0", "-O3 -march=native -funroll-loops -ffast-math"
LOOP = Path(__file__).with_name("clawpack_loop.py")


def install(folder: Path) -> Path | None:
    """The Python that has Clawpack, or None."""
    python = folder / "bin/python"
    probe = [str(python), "-c", "import numpy, clawpack.riemann"]
    if python.exists() and subprocess.run(probe, capture_output=True, check=False).returncode == 0:
        return python
    print(f"  Installing Clawpack {VERSION} in {folder}; this takes a few minutes.", flush=True)
    pip = [str(python), "-m", "pip", "install", "--no-cache-dir", "numpy", f"clawpack=={VERSION}"]
    for command in ([sys.executable, "-m", "venv", str(folder)], pip, probe):
        done = subprocess.run(
            command, env=os.environ | {"FFLAGS": FLAGS}, capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            cause = (done.stdout + done.stderr).strip().splitlines()[-1:]
            print("  Clawpack cannot be installed (it needs gfortran and python3-venv):", *cause)
            return None
    return python


def compare_with_clawpack(bench: Bench, smooth: SmoothCases, folder: Path) -> None:
    python = install(folder)
    if python is None:
        return

    def our_rate(cells: int, width: str = "") -> float:
        return bench.run(smooth.text("shallow-water", cells), width=width).rate

    def their_rate(cells: int) -> float:
        return printed([python, LOOP, str(cells), str(steps_for(cells, 1e7))])[0]

    for cells in (10**3, 10**4, 10**6):
        label = f"shallow water, {cells:.0e} cells, speed over Clawpack's"
        bench.compare(label, partial(our_rate, cells), partial(their_rate, cells))
    if bench.has_width("avx512"):
        label = "the same at 1e+04 cells, with only avx2 on our side"
        bench.compare(label, partial(our_rate, 10**4, "avx2"), partial(their_rate, 10**4))
