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
    """Runs a dict shaped like a run file. Returns the final columns, with parts of the summary."""

    def read(name):
        table = np.genfromtxt(tmp_path / "out" / name, delimiter=",", names=True)
        return {column: table[column] for column in table.dtype.names}

    def run(problem, *flags):
        problem = problem | {"output": {"formats": ["csv"]} | problem.get("output", {})}
        text = "".join(f"{name} = {toml(table)}\n" for name, table in problem.items())
        (tmp_path / "run.toml").write_text(text)
        engine("--config", "run.toml", "--output", "out", "--quiet", *flags)
        summary = json.loads((tmp_path / "out" / "summary.json").read_text())
        warnings = [warning["kind"] for warning in summary["warnings"]]
        return SimpleNamespace(
            **read("final.csv"), summary=summary, warnings=warnings, read=read, text=text
        )

    return run
