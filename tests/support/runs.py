"""A run file and its output folder, for the tests of the front end."""

import json
import time

import numpy as np
import pytest

# Gas Test 1 of the paper: one shock, whose speed follows from the jump conditions.
SHOCK = """\
[model]
name = "lagrangian-gas"

[mesh]
x_min = 0.0
x_max = 1.0
cells = 40

[initial]
breaks = [0.5]
states = [
  { tau = 2.09836065573770281, u = 2.3046638387921279, p = 1 },
  { tau = 8, u = 0, p = 0.1 },
]

[time]
end = 0.5

[output]
formats = ["csv"]
"""
TAU_BEHIND, TAU_AHEAD = 2.09836065573770281, 8
SHOCK_SPEED = ((1 - 0.1) / (TAU_AHEAD - TAU_BEHIND)) ** 0.5


def shock_tau(cells, t):
    """The exact cell averages of tau in SHOCK."""
    behind = np.clip((0.5 + SHOCK_SPEED * t) * cells - np.arange(cells), 0, 1)
    return TAU_AHEAD + behind * (TAU_BEHIND - TAU_AHEAD)


def as_arguments(settings):
    return [word for setting in settings for word in ("--set", setting)]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def wait_for(path):
    deadline = time.monotonic() + 120
    while not path.exists():
        assert time.monotonic() < deadline, f"{path} never appeared"
        time.sleep(0.001)


class Run:
    def __init__(self, engine, folder):
        self.engine = engine
        self.file = folder / "run.toml"
        self.out = folder / "out"
        self.file.write_text(SHOCK)

    def __call__(self, *settings, flags=(), **options):
        arguments = ["--config", self.file.name, "--output", self.out, *as_arguments(settings)]
        return self.engine(*arguments, *flags, **options)

    def edit(self, old, new):
        text = self.file.read_text()
        assert old in text
        self.file.write_text(text.replace(old, new, 1))

    def table(self, name="final.csv"):
        names = (self.out / name).read_text().partition("\n")[0].split(",")
        values = np.loadtxt(self.out / name, delimiter=",", skiprows=1, ndmin=2)
        return dict(zip(names, values.T, strict=True))

    def summary(self):
        return json.loads((self.out / "summary.json").read_text())


@pytest.fixture
def run(engine, tmp_path):
    return Run(engine, tmp_path)
