"""The paper's systems, written again from their equations, and seeded states for them."""

import numpy as np

GAMMA, THETA = 1.4, 0.5
BURGERS, GAS, WATER = "coupled-burgers", "lagrangian-gas", "modified-shallow-water"
PAPER_MODELS = [(BURGERS, "viscous"), (BURGERS, "segments"), (GAS, None), (WATER, None)]
TWINS = {
    "twin-burgers": (BURGERS, "segments"),
    "twin-gas": (GAS, None),
    "twin-water": (WATER, None),
}


def matrix(name, state):
    if name == BURGERS:
        return np.outer(state, [1, 1])
    if name == GAS:
        tau, _, e = state
        p = (GAMMA - 1) * e / tau
        return np.array([[0, -1, 0], [-p / tau, 0, (GAMMA - 1) / tau], [0, p, 0]])
    h, q = state
    return np.array([[0, 1], [q * h - (q / h) ** 2, 2 * q / h]])


def speeds(name, state):
    return np.sort(np.linalg.eigvals(matrix(name, state)).real)


def path_integral(name, path, left, right):
    if name == GAS:
        (p_left, p_right), du = (
            ((GAMMA - 1) * s[2] / s[0] for s in (left, right)),
            right[1] - left[1],
        )
        return np.array([-du, p_right - p_left, (p_left + p_right) / 2 * du])
    if name == WATER:
        (h0, q0), (h1, q1) = left, right
        return np.array([q1 - q0, q1**2 / h1 - q0**2 / h0 + q0 * (h1**2 - h0**2) / 2])
    w0, w1 = sum(left), sum(right)
    if path == "segments":
        return (w1 - w0) * (left + right) / 2
    # The contact adds nothing, a shock its speed times its jump, and a fan the integral on its ray.
    sigma = (w0 + w1) / 2
    if w0 <= w1:
        return right / w1 * sigma * (w1 - w0)
    u = THETA * w0 + (right[0] - THETA * w1) * np.exp((w0 - w1) / sigma)
    return sigma * (right - np.array([u, w0 - u]))


def flux(name, state):
    """Of the conserved combinations."""
    if name == GAS:
        return np.array([-state[1], (GAMMA - 1) * state[2] / state[0]])
    return np.array([sum(state) ** 2 / 2 if name == BURGERS else state[1]])


def states(name, count, seed, spread=0.5):
    """One state a row. Positive unknowns vary by the factor exp(spread) either way."""
    rng = np.random.default_rng(seed)
    values = np.exp(rng.uniform(-spread, spread, (count, 3 if name == GAS else 2)))
    if name == GAS:
        values[:, 1] = rng.uniform(-spread, spread, count)
    return values


def pairs(name, count, seed, spread=0.5):
    return list(
        zip(states(name, count, seed, spread), states(name, count, seed + 1, spread), strict=True)
    )
