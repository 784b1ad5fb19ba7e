"""A model's formulas, checked and completed: the matrix from the flux, and the sets' inverses."""

import math
import numbers
import random
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy

from .._errors import InputError
from .functions import (
    IN_CXX,
    OF_SYMPY,
    Expression,
    Sign,
    in_our_terms,
    in_sympys_terms,
    is_double,
    underflows,
)
from .parse import Scope, read, unknown_name

MOST_UNKNOWNS, MOST_LEGS = 64, 64
RESERVED = ("x", "t", "and", "or")
# Formulas that are not the same differ by far more than the round-off of their constants.
IDENTITY_TOLERANCE = 1e-9

Vector = list[Expression]
x, t, s = sympy.Symbol("x"), sympy.Symbol("t"), sympy.Dummy("s")


@dataclass
class VariableSet:
    names: list[str]
    unknowns: Vector
    """In the symbols of the set's variables."""


def listed(given: Any, place: str, count: int | None = None, each: str = "entries") -> list[Any]:
    if isinstance(given, sympy.MatrixBase):
        given = list(given) if each == "entries" else given.tolist()
    if isinstance(given, str | Mapping | set | bytes) or not isinstance(given, Iterable):
        if count != 1 or isinstance(given, Mapping | set):
            raise InputError(f"{place}: give a list")
        given = [given]
    items = list(given)
    if count is not None and len(items) != count:
        raise InputError(f"{place}: give {count} {each}, one for each unknown, not {len(items)}")
    return items


def one_or_more(given: Any, place: str) -> list[Any]:
    if given is None:
        return []
    return [given] if isinstance(given, str | sympy.Basic) else listed(given, place)


def named(given: Any, place: str) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{place}: give a dict with a name for each key")
    return {str(name): value for name, value in (given or {}).items()}


def _can_compute(solutions: Iterable[Expression]) -> bool:
    """SymPy may solve with functions that C++ lacks, or with constants that are no doubles."""
    known = {*OF_SYMPY, *IN_CXX, Sign, sympy.Piecewise}
    return all(
        all(call.func in known for call in one.atoms(sympy.Function))
        and all(map(is_double, one.atoms(sympy.Number, sympy.I)))
        and not underflows(one)
        for one in solutions
    )


class System:
    """Built in steps: the names, then `set_equations`, then whatever else the model has."""

    def __init__(self, unknowns: Any, parameters: Any, derived: Any) -> None:
        self.scope: dict[str, Expression] = {}
        self.unknowns = [str(name) for name in one_or_more(unknowns, "unknowns")]
        if not 1 <= len(self.unknowns) <= MOST_UNKNOWNS:
            raise InputError(f"unknowns: give 1 to {MOST_UNKNOWNS} names")
        self.symbols = [self._declare(name, "unknowns") for name in self.unknowns]
        self.parameters: dict[str, float] = {}
        for name, value in named(parameters, "parameters").items():
            self._declare(name, "parameters")
            if not isinstance(value, numbers.Real) or not abs(float(value)) < math.inf:
                raise InputError(f"parameters.{name}: give its default as a finite number")
            self.parameters[name] = float(value)
        self.derived: dict[str, Expression] = {}
        for name, formula in named(derived, "derived").items():
            self.derived[name] = read(formula, self.scope, f"derived.{name}")
            self._declare(name, "derived")
            self.scope[name] = self.derived[name]
        self.variables = [*self.unknowns, *self.derived]

        self.matrix: list[Vector] = []
        self.nonconservative: list[Vector] = []
        self.flux: Vector = []
        self.source: Vector = []
        self.viscosity: list[Vector] = []
        self.dissipation: Vector = []
        self.gradients = [sympy.Dummy(f"{name}_x") for name in self.unknowns]
        self.eigenvalues: Vector = []
        self.reflection: Vector = []
        self.spreading: Vector = []
        self.equilibrium: Vector = []
        self.conserved: list[Vector] = []
        self.rules: list[tuple[Expression, str]] = []
        self.sets: list[VariableSet] = []
        self.positive: list[str] = []
        self.momenta: dict[str, str] = {}
        self.beds: list[str] = []
        self.at_rest: VariableSet | None = None
        self.legs: list[Vector] = []
        self.ends = {
            side: [sympy.Dummy(f"{name}_{side}") for name in self.unknowns]
            for side in ("left", "right")
        }

    def _declare(self, name: str, place: str) -> Expression:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name) or name in RESERVED:
            raise InputError(
                f"{place}: {name!r} cannot be a name; start with a letter, go on with ASCII "
                f"letters, digits and _, and avoid {', '.join(RESERVED)}"
            )
        if name in self.scope:
            raise InputError(f'{place}: the name "{name}" is used twice')
        self.scope[name] = sympy.Symbol(name)
        return self.scope[name]

    def vector(
        self, given: Any, place: str, scope: Scope | None = None, rest: Any = None
    ) -> Vector:
        """From a list, or from a dict that leaves out the entries that are `rest`, or zero."""
        scope = {**self.scope, **(scope or {})}
        if not isinstance(given, Mapping):
            items = listed(given, place, len(self.unknowns))
            return [read(item, scope, f"{place}[{k}]") for k, item in enumerate(items)]
        entries = dict(zip(self.unknowns, rest or [sympy.S.Zero] * len(self.unknowns), strict=True))
        for name, item in named(given, place).items():
            if name not in entries:
                raise InputError(f"{place}: {unknown_name('unknown', name, entries)}")
            entries[name] = read(item, scope, f"{place}.{name}")
        return list(entries.values())

    def _square(self, given: Any, place: str) -> list[Vector]:
        rows = listed(given, place, len(self.unknowns), "rows")
        return [self.vector(row, f"{place}[{k}]") for k, row in enumerate(rows)]

    def _gradient(self, expression: Expression) -> Vector:
        return [expression.diff(symbol) for symbol in self.symbols]

    def set_equations(self, matrix: Any, flux: Any, nonconservative: Any, source: Any) -> None:
        if (matrix is None) == (flux is None) or (flux is None and nonconservative is not None):
            raise InputError("give either matrix=, or flux= with perhaps nonconservative=")
        if source is not None:
            self.source = self.vector(source, "source", {"x": x, "t": t})
        if matrix is not None:
            self.matrix = self._square(matrix, "matrix")
            return
        self.flux = self.vector(flux, "flux")
        self.matrix = [self._gradient(entry) for entry in self.flux]
        if nonconservative is not None:
            self.nonconservative = self._square(nonconservative, "nonconservative")
            self.matrix = (sympy.Matrix(self.matrix) + sympy.Matrix(self.nonconservative)).tolist()
        for k, symbol in enumerate(self.symbols):
            is_law = not self.nonconservative or all(b == 0 for b in self.nonconservative[k])
            if is_law and not self.is_steady(k):
                self.conserved.append(self._gradient(symbol))

    def is_steady(self, k: int) -> bool:
        """A model needs something that moves. In a zero matrix, that is the last unknown."""
        moves = [
            any(a != 0 for a in row) or bool(self.source and self.source[j] != 0)
            for j, row in enumerate(self.matrix)
        ]
        return not moves[k] and (any(moves) or k + 1 < len(moves))

    def _weights(self, expression: Expression, place: str) -> Vector:
        weights = self._gradient(expression)
        at_zero = expression.xreplace(dict.fromkeys(self.symbols, sympy.S.Zero))
        if not all(weight.is_number for weight in weights) or at_zero != 0 or expression == 0:
            raise InputError(
                f"{place}: {in_sympys_terms(expression)} must be a sum of unknowns times numbers"
            )
        return weights

    def add_conserved(self, given: Any) -> None:
        for k, formula in enumerate(one_or_more(given, "conserved")):
            place = f"conserved[{k}]"
            weights = self._weights(read(formula, self.scope, place), place)
            row = (sympy.Matrix([weights]) * sympy.Matrix(self.matrix)).tolist()[0]
            slopes = [self._gradient(entry) for entry in row]
            pairs = [(slopes[i][j], slopes[j][i]) for i in range(len(row)) for j in range(i)]
            if self._differ(pairs):
                raise InputError(f"{place}: {formula} is not conserved: its equation has no flux")
            if sympy.Matrix([*self.conserved, weights]).rank() > len(self.conserved):
                self.conserved.append(weights)

    def set_viscosity(self, viscosity: Any, dissipation: Any) -> None:
        if viscosity is not None:
            self.viscosity = self._square(viscosity, "viscosity")
            if all(entry == 0 for row in self.viscosity for entry in row):
                raise InputError("viscosity: it is zero; give an entry that damps the waves")
        if dissipation is None:
            return
        if viscosity is None:
            raise InputError("dissipation: it needs viscosity= too")
        scope = {symbol.name: symbol for symbol in self.gradients}
        if taken := sorted(scope.keys() & self.scope.keys()):
            raise InputError(f'dissipation: "{taken[0]}" is a gradient here, so rename the other')
        self.dissipation = self.vector(dissipation, "dissipation", scope)
        doubled = {symbol: 2 * symbol for symbol in self.gradients}
        for name, entry in zip(self.unknowns, self.dissipation, strict=True):
            if self._differ([(entry.xreplace(doubled), 4 * entry)]):
                raise InputError(f"dissipation: that of {name} must be quadratic in the gradients")

    def set_eigenvalues(self, given: Any) -> None:
        """The traces of the first powers of A are the sums of their powers."""
        self.eigenvalues = self.vector(listed(given, "eigenvalues"), "eigenvalues")
        matrix = sympy.Matrix(self.matrix)
        traces = [matrix.trace(), (matrix * matrix).trace()]
        sums = [sympy.Add(*(value**k for value in self.eigenvalues)) for k in (1, 2)]
        if self._differ(zip(traces, sums, strict=True), everywhere=True):
            raise InputError("eigenvalues: they are not those of the model's matrix")

    def set_spreading(self, given: Any) -> None:
        if not self.reflection:
            raise InputError(
                'spreading: the axis is a mirror; give reflection, such as {"q": "-q"}'
            )
        self.spreading = self.vector(given, "spreading")

    def set_reflection(self, given: Any) -> None:
        self.reflection = self.vector(given, "reflection", rest=self.symbols)
        for k, entry in enumerate(self.reflection):
            if entry in (1, -1):
                self.reflection[k] = entry * self.symbols[k]
            self._weights(self.reflection[k], f"reflection[{k}]")

    def add_rules(self, given: Any) -> None:
        """The engine reads the word before "must" as the variable at fault."""
        as_written = {name: sympy.Symbol(name) for name in self.scope}
        for k, formula in enumerate(one_or_more(given, "admissible")):
            whole = read(formula, as_written, f"admissible[{k}]", condition=True)
            for rule in sorted(sympy.And.make_args(whole), key=str):
                held = [name for name in self.variables if as_written[name] in rule.free_symbols]
                subject = held[0] if len(held) == 1 else "the state"
                text = f"{subject} must satisfy {in_sympys_terms(rule)}"
                meanings = {as_written[name]: value for name, value in self.derived.items()}
                self.rules.append((rule.xreplace(meanings), text))

    def add_sets(self, given: Any) -> None:
        for k, entry in enumerate([] if given is None else listed(given, "sets")):
            place = f"sets[{k}]"
            if isinstance(entry, Mapping):
                self._add_written_set(entry, place)
            else:
                self._set_of([str(name) for name in listed(entry, place)], place)

    def _add_written_set(self, formulas: Any, place: str) -> None:
        as_written = {name: sympy.Symbol(name) for name in self.derived}
        unknowns = self.vector(formulas, place, as_written, self.symbols)
        used = {symbol.name for entry in unknowns for symbol in entry.free_symbols}
        names = [name for name in self.variables if name in used]
        if len(names) != len(self.unknowns):
            raise InputError(
                f"{place}: these formulas use the variables {', '.join(names)}, and a set has "
                f"{len(self.unknowns)}"
            )
        values = {as_written[name]: value for name, value in self.derived.items()}
        back = [entry.xreplace(values) for entry in unknowns]
        if self._differ(zip(back, self.symbols, strict=True), everywhere=True):
            raise InputError(f"{place}: these formulas do not undo those of the derived variables")
        self.sets.append(VariableSet(names, unknowns))

    def _set_of(self, names: list[str], place: str) -> VariableSet:
        """The set of these variables, which is added if it is new."""
        for name in names:
            if name not in self.variables:
                raise InputError(f"{place}: {unknown_name('variable', name, self.variables)}")
        if len(set(names)) != len(names) or len(names) != len(self.unknowns):
            raise InputError(f"{place}: give {len(self.unknowns)} different variables")
        for known in [VariableSet(self.unknowns, self.symbols), *self.sets]:
            if set(known.names) == set(names):
                return known
        equations = [
            sympy.Symbol(n) - in_sympys_terms(self.derived[n]) for n in names if n in self.derived
        ]
        sought = [symbol for symbol in self.symbols if symbol.name not in names]
        try:
            found = sympy.solve(equations, sought, dict=True, simplify=False, rational=False)
        except (NotImplementedError, TypeError, ValueError):
            found = []
        if len(found) != 1 or len(found[0]) != len(sought) or not _can_compute(found[0].values()):
            raise InputError(
                f"{place}: no single state was found from {', '.join(names)}; give in sets= a dict "
                f"with a formula in them for {' and '.join(map(str, sought))}"
            )
        unknowns = [in_our_terms(found[0].get(one, one)) for one in self.symbols]
        self.sets.append(VariableSet(names, unknowns))
        return self.sets[-1]

    def set_roles(self, positive: Any, momenta: Any, beds: Any) -> None:
        def unknown(given: Any, place: str) -> str:
            if str(given) not in self.unknowns:
                raise InputError(f"{place}: {unknown_name('unknown', str(given), self.unknowns)}")
            return str(given)

        def unknowns(given: Any, place: str) -> list[str]:
            return list(dict.fromkeys(unknown(one, place) for one in one_or_more(given, place)))

        self.positive, self.beds = unknowns(positive, "positive"), unknowns(beds, "beds")
        for name, mass in named(momenta, "momenta").items():
            self.momenta[unknown(name, "momenta")] = unknown(mass, f"momenta.{name}")
            if str(mass) == name:
                raise InputError(f"momenta.{name}: give another unknown as its mass")
        for name in self.beds:
            if any(entry.has(sympy.Symbol(name)) for row in self.matrix for entry in row):
                raise InputError(
                    f"beds: the matrix depends on {name}, and not only on its gradient"
                )
        for name in self.positive:
            if not any(rule.has(sympy.Symbol(name)) for rule, _ in self.rules):
                self.add_rules(f"{name} >= 0")

    def set_at_rest(self, given: Any) -> None:
        names = [str(name) for name in listed(given, "at_rest")]
        unknowns = self._set_of(names, "at_rest").unknowns
        for k, name in enumerate(self.unknowns):
            if name not in names and (self.is_steady(k) or name in self.beds):
                raise InputError(
                    f"at_rest: add {name}, since beds and steady unknowns belong to it"
                )
        # Each unknown among them keeps its place.
        others = (name for name in names if name not in self.unknowns)
        placed = [name if name in names else next(others) for name in self.unknowns]
        self.at_rest = VariableSet(placed, unknowns)

    def set_path(self, given: Any) -> None:
        items = [given] if isinstance(given, Mapping) else listed(given, "path")
        has_legs = all(isinstance(item, Mapping | list | tuple) for item in items)
        legs = items if has_legs else [items]
        if not 1 <= len(legs) <= MOST_LEGS:
            raise InputError(f"path: give 1 to {MOST_LEGS} legs")
        if "s" in self.parameters:
            raise InputError('path: "s" is the position along it, so rename the parameter "s"')
        scope = {"s": s, **{name: self.scope[name] for name in self.parameters}}
        for side, symbols in self.ends.items():
            there = dict(zip(self.symbols, symbols, strict=True))
            scope |= {f"{name}_{side}": self.scope[name].xreplace(there) for name in self.variables}
        for k, leg in enumerate(legs):
            self.legs.append(self._leg(leg, scope, f"path[{k}]" if len(legs) > 1 else "path"))

        def at(position: int) -> list[Vector]:
            return [[entry.subs(s, position) for entry in leg] for leg in self.legs]

        ends, starts = [self.ends["left"], *at(1)], [*at(0), self.ends["right"]]
        for k, (end, start) in enumerate(zip(ends, starts, strict=True)):
            if not self._differ(zip(end, start, strict=True)):
                continue
            faults = {
                0: "it must start at the left state",
                len(legs): "it must end at the right one",
            }
            fault = faults.get(k, f"path[{k}] must start where path[{k - 1}] ends")
            raise InputError(f"path: {fault}; s goes from 0 to 1 on each leg")

    def _leg(self, given: Any, scope: Scope, place: str) -> Vector:
        if not isinstance(given, Mapping):
            items = listed(given, place, len(self.unknowns))
            if all(str(item) in self.variables for item in items):
                given = {item: f"(1 - s)*{item}_left + s*{item}_right" for item in items}
            else:
                given = dict(zip(self.unknowns, items, strict=True))
        formulas = named(given, place)
        chosen = self._set_of(list(formulas), place)
        along = {sympy.Symbol(n): read(formulas[n], scope, f"{place}.{n}") for n in formulas}
        return [entry.xreplace(along) for entry in chosen.unknowns]

    def _differ(self, pairs: Iterable[Any], everywhere: bool = False) -> bool:
        """Compares at a few states, at the default parameters, and passes over undefined values."""
        both = list(pairs)
        symbols = sorted({one for a, b in both for one in a.free_symbols | b.free_symbols}, key=str)
        chance, verdicts = random.Random(0), []
        for _ in range(3):
            point = {
                one: sympy.Float(self.parameters.get(one.name, chance.uniform(0.3, 0.9)), 30)
                for one in symbols
            }
            try:
                values = [(float(a.xreplace(point)), float(b.xreplace(point))) for a, b in both]
            except (TypeError, ValueError, OverflowError):
                continue
            verdicts.append(any(abs(a - b) > IDENTITY_TOLERANCE * (1 + abs(a)) for a, b in values))
        return bool(verdicts) and (all if everywhere else any)(verdicts)
