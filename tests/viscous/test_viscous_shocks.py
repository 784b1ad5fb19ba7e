"""Shocks from viscosities, against jump conditions that are known in other ways."""

import os
import random

import numpy as np
import pytest
import viscous_models as models
from scipy.integrate import solve_ivp
from viscous_models import GAS, PHYSICAL_GAS, gas_shock

AT_REST, PLASMA_AT_REST = (1, 0, 2.5), (1, 0, 2.5, 1.5)
LAYERED = (0.8, 0, 0.2, 0)
# Model, left state, speed and right state. Each was found by a separate program, and agrees with
# a simulation of the viscous equations.
REFERENCE_SHOCKS = [
    (PHYSICAL_GAS, AT_REST, -2, (0.4583333333, -1.083333333, 3.628472222)),
    (PHYSICAL_GAS, AT_REST, -6, (0.1990740741, -4.805555556, 14.84760802)),
    (models.LAPLACIAN_GAS, AT_REST, -2, (0.4429941534, -1.114011693, 3.574988718)),
    (models.LAPLACIAN_GAS, AT_REST, -6, (0.1400455711, -5.159726573, 11.18906675)),
    (models.PLASMA, PLASMA_AT_REST, -4, (0.3653187753, -2.538724899, 4.578262385, 3.913662120)),
    (models.UNEQUAL_PLASMA, PLASMA_AT_REST, -4,
     (0.3495937177, -2.601625129, 5.447968155, 3.237071066)),
    (models.BRAGINSKII_PLASMA, PLASMA_AT_REST, -4,
     (0.3550483839, -2.579806465, 5.141805206, 3.475798723)),
    (models.WATER, (1, 1), -0.45, (1.776350145, 0.6506424348)),
    (models.WATER, (2, 5), 4, (1.010848927, 1.043395706)),
    (models.LAYERS, (0.5, 0, 0.5, 0), -4,
     (0.8505214654, -1.402085862, 0.6519112011, -0.6076448044)),
    (models.LAYERS, LAYERED, -1.15, (0.6615031580, 0.1592713683, 0.3070782285, -0.1231399628)),
    (models.SHEARED_LAYERS, LAYERED, -1.15,
     (0.6614051495, 0.1593840781, 0.3071433266, -0.1232148256)),
]  # fmt: skip


def error_of_lone_shock(solve, model, left, speed, right):
    """Relative to each unknown's size, after the shock has crossed 10.3 cells."""
    cells, place = 40, np.sign(speed) * 0.515
    run = solve(model, [left, right], place / speed, cells)
    summary = run.summary()
    assert summary["warnings"] == []
    front = min(summary["fronts"], key=lambda one: abs(one["x"] - place))
    share = np.clip((place + 1) * cells / 2 - np.arange(cells), 0, 1)
    exact = np.outer(left, share) + np.outer(right, 1 - share)
    errors = abs(model.values(run.table()) - exact).max(axis=1) / abs(exact).max(axis=1)
    return max(*errors, abs(front["speed"] / speed - 1))


@pytest.mark.parametrize("shock", REFERENCE_SHOCKS, ids=lambda shock: shock[0].name)
def test_a_reference_shock_is_tracked(solve, shock):
    assert error_of_lone_shock(solve, *shock) < 1e-8


@pytest.mark.parametrize("reconstruction", ["roe", "exact"])
@pytest.mark.parametrize("number", [3, 5])
def test_the_papers_reconstructions_keep_a_reference_shock(solve, reconstruction, number):
    model, left, speed, right = REFERENCE_SHOCKS[number]
    run = solve(model, [left, right], -0.515 / speed, 40, f"scheme.reconstruction={reconstruction}")
    share = np.clip(9.7 - np.arange(40), 0, 1)
    exact = np.outer(left, share) + np.outer(right, 1 - share)
    assert abs(model.values(run.table()) - exact).max() < 1e-7


@pytest.mark.parametrize("mach", [1.0002, 1.01, 1.5, 3, 10, 30, 100])
def test_physical_viscosity_gives_rankine_and_hugoniot(riemann, solve, mach):
    speed, behind = gas_shock(mach)
    # Two such shocks part, so the solver has to find the state between them.
    found = riemann(PHYSICAL_GAS, AT_REST, (1, 2 * behind[1], 2.5))
    first, last = found["waves"][0], found["waves"][-1]
    assert "warning" not in found["messages"]
    assert GAS.values(first["right"]) == pytest.approx(behind, rel=1e-9)
    assert GAS.values(last["left"]) == pytest.approx(behind, rel=1e-9)
    assert (first["speed"], last["speed"]) == pytest.approx((speed, -speed), rel=1e-9)
    # Two equal species are that gas, in a model that has no closed form to confirm.
    twins = models.PLASMA.having("parameters.gamma2 = 1.4")
    first = riemann(twins, (1, 0, 1, 1.5), (1, 2 * behind[1], 1, 1.5))["waves"][0]
    tau, u, e1, e2 = twins.values(first["right"])
    assert (first["speed"], tau, u, e1 + e2) == pytest.approx((speed, *behind), rel=1e-9)
    if mach > 1.001:
        assert error_of_lone_shock(solve, PHYSICAL_GAS, AT_REST, speed, behind) < 1e-8


def test_heating_moves_the_shock_of_one_equation(solve, fixtures):
    """With u_xx + u_x^2 on the right of Burgers' equation, it is exp(u) that is conserved."""
    heated = models.Model("backward", ("u",), f'search = "{fixtures}"').viscous([[1]], ["u_x^2"])
    assert error_of_lone_shock(solve, heated, (2,), 1 / np.tanh(1), (0,)) < 1e-9


def test_a_closed_form_that_the_profiles_confirm_stays_exact(run, source_dir):
    """Its shocks are conservative, in phases whose densities differ by a factor of 1000."""
    run.file.write_text(
        (source_dir / "plugins/baer-nunziato/examples/stiff-solid.toml").read_text()
    )
    run(
        "mesh.cells=50",
        f"model.viscosity={models.diagonal(*[1] * 7)}",
        "model.path=viscous-profile",
    )
    assert run.summary()["warnings"] == []
    assert max(norms["l1"] for norms in run.summary()["errors"].values()) < 1e-9


def largest_difference(run, first, second):
    tables = [(run(*settings), run.table())[1] for settings in (first, second)]
    assert run.summary()["warnings"] == []
    return max(abs(tables[0][name] - tables[1][name]).max() for name in tables[1])


def test_gas_2_has_its_physical_solution(run, source_dir):
    run.file.write_text((source_dir / "plugins/lagrangian-gas/examples/gas-2.toml").read_text())
    viscous = ["model.viscosity=[[0,0,0],[0,1,0],[0,0,0]]", 'model.dissipation=[0,0,"u_x^2"]']
    assert largest_difference(run, [], viscous) < 1e-8
    assert max(norms["linf"] for norms in run.summary()["errors"].values()) < 1e-8


@pytest.mark.parametrize("test", [2, 3])
@pytest.mark.parametrize("theta", [0.5, 0.1])
def test_burgers_from_its_matrix_and_viscosity_alone(run, source_dir, fixtures, test, theta):
    example = source_dir / f"plugins/coupled-burgers/examples/burgers-{test}.toml"
    run.file.write_text(example.read_text().replace('path = "viscous"', ""))
    by_hand = [f"model.parameters.theta={theta}", "mesh.cells=200"]
    bare = [*by_hand, "model.name=bare-burgers", f"model.search={fixtures}"]
    assert largest_difference(run, by_hand, bare) < 1e-9


def test_shocks_keep_their_profiles_through_collisions_and_reflections(run):
    states = [(1, 2, 2.5), (1, 0, 2.5), (1.5, -1, 2)]
    run.file.write_text(GAS.run_file(states, 0.7, 100).replace("[0.0, 0.0]", "[-0.3, 0.4]"))
    viscous = ["model.viscosity=[[0,0,0],[0,1,0],[0,0,0]]", 'model.dissipation=[0,0,"u_x^2"]']
    assert largest_difference(run, ["time.end=0.3"], ["time.end=0.3", *viscous]) < 1e-7
    # Segments in the unknowns, which capturing and Roe's solver might bring in, are far off.
    rough = ["boundary.right=wall", "initial.states[1].tau=1 + 0.3*sin(9*x)"]
    fronts = [(run(*rough, *keys), run.summary()["fronts"])[1] for keys in ([], viscous)]
    ends = [[one["x"] for one in them if one["kind"] == "shock"][0] for them in fronts]
    assert ends[1] == pytest.approx(ends[0], abs=1e-3)


def energy_defect(wave):
    """Of the total energy across a shock of two-temperature-gas."""
    left, right = wave["left"], wave["right"]
    energy = [one["e1"] + one["e2"] + one["u"] ** 2 / 2 for one in (left, right)]
    work = right["p"] * right["u"] - left["p"] * left["u"]
    return abs(work / wave["speed"] - (energy[1] - energy[0])) / max(energy)


def shooting_defect(model, matrix, wave):
    """With R = I the profile obeys u'' = (A - speed) u'. That of the first or the last family is
    the one orbit that leaves its downstream state."""
    left, right, speed = model.values(wave["left"]), model.values(wave["right"]), wave["speed"]
    start, end, sign = (right, left, -1) if wave["family"] == 1 else (left, right, 1)
    size = len(start)

    def slope(_, y):
        return sign * np.r_[y[size:], (matrix(y[:size]) - speed * np.eye(size)) @ y[size:]]

    values, vectors = np.linalg.eig(matrix(start))
    k = np.argmax(sign * values)
    step = 1e-6 * vectors[:, k] * (vectors[:, k] @ (end - start))
    growth, decay = abs(values[k] - speed), abs(np.linalg.eigvals(matrix(end)) - speed).min()
    first = np.r_[start + step, (values[k] - speed) * step]
    orbit = solve_ivp(slope, (0, 20 / growth + 25 / decay), first, "DOP853", rtol=1e-10, atol=1e-14)
    return abs(orbit.y[:size, -1] - end).max() / abs(end).max()


def random_gas(chance, species=1):
    energies = [10 ** chance.uniform(-1, 1) for _ in range(species)]
    return np.array([10 ** chance.uniform(-1, 1), chance.uniform(-1, 1), *energies])


def random_water(chance):
    h = chance.uniform(0.7, 2)
    return np.array([h, h * chance.uniform(2, 4)])


def random_layers(chance):
    share, drift = chance.uniform(0.1, 0.25), chance.uniform(-0.3, 0.3)
    h1, h2 = chance.choice([(share, 1 - share), (1 - share, share)])
    return np.array([h1, h1 * drift, h2, h2 * (drift + chance.uniform(-0.2, 0.2))])


# Model, matrix, states, families, and the most that a jump changes any positive unknown.
RANDOM_SHOCKS = {
    "gas": (models.LAPLACIAN_GAS, models.gas_matrix, random_gas, (1, 3), 0.9),
    "plasma": (
        models.UNEQUAL_PLASMA,
        models.plasma_matrix,
        lambda c: random_gas(c, 2),
        (1, 4),
        0.9,
    ),
    "water": (models.WATER, models.water_matrix, random_water, (1, 2), 0.4),
    # Behind a higher external shock, the layers slide so fast that the system is not hyperbolic.
    "layers": (models.LAYERS, models.layers_matrix, random_layers, (1, 2, 3, 4), 0.33),
}


def compressed(matrix, middle, family, height):
    """Two states along an eigenvector at `middle`, whose characteristics run into each other."""

    def speed(state):
        return np.sort(np.linalg.eigvals(matrix(state)).real)[family - 1]

    values, vectors = np.linalg.eig(matrix(middle))
    direction = vectors[:, np.argsort(values.real)[family - 1]].real
    positive = {models.water_matrix: [0, 1], models.plasma_matrix: [0, 2, 3]}.get(matrix, [0, 2])
    step = height * direction / abs(direction / middle)[positive].max()
    step *= np.sign(speed(middle) - speed(middle + 1e-6 * step))
    return middle - step, middle + step


def is_hyperbolic(matrix):
    return abs(np.linalg.eigvals(matrix).imag).max() < 1e-9


@pytest.mark.parametrize("name", RANDOM_SHOCKS)
def test_random_shocks_of_each_family_have_profiles(riemann, trials, name):
    model, matrix, random_state, families, highest = RANDOM_SHOCKS[name]
    count = int(os.environ.get("INCELL_TRIALS", trials(24)))
    chance, failures = random.Random(name), []
    for trial in range(count):
        family = families[trial % len(families)]
        height = highest * chance.random() ** 1.5
        draws = (compressed(matrix, random_state(chance), family, height) for _ in range(100))
        states = next(pair for pair in draws if all(is_hyperbolic(matrix(u)) for u in pair))
        found = riemann(model, *states, status=None)
        shocks = [wave for wave in found["waves"] if wave["kind"] == "shock"]
        if found["outcome"] != "solved" or any("warning" in wave for wave in shocks):
            assert "because" in found["messages"] or "is unsolved: " in found["messages"]
            failures.append((family, states, found["messages"]))
            continue
        (wave,) = (
            one for one in shocks if one["family"] - family == (name == "layers") * (family > 2)
        )
        if name == "plasma":
            assert energy_defect(wave) < 1e-9
        elif trial < 8 and height > 0.1 and family in (families[0], families[-1]):
            assert shooting_defect(model, matrix, wave) < 1e-7
    print(f"{name}: {count - len(failures)} of {count} solved", *failures, sep="\n")
    assert len(failures) <= 0.02 * count
