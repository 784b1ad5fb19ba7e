"""Fixtures for the tests that run the built engine as its users do."""

import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def source_dir():
    return SOURCE


@pytest.fixture(scope="session")
def build_dir():
    return Path(os.environ.get("INCELL_BUILD_DIR", SOURCE / "build")).resolve()


@pytest.fixture(scope="session")
def engine_path(build_dir):
    return build_dir / "bin" / "engine"


@pytest.fixture
def engine(engine_path, tmp_path):
    """Runs the engine in tmp_path, and checks its exit status unless that is None."""

    def run(*arguments, status=0, env=None, cwd=tmp_path, launcher=()):
        result = subprocess.run(
            [*launcher, engine_path, *map(str, arguments)],
            cwd=cwd,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert status is None or result.returncode == status, result.stdout + result.stderr
        return result

    return run
