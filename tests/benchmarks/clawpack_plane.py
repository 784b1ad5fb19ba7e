"""Times PyClaw's dimensionally split solvers on the smooth waves of plane.py.

clawpack_plane.py MODEL SIDE END    prints cell updates a second
"""

import importlib
import logging
import os
import sys
import tempfile
import time

import numpy as np


def rate(model: str, side: int, end: float) -> float:
    pyclaw = importlib.import_module("clawpack.pyclaw")
    riemann = importlib.import_module("clawpack.riemann")
    logging.disable()
    is_gas = model == "euler"
    solver = pyclaw.ClawSolver2D(
        riemann.euler_4wave_2D if is_gas else riemann.shallow_roe_with_efix_2D
    )
    solver.dimensional_split = True
    solver.limiters = pyclaw.limiters.tvd.MC
    solver.all_bcs = pyclaw.BC.periodic
    solver.cfl_desired, solver.dt_initial = 0.9, 0.2 / side
    domain = pyclaw.Domain([0.0, 0.0], [1.0, 1.0], [side, side])
    state = pyclaw.State(domain, 4 if is_gas else 3)
    state.problem_data.update({"gamma": 1.4} if is_gas else {"grav": 9.81})
    wave = 0.1 * np.sin(2 * np.pi * sum(state.grid.p_centers))
    mass, u = 1 + wave, wave if is_gas else 1
    state.q[:3] = mass, mass * u, mass * 0.5
    if is_gas:
        state.q[3] = 2.5 + mass * (u**2 + 0.25) / 2
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    solver.dt = solver.dt_initial

    start = time.perf_counter()
    steps = solver.evolve_to_time(solution, end)["numsteps"]
    return float(side**2 * steps / (time.perf_counter() - start))


if __name__ == "__main__":
    # Importing PyClaw starts a log in the working directory.
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(rate(sys.argv[1], int(sys.argv[2]), float(sys.argv[3])))
