"""The operations of a formula, as nodes that SymPy can differentiate but cannot rewrite.

SymPy's own algebra is exact for real numbers and not for doubles. It would take a factor that
underflows out of exp(200*x - 1000.0), and multiply out (x - 1e9)/0.001.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import sympy

Expression = Any
Rule = Callable[..., Expression]

_MEANINGS: dict[Any, Rule] = {}
"""Of the operations that SymPy's algebra can undo."""


def _function(name: str, derivative: Rule, value: Rule, shortcut: Rule = lambda *_: None) -> Any:
    """`derivative` takes the number of an argument, from 1, and then all the arguments."""

    def evaluated(_: type, *arguments: Expression) -> Expression:
        is_constant = all(one.is_number for one in arguments)
        return value(*arguments) if is_constant else shortcut(*arguments)

    members = {
        "fdiff": lambda self, k=1: derivative(k, *self.args),
        "eval": classmethod(evaluated),
    }
    return type(sympy.Function)(name, (sympy.Function,), members)


def _algebraic(name: str, derivative: Rule, value: Rule, shortcut: Rule = lambda *_: None) -> Any:
    function = _function(name, derivative, value, shortcut)
    _MEANINGS[function] = value
    return function


def in_sympys_terms(node: Expression) -> Expression:
    """For solving and for messages."""
    return node.replace(
        lambda part: part.func in _MEANINGS, lambda part: _MEANINGS[part.func](*part.args)
    )


def in_our_terms(node: Expression) -> Expression:
    """The reverse, for the functions in what SymPy has worked out."""
    return node.replace(
        lambda part: part.func in OF_SYMPY and not part.is_number,
        lambda part: called(OF_SYMPY[part.func], *part.args),
    )


def is_double(constant: Expression) -> bool:
    if constant.is_Rational and max(abs(constant.p), constant.q).bit_length() >= 1024:
        return False
    try:
        return math.isfinite(float(constant))
    except (TypeError, OverflowError):
        return False


def underflows(node: Expression) -> bool:
    return any(not one.is_zero and float(one) == 0 for one in node.atoms(sympy.Float))


def _level(*_: object) -> Expression:
    return sympy.S.Zero


class Choice(sympy.Function):  # type: ignore[misc]
    """condition ? a : b. SymPy would merge a Piecewise with those inside its condition."""

    is_commutative = True

    @classmethod
    def eval(cls, condition: Expression, a: Expression, b: Expression) -> Expression:
        return a if condition == sympy.true or a == b else b if condition == sympy.false else None

    def _eval_derivative(self, symbol: Expression) -> Expression:
        condition, a, b = self.args
        return Choice(condition, a.diff(symbol), b.diff(symbol))


_MEANINGS[Choice] = lambda condition, a, b: sympy.Piecewise((a, condition), (b, True))


def indicator(condition: Expression) -> Expression:
    return Choice(condition, 1, 0)


# Exact powers beyond this, and exact roots beyond the square root, take SymPy too long.
LARGEST_EXACT_EXPONENT = 64


def bounded_power(base: Expression, exponent: Expression) -> Expression:
    if exponent.is_Rational and (abs(exponent) > LARGEST_EXACT_EXPONENT or exponent.q > 2):
        exponent = sympy.Float(float(exponent))
    return base**exponent


# A sum goes from left to right. The shortcuts are exact wherever the result is finite.
Terms: Any = _algebraic("Terms", lambda *_: sympy.S.One, sympy.Add)
Times: Any = _algebraic(
    "Times",
    lambda k, a, b: b if k == 1 else a,
    sympy.Mul,
    lambda a, b: a * b if {a, b} & {0, 1, -1} else None,
)
Over: Any = _algebraic(
    "Over",
    lambda k, a, b: 1 / b if k == 1 else -Over(a, b) / b,
    lambda a, b: a / b,
    lambda a, b: a / b if a == 0 or b in (0, 1) else None,
)
Power: Any = _algebraic(
    "Power",
    lambda k, a, b: b * Power(a, b - 1) if k == 1 else Power(a, b) * called("log", a),
    bounded_power,
    lambda a, b: a**b if b in (0, 1) else None,
)


def _smooth(name: str, value: Rule) -> Any:
    def derivative(k: int, *arguments: Expression) -> Expression:
        symbols = [sympy.Dummy() for _ in arguments]
        slope = in_our_terms(value(*symbols).diff(symbols[k - 1]))
        return slope.xreplace(dict(zip(symbols, arguments, strict=True)))

    return _algebraic(name.capitalize(), derivative, value)


_ANGULAR = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
_STANDARD = [*_ANGULAR, *(f"a{name}" for name in _ANGULAR), "exp", "log", "erf", "erfc"]
_SMOOTH = {
    **{name: _smooth(name, getattr(sympy, name)) for name in _STANDARD},
    **{f"log{n}": _smooth(f"log{n}", lambda a, n=n: sympy.log(a, n)) for n in (2, 10)},
}
Angle = _smooth("angle", sympy.atan2)
Length = _smooth("length", lambda a, b: sympy.sqrt(a**2 + b**2))
SquareRoot = _smooth("root", sympy.sqrt)

# SymPy's own versions of these bring complex parts and Dirac's delta into derivatives.
Sign = _function("Sign", _level, sympy.sign)
Floor = _function("Floor", _level, sympy.floor)
Absolute = _function("Absolute", lambda _, a: Sign(a), sympy.Abs)
Largest = _function("Largest", lambda k, a, b: indicator(a >= b if k == 1 else a < b), sympy.Max)
Least = _function("Least", lambda k, a, b: indicator(a <= b if k == 1 else a > b), sympy.Min)
CubeRoot: Any = _function(
    "CubeRoot", lambda _, a: 1 / (3 * CubeRoot(a) ** 2), lambda a: sympy.real_root(a, 3)
)

IN_CXX: dict[Any, str] = {
    **{function: f"std::{name}" for name, function in _SMOOTH.items()},
    Angle: "std::atan2",
    Length: "std::hypot",
    SquareRoot: "std::sqrt",
    Power: "std::pow",
    Floor: "std::floor",
    Absolute: "std::abs",
    CubeRoot: "std::cbrt",
    Largest: "incell::max",
    Least: "incell::min",
}
"""Beside these, the C++ can hold arithmetic, Sign, Choice and Piecewise."""

OF_ONE: dict[str, Rule] = {
    **_SMOOTH,
    "sqrt": lambda a: Power(a, sympy.S.Half),
    "cbrt": CubeRoot,
    "abs": Absolute,
    "sign": Sign,
    "floor": Floor,
    "ceil": lambda a: -Floor(-a),
    "sech": lambda a: Over(1, _SMOOTH["cosh"](a)),
    "ln": _SMOOTH["log"],
}
OF_TWO: dict[str, Rule] = {
    "atan2": Angle,
    "pow": Power,
    "hypot": Length,
    "mod": lambda a, b: Terms(a, -Times(b, Floor(Over(a, b)))),
}
OF_MANY: dict[str, Rule] = {"min": Least, "max": Largest}


def called(name: str, *arguments: Expression) -> Expression:
    if name in OF_MANY:
        return functools.reduce(OF_MANY[name], arguments)
    return (OF_ONE.get(name) or OF_TWO[name])(*arguments)


OF_SYMPY = {
    sympy.Abs: "abs",
    sympy.sign: "sign",
    sympy.floor: "floor",
    sympy.ceiling: "ceil",
    sympy.sech: "sech",
    sympy.Mod: "mod",
    sympy.Min: "min",
    sympy.Max: "max",
    **{getattr(sympy, name): name for name in [*_STANDARD, "atan2"]},
}
"""Our name for each of SymPy's functions that a user's expression may hold."""
