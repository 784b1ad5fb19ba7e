import numpy as np
import pytest
from applied_references import BaerNunziato, newton
from problems import Problem, observed_order

GASES = BaerNunziato()
STIFF = BaerNunziato(gamma_s=3, pi_s=3400, gamma_g=1.35)
WATER = BaerNunziato(gamma_s=4.4, pi_s=6e8)
PERIODIC = ("periodic", "periodic")

# The model, the two states, the end, and a guess of the pressures beside the solid contact.
RIEMANN = {
    "shock-tube": (
        GASES,
        (0.4, 1, 0, 1, 0.5, 0, 1),
        (0.8, 2, 0, 2, 1.5, 0, 2),
        0.1,
        (1.4, 1.4, 1.3, 1.3),
    ),
    "large-jump": (
        GASES,
        (0.9, 1, 0.9, 2.5, 1, 0, 1),
        (0.2, 1, 0, 1, 1.2, 1, 2),
        0.1,
        (2, 3, 1.2, 2),
    ),
    "stiff": (
        STIFF,
        (0.2, 1900, 0, 10, 2, 0, 3),
        (0.9, 1950, 0, 1000, 1, 0, 1),
        0.15,
        (800, 190, 2.8, 1.6),
    ),
    "water": (
        WATER,
        (0.3, 1000, 0, 5e7, 1, 0, 2e5),
        (0.6, 1000, 0, 1e5, 1, 0, 1e5),
        2e-4,
        (3e7, 2e7, 1.6e5, 1.5e5),
    ),
}


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("name", RIEMANN)
@pytest.mark.long
def test_pressures_beside_the_solid_contact(solve, name, side):
    model, left, right, end, guess = RIEMANN[name]
    exact = model.beside_contact(left, right, guess)
    states = [left, right] if side > 0 else [model.mirrored(right), model.mirrored(left)]
    problem = Problem(model, states, [0.0], end, 800, domain=(-0.5, 0.5))
    result = solve(problem)
    cell = int((exact[0][2] * end + 0.5) * 800)
    assert not result.fallbacks
    for state, near in zip(exact, (slice(cell - 4, cell), slice(cell + 1, cell + 5)), strict=True):
        for variable, value in ("p_s", state[3]), ("p_g", state[6]):
            assert np.abs(result.columns[variable][::side][near] / value - 1).max() < 2e-3


@pytest.mark.parametrize("slip", [0.4, -0.4, 2.7, -2.7])
def test_a_lone_solid_contact_is_exact_in_subsonic_and_supersonic_gas(solve, slip):
    left = (0.5, 1, 0.3, 2, 1, 0.3 + slip, 1)
    right = GASES.across_contact(left, 0.3)
    result = solve(Problem(GASES, [left, right], [0.33], 0.5, 50)).columns
    for name, before, after in zip(GASES.unknowns, left, right, strict=True):
        assert np.abs(result[name] - np.where(result["x"] < 0.48, before, after)).max() < 1e-10


@pytest.mark.parametrize("scheme", [{}, {"reconstruction": "none"}])
@pytest.mark.parametrize("u", [1, -0.3, 0])
def test_uniform_pressure_and_velocity_stay_uniform(solve, u, scheme):
    model = BaerNunziato(gamma_s=3, pi_s=2)
    outside, slug = (0.1, 10, u, 1, 1, u, 1), ("0.8 + 0.1*sin(30*x)", 12, u, 1, 0.5, u, 1)
    problem = Problem(model, [outside, slug, outside], [0.303, 0.61], 0.6, 101, boundary=PERIODIC)
    result = solve(problem.using(**scheme)).columns
    assert np.ptp(result["alpha_s"]) > 0.6
    for name, value in {"u_s": u, "u_g": u, "p_s": 1, "p_g": 1}.items():
        assert np.abs(result[name] - value).max() < 2e-12


def test_a_bed_under_its_own_stress_stays_at_rest(solve):
    alpha = "(0.4 + 0.2*sin(9*x))"
    state = (alpha, 5, 0, f"1 + 0.5/{alpha}", 1, 0, 1)
    result = solve(Problem(GASES, [state], [], 1.0, 100, boundary=("wall", "wall")))
    assert not result.fronts
    assert max(np.abs(result.columns[name]).max() for name in ("u_s", "u_g")) < 1e-12


def test_a_smooth_volume_fraction_has_order_two_and_no_front(solve):
    state = ("0.5 + 0.2*sin(2*pi*x)", 2, 0.3, "2 + 0.2*cos(2*pi*x)", 1, -0.1, 1)
    order, results = observed_order(solve, Problem(GASES, [state], [], 0.1, boundary=PERIODIC), 100)
    assert order > 1.8
    assert not any(result.fronts or result.fallbacks for result in results)


@pytest.mark.parametrize("scheme", [{}, {"reconstruction": "none"}])
def test_a_closed_tube_keeps_both_masses_and_its_energy(solve, scheme):
    states = [(0.2, 2, 0, 5, 3, 0, 20), (0.9, 1, 0, 1, 1, 0, 1)]
    problem = Problem(GASES, states, [0.403], 0.8, 101, boundary=("wall", "wall"))
    result = solve(problem.using(**scheme)).columns
    energy = (0.403 * (0.2 * 5 + 0.8 * 20) + 0.597) / 0.4
    assert result["mass_s"].mean() == pytest.approx(0.403 * 0.4 + 0.597 * 0.9, rel=1e-13)
    assert result["mass_g"].mean() == pytest.approx(0.403 * 2.4 + 0.597 * 0.1, rel=1e-13)
    assert (result["energy_s"] + result["energy_g"]).mean() == pytest.approx(energy, rel=1e-13)


@pytest.mark.parametrize(
    ("left", "right", "narrow"),
    [
        ((0.2, 50, 0, 50, 10, 0, 50), (0.9, 50, 0, 50, 1, 0, 1), "right"),
        ((0.8, 20, 0, 20, 3, 0, 20), (0.2, 20, 0, 1, 1, 0, 1), "left"),
    ],
)
def test_choked_gas_is_sonic_where_the_contact_is_narrowest(solve, left, right, narrow):
    result = solve(Problem(GASES, [left, right], [0.5], 0.06, 400))
    (front,) = [f for f in result.fronts if f["left"]["alpha_s"] != f["right"]["alpha_s"]]
    state = front[narrow]
    mach = (state["u_g"] - state["u_s"]) / np.sqrt(1.4 * state["p_g"] / state["rho_g"])
    assert mach == pytest.approx(1, abs=0.03)
    assert not result.fallbacks


def test_a_shock_that_stands_inside_the_contact_is_exact(solve):
    left = (0.7, 1, 0.3, 4, 1, 2.3, 1)
    alpha, *solid, rho, u, p = GASES.across_contact(left, 0.6)
    slip = u - 0.3
    ratio = 2.4 / (0.4 + 2 * 1.4 * p / (rho * slip**2))
    behind = (alpha, *solid, rho * ratio, 0.3 + slip / ratio, p + rho * slip**2 * (1 - 1 / ratio))
    right = GASES.across_contact(behind, 0.4)
    result = solve(Problem(GASES, [left, right], [0.33], 0.5, 50)).columns
    for name, before, after in zip(GASES.unknowns, left, right, strict=True):
        assert np.abs(result[name] - np.where(result["x"] < 0.48, before, after)).max() < 1e-9


@pytest.mark.long
def test_water_that_bursts_into_air_has_the_two_fluid_solution(solve):
    water, air = (1000, 0, 1e9), (50, 0, 1e5)
    states = [(1 - 1e-6, *water, 50, 0, 1e9), (1e-6, 1000, 0, 1e5, *air)]
    result = solve(Problem(WATER, states, [0.6], 1.5e-4, 400)).columns

    def velocity(p):
        return WATER.behind(WATER.solid, water, -1, p)[1], WATER.behind(WATER.gas, air, 1, p)[1]

    (pressure,) = newton(lambda p: [np.subtract(*velocity(p[0]))], [1e7])
    interface = 0.6 + 1.5e-4 * velocity(pressure)[0]
    assert result["alpha_s"].mean() == pytest.approx(interface, abs=1e-3)
    assert result["p_g"][int(400 * interface) + 4] == pytest.approx(pressure, rel=0.02)


def test_the_solution_does_not_depend_on_the_units(solve):
    _, left, right, end, _ = RIEMANN["large-jump"]
    density, speed = 1e9, 1e-6
    units = np.array([1, *[density, speed, density * speed**2] * 2])
    plain = solve(Problem(GASES, [left, right], [0.5013], end, 51)).columns
    states = [(units * state).tolist() for state in (left, right)]
    scaled = solve(Problem(GASES, states, [0.5013], end / speed, 51)).columns
    for name, unit in zip(GASES.unknowns, units, strict=True):
        assert np.abs(scaled[name] / unit - plain[name]).max() < 1e-9


def test_a_given_volume_fraction_is_carried_in_without_a_sound(solve):
    stream = {"alpha_s": 0.3, "rho_s": 1900, "u_s": 1, "p_s": 3, "rho_g": 2, "u_g": 1, "p_g": 3}
    problem = Problem(STIFF, [stream], [], 0.4, 50, boundary=({"alpha_s": 0.6}, "open"))
    result = solve(problem).columns
    assert result["alpha_s"] == pytest.approx(np.where(result["x"] < 0.4, 0.6, 0.3), abs=1e-9)
    assert result["p_s"] == pytest.approx(3, abs=1e-8)
    assert result["p_g"] == pytest.approx(3, abs=1e-8)
