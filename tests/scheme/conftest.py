import pytest
from problems import Result


@pytest.fixture
def launch(engine, tmp_path):
    """Runs a problem into tmp_path / "out", and returns the finished process."""

    def run(problem, *arguments, **options):
        (tmp_path / "run.toml").write_text(problem.text())
        return engine("--config", "run.toml", "--output", "out", "--quiet", *arguments, **options)

    return run


@pytest.fixture
def solve(launch, tmp_path):
    def run(problem, *arguments, **options):
        launch(problem, *arguments, **options)
        return Result(problem, tmp_path / "out")

    return run


@pytest.fixture
def track(solve):
    """Solves with the default reconstruction, and checks that it costs few more steps than none."""

    def run(problem):
        result = solve(problem)
        plain = solve(problem.using(reconstruction="none")).steps
        assert result.steps <= max(1.25 * plain, plain + 10)
        return result

    return run
