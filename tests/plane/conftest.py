import pytest
from plane_runs import Runs


@pytest.fixture
def runs(engine, tmp_path, build_dir):
    return Runs(engine, tmp_path, build_dir / "tests/plane")
