"""Expressions as C++. No user's text becomes code: names and literals pass through this file."""

import re
from collections.abc import Mapping

import sympy
from sympy.printing.cxx import CXX17CodePrinter

from .._errors import InputError
from .functions import IN_CXX, Expression, Over, Power, SquareRoot, Terms, Times, is_double

LONGEST_PRODUCT = 8

_GREEK = (
    "alpha|beta|gamma|delta|eps|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|omega"
)


def identifier(name: str) -> str:
    """A name that no keyword, macro or name of ours can equal: short or Greek, or with a last _."""
    return name if re.fullmatch(rf"[A-Z]|([a-z]|h[uvw]|{_GREEK})\d*", name) else name + "_"


def literal(text: str) -> str:
    """A string literal, with every byte that could mean something written as an octal code."""
    plain = [32, 33, *range(35, 63), *range(64, 92), *range(93, 127)]
    codes = text.encode(errors="replace")
    return '"' + "".join(chr(code) if code in plain else f"\\{code:03o}" for code in codes) + '"'


def with_powers_as_products(node: Expression) -> Expression:
    """Products and square roots vectorise, and std::pow does not."""

    def rewritten(power: Expression) -> Expression:
        base, exponent = power.args
        if not (exponent.is_Rational and exponent.q <= 2 and abs(exponent) <= LONGEST_PRODUCT):
            return Power(base, exponent)
        product = SquareRoot(base) if exponent.q == 2 else sympy.S.One
        for _ in range(int(abs(exponent))):
            product = Times(product, base)
        if exponent > 0:
            return product
        return 1 / product if power.is_Pow else Over(1, product)

    return node.replace(lambda one: one.func in (Power, sympy.Pow) and not one.is_number, rewritten)


class Printer(CXX17CodePrinter):  # type: ignore[misc]
    """Our own operations stand in brackets, so that SymPy's printing cannot regroup them."""

    def __init__(self, names: Mapping[Expression, str]) -> None:
        super().__init__()
        self._names = names

    def __call__(self, node: Expression) -> str:
        text = " ".join(self._print(node).split())
        return text[1:-1] if node.func in (Terms, Times, Over) else text

    def _print(self, node: Expression, **_: object) -> str:
        if node.is_Symbol:
            return self._names[node]
        if node.is_number:
            if not is_double(node):
                raise InputError(f"the model holds {node}, which is not a finite real number")
            return repr(float(node)) if node.is_Number or node > 0 else f"({float(node)!r})"
        if node.func in IN_CXX:
            return f"{IN_CXX[node.func]}({', '.join(map(self, node.args))})"
        return str(super()._print(node))

    def _print_Terms(self, node: Expression) -> str:
        first, *rest = map(self._operand, node.args)
        signed = (f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)
        return f"({first}{''.join(signed)})"

    def _print_Times(self, node: Expression) -> str:
        return "({} * {})".format(*map(self._operand, node.args))

    def _print_Over(self, node: Expression) -> str:
        return "({} / {})".format(*map(self._operand, node.args))

    def _print_Sign(self, node: Expression) -> str:
        return "({0} > 0 ? 1.0 : {0} < 0 ? -1.0 : 0.0)".format(self._print(node.args[0]))

    def _print_Choice(self, node: Expression) -> str:
        return "(({}) ? {} : {})".format(*map(self._print, node.args))

    def _operand(self, node: Expression) -> str:
        size = -node if node.is_Mul and node.args[0] == -1 else node
        is_whole = size.is_Atom or size.is_Function
        return self._print(node) if is_whole else f"({self._print(node)})"
