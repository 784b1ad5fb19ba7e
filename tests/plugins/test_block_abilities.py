"""The loops that the C++ layer generates."""

import ctypes

import equations
import numpy as np
import pytest
from c_boundary import Block, Model, vector_widths
from equations import BURGERS, GAS, PAPER_MODELS, TWINS, WATER
from numpy.testing import assert_allclose, assert_array_equal

ALL_MODELS = [*PAPER_MODELS, *((name, None) for name in [*TWINS, "channel", "chain"])]
every_model = pytest.mark.parametrize(("name", "path"), ALL_MODELS)


def edges(model, strength, count=67):
    rng = np.random.default_rng(1)
    left = rng.uniform(0.7, 1.4, (model.size, count))
    return left, left * np.exp(strength * rng.uniform(-1, 1, left.shape))


def solvers(model):
    return [solver for solver in ("roe", "hll") if model.find(f"{solver}_fluctuations")]


def all_results(model, left, right):
    results = [model.survey(left), model.block("faces", left, left, right, outputs=2)]
    results += [model.block(ability, left, right) for ability in ("product", "smooth_integral")]
    results += [model.fluctuations(solver, left, right) for solver in solvers(model)]
    rows = np.vstack([result.reshape(-1, left.shape[1]) for result in results])
    return np.where(np.isnan(rows), np.nan, rows).view(np.int64)


@every_model
def test_an_entry_has_the_same_bits_at_any_width_and_place(name, path):
    left, right = edges(Model(name, path), np.geomspace(1e-9, 1, 67))
    left[0, 5], left[-1, 11], right[0, 17] = -3, np.nan, np.inf
    right[:, 20:23] = left[:, 20:23]
    alone = [all_results(Model(name, path), left[:, [j]], right[:, [j]]) for j in range(67)]
    for width in vector_widths():
        assert_array_equal(all_results(Model(name, path, width), left, right), np.hstack(alone))


def test_quick_and_full_edge_solvers_mix_without_changing_a_bit():
    rng = np.random.default_rng(2)
    left = np.array([rng.uniform(1, 2, 200), rng.uniform(-1, 1, 200), np.zeros(200)])
    # The quick form declines the strong jumps, which lie alone, in runs and at both ends.
    is_strong = np.isin(np.arange(200), [0, 8, 9, 17, 40, *range(90, 121), 129, 197, 199])
    right = left * np.where(is_strong, 3, 1.001)
    model = Model("shallow-water")
    alone = [model.fluctuations("roe", left[:, [j]], right[:, [j]]) for j in range(200)]
    for width in vector_widths():
        together = Model("shallow-water", width=width).fluctuations("roe", left, right)
        assert np.isfinite(together).all()
        assert_array_equal(together, np.concatenate(alone, axis=2))


@every_model
def test_equal_states_give_exact_zeros(name, path):
    model = Model(name, path)
    states, _ = edges(model, 0)
    assert not model.block("smooth_integral", states, states).any()
    for solver in solvers(model):
        assert not model.fluctuations(solver, states, states).any()


@pytest.mark.parametrize(("name", "path"), ALL_MODELS[:-2])
@pytest.mark.parametrize("strength", [1e-6, 1e-2, 0.5])
def test_fluctuations_add_up_to_the_path_integral(name, path, strength):
    model = Model(name, path)
    left, right = edges(model, strength)
    exact = equations.path_integral
    expected = np.transpose(
        [exact(*TWINS.get(name, (name, path)), *e) for e in zip(left.T, right.T, strict=True)]
    )
    for solver in solvers(model):
        minus, plus = model.fluctuations(solver, left, right)
        kept = ~np.isnan(minus[0])
        assert kept.all() or (name in TWINS and strength > 0.1)
        assert_allclose((minus + plus)[:, kept], expected[:, kept], rtol=0, atol=2e-13)


@every_model
def test_speeds_and_products_agree_with_the_matrix(name, path):
    model = Model(name, path)
    states, slopes = edges(model, 1)
    matrices = np.array([model.matrix("matrix", state) for state in states.T])
    products = np.einsum("jik,kj->ij", matrices, slopes)
    assert_allclose(model.block("product", states, slopes), products, atol=1e-13)
    values = np.sort(np.linalg.eigvals(matrices).real).T
    excess = model.survey(states) / np.abs(values).max(axis=0)
    if name == "chain":
        assert np.all((excess >= 1) & (excess < 1.25))
    else:
        assert_allclose(excess, 1, rtol=1e-12)
        assert_allclose(model.block("eigenvalues", states), values, atol=1e-12)


def test_survey_refuses_bad_states():
    states = [[1, -1, 1, np.nan, 1], [0, 0, 0, 0, np.inf], [1, 1, -1, 1, 1]]
    for name in (GAS, "twin-gas"):
        assert_array_equal(np.isnan(Model(name).survey(states)), [False, True, True, True, True])


@pytest.mark.parametrize("name", [BURGERS, GAS, WATER])
def test_smooth_integral_is_conservative_and_of_third_order(name):
    model, errors = Model(name), []
    left, right = edges(model, 0.5)
    conserved = model.conserved @ model.block("smooth_integral", left, right)
    assert_allclose(conserved, equations.flux(name, right) - equations.flux(name, left), atol=1e-14)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    a = left[:, 0]
    for jump in (0.02 * (right[:, 0] - a), 0.01 * (right[:, 0] - a)):
        integrands = [equations.matrix(name, a + (1 + s) / 2 * jump) @ jump for s in nodes]
        value = model.block("smooth_integral", a[:, None], (a + jump)[:, None])[:, 0]
        errors.append(np.abs(value - weights @ integrands / 2).max())
    assert errors[1] <= errors[0] / 7.5 + 1e-15


def test_roe_is_plain_upwinding_except_in_a_transonic_fan():
    model = Model(WATER)
    left, right = edges(model, 0.3, count=300)
    minus, _ = model.fluctuations("roe", left, right)
    fixed = 0
    for j, (a, b) in enumerate(zip(left.T, right.T, strict=True)):
        speeds, jumps = model.spectrum("roe_waves", a, b)
        before, after = equations.speeds(WATER, a)[0], equations.speeds(WATER, b)[0]
        leftward = np.minimum(speeds, 0)
        if before < 0 < after:
            leftward[0] = min(leftward[0], before * (after - speeds[0]) / (after - before))
            fixed += 1
        assert_allclose(minus[:, j], leftward @ jumps, atol=1e-14)
    assert fixed > 10


def test_a_standing_expansion_moves_and_a_standing_shock_stays():
    # With g = 2, these depths have the same momentum flux.
    fast, slow = np.array([[1], [np.sqrt(6)], [0]]), np.array([[2], [np.sqrt(6)], [0]])
    model = Model("channel")
    assert np.abs(model.fluctuations("hll", fast, slow)).max() < 1e-13
    assert np.abs(model.fluctuations("hll", slow, fast)).max() > 0.1


@pytest.mark.parametrize(
    ("name", "left", "right"),
    [
        (GAS, [1, 0.5, 2], [4, 0.5, 8]),
        ("twin-gas", [1, 0.5, 2], [4, 0.5, 8]),
        (BURGERS, [1, 3], [2.5, 1.5]),
        ("twin-burgers", [1, 3], [2.5, 1.5]),
        ("channel", [2, 0, 0], [0.5, 0, 1.5]),
    ],
)
def test_contacts_at_rest_stay(name, left, right):
    model = Model(name)
    for solver in solvers(model):
        assert np.abs(model.fluctuations(solver, np.c_[left], np.c_[right])).max() < 1e-14


def test_a_matrix_is_made_from_the_flux():
    model = Model("channel", g=3)
    for h, q in [(1, 0.5), (1e-6, 1e-9), (1e5, 0)]:
        u, scale = q / h, np.array([1, np.sqrt(h), 1])
        model.call("set_scales", h * scale)
        error = model.matrix("matrix", [h, q, 0]) - [
            [0, 1, 0],
            [3 * h - u * u, 2 * u, 3 * h],
            [0] * 3,
        ]
        assert np.abs(error * scale / scale[:, None]).max() < 1e-10 * np.sqrt(h)


def test_faces_come_from_the_balance_variables_unless_one_is_inadmissible():
    model = Model("channel")
    states, slopes = [[1, 1], [0, 0], [2, 2]], [[0, 0], [0, 0], [1, 3]]
    west, east = model.block("faces", states, model.block("to_balance", states), slopes, outputs=2)
    assert_array_equal(west, [[1.5, 1], [0, 0], [1.5, 2]])
    assert_array_equal(east, [[0.5, 1], [0, 0], [2.5, 2]])


@pytest.mark.parametrize("width", vector_widths())
def test_the_fused_predictor_flattens_the_same_cells_as_faces(width):
    model = Model("channel", width=width)
    states, slopes = np.outer([1, 0.3, 2], np.ones(37)), np.outer([0, 0.1, 1], np.ones(37))
    slopes[2, [0, 17, 36]] = 3
    balance = model.block("to_balance", states)
    faces = model.block("faces", states, balance, slopes, outputs=2)
    faces -= 0.1 * model.block("smooth_integral", *faces)
    *moved, inner = model.block("predict", states, balance, slopes, between=[0.1], outputs=3)
    assert_array_equal(faces[:, :, 17], [states[:, 17]] * 2)
    assert_array_equal(moved, faces)
    assert_array_equal(inner, model.block("smooth_integral", *faces))


def test_relax_solves_the_implicit_step_in_place():
    assert not Model("channel").find("source")
    model = Model("channel", width=vector_widths()[-1], drag=5)
    states, (x, dt, _) = edges(model, 1)
    relaxed = model.block("relax", states, outputs=0, after=[x, 0.5, dt, Block()])
    assert_allclose(
        relaxed,
        states + dt * model.block("source", relaxed, between=[x, 0.5], after=[Block()]),
        rtol=1e-13,
    )


def test_a_broken_rule_names_its_variable():
    rule, variable = ctypes.c_char_p(), ctypes.c_int32()
    Model("twin-gas").call("admissible", [1, 0, -1], ctypes.byref(rule), ctypes.byref(variable))
    assert (rule.value, variable.value) == (b"e must be positive", 2)


def test_exceptions_become_a_status_and_a_message():
    with pytest.raises(RuntimeError, match="too much drag"):
        Model("channel", drag=101)
    with pytest.raises(RuntimeError, match="no water"):
        Model("channel").vector("reflect", [-1, 0, 0])
