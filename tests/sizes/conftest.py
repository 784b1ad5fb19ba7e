import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "scheme"))
from problems import Result


@pytest.fixture
def plugins(build_dir):
    return {"INCELL_PLUGIN_PATH": str(build_dir / "tests/sizes")}


@pytest.fixture
def solve(engine, plugins, tmp_path):
    """Runs a problem. With a status other than 0, returns the engine's message instead."""

    def run(problem, *arguments, status=0):
        (tmp_path / "run.toml").write_text(problem.text())
        flags = ("--config", "run.toml", "--output", "out", "--quiet", "--threads", 1)
        process = engine(*flags, *arguments, status=status, env=plugins)
        return Result(problem, tmp_path / "out") if status == 0 else process.stderr

    return run
