"""InCell from Python: runs, sweeps, studies, and models from formulas.

>>> run = incell.run("dam.toml", {"mesh.cells": 800})
>>> run.data["h"].isel(time=-1).plot()

The manual's page is share/doc/incell/docs/python.md, in this package's folder.
"""

from ._cores import cores_kept as _cores_kept

with _cores_kept():
    from . import _engine

from ._errors import EngineError, EngineWarning, InputError, OutputError, PluginError, RunError
from ._model import Model
from ._result import Run
from ._riemann import RiemannSolution, riemann
from ._simulation import Simulation, run
from ._studies import Check, check, compare, converge, models
from ._sweep import sweep

__version__: str = _engine.version()
__all__ = [
    "Check",
    "EngineError",
    "EngineWarning",
    "InputError",
    "Model",
    "OutputError",
    "PluginError",
    "RiemannSolution",
    "Run",
    "RunError",
    "Simulation",
    "check",
    "compare",
    "converge",
    "models",
    "riemann",
    "run",
    "sweep",
]
