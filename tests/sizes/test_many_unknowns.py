"""Models with up to 64 unknowns, and with their number from a parameter."""

import numpy as np
import pytest
from numpy.polynomial import legendre
from problems import Named, Problem
from scipy.linalg import expm
from scipy.special import erfc

PERIODIC = ("periodic", "periodic")


def moments(count, **parameters):
    return Named("shallow-water-moments", (), {"moments": count, "g": 1, **parameters})


def velocities(result, count):
    return np.array([result.columns[name] for name in ["u", *(f"a{i + 1}" for i in range(count))]])


@pytest.mark.parametrize("count", [1, 2, 7, 62])
def test_friction_is_the_galerkin_form_of_diffusion_with_slip(solve, count):
    nu, slip, depth, end = 0.02, 0.3, 2.0, 1.0
    nodes, weights = legendre.leggauss(count + 2)
    slopes = np.array([legendre.Legendre.basis(i).deriv()(nodes) for i in range(count + 1)])
    stiffness = 2 * (slopes * weights) @ slopes.T
    rates = -nu / depth * np.arange(1, 2 * count + 2, 2)[:, None] * (1 / slip + stiffness / depth)
    start = np.array([1, -0.4] + [0] * (count - 1))
    state = {"h": depth, "u": 1, "a1": -0.4}
    problem = Problem(
        moments(count, nu=nu, slip_length=slip), [state], [], end, 3, (0, 0.1), PERIODIC
    )
    assert velocities(solve(problem), count)[:, 0] == pytest.approx(
        expm(end * rates) @ start, abs=1e-5 if count < 10 else 2e-4
    )


def test_without_shear_a_dam_break_is_stokers(solve):
    states = [{"h": 2, "u": 0}, {"h": 1, "u": 0}]
    result = solve(Problem(moments(20, g=9.81), states, [0.5], 0.08, 100))
    assert result.columns["h"][55:75] == pytest.approx(1.4538408924, abs=2e-3)
    assert result.columns["h"].mean() == pytest.approx(1.5, abs=1e-12)
    assert not velocities(result, 20)[1:].any()


@pytest.mark.long
def test_the_solution_converges_in_the_number_of_moments(solve):
    state = {"h": "1 + 0.3*sin(2*pi*x)", "u": 0.25, "a1": -0.25}
    u = {
        count: solve(
            Problem(moments(count, nu=0.1), [state], [], 0.3, 40, boundary=PERIODIC)
        ).columns["u"]
        for count in (2, 4, 10, 20, 30)
    }
    errors = [np.abs(u[count] - u[20]).max() for count in (2, 4, 10, 30)]
    assert errors[0] > 3 * errors[1] > 6 * errors[2]
    assert errors[2] < 1e-4
    # The edge solver of the largest model diffuses more. The mesh's own error is 2e-3.
    assert errors[3] < 3e-4


@pytest.mark.long
def test_many_moments_survive_a_viscous_dam_break_between_walls(solve):
    states = [{"h": 1.5, "u": 0.25, "a1": -0.25}, {"h": 1, "u": 0.25, "a1": -0.25}]
    problem = Problem(moments(30, nu=0.1), states, [0.5], 0.2, 100, boundary=("wall", "wall"))
    assert solve(problem).columns["h"].mean() == pytest.approx(1.25, abs=1e-12)


@pytest.mark.parametrize(("count", "cause"), [(63, "62"), (0, "1"), (2.5, "whole number")])
def test_a_size_past_the_limit_is_refused_with_its_place(solve, count, cause):
    message = solve(Problem(moments(count), [{"h": 1, "u": 0}], [], 0.1, 10), status=2)
    assert "run.toml:1: model.parameters.moments" in message
    assert cause in message


def test_a_moment_past_the_size_is_refused(solve):
    assert "a3" in solve(Problem(moments(2), [{"h": 1, "u": 0, "a3": 1}], [], 0.1, 10), status=2)


@pytest.mark.long
def test_forty_moments_from_a_matrix_give_free_streaming(solve):
    """Without collisions, the molecules of each side fly on with Maxwell's velocities."""
    still = {"u": 0, "theta": 1} | {f"f{k}": 0 for k in range(3, 40)}
    states = [still | {"rho": 1.5}, still | {"rho": 1}]
    result = solve(Problem(Named("many-moments"), states, [0.0], 0.1, 60, (-0.75, 0.75)))
    exact = 1 + 0.25 * erfc(result.columns["x"] / (0.1 * np.sqrt(2)))
    assert np.abs(result.columns["rho"] - exact).mean() < 4e-3
