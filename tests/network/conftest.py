import pytest
from networks import Result, as_text


@pytest.fixture
def solve(engine, tmp_path):
    """Runs a dict shaped like a run file. A failure that is expected gives its message."""

    def run(problem, *flags, status=0, out="out", threads=1, **options):
        problem = problem | {"output": {"formats": ["csv"]} | problem.get("output", {})}
        (tmp_path / "run.toml").write_text(as_text(problem))
        arguments = ("--config", "run.toml", "--output", out, "--threads", threads, *flags)
        ended = engine(*arguments, status=status, **options)
        return Result(tmp_path / out) if status == 0 else ended.stderr

    return run
