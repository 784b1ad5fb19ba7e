"""Models from formulas."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _engine
from ._command import PREFIX
from ._compiler import compiled
from ._errors import InputError, OutputError

Formula = Any
"""A number, a string in the notation of run files, or a SymPy expression."""
Entries = Sequence[Formula] | Mapping[str, Formula]

README = """# {name}

A model for InCell, whose equations are in `model.cpp`. It needs no Python.

```sh
cmake -S . -B build
cmake --build build
engine check build/{name}.so
```

A run file uses it with these lines, where the path starts at the run file's folder.

```toml
[model]
name = "{name}"
library = "build/{name}.so"
```
"""

# The target has a name of its own, since CMake reserves some, such as "test".
CMAKE_LISTS = """cmake_minimum_required(VERSION 3.22)
project({name}_plugin LANGUAGES CXX)

# -DCMAKE_PREFIX_PATH=FOLDER chooses another installation.
find_package(InCell {version} REQUIRED HINTS "{prefix}")
incell_add_plugin(model {options}model.cpp)
set_target_properties(model PROPERTIES OUTPUT_NAME "{name}")
"""


class Model:
    """The system u_t + A(u) u_x = S, from formulas. It is compiled when first used, and then kept.

    >>> elastic = incell.Model("elastic", unknowns=["u", "sigma"], parameters={"k": 1.0},
    ...                        matrix=[["u", -1], ["-k**2", "u"]])

    Formulas may use the unknowns, the parameters and the derived variables. Where a list has an
    entry for each unknown, a dict may give only some.

    Args:
        name: ASCII letters, digits, "-" and "_".
        unknowns: Their names.
        parameters: Their names and defaults. A run can change them without a new compilation.
        matrix: The rows of A.
        flux, nonconservative: In place of `matrix`, F and perhaps B in A = F' + B.
        source: S, which may also use x and t.
        equilibrium: The state that an instantaneous relaxation makes of any other, such as
            {"v": "u^2/2"}. It must keep what is conserved.
        admissible: One or more conditions on a state, such as "h > 0".
        derived: More variables. Each may use those before it.
        sets: Other lists of variables that fix a state, such as ["h", "u"]. Where SymPy finds no
            single inverse, give a dict with a formula for each unknown that is not in the set.
        positive: The unknowns that are never below zero, such as a depth.
        momenta: The mass of each unknown that is a mass times a velocity, such as {"q": "h"}.
        beds: The unknowns that are levels, and act only through their gradient. The engine works
            out each of these three roles that is not given.
        at_rest: The variables that are constant in a state of rest, such as ["eta", "q", "b"]. They
            fix a state, and include the steady unknowns. The scheme then keeps such states.
        reflection: The mirror image in a wall, such as {"q": "-q"}.
        spreading: G in u_t + A u_r + (m / r) G = S, which allows `mesh.symmetry`. It is mostly the
            flux without the pressure, and needs `reflection`.
        path: What decides the jump conditions: formulas in s from 0 to 1, NAME_left and NAME_right,
            as a list for the unknowns or a dict for any set. The names of a set mean straight
            segments in it. A list of several such is a path of several legs.
        viscosity: The rows of R in u_t + A u_x = eps [(R u_x)_x + Q]. It gives the model the path
            "viscous-profile", which is the default if there is no `path`.
        dissipation: Q, which is quadratic in the gradients NAME_x of the unknowns.
        conserved: Sums of unknowns that are conserved, beyond those that `flux` shows.
        eigenvalues: Those of A, which make runs faster.
        units: For any of the variables, and for x.
        quick: Whether to compile without vector loops, which takes less time and runs more slowly.

    Raises:
        InputError: With the argument and the entry that is wrong.
    """

    __module__ = "incell"

    def __init__(
        self,
        name: str,
        unknowns: Sequence[Any],
        *,
        parameters: Mapping[Any, float] | None = None,
        matrix: Sequence[Entries] | None = None,
        flux: Entries | None = None,
        nonconservative: Sequence[Entries] | None = None,
        source: Entries | None = None,
        equilibrium: Entries | None = None,
        admissible: Formula | Sequence[Formula] | None = None,
        derived: Mapping[Any, Formula] | None = None,
        sets: Sequence[Entries] | None = None,
        positive: Sequence[Any] | None = None,
        momenta: Mapping[Any, Any] | None = None,
        beds: Sequence[Any] | None = None,
        at_rest: Sequence[Any] | None = None,
        reflection: Entries | None = None,
        spreading: Entries | None = None,
        path: Entries | Sequence[Entries] | None = None,
        viscosity: Sequence[Entries] | None = None,
        dissipation: Entries | None = None,
        conserved: Formula | Sequence[Formula] | None = None,
        eigenvalues: Sequence[Formula] | None = None,
        units: Mapping[Any, str] | None = None,
        quick: bool = False,
    ) -> None:
        from ._formulas.plugin import plugin_source
        from ._formulas.system import System, named

        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,63}", name):
            raise InputError(
                f"{name!r} cannot be a model's name; start with a letter, and use at most 64 "
                "ASCII letters, digits, '-' and '_'"
            )
        try:
            system = System(unknowns, parameters, derived)
            system.set_equations(matrix, flux, nonconservative, source)
            system.add_conserved(conserved)
            system.add_rules(admissible)
            system.add_sets(sets)
            system.set_roles(positive, momenta, beds)
            if equilibrium is not None:
                system.equilibrium = system.vector(equilibrium, "equilibrium", {}, system.symbols)
            if at_rest is not None:
                system.set_at_rest(at_rest)
            if reflection is not None:
                system.set_reflection(reflection)
            if spreading is not None:
                system.set_spreading(spreading)
            if path is not None:
                system.set_path(path)
            system.set_viscosity(viscosity, dissipation)
            if eigenvalues is not None:
                system.set_eigenvalues(eigenvalues)
            code = plugin_source(name, system, named(units, "units"))
        except RecursionError:
            raise InputError("a formula is nested too deeply; write it more simply") from None

        self.name: str = name
        self.unknowns: list[str] = system.unknowns
        self.code: str = code
        """The plugin's C++ source."""
        self._quick = bool(quick)

    def compile(self, progress: bool | None = None) -> Path:
        """The plugin's file in the user's cache. It is compiled if it is not there."""
        return compiled(self.name, self.code, self._quick, progress)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Writes a CMake project for use without Python. Files that differ need `overwrite`."""
        files = {
            "model.cpp": self.code,
            "README.md": README.format(name=self.name),
            "CMakeLists.txt": CMAKE_LISTS.format(
                name=self.name,
                version=_engine.version(),
                prefix=re.sub(r'([\\"$;])', r"\\\1", str(PREFIX)),
                options="QUICK_BUILD " * self._quick,
            ),
        }
        contents = {Path(folder, leaf): os.fsencode(text) for leaf, text in files.items()}
        try:
            for file, content in contents.items():
                if not overwrite and file.exists() and file.read_bytes() != content:
                    raise InputError(
                        f"{file} exists already; choose another folder, or pass overwrite=True"
                    )
            Path(folder).mkdir(parents=True, exist_ok=True)
            for file, content in contents.items():
                file.write_bytes(content)
        except OSError as failure:
            raise OutputError(f"cannot save the model in {folder}: {failure}") from None
        return Path(folder)

    def __repr__(self) -> str:
        return f"<incell.Model {self.name}: {', '.join(self.unknowns)}>"
