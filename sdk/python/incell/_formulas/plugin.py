"""The source of an ordinary plugin, written from a System."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import sympy

from .._errors import InputError
from .cxx import Printer, identifier, literal, with_powers_as_products
from .functions import Expression
from .parse import is_condition, unknown_name
from .system import System, Vector, s, t, x

LINE_WIDTH = 100
Lines = list[str]


def _indented(lines: Lines) -> Lines:
    return [f"  {line}" if line else "" for line in lines]


def _braces(items: Sequence[str]) -> str:
    return "{" + ", ".join(items) + "}"


def _returned(items: Sequence[str]) -> Lines:
    if len(line := f"return {_braces(items)};") <= LINE_WIDTH - 4:
        return [line]
    return ["return {", *(f"    {item}," for item in items), "};"]


def _function(result: str, name: str, arguments: str, body: Lines) -> Lines:
    """Arguments that the body does not use go without a name, so that no compiler warns."""
    used = set(re.findall(r"\w+", " ".join(body)))
    pairs = [argument.split() for argument in arguments.split(", ")]
    head = ", ".join(f"{kind} {one if one in used else f'/*{one}*/'}" for kind, one in pairs)
    return ["", f"{result} {name}({head}) const {{", *_indented(body), "}"]


class _Writer:
    def __init__(self, system: System) -> None:
        self.system = system
        self.names = {sympy.Symbol(name): identifier(name) for name in system.variables}
        self.names |= {sympy.Symbol(name): name + "_" for name in system.parameters}
        self.names |= {x: "x", t: "t", s: "s"}
        self.names |= {symbol: symbol.name for symbol in system.gradients}
        for side, symbols in system.ends.items():
            for name, symbol in zip(system.unknowns, symbols, strict=True):
                self.names[symbol] = f"{name}_{side}"

    def body(
        self,
        values: Vector,
        ending: Callable[[list[str]], Lines] = _returned,
        inputs: Mapping[str, Vector] | None = None,
    ) -> Lines:
        """Names the entries of the inputs, and then what the values have in common."""
        used = set().union(*(value.free_symbols for value in values))
        lines = [
            f"const auto [{', '.join(self.names[one] for one in symbols)}] = {argument};"
            for argument, symbols in (inputs or {"state": self.system.symbols}).items()
            if used & set(symbols)
        ]
        values = [with_powers_as_products(value) for value in values]
        parts, values = sympy.cse(values, sympy.numbered_symbols("part", sympy.Dummy, start=1))
        text = Printer(self.names | {symbol: symbol.name for symbol, _ in parts})
        for symbol, value in parts:
            kind = "bool" if is_condition(value) else "double"
            lines.append(f"const {kind} {symbol.name} = {text(value)};")
        return lines + ending([text(value) for value in values])

    def of_state(self, name: str, values: Vector, result: str = "State") -> Lines:
        return _function(result, name, "State state", self.body(values)) if values else []

    def matrix(self, name: str, rows: list[Vector]) -> Lines:
        def ending(entries: list[str]) -> Lines:
            starts = range(0, len(entries), len(rows))
            kind = "State" if len(rows) == 1 else ""
            return _returned([kind + _braces(entries[k : k + len(rows)]) for k in starts])

        if not rows:
            return []
        body = self.body([entry for row in rows for entry in row], ending)
        return _function("Matrix", name, "State state", body)

    def declarations(self, name: str, units: Mapping[str, str]) -> Iterator[str]:
        system = self.system

        def variable(name: str, is_steady: bool = False) -> str:
            unit = [literal(units.get(name, ""))]
            more = ['""', *unit, *["steady"] * is_steady] if is_steady or name in units else []
            return _braces([literal(name), *more])

        def constant(kind: str, member: str, items: Sequence[str]) -> Lines:
            return [f"static constexpr {kind} {member}[] = {_braces(items)};"] if items else []

        yield f"static constexpr auto name = {literal(name)};"
        unknowns = [variable(one, system.is_steady(k)) for k, one in enumerate(system.unknowns)]
        yield from constant("Variable", "unknowns", unknowns)
        yield from constant("Variable", "derived", [variable(one) for one in system.derived])
        sets = [_braces([literal(one) for one in chosen.names]) for chosen in system.sets]
        yield from constant("Set", "sets", sets)
        weights = [_braces([repr(float(one)) for one in row]) for row in system.conserved]
        yield from constant("State", "conserved", weights)
        roles = {
            "positive": [literal(one) for one in system.positive],
            "momenta": [_braces([literal(a), literal(b)]) for a, b in system.momenta.items()],
            "beds": [literal(one) for one in system.beds],
        }
        if given := [f".{role} = {_braces(names)}" for role, names in roles.items() if names]:
            yield f"static constexpr incell::Roles roles{_braces(given)};"
        if system.legs:
            yield f'static constexpr Family family{{"formulas", "as given", {len(system.legs)}}};'
        if "x" in units:
            yield f"static constexpr incell::Picture picture{{.x_units = {literal(units['x'])}}};"
        for one, value in system.parameters.items():
            yield f"Parameter {one}_{{{literal(one)}, {value!r}}};"

    def admissible(self) -> Lines:
        def ending(conditions: list[str]) -> Lines:
            pairs = zip(conditions, self.system.rules, strict=True)
            calls = [f"require({condition}, {literal(text)})" for condition, (_, text) in pairs]
            return ("return " + " &&\n       ".join(calls) + ";").splitlines()

        conditions = [condition for condition, _ in self.system.rules]
        if not conditions:
            return []
        return _function("Verdict", "admissible", "State state", self.body(conditions, ending))

    def from_set(self) -> Lines:
        lines: Lines = []
        for k, chosen in enumerate(self.system.sets):
            symbols = [sympy.Symbol(name) for name in chosen.names]
            body = self.body(chosen.unknowns, inputs={"values": symbols})
            is_last = k + 1 == len(self.system.sets)
            lines += body if is_last else [f"if (set == {k}) {{", *_indented(body), "}"]
        return _function("State", "from_set", "int set, State values", lines) if lines else []

    def balance(self) -> Lines:
        at_rest = self.system.at_rest
        if at_rest is None:
            return []
        symbols = [sympy.Symbol(name) for name in at_rest.names]
        back = self.body(at_rest.unknowns, inputs={"values": symbols})
        return [
            *self.of_state("to_balance", [self.system.scope[name] for name in at_rest.names]),
            *_function("State", "from_balance", "State values", back),
        ]

    def path(self) -> Lines:
        legs, lines = self.system.legs, []
        if not legs:
            return []
        calls = ["if (s <= 0) return left;", "if (s >= 1) return right;"]
        for k, leg in enumerate(legs):
            body = self.body(leg, inputs=self.system.ends)
            lines += _function("State", f"leg{k + 1}", "double s, State left, State right", body)
            position = "s" if len(legs) == 1 else f"{len(legs)} * s" + f" - {k}" * (k > 0)
            test = f"if ({len(legs)} * s <= {k + 1}) " if k + 1 < len(legs) else ""
            calls.append(f"{test}return leg{k + 1}({position}, left, right);")
        return lines + _function("State", "path", "double s, State left, State right", calls)

    def dissipation(self) -> Lines:
        system = self.system
        if all(entry == 0 for entry in system.dissipation):
            return []
        inputs = {"state": system.symbols, "gradient": system.gradients}
        body = self.body(system.dissipation, inputs=inputs)
        return _function("State", "dissipation", "State state, State gradient", body)

    def source(self) -> Lines:
        if all(entry == 0 for entry in self.system.source):
            return []
        body = self.body(self.system.source)
        return _function("State", "source", "State state, double x, double t", body)


def plugin_source(name: str, system: System, units: Mapping[str, Expression]) -> str:
    for key, unit in units.items():
        if key not in [*system.variables, "x"]:
            raise InputError(f"units: {unknown_name('variable', key, [*system.variables, 'x'])}")
        if not isinstance(unit, str) or not unit.isprintable():
            raise InputError(f"units.{key}: give a short text, such as m/s")
    writer = _Writer(system)
    derived = list(system.derived.values())
    members = [
        *writer.declarations(name, units),
        *writer.admissible(),
        *writer.of_state("derive", derived, f"Vector<{len(derived)}>"),
        *writer.from_set(),
        *writer.balance(),
        *writer.matrix("matrix", system.matrix),
        *writer.of_state("flux", system.flux),
        *writer.matrix("nonconservative", system.nonconservative),
        *writer.of_state("eigenvalues", system.eigenvalues),
        *writer.matrix("viscosity", system.viscosity),
        *writer.dissipation(),
        *writer.source(),
        *writer.of_state("equilibrium", system.equilibrium),
        *writer.of_state("reflect", system.reflection),
        *writer.of_state("spreading", system.spreading),
        *writer.path(),
    ]
    lines = [
        "// Written by incell.Model from formulas. InCell's docs/sdk.md lists what it may hold.",
        "#include <cmath>",
        "#include <incell/plugin.hpp>",
        "",
        f"struct Equations : incell::Model<{len(system.unknowns)}> {{",
        *_indented(members),
        "};",
        "",
        "INCELL_PLUGIN(Equations)",
    ]
    return "\n".join(lines) + "\n"
