import json

import pytest
from support.runs import run  # noqa: F401


@pytest.fixture
def solve(run):  # noqa: F811
    """Runs a model from these states, and gives the run."""

    def solve_it(model, states, end, cells, *settings, **options):
        run.file.write_text(model.run_file(states, end, cells))
        run.process = run(*settings, **options)
        return run

    return solve_it


@pytest.fixture
def riemann(engine, tmp_path):
    """The break between two states, as `engine riemann` prints it."""

    def solve_it(model, left, right, **options):
        (tmp_path / "break.toml").write_text(model.run_file([list(left), list(right)]))
        result = engine("riemann", "--config", "break.toml", "--json", **options)
        return json.loads(result.stdout)["breaks"][0] | {"messages": result.stderr}

    return solve_it


@pytest.fixture
def fixtures(build_dir):
    return build_dir / "tests/viscous"
