"""A compiled model computes what its formulas say, in doubles. Python's own arithmetic judges."""

import math
import random

import incell
import numpy as np
import pytest
import sympy

POINTS = [0.013, 0.7, 2.5, 4.99, 5.0, 5.004, 6.3, 8.2]
CONSTANTS = ["0.005", "0.1", "0.5", "2", "3", "5", "7.3", "200", "1e9", "1e-12"]
SMOOTH = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log2 log10 erf erfc"
FUNCTIONS = [*SMOOTH.split(), "sqrt", "cbrt", "abs", "floor", "ceil"]
PYTHON = {**vars(math), "abs": abs, "mod": lambda a, b: a - b * math.floor(a / b)}
HARD = [
    "1/(1 + exp((u - 5)/0.005))",
    "erfc(-(u - 8)/0.5)",
    "((u + 1e9) - 1e9)/0.001",
    "(u*1e9/3.3e9)**60",
    "exp(80*u)/exp(79.9*u)*exp(70*u)",
    "floor(log10(200*u))",
    "hypot(1e200*u, 1e200)",
    "+".join(f"u/{k}" for k in range(1, 400)),
    "1 + u*(" * 30 + "u" + ")" * 30,
]


def random_formula(chance, depth):
    """In a notation that Python reads too."""
    if depth == 0:
        return chance.choice(["u", "u", f"(u - {chance.choice(CONSTANTS)})"])
    a, b = (random_formula(chance, chance.randrange(depth)) for _ in "ab")
    a, b = chance.sample([a, chance.choice([b, chance.choice(CONSTANTS)])], 2)
    inner = random_formula(chance, depth - 1)
    return chance.choice(
        [
            f"({a} {chance.choice('+-*/')} {b} {chance.choice('+-*/')} {inner})",
            f"({inner} {chance.choice('*/')} -{a})",
            f"{chance.choice(FUNCTIONS)}({inner})",
            f"{chance.choice(['min', 'max', 'atan2', 'hypot', 'mod'])}({inner}, {a})",
            f"pow({inner}, {chance.choice([2, 3, -1, -2, 0.5, 1.5, -2.5, 1.4, 20])})",
            f"(({inner} < {a})*{b})",
        ]
    )


def in_python(formula, u, nudge=0.0):
    """Small powers are made of products, so `nudge` shows what their round-off can do."""
    names = PYTHON | {"u": u, "pow": lambda a, b: math.pow(a, b) * (1 + nudge)}
    try:
        return float(eval(formula, names))
    except (ArithmeticError, ValueError):
        return math.nan


def compiled_values(formulas):
    derived = {f"f{k}": formula for k, formula in enumerate(formulas)}
    model = incell.Model("sums", "u", flux="u", derived=derived, quick=True)
    states = [incell.riemann(model, {"u": u}, {"u": u}).sample([0.0]) for u in POINTS]
    return [[state[name].item() for state in states] for name in derived]


def test_formulas_in_strings_are_computed_as_written():
    chance = random.Random(1)
    formulas = HARD + [random_formula(chance, 4) for _ in range(150)]
    formulas = [f for f in formulas if any(math.isfinite(in_python(f, u)) for u in POINTS)]
    compared = 0
    for formula, values in zip(formulas, compiled_values(formulas), strict=True):
        for u, value in zip(POINTS, values, strict=True):
            exact, *near = (in_python(formula, u, nudge) for nudge in (0, 1e-14, -1e-14))
            if all(abs(one - exact) <= 1e-10 * abs(exact) for one in near):
                assert value == pytest.approx(exact, rel=1e-9, abs=1e-300), (formula, u)
                compared += 1
    assert compared > 0.6 * len(formulas) * len(POINTS)


def test_a_factor_that_sympy_takes_out_of_an_exponent_is_put_back():
    u = sympy.Symbol("u")
    (values,) = compiled_values([1 / (1 + sympy.exp((u - 5) / 0.005))])
    assert np.allclose(values, [in_python(HARD[0], u) for u in POINTS], rtol=1e-9, atol=0)


def test_the_matrix_is_the_derivative_of_every_function():
    """Across a weak jump, the speed is the flux's slope."""
    terms = [f"{name}({'1 + ' * (name == 'acosh')}u/3)" for name in SMOOTH.split()]
    terms += ["sqrt(u)", "cbrt(u)", "u**u", "2**u", "u**-1.5", "1/(2 - u)", "abs(u - 3)"]
    terms += ["atan2(u, 1 + u*u)", "hypot(u, 2*u - 3)", "mod(7*u, 2 + u)", "max(u, u*u)"]
    flux = " + ".join(f"{k + 1}*{term}" for k, term in enumerate(terms))
    model = incell.Model("slopes", "u", flux=flux, quick=True)
    (speed,) = incell.riemann(model, {"u": 0.7}, {"u": 0.7 + 1e-8}).waves["left_speed"]
    slope = (in_python(flux, 0.7 + 1e-6) - in_python(flux, 0.7 - 1e-6)) / 2e-6
    assert speed == pytest.approx(slope, rel=1e-6)
