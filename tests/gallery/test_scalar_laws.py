"""Runs of scalar laws with non-convex fluxes, against the convex hull."""

import json
import random

import numpy as np
import pytest

CELLS = 300


def buckley_leverett(a):
    return lambda s: s * s / (s * s + a * (1 - s) ** 2)


def wavy(a, b, k, phase):
    return lambda u: u * u * (a + b * u) + np.sin(k * u + phase) / k


def draw(model, rng):
    """The parameters, the flux and the two states."""
    if model == "buckley-leverett":
        a = 10 ** rng.uniform(-1, 1)
        states = [rng.choice([end, rng.random(), rng.random()]) for end in rng.sample([0, 1], 2)]
        return {"a": a}, buckley_leverett(a), states
    given = {name: rng.uniform(-1, 1) for name in "ab"}
    given |= {"k": rng.uniform(1, 12), "phase": rng.uniform(0, 6)}
    return given, wavy(**given), [rng.uniform(-1.5, 1.5), rng.uniform(-1.5, 1.5)]


class Hull:
    """Osher's formula: at x / t = speed, u makes f(u) - speed u least, or greatest if it falls."""

    def __init__(self, flux, left, right):
        self.flux, self.sign = flux, np.sign(right - left)
        self.u = np.linspace(left, right, 20001)
        self.f = flux(self.u)
        self.fastest = np.abs(np.diff(self.f) / np.diff(self.u)).max()

    def state(self, speed):
        k = np.argmin(self.sign * (self.f - speed * self.u))
        near = np.linspace(self.u[max(k - 1, 0)], self.u[min(k + 1, len(self.u) - 1)], 501)
        return near[np.argmin(self.sign * (self.flux(near) - speed * near))]

    def speed_of(self, left, right):
        """Where the solution passes the mean of a jump's two states."""
        slow, fast = -self.fastest, self.fastest
        for _ in range(40):
            speed = (slow + fast) / 2
            is_before = self.sign * (self.state(speed) - (left + right) / 2) < 0
            slow, fast = (speed, fast) if is_before else (slow, speed)
        return speed

    def averages(self, speeds):
        """Between those speeds. u is the derivative of speed u - f(u)."""
        states = np.array([self.state(speed) for speed in speeds])
        return np.diff(speeds * states - self.flux(states)) / np.diff(speeds)


@pytest.mark.parametrize("model", ["buckley-leverett", "wavy"])
def test_random_riemann_problems(engine, build_dir, tmp_path, trials, model):
    rng, name = random.Random(model), "u" if model == "wavy" else "s"
    for _ in range(trials(10)):
        parameters, flux, (left, right) = draw(model, rng)
        hull, place = Hull(flux, left, right), rng.uniform(0.45, 0.55)
        end = 0.4 / hull.fastest
        text = f"""
            model.name = "{model}"
            model.library = "{build_dir}/tests/gallery/{model}.so"
            model.parameters = {{ {", ".join(f"{k} = {v}" for k, v in parameters.items())} }}
            mesh = {{ x_min = 0, x_max = 1, cells = {CELLS} }}
            initial.breaks = [{place}]
            initial.states = [{{ {name} = {left} }}, {{ {name} = {right} }}]
            time.end = {end}
            output.formats = ["csv"]
        """
        (tmp_path / "run.toml").write_text(text)
        engine("--config", "run.toml", "--output", "out")
        cells = np.loadtxt(tmp_path / "out/final.csv", delimiter=",", skiprows=1)[:, 1]
        exact = hull.averages((np.linspace(0, 1, CELLS + 1) - place) / end)
        assert np.abs(cells - exact).mean() <= 1e-4, text

        for front in json.loads((tmp_path / "out/summary.json").read_text())["fronts"]:
            wanted = hull.speed_of(front["left"][name], front["right"][name])
            assert front["speed"] == pytest.approx(wanted, abs=1e-6), text
