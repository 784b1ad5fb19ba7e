"""Solves one problem of the suite with PyClaw, and times its Fortran alone.

clawpack_race.py PROBLEM classic|sharpclaw CELLS    prints processor seconds, then each h or rho

SharpClaw's Fortran keeps state, so each run needs a process of its own.
"""

import importlib
import os
import sys
import tempfile
import time
from typing import Any

import numpy as np
from suite import BUMP_DEPTH, BUMP_DISCHARGE, GAMMA, PROBLEMS, Problem

# Clawpack's Roe solver divides by the depth, so dry ground is this wet.
FILM = 1e-12


class Timed:
    """Stands in for a Fortran module, and adds up the time in its stepping routines."""

    def __init__(self, module: Any) -> None:
        self.module, self.seconds = module, 0.0

    def __getattr__(self, name: str) -> Any:
        routine = getattr(self.module, name)
        if name not in ("step1", "flux1"):
            return routine

        def call(*arguments: Any) -> Any:
            before = time.thread_time()
            start = time.thread_time()
            result = routine(*arguments)
            # The clock's own cost is not the peer's.
            self.seconds += (time.thread_time() - start) - (start - before)
            return result

        return call


def make_solver(pyclaw: Any, problem: Problem, method: str, has_bed: bool) -> Any:
    riemann = importlib.import_module("clawpack.riemann")
    waves = riemann.shallow_bathymetry_fwave_1D if has_bed else riemann.shallow_roe_with_efix_1D
    waves = riemann.euler_with_efix_1D if problem.is_gas else waves
    if method == "classic":
        solver = pyclaw.ClawSolver1D(waves)
        solver.limiters, solver.cfl_desired = pyclaw.limiters.tvd.MC, 0.9
    else:
        solver = pyclaw.SharpClawSolver1D(waves)
        solver.time_integrator, solver.cfl_desired, solver.cfl_max = "SSP104", 2.45, 2.5
        # Under -ffast-math the default routine gives NaN at jumps.
        solver.lim_type, solver.char_decomp = (2, 1) if has_bed else (3, 0)
    solver.num_eqn = solver.num_waves = 3 if problem.is_gas else 2
    solver.fwave, solver.max_steps = has_bed, 10**7

    def inflow(_state: Any, _dim: Any, _t: float, q: Any, _aux: Any, ghosts: int) -> None:
        q[0, :ghosts], q[1, :ghosts] = q[0, ghosts], BUMP_DISCHARGE

    def outflow(_state: Any, _dim: Any, _t: float, q: Any, _aux: Any, ghosts: int) -> None:
        q[0, -ghosts:], q[1, -ghosts:] = BUMP_DEPTH, q[1, -ghosts - 1]

    kind = {"open": "extrap", "river": "custom"}.get(problem.boundary, problem.boundary)
    solver.bc_lower[0] = solver.bc_upper[0] = getattr(pyclaw.BC, kind)
    solver.aux_bc_lower[0] = solver.aux_bc_upper[0] = pyclaw.BC.extrap
    solver.user_bc_lower, solver.user_bc_upper = inflow, outflow
    return solver


def main() -> None:
    pyclaw = importlib.import_module("clawpack.pyclaw")
    problem = next(problem for problem in PROBLEMS if problem.key == sys.argv[1])
    cells = problem.initial_cells(int(sys.argv[3]))
    has_bed = not problem.is_gas and bool(cells[2].any())
    solver = make_solver(pyclaw, problem, sys.argv[2], has_bed)

    domain = pyclaw.Domain(pyclaw.Dimension(*problem.domain, cells.shape[1], name="x"))
    state = pyclaw.State(domain, solver.num_eqn, 1 if has_bed else 0)
    state.problem_data.update(
        grav=problem.g, dry_tolerance=FILM, sea_level=0.0, gamma=GAMMA, gamma1=GAMMA - 1
    )
    state.q[:] = cells[: solver.num_eqn]
    state.q[0] = np.maximum(state.q[0], FILM)
    if has_bed:
        state.aux[0] = cells[2]
    solution = pyclaw.Solution(state, domain)
    solver.dt = solver.dt_initial = 1e-3 * problem.end / cells.shape[1]
    solver.setup(solution)
    solver.fmod = timed = Timed(solver.fmod)
    try:
        solver.evolve_to_time(solution, problem.end)
    except Exception:
        state.q[0] = np.nan
    print(timed.seconds, *state.q[0])


if __name__ == "__main__":
    # Importing PyClaw starts a log in the working directory.
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
