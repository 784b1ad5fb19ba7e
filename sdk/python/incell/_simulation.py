"""Running a problem, at once or step by step."""

import math
import operator
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

from . import _engine
from ._arrays import Array
from ._cores import cores_kept
from ._errors import EngineError, InputError, RunError, warn
from ._problem import Overrides, Problem, Source, without_line
from ._progress import Progress
from ._result import Run

Folder = str | os.PathLike[str] | None
MOST_THREADS = 2**31 - 1


def thread_count(threads: int | None) -> int:
    """0 lets the engine choose."""
    try:
        if 0 <= (count := operator.index(threads or 0)) <= MOST_THREADS:
            return count
    except TypeError:
        pass
    raise InputError(f"threads: give a positive whole number, not {threads!r}")


def folder_of(output: Folder) -> Path | None:
    if output is None:
        return None
    if not isinstance(output, str | os.PathLike) or not os.fspath(output) or "\0" in str(output):
        raise InputError("output: name a folder")
    return Path(output).absolute()


class Simulation:
    """A run that Python steps. It takes the arguments of `run`, and starts at t = 0.

    >>> simulation = incell.Simulation("dam.toml")
    >>> while simulation.step():
    ...     print(simulation.time, simulation["h"].max())

    Only `advance_to` changes the steps that the command line would take. With `output`, use it in
    a `with` block, which leaves a checkpoint if the run has not ended and frees the folder.
    """

    __module__ = "incell"

    def __init__(
        self,
        problem: Source | Problem,
        overrides: Overrides = None,
        *,
        output: Folder = None,
        restart: bool = False,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> None:
        self._problem = problem if isinstance(problem, Problem) else Problem(problem, overrides)
        self._output = folder_of(output)
        self._progress = progress
        self._lock = threading.RLock()
        self._stops: list[float] = []
        self._frames: list[tuple[float, list[Array]]] = []
        with self._problem.described(self._output) as description, cores_kept():
            self._native: _engine.Run | None = _engine.Run(
                description, thread_count(threads), self._output, bool(restart)
            )
        self._variables = self._run.variables()
        self._frames_seen = self._run.frames() if restart and self._run.time() > 0 else 0
        self._warned: set[str] = set()
        self._keep_due_frame()

    @property
    def time(self) -> float:
        with self._lock:
            return self._run.time()

    @property
    def steps(self) -> int:
        with self._lock:
            return self._run.steps()

    @property
    def has_ended(self) -> bool:
        with self._lock:
            return self._run.has_ended()

    @property
    def x(self) -> Array:
        """The cell centres."""
        with self._lock:
            return self._run.centres()

    @property
    def lumped(self) -> dict[str, float]:
        """The lumped unknowns, now."""
        with self._lock:
            return self._run.lumped()

    def __getitem__(self, variable: str) -> Array:
        """A copy of one variable's cell averages, now."""
        with self._lock:
            return self._run.cells(variable)

    def step(self) -> bool:
        """Takes one step. False if the run had already ended."""
        went_on = self._move(_engine.Run.step)
        if went_on and self.has_ended:
            self.result()
        return went_on

    def advance_to(self, time: float) -> None:
        """Runs to exactly that time, or to the end. Like an output time, it cuts a step short."""
        if not time >= self.time:
            raise InputError(f"cannot go to t = {time}: the run is at t = {self.time}")
        self._stops.append(float(time))
        self._solve(float(time))

    def frames(self) -> Iterator[Self]:
        """Runs on, and yields this simulation at each output time."""
        if self._frames and self.steps == 0:
            yield self
        while self._solve(math.inf, to_frame=True):
            yield self

    def finish(self) -> Run:
        """Runs to the end, and gives the result."""
        self._solve(math.inf)
        return self.result()

    def result(self) -> Run:
        """The frames so far and the present state. Each of the run's warnings is issued once."""
        result = self._collect()
        with self._lock:
            messages = [*map(without_line, self._run.notices())]
            messages += [warning["text"] for warning in result.warnings]
            fresh = [message for message in messages if message not in self._warned]
            self._warned.update(fresh)
        for message in fresh:
            warn(message)
        return result

    def close(self) -> None:
        """Ends the run where it is, and frees its memory and its folder."""
        with self._lock:
            native, self._native = self._native, None
            if native is not None:
                native.interrupt()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _run(self) -> _engine.Run:
        if self._native is None:
            raise InputError("this simulation is closed")
        return self._native

    def _present(self) -> tuple[float, list[Array]]:
        return self._run.time(), [self._run.cells(name) for name, _, _ in self._variables]

    def _keep_due_frame(self) -> None:
        if self._run.frames() > self._frames_seen:
            self._frames_seen = self._run.frames()
            self._frames.append(self._present())

    def _move(self, move: Callable[[_engine.Run], bool]) -> bool:
        with self._lock, cores_kept():
            self._keep_due_frame()
            try:
                went_on = move(self._run)
            except EngineError as error:
                error.args = (without_line(str(error)),)
                if isinstance(error, RunError):
                    error.run = self._collect()
                raise
            self._keep_due_frame()
            return went_on

    def _solve(
        self, until: float, to_frame: bool = False, stop: threading.Event | None = None
    ) -> bool:
        """True if it stopped at a frame. The engine returns often, so Python can see Ctrl-C."""
        before = self._frames_seen
        with Progress("t", self._run.end_time(), self._progress) as bar:
            while not (stop and stop.is_set()) and self._move(lambda run: run.advance(until)):
                if to_frame and self._frames_seen > before:
                    return True
                bar.show(self.time)
        return False

    def _collect(self) -> Run:
        with self._lock:
            self._keep_due_frame()
            frames = [*self._frames]
            if not frames or frames[-1][0] < self._run.time():
                frames.append(self._present())
            return Run(self._run, frames, self._problem, self._output, [*self._stops])


def run(
    problem: Source,
    overrides: Overrides = None,
    *,
    output: Folder = None,
    restart: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
) -> Run:
    """Solves a problem.

    Args:
        problem: The path of a run file, or a dict with the same tables. In a dict, `model` may be
            a name or a `Model`, and `initial` and `tables` may hold arrays.
        overrides: Dotted keys and their values, such as `{"mesh.cells": 800}`.
        output: A folder for all that the command line would write. Without it, no file is kept.
        restart: Whether to continue from the checkpoint in `output`.
        threads: How many to use. Results do not depend on it.
        progress: Whether to show a bar. By default, long runs do in a terminal or a notebook.

    Raises:
        InputError, PluginError, RunError, OutputError: With the engine's message.
    """
    with Simulation(
        problem, overrides, output=output, restart=restart, threads=threads, progress=progress
    ) as simulation:
        return simulation.finish()
