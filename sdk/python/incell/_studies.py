"""`compare`, `converge` and `check`, which the package's own `engine` carries out, and `models`."""

from __future__ import annotations

import contextlib
import json
import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from . import _engine
from ._command import ENGINE, call, error_of
from ._errors import InputError, warn
from ._model import Model
from ._problem import Overrides, Problem, Source, without_line
from ._simulation import Folder, folder_of, thread_count

if TYPE_CHECKING:
    import pandas

CHECK_FAILED, RUN_FAILED = 1, 4


def _write_run_file(problem: Problem, work: Path, arrays: Path) -> Path:
    """Mistakes show here, with their place in the user's own input."""
    with problem.described(arrays) as description:
        run = _engine.Run(description, 1, None, False)
    for notice in run.notices():
        warn(without_line(notice))
    file = work / (f"{problem.file.stem}.toml" if problem.file else "run.toml")
    file.write_bytes(run.resolved())
    return file


def _typed(cells: Iterable[str]) -> list[object]:
    """Not every version of pandas reads numbers back to the bit."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return [kind(cell) for cell in cells]
    return list(cells)


def _study(
    command: list[str],
    problem: Problem,
    output: Folder,
    threads: int | None,
    progress: bool | None,
    stem: str | None = None,
) -> pandas.DataFrame:
    import pandas

    with tempfile.TemporaryDirectory() as work:
        folder = folder_of(output) or Path(work)
        options = [f"--config={_write_run_file(problem, Path(work), folder)}", f"--output={folder}"]
        if count := thread_count(threads):
            options.append(f"--threads={count}")
        ended = call([ENGINE, *command, "--quiet", "--json", *options], command[0], progress)
        if ended.returncode not in (0, RUN_FAILED) or not ended.stdout:
            raise error_of(ended)
        table = pandas.read_csv(folder / f"{stem or command[0]}.csv", dtype=str)
    table["warnings"] = table["warnings"].fillna("")
    table = pandas.DataFrame({name: _typed(cells) for name, cells in table.items()})
    said = json.loads(ended.stdout)
    text = said["text"].strip()
    failed = table["status"] == "failed"
    if failed.all():
        ended.stdout = text
        raise error_of(ended)
    if failed.any():
        warn(f"{failed.sum()} of the {len(table)} runs failed:\n{text}")
    for warning in said["warnings"]:
        warn(warning)
    table.attrs["text"] = text
    return table


def compare(
    problem: Source,
    overrides: Overrides = None,
    *,
    paths: Iterable[str] | None = None,
    output: Folder = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pandas.DataFrame:
    """Solves a problem with each reconstruction and order, and gives the rows of compare.csv.

    The arguments are those of `run`. With `output`, the page compare.html is written there.
    `attrs["text"]` holds what the command line prints. With `paths`, such as ["viscous-profile",
    "segments"], the rows are those paths under the problem's scheme, in compare-paths.csv.
    """
    if paths is not None:
        option = "--paths=" + (paths if isinstance(paths, str) else ",".join(map(str, paths)))
        command = ["compare", option]
        return _study(
            command, Problem(problem, overrides), output, threads, progress, "compare-paths"
        )
    return _study(["compare"], Problem(problem, overrides), output, threads, progress)


def converge(
    problem: Source,
    cells: Iterable[int],
    overrides: Overrides = None,
    *,
    output: Folder = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pandas.DataFrame:
    """Solves a problem on meshes of these numbers of `cells`, and gives the rows of converge.csv.

    The other arguments, and the result, are as for `compare`.
    """
    try:
        counts = [float(count) for count in ([] if isinstance(cells, str) else cells)]
    except (TypeError, ValueError):
        counts = []
    if len(counts) < 2 or not all(count >= 1 and count.is_integer() for count in counts):
        raise InputError("cells: give two or more whole numbers, such as [250, 500, 1000]")
    command = ["converge", "--cells=" + ",".join(f"{count:.0f}" for count in counts)]
    coarsest = Problem(problem, overrides).changed({"mesh.cells": min(counts)})
    return _study(command, coarsest, output, threads, progress)


def models() -> pandas.DataFrame:
    """The models that runs can name, over the index `name`, with their variables and defaults."""
    import pandas

    return pandas.DataFrame(_engine.models()).set_index("name")


@dataclass(frozen=True, repr=False, eq=False)
class Check:
    """What `check` found. It is true if no check failed."""

    passed: bool
    table: pandas.DataFrame
    """A row for each check: `path`, `check`, `result` (ok, skipped, warning, FAILED) and `text`."""
    text: str
    """What `engine check` prints."""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.text


def check(
    model: str | os.PathLike[str] | Model,
    problem: Source | None = None,
    overrides: Overrides = None,
    *,
    progress: bool | None = None,
) -> Check:
    """Tests a model against its own equations: a `Model`, a name, or the path of a plugin.

    With a `problem` of that model, it takes that run's parameters and looks near its states.
    """
    import pandas

    if isinstance(model, Model | os.PathLike):
        model = os.path.abspath(model.compile() if isinstance(model, Model) else model)
    if not isinstance(model, str) or model.startswith("-") or "\0" in model:
        raise InputError("give a Model, the name of a model, or the path of a plugin")
    with tempfile.TemporaryDirectory() as work:
        command = [str(ENGINE), "check", "--json", model]
        if problem is not None:
            file = _write_run_file(Problem(problem, overrides), Path(work), Path(work))
            command.append(f"--config={file}")
        ended = call(command, "check", progress)
    if ended.returncode not in (0, CHECK_FAILED):
        raise error_of(ended)
    said = json.loads(ended.stdout)
    return Check(ended.returncode == 0, pandas.DataFrame(said["checks"]), said["text"])
