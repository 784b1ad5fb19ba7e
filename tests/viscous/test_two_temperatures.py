"""two-temperature-gas against a simulation of its viscous equations."""

import numpy as np
import pytest
from viscous_models import PLASMA, UNEQUAL_PLASMA

SHARES = np.array([[0.9], [0.1]])
GAMMAS = np.array([[1.4], [5 / 3]])
CELLS = 400


def viscous_solution(initial, end, eps, cells):
    """Heun's method on a staggered grid, with u on the edges. The ends keep their velocities."""
    dx = 2 / cells
    edges = np.linspace(-1, 1, cells + 1)
    # Rows: tau, u on the cell's left edge, e1, e2. The last column holds only u.
    state = np.array(initial(edges + dx / 2))
    state[1] = initial(edges)[1]

    def rate(y):
        strain = np.diff(y[1]) / dx
        stress = SHARES * eps * strain - (GAMMAS - 1) * y[2:, :-1] / y[0, :-1]
        change = np.zeros_like(y)
        change[0, :-1] = strain
        change[1, 1:-1] = np.diff(stress[0] + stress[1]) / dx
        change[2:, :-1] = stress * strain
        return change

    steps = int(end / (0.45 * dx**2 / eps)) + 1
    for _ in range(steps):
        first = end / steps * rate(state)
        state += (first + end / steps * rate(state + first)) / 2
    state[1, :-1] = (state[1, :-1] + state[1, 1:]) / 2
    return state[:, :-1].reshape(4, CELLS, -1).mean(axis=2)


def two_streams(x):
    side = (1 + np.sign(np.round(x, 12))) / 2
    return 1 + 0.2 * side, 1.5 - 3 * side, 2.5 - side, 1.5 + 0 * x


def smooth_streams(x):
    return 1 + 0 * x, -1.5 * np.tanh(10 * x), 2.5 + 0 * x, 1.5 + 0 * x


CASES = {
    "riemann": (two_streams, [(1, 1.5, 2.5, 1.5), (1.2, -1.5, 1.5, 1.5)]),
    "smooth": (smooth_streams, [(1, "-1.5*tanh(10*x)", 2.5, 1.5)]),
}
END = 0.25


@pytest.mark.long
@pytest.mark.parametrize(("initial", "states"), CASES.values(), ids=CASES)
def test_the_viscous_equations_converge_to_the_tracked_solution(solve, initial, states):
    def solution(*settings):
        run = solve(UNEQUAL_PLASMA, states, END, CELLS, *settings)
        assert run.summary()["warnings"] == []
        return UNEQUAL_PLASMA.values(run.table())

    ours, segments = solution(), solution("model.path=segments")
    simulated = [viscous_solution(initial, END, 0.02 / k, CELLS * k) for k in (1, 2, 4)]
    errors = [abs(one - ours).mean(axis=1).max() for one in simulated]
    assert errors[1] < 0.6 * errors[0]
    assert errors[2] < 0.6 * errors[1]
    assert abs(simulated[-1] - segments).mean(axis=1).max() > 5 * errors[2]


@pytest.mark.parametrize(("case", "bound"), [("riemann", 1e-9), ("smooth", 7e-4)])
def test_the_total_energy_is_kept(solve, case, bound):
    initial, states = CASES[case]
    left, right = np.array(initial(np.array([-1.0, 1.0]))).T
    work = [u * (0.4 * e1 + 2 / 3 * e2) / tau for tau, u, e1, e2 in (left, right)]
    _, u, e1, e2 = initial(np.linspace(-1, 1, 200001)[1::2])
    expected = 2 * np.mean(e1 + e2 + u**2 / 2) + END * (work[0] - work[1])

    def error(cells):
        run = solve(UNEQUAL_PLASMA, states, END, cells)
        _, u, e1, e2 = UNEQUAL_PLASMA.values(run.table())
        total = 2 * np.mean(e1 + e2 + u**2 / 2)
        # A cell's mean velocity leaves out the kinetic energy of a jump inside it.
        for front in run.summary()["fronts"]:
            part = (front["x"] + 1) * cells / 2 % 1
            total += part * (1 - part) * (front["left"]["u"] - front["right"]["u"]) ** 2 / cells
        return abs(total / expected - 1)

    errors = error(100), error(400)
    assert errors[1] < bound
    assert errors[1] < max(errors[0] / 3, 1e-9)


def test_a_species_without_viscosity_keeps_its_entropy(riemann):
    model = PLASMA.having("parameters.viscosity_share = 1")
    behind = riemann(model, (1, 5, 2.5, 1.5), (1, -5, 2.5, 1.5))["waves"][0]["right"]
    assert behind["tau"] < 0.3
    assert behind["e2"] * behind["tau"] ** (2 / 3) == pytest.approx(1.5, rel=1e-9)
