import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "scheme"))
from problems import toml


@pytest.fixture
def solve(engine, tmp_path):
    """Runs a dict shaped like a run file. Gives the final columns, or the message of a refusal."""

    def run(problem, *settings, flags=(), status=0, out="out", threads=1):
        problem = problem | {"output": {"formats": ["csv"]} | problem.get("output", {})}
        text = "".join(f"{name} = {toml(table)}\n" for name, table in problem.items())
        (tmp_path / "run.toml").write_text(text)
        options = [word for setting in settings for word in ("--set", setting)]
        options += ["--output", out, "--quiet", "--threads", threads, *flags]
        result = engine("--config", "run.toml", *options, status=status)
        if status != 0:
            return result.stderr
        summary = json.loads((tmp_path / out / "summary.json").read_text())
        table = np.genfromtxt(tmp_path / out / "final.csv", delimiter=",", names=True)
        return SimpleNamespace(
            **{column: table[column] for column in table.dtype.names},
            summary=summary,
            warnings=[warning["kind"] for warning in summary["warnings"]],
        )

    return run


@pytest.fixture
def survey(tmp_path):
    """Writes {x: [(offset, level) or (offset, level, manning), ...]}, and gives the model."""

    def write(sections, **parameters):
        rows = [(x, *point) for x, points in sections.items() for point in points]
        header = ("x", "offset", "level", "manning")[: len(rows[0])]
        lines = [",".join(map(str, row)) for row in (header, *rows)]
        (tmp_path / "sections.csv").write_text("\n".join(lines) + "\n")
        return {"name": "river", "sections": "sections.csv", "parameters": parameters}

    return write
