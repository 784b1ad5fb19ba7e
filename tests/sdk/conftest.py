import numpy as np
import pytest


@pytest.fixture
def error_against_jumps():
    """The largest L1 error in an output folder, against constant states between some places."""

    def error(folder, places, states):
        table = np.genfromtxt(folder / "final.csv", delimiter=",", names=True)
        x = table["x"]
        dx = (x[-1] - x[0]) / (len(x) - 1)
        beyond = np.clip((x[:, None] - places) / dx + 0.5, 0, 1)
        return max(
            dx * np.abs(table[name] - values[0] - beyond @ np.diff(values)).sum()
            for name, values in states.items()
        )

    return error
