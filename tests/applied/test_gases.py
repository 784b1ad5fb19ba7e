"""`euler` and `kapila`, against Riemann solutions that are worked out here."""

from dataclasses import dataclass

import numpy as np
import pytest
from c_boundary import Model
from problems import Named, Problem, averages, order_of
from scipy.integrate import quad
from scipy.optimize import brentq

EULER, KAPILA = (
    Named("euler", ("rho", "u", "p")),
    Named("kapila", ("alpha", "rho1", "rho2", "u", "p")),
)
AIR, WATER = (1.4, 0.0), (4.4, 6e8)


@dataclass
class Fluid:
    """A mixture of stiffened gases. Each part is its volume fraction, density, gamma and pi."""

    parts: list
    u: float
    p: float

    def volumes(self, p):
        """Of the parts behind a wave to the pressure p, in a unit of mass."""
        alpha, rho, gamma, pi = np.transpose(self.parts)
        ratio, mu = (p + pi) / (self.p + pi), (gamma - 1) / (gamma + 1)
        swelling = (mu * ratio + 1) / (ratio + mu) if p > self.p else ratio ** (-1 / gamma)
        return alpha * swelling / (alpha @ rho)

    def push(self, p):
        if p > self.p:
            return np.sqrt((p - self.p) * max(sum(self.volumes(self.p) - self.volumes(p)), 0))
        _, _, gamma, pi = np.transpose(self.parts)

        def integrand(log_p):
            at = np.exp(log_p)
            return at * np.sqrt(sum(self.volumes(at) / (gamma * (at + pi))))

        return quad(integrand, np.log(self.p), np.log(p), epsabs=0, epsrel=1e-11)[0]


def middle(left, right):
    """The pressure and the velocity between the waves, or None in a vacuum."""

    def mismatch(log_p):
        return left.push(np.exp(log_p)) + right.push(np.exp(log_p)) + right.u - left.u

    low = np.log(1e-4 * min(left.p, right.p))
    if mismatch(low) > 0:
        return None
    p = np.exp(brentq(mismatch, low, 60, xtol=1e-13))
    return p, left.u - left.push(p)


def gas(rho, u, p):
    return Fluid([(1, rho, *AIR)], u, p)


def mixture(alpha, rho1, rho2, u, p):
    return Fluid([(alpha, rho1, *AIR), (1 - alpha, rho2, *WATER)], u, p)


def random_gas(rng):
    return (
        10 ** rng.uniform(-1.5, 1.5),
        rng.normal() * 10 ** rng.uniform(-1, 2),
        10 ** rng.uniform(-3, 3),
    )


def random_mixture(rng):
    alpha = 1 / (1 + 10 ** rng.uniform(-6, 6))
    return (
        alpha,
        rng.uniform(1, 50),
        1000,
        rng.normal() * 10 ** rng.uniform(-1, 3),
        10 ** rng.uniform(5, 9),
    )


@pytest.mark.parametrize(
    ("name", "fluid", "draw"), [("euler", gas, random_gas), ("kapila", mixture, random_mixture)]
)
def test_random_riemann_problems_have_their_exact_waves(trials, name, fluid, draw):
    model, rng, solved = Model(name), np.random.default_rng(3), 0
    for _ in range(trials(40)):
        values = draw(rng), draw(rng)
        sides = [fluid(*side) for side in values]
        if (exact := middle(*sides)) is None:
            continue
        outcome, waves = model.riemann(*(model.vector("from_set", 0, side) for side in values))
        assert outcome == "solved"
        solved += 1
        assert waves[1].speeds[0] == pytest.approx(exact[1], rel=1e-7, abs=1e-7)
        for wave, side, inner in zip(
            waves[::2], sides, (waves[1].left, waves[1].right), strict=True
        ):
            volumes = side.volumes(exact[0])
            assert sum(inner[: len(volumes)]) == pytest.approx(1 / sum(volumes), rel=1e-7)
            if name == "kapila":
                assert inner[4] == pytest.approx(volumes[0] / sum(volumes), rel=1e-7)
            assert wave.kind == ("shock" if exact[0] > side.p else "fan")
            if wave.kind == "fan":
                speed = np.dot(wave.speeds, (0.3, 0.7))
                speeds = model.block("eigenvalues", np.c_[model.fan(wave, speed)])
                assert speeds[wave.family, 0] == pytest.approx(
                    speed, abs=1e-7 * np.abs(speeds).max()
                )
            else:
                jump = wave.right - wave.left
                integral = model.vector("flux", wave.right) - model.vector("flux", wave.left)
                if name == "kapila":
                    integral = model.vector("path_integral", wave.left, wave.right)
                size = (np.abs(wave.left) + np.abs(wave.right)) * abs(wave.speeds[0])
                assert np.all(
                    np.abs(integral - wave.speeds[0] * jump) < 1e-8 * (size + np.abs(integral))
                )
    assert solved >= trials(40) // 2


@pytest.mark.parametrize(
    ("name", "values"), [("euler", (1, 7, 1)), ("kapila", (0.01, 1, 1000, 100, 1e5))]
)
def test_a_vacuum_is_named(name, values):
    model = Model(name)
    right = model.vector("from_set", 0, values)
    assert model.riemann(model.vector("reflect", right), right)[0] == "vacuum"


def test_water_against_air_has_the_pure_fluids_middle_state_and_no_undershoot(solve):
    water, air = (1e-10, 50, 1000, 0, 1e9), (1 - 1e-10, 50, 1000, 0, 1e5)
    p, u = middle(Fluid([(1, 1000, *WATER)], 0, 1e9), gas(50, 0, 1e5))
    model = Model("kapila")
    _, (_, contact, _) = model.riemann(*(model.vector("from_set", 0, s) for s in (water, air)))
    pressure = model.block("derive", np.c_[contact.right])[-1, 0]
    assert (contact.speeds[0], pressure) == pytest.approx((u, p), rel=1e-6)

    result = solve(Problem(KAPILA, [water, air], [0.7], 2.4e-4, 200))
    contact, shock = result.fronts
    assert (contact["speed"], shock["left"]["p"]) == pytest.approx((u, p), rel=1e-6)
    assert result.columns["p"].min() > (1 - 1e-6) * 1e5


def test_a_shock_in_a_mixture_is_tracked_on_each_fluids_hugoniot(solve):
    stream = (0.3, 1.2, 1000, 200, 1e5)
    p, _ = middle(mixture(*stream), mixture(0.3, 1.2, 1000, -200, 1e5))
    volumes = mixture(*stream).volumes(p)
    result = solve(Problem(KAPILA, [stream], [], 1e-3, 50, boundary=("open", "wall"))).columns
    assert result["p"][-15:] == pytest.approx(p, rel=1e-8)
    assert result["alpha"][-15:] == pytest.approx(volumes[0] / sum(volumes), rel=1e-8)


@pytest.mark.parametrize("reconstruction", ["none", "tracked"])
def test_an_interface_carries_no_false_wave(solve, reconstruction):
    states = [(1e-6, 1, 1000, 100, 1e5), (1 - 1e-6, 1, 1000, 100, 1e5)]
    problem = Problem(KAPILA, states, [0.303], 2e-3, 50).using(reconstruction=reconstruction)
    result = solve(problem).columns
    assert result["p"] == pytest.approx(1e5, rel=1e-8)
    assert result["u"] == pytest.approx(100, rel=1e-8)


def test_random_mixtures_between_walls_keep_their_masses_and_energy(solve, trials):
    rng, model = np.random.default_rng(5), Model("kapila")
    for _ in range(trials(10)):
        states = [(*s[:3], 0, s[4]) for s in (random_mixture(rng), random_mixture(rng))]
        problem = Problem(KAPILA, states, [0.5], 3e-4, 60, boundary=("wall", "wall"))
        result = solve(problem.using(reconstruction="none")).columns
        start = np.mean([model.vector("from_set", 0, state) for state in states], axis=0)
        totals = [result[name].mean() for name in ("m1", "m2", "energy")]
        assert totals == pytest.approx(start[[0, 1, 3]], rel=1e-12)


def test_a_simple_wave_in_a_gas_converges_at_order_two(solve):
    # With gamma = 3, u + c obeys Burgers' equation, and u - c stays constant.
    model, meshes, errors = Named("euler", (), {"gamma": 3}), (50, 100, 200), []
    c = "(1 + 0.1*sin(2*pi*x))"
    state = {"rho": c, "u": f"{c} - 1", "p": f"{c}^3/3"}

    def density(x):
        rho = np.ones_like(x)
        for _ in range(60):
            rho = 1 + 0.1 * np.sin(2 * np.pi * (x - (2 * rho - 1) * 0.3))
        return rho

    for cells in meshes:
        problem = Problem(model, [state], [], 0.3, cells, boundary=("periodic", "periodic"))
        errors.append(
            np.abs(solve(problem).columns["rho"] - averages(density, problem.edges())).mean()
        )
    assert order_of(meshes, errors) > 1.8
