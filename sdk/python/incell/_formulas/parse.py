"""Reads a formula as arithmetic, in the notation of run files. Nothing is evaluated as Python."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from .._errors import InputError
from . import functions
from .functions import Expression

LONGEST_FORMULA = 4000
DEEPEST_NESTING = 40
LARGEST_EXACT_NUMBER = 2**53
LARGEST_PLAIN_LOGARITHM = 30

TOKEN = re.compile(
    r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|[<>=!]=|&&|\|\||\S", re.ASCII
)
COMPARISONS = {
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "==": sympy.Eq,
    "!=": sympy.Ne,
}
CONSTANTS = {"pi": sympy.pi, "e": sympy.E}

Scope = Mapping[str, Expression]


class Mistake(Exception):
    """Its message lacks the place."""


def is_condition(value: Expression) -> bool:
    return isinstance(value, Boolean) and not isinstance(value, sympy.Symbol)


def _as_number(value: Expression) -> Expression:
    return functions.indicator(value) if is_condition(value) else value


def _as_condition(value: Expression) -> Expression:
    return value if is_condition(value) else sympy.Ne(value, 0)


def _number(value: float) -> Expression:
    """Halves and the like are exact, so that `h**1.5` is a root and `0.5*h**2` derives to `h`."""
    if not math.isfinite(value):
        raise Mistake("it holds a number that is not finite")
    is_simple = abs(value) < LARGEST_EXACT_NUMBER / 8 and (8 * value).is_integer()
    return sympy.Rational(int(8 * value), 8) if is_simple else sympy.Float(value)


def _checked(value: Expression) -> Expression:
    """Refuses constants that are no doubles, before SymPy computes further with them."""
    constants = [value] if value.is_number else value.atoms(sympy.Number)
    if value.has(sympy.I, sympy.zoo) or not all(map(functions.is_double, constants)):
        raise Mistake("a constant in it is not a finite real number")
    return value


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    near = [one for one in names if one.lower() == name.lower()]
    near += difflib.get_close_matches(name, names, 1)
    guess = f'; did you mean "{near[0]}"?' if near else ""
    return f'there is no {kind} "{name}"{guess} (choose from: {", ".join(names)})'


def _named(name: str, scope: Scope) -> Expression:
    if name not in scope and name not in CONSTANTS:
        raise Mistake(unknown_name("name", name, scope))
    return scope[name] if name in scope else CONSTANTS[name]


def _called(name: str, given: Iterable[Expression]) -> Expression:
    arguments = [_as_number(argument) for argument in given]
    count = 1 if name in functions.OF_ONE else 2
    if name not in functions.OF_MANY and len(arguments) != count:
        raise Mistake(f"{name} takes {count} argument{'s' * (count > 1)}, not {len(arguments)}")
    return _checked(functions.called(name, *arguments))


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str, scope: Scope) -> None:
        self.tokens = ["", *reversed(TOKEN.findall(text))]
        self.scope, self.depth = scope, 0

    def take(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in choices else None

    def expect(self, token: str) -> None:
        if self.take(token) is not None:
            return
        found = self.tokens[-1]
        if re.match(r"[\w(]", found, re.ASCII):
            raise Mistake(f'an operator is missing before "{found}"; write * for a product')
        raise Mistake(f'"{found}" is not expected there' if found else f'a "{token}" is missing')

    def deeper(self, level: Any) -> Expression:
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            raise Mistake(f"it is nested deeper than the limit of {DEEPEST_NESTING} levels")
        value = level()
        self.depth -= 1
        return value

    def choice(self) -> Expression:
        value = self.either()
        if not self.take("?"):
            return value
        then = _as_number(self.deeper(self.choice))
        self.expect(":")
        otherwise = _as_number(self.deeper(self.choice))
        return functions.Choice(_as_condition(value), then, otherwise)

    def either(self) -> Expression:
        value = self.both()
        while self.take("||", "or"):
            value = sympy.Or(_as_condition(value), _as_condition(self.both()))
        return value

    def both(self) -> Expression:
        value = self.comparison()
        while self.take("&&", "and"):
            value = sympy.And(_as_condition(value), _as_condition(self.comparison()))
        return value

    def comparison(self) -> Expression:
        value, links = self.sum(), []
        while sign := self.take(*COMPARISONS):
            before, value = value, self.sum()
            links.append(COMPARISONS[sign](_as_number(before), _as_number(value)))
        return sympy.And(*links) if links else value

    def sum(self) -> Expression:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(_as_number(self.product()) * (-1 if sign == "-" else 1))
        return functions.Terms(*map(_as_number, terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Expression:
        value = self.signed()
        while sign := self.take("*", "/"):
            operation = functions.Times if sign == "*" else functions.Over
            value = _checked(operation(_as_number(value), _as_number(self.signed())))
        return value

    def signed(self) -> Expression:
        if sign := self.take("+", "-"):
            return _as_number(self.deeper(self.signed)) * (-1 if sign == "-" else 1)
        value = self.atom()
        if self.take("^", "**"):
            return _called("pow", [value, self.deeper(self.signed)])
        return value

    def atom(self) -> Expression:
        token = self.tokens.pop()
        if token == "(":
            value = self.deeper(self.choice)
            self.expect(")")
            return value
        if re.match(r"\.?\d", token, re.ASCII):
            return _number(float(token))
        if not re.match(r"\w", token, re.ASCII):
            raise Mistake(f'"{token}" is not expected there' if token else "it ends too soon")
        known = [*functions.OF_ONE, *functions.OF_TWO, *functions.OF_MANY]
        if (token in self.scope and token not in known) or not self.take("("):
            return _named(token, self.scope)
        if token not in known:
            raise Mistake(unknown_name("function", token, known))
        arguments = [self.deeper(self.choice)]
        while self.take(","):
            arguments.append(self.deeper(self.choice))
        self.expect(")")
        return _called(token, arguments)


_STRUCTURES = (sympy.Add, sympy.Mul, sympy.And, sympy.Or, sympy.Not, *COMPARISONS.values())


def _with_whole_exponent(product: Expression) -> Expression:
    """SymPy turns exp(200*x - 1000.0) into 5e-435*exp(200*x). This puts such a factor back."""
    factor, rest = product.as_coeff_Mul()
    growths = [one for one in sympy.Mul.make_args(rest) if one.func is sympy.exp]
    if not growths or not factor.is_Float or abs(sympy.log(abs(factor))) < LARGEST_PLAIN_LOGARITHM:
        return product
    whole = sympy.exp(growths[0].args[0] + sympy.log(abs(factor)), evaluate=False)
    others = [one for one in sympy.Mul.make_args(rest) if one != growths[0]]
    return sympy.Mul(sympy.sign(factor), whole, *others, evaluate=False)


def _from_sympy(given: Expression, scope: Scope) -> Expression:
    """Symbols count by their names alone."""
    if isinstance(given, sympy.Symbol):
        return _named(given.name, scope)
    if given.is_Rational or given.is_NumberSymbol or given in (sympy.true, sympy.false):
        return given
    if given.is_Float:
        if functions.underflows(given):
            raise Mistake("SymPy has made a constant in it too small; write it in a string")
        return _number(float(given))
    if given.is_Mul:
        given = _with_whole_exponent(given)
    if isinstance(given, sympy.Piecewise):
        if given.args[-1].cond != sympy.true:
            raise Mistake("a Piecewise must end with the condition True")
        return sympy.Piecewise(*([_from_sympy(one, scope) for one in case] for case in given.args))
    if given.func not in (*functions.OF_SYMPY, *_STRUCTURES, sympy.Pow, sympy.Heaviside):
        raise Mistake(f"a model cannot hold SymPy's {given.func.__name__}; write it out")
    arguments = [_from_sympy(argument, scope) for argument in given.args]
    if given.func is sympy.Heaviside:
        step, at_zero = arguments
        return sympy.Piecewise((1, step > 0), (0, step < 0), (at_zero, True))
    if given.func in _STRUCTURES:
        return given.func(*arguments)
    if given.is_Pow:
        return _checked(functions.bounded_power(*arguments))
    return _called(functions.OF_SYMPY[given.func], arguments)


def _read(given: Any, scope: Scope) -> Expression:
    if isinstance(given, sympy.Basic):
        return _from_sympy(given, scope)
    if isinstance(given, numbers.Real):
        return _number(float(given))
    if not isinstance(given, str):
        raise Mistake("give a number, a formula in a string, or a SymPy expression")
    if len(given) > LONGEST_FORMULA:
        raise Mistake(f"it is longer than the limit of {LONGEST_FORMULA} characters")
    parser = _Parser(given, scope)
    value = parser.choice()
    parser.expect("")
    return value


def read(given: Any, scope: Scope, place: str, *, condition: bool = False) -> Expression:
    """A string, number or SymPy expression, with each name replaced by its entry in `scope`."""
    try:
        value = _checked(_read(given, scope))
        if condition and not is_condition(value):
            raise Mistake('it must be a condition, such as "h > 0"')
        return value if condition else _as_number(value)
    except Mistake as mistake:
        cause = str(mistake)
    except RecursionError:
        cause = "it is nested too deeply"
    except (TypeError, ValueError, OverflowError):
        cause = "it is not real arithmetic"
    text = str(given)
    raise InputError(f'{place}: in "{text[:80]}{"..." * (len(text) > 80)}": {cause}')
