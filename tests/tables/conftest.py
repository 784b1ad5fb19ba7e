import numpy as np
import pytest

RUN = """
model.name = "lagrangian-gas"
mesh = {{ x_min = 0.0, x_max = 1.0, cells = {cells} }}
initial.file = "table.csv"
time.end = {end}
output = {{ times = [0.0], formats = ["csv"] }}
"""


@pytest.fixture
def run_table(engine, tmp_path):
    """Runs the gas from a table, given as text or bytes, into tmp_path / "out"."""

    def run(table, *arguments, cells=10, end=1e-3, status=0):
        if table is not None:
            content = table if isinstance(table, bytes) else table.encode()
            (tmp_path / "table.csv").write_bytes(content)
        (tmp_path / "run.toml").write_text(RUN.format(cells=cells, end=end))
        return engine("--config", "run.toml", "--output", "out", *arguments, status=status)

    return run


@pytest.fixture
def initial_cells(run_table, tmp_path):
    def run(table, **options):
        run_table(table, **options)
        return np.genfromtxt(tmp_path / "out/frame-0001.csv", delimiter=",", names=True)

    return run
