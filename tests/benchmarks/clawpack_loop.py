"""Times Clawpack's classic Fortran step on shallow water, with none of PyClaw's work round it.

clawpack_loop.py CELLS STEPS    prints cell updates a second, on a periodic domain
"""

import importlib
import os
import sys
import tempfile
import time
from typing import Any

import numpy as np

GHOSTS, MINMOD, CFL = 2, 1, 0.5


def march(q: Any, steps: int) -> float:
    """Advances q, and returns the seconds spent."""
    step1 = importlib.import_module("clawpack.pyclaw.classic.classic1").step1
    riemann = importlib.import_module("clawpack.riemann").shallow_roe_with_efix_1D
    riemann.cparam.grav = 9.81
    cells = q.shape[1] - 2 * GHOSTS
    aux = np.zeros((0, q.shape[1]), order="F")
    second_order = np.array([1, 2, 0, 0, 0, 0, 0], dtype=np.int32)
    limiters = np.array([MINMOD] * 2, dtype=np.int32)
    solver, dx = riemann.rp1._cpointer, 1 / cells
    dt = CFL * dx / (np.abs(q[1] / q[0]) + np.sqrt(9.81 * q[0])).max()

    start = time.perf_counter()
    for _ in range(steps):
        q[:, :GHOSTS], q[:, -GHOSTS:] = q[:, cells:-GHOSTS], q[:, GHOSTS : 2 * GHOSTS]
        _, reached = step1(GHOSTS, cells, q, aux, dx, dt, second_order, limiters, False, solver)
        dt *= CFL / reached
    return time.perf_counter() - start


def main() -> None:
    cells, steps = map(int, sys.argv[1:])
    x = (np.arange(-GHOSTS, cells + GHOSTS) + 0.5) / cells
    q = np.ones((2, len(x)), order="F")
    q[0] += 0.1 * np.sin(2 * np.pi * x)
    print(cells * steps / march(q, steps))


if __name__ == "__main__":
    # Importing PyClaw starts a log in the working directory.
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
