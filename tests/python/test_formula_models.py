import re
import subprocess
import sys
import tomllib
from pathlib import Path

import incell
import numpy as np
import paper_systems
import pytest
import sympy


@pytest.mark.parametrize(
    ("system", "example"),
    [
        (paper_systems.burgers, "coupled-burgers/examples/burgers-2"),
        (paper_systems.gas, "lagrangian-gas/examples/gas-1"),
        (paper_systems.water, "modified-shallow-water/examples/water-1"),
    ],
)
def test_the_papers_systems_keep_their_isolated_shocks(system, example, source_dir):
    problem = tomllib.loads((source_dir / f"plugins/{example}.toml").read_text())
    model, mesh = system(quick=True), problem["mesh"]
    if model.name == "burgers":
        # The paper rounds this state, which adds a contact.
        z = -0.25 * np.exp(1.8)
        problem["initial"]["states"][0] = dict(u=9.5 + z, v=9.5 - z)
    run = incell.run(problem, {"model": model, "mesh.cells": 50, "scheme.solver": "roe"})
    left, right = (run.data.isel(time=-1, x=k) for k in (0, -1))
    # The first unknown is conserved with a known flux, and for Burgers the sum of both.
    density, flux = {
        "burgers": (lambda u: u["w"], lambda u: u["w"] ** 2 / 2),
        "gas": (lambda u: u["tau"], lambda u: -u["u"]),
        "water": (lambda u: u["h"], lambda u: u["q"]),
    }[model.name]
    speed = float((flux(right) - flux(left)) / (density(right) - density(left)))
    place = problem["initial"]["breaks"][0] + speed * problem["time"]["end"]
    width = (mesh["x_max"] - mesh["x_min"]) / 50
    share = np.clip((place - run.data["x"]) / width + 0.5, 0, 1)
    for name in model.unknowns:
        exact = share * float(left[name]) + (1 - share) * float(right[name])
        assert abs(run.data[name][-1] - exact).max() < 1e-8


def test_a_viscosity_gives_the_shocks_of_its_profiles():
    gas = incell.Model(
        "viscous-gas", ["tau", "u", "e"], parameters={"mu": 2.0}, derived={"p": "0.4*e/tau"},
        flux=["-u", "p", 0], nonconservative=[{}, {}, {"u": "p"}], admissible=["tau > 0", "e > 0"],
        viscosity=[{}, {"u": "mu/tau"}, {}], dissipation={"e": "mu*u_x^2/tau"}, quick=True,
    )  # fmt: skip
    left, right = dict(tau=1, u=13 / 12, e=2.5), dict(tau=1, u=-13 / 12, e=2.5)
    shock = incell.riemann(gas, left, right).waves.iloc[0]
    # Rankine and Hugoniot's conditions give these.
    assert [shock["left_speed"], shock["right.tau"]] == pytest.approx([-2, 11 / 24], rel=1e-9)
    problem = {
        "model": gas,
        "mesh": {"x_min": -1, "x_max": 1, "cells": 20},
        "initial": {"breaks": [0], "states": [left, right]},
        "time": {"end": 0.2},
    }
    table = incell.compare(problem, paths=["viscous-profile", "segments"])
    assert list(table["path"]) == ["viscous-profile", "segments"]
    assert table["l1_e"][1] > 1e-2
    conducting = {"name": "lagrangian-gas", "viscosity": np.diag([0, 0, 1])}
    with pytest.warns(incell.EngineWarning, match="sub-shock"):
        incell.riemann(conducting, left, right)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (dict(viscosity=[[1]]), "viscosity: give 2 rows"),
        (dict(viscosity=[[0, 0], [0, 0]]), "viscosity: it is zero"),
        (dict(viscosity=[[1, 0], [0, "u_x"]]), r"viscosity\[1\]\[1\]: .*u_x"),
        (dict(dissipation=[0, "u_x^2"]), "needs viscosity="),
        (dict(viscosity=[[1, 0], [0, 1]], dissipation=[0, "u_x"]), "of v must be quadratic"),
    ],
)
def test_a_bad_viscosity_is_refused(keys, message):
    with pytest.raises(incell.InputError, match=message):
        incell.Model("pair", ["u", "v"], matrix=[["u", "u"], ["v", "v"]], **keys)


AWKWARD = {
    "int": "-EOF^2 + 2^-1 + 1/3/EOF",
    "state": "0.2 < EOF < 0.6 ? cbrt(-EOF) : abs(0.5 - EOF)^1.5*sign(0.8 - EOF)",
    "part1": "max(EOF, 0.3, 0.4) - min(EOF, 0.7) + mod(-7*EOF, 2) + (EOF > 0.5)*lambda",
}


def awkward_model():
    return incell.Model(
        "test",
        "EOF",
        parameters={"lambda": 2, "matrix": 3},
        flux="matrix*abs(EOF)^3",
        derived=AWKWARD,
        source="x*t",
        units={"EOF": '"); #error \\ ??/ µ'},
        quick=True,
    )


def test_two_processes_compile_one_model_whose_names_mean_something_in_cxx():
    script = "from test_formula_models import awkward_model; awkward_model().compile()"
    other = subprocess.Popen([sys.executable, "-B", "-c", script], cwd=Path(__file__).parent)
    model = awkward_model()
    assert model.compile().exists()
    assert other.wait() == 0

    u = np.linspace(0.05, 0.95, 12)
    mesh = dict(x_min=0, x_max=1, cells=12)
    data = incell.run(dict(model=model, mesh=mesh, initial={"EOF": u}, time={"end": 0})).data
    expected = {
        "int": -(u**2) + 0.5 + 1 / 3 / u,
        "state": np.where(abs(u - 0.4) < 0.2, np.cbrt(-u), abs(0.5 - u) ** 1.5 * np.sign(0.8 - u)),
        "part1": np.maximum(u, 0.4) - np.minimum(u, 0.7) + -7 * u % 2 + 2 * (u > 0.5),
    }
    for name, values in expected.items():
        assert np.allclose(data[name][0], values, rtol=1e-14, atol=1e-15)
    assert data["EOF"].attrs["units"] == '"); #error \\ ??/ µ'
    fan = incell.riemann(model, {"EOF": 1}, {"EOF": 2}).waves
    assert list(fan.loc[0, ["left_speed", "right_speed"]]) == pytest.approx([9, 36], 1e-14)


def test_a_saved_model_builds_and_runs_without_python(command):
    model = paper_systems.water(quick=True)
    model.save("water")
    script = re.search(r"```sh\n(.*?)engine", Path("water/README.md").read_text(), re.S)[1]
    strict = "export CXXFLAGS='-Wall -Wextra -Wshadow -Werror'\n"
    subprocess.run(["sh", "-ec", strict + script], cwd="water", check=True)
    command("check", "water/build/water.so")
    with pytest.raises(incell.InputError, match="exists already"):
        paper_systems.gas().save("water")


def test_the_compilers_options_are_those_of_the_sdk(source_dir):
    from incell import _compiler

    cmake = (source_dir / "sdk/cmake/InCellPlugin.cmake").read_text()
    ours = f"{_compiler.COMMON} {_compiler.FOR_GCC} {_compiler.FOR_CLANG}".split()
    theirs = re.findall(r"(?<![\w-])(?:-f|--param|-inline|-mllvm|-O3|-Wno)[\w=-]*", cmake)
    assert set(ours) == {option for option in theirs if "sanitize" not in option}


def test_sympy_and_strings_give_the_same_model():
    h, q, g = sympy.symbols("h q g", positive=True)
    flux = sympy.Matrix([q, q**2 / h + g * h**2 / 2])
    first = incell.Model("a", [h, q], parameters={g: 9.81}, flux=flux, quick=True)
    flux = ["q", "q**2/h + 0.5*g*h^2"]
    second = incell.Model("a", ["h", "q"], parameters={"g": 9.81}, flux=flux, quick=True)
    left, right = dict(h=2, q=0), dict(h=1, q=0)
    speeds = [incell.riemann(one, left, right).waves["right_speed"] for one in (first, second)]
    assert np.allclose(*speeds, rtol=1e-12)
    assert "conserved[] = {{1.0, 0.0}, {0.0, 1.0}}" in first.code


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"flux": ["v", "kk*u"]}, r'^flux\[1\]: .*no name "kk"; did you mean "k"'),
        ({"flux": ["v", "2u"]}, "write \\* for a product"),
        ({"flux": ["v", "(u"]}, '"\\)" is missing'),
        ({"flux": ["v", "u; return 0"]}, '";" is not expected'),
        ({"flux": ["v", "__import__('os').getpid()"]}, 'no function "__import__"'),
        ({"flux": ["v", "9**9**9**9"]}, "not a finite real number"),
        ({"flux": ["v", "u/0"]}, "not a finite real number"),
        ({"flux": ["v", "(" * 500 + "u" + ")" * 500]}, "nested deeper"),
        ({"flux": ["v", sympy.Function("system")(sympy.Symbol("u"))]}, "cannot hold"),
        ({"flux": ["v", sympy.Float("1e-400") * sympy.Symbol("u")]}, "too small"),
        ({"flux": ["v", "u" + "*u" * 1500]}, "nested too deeply"),
        ({"derived": {"p": "u*exp(u)"}, "sets": [["p", "v"]]}, "no single state"),
        ({"flux": ["v"]}, "give 2 entries"),
        ({"matrix": [[0, 1], [1, 0]]}, "either matrix"),
        ({"name": 'a"; //'}, "cannot be a model's name"),
        ({"unknowns": ["u", "v}"]}, "cannot be a name"),
        ({"parameters": {"u": 1}}, "used twice"),
        ({"admissible": "u"}, "must be a condition"),
        ({"reflection": {"v": "v^2"}}, "sum of unknowns"),
        ({"path": ["u_left", "v_left + s*(v_right - v_left)"]}, "must end at the right"),
        ({"derived": {"p": "u^2"}, "sets": [["p", "v"]]}, "no single state"),
        ({"derived": {"p": "u^2"}, "sets": [{"u": "p^2"}]}, "do not undo"),
        ({"eigenvalues": ["-2*k", "2*k"]}, "not those of"),
        ({"nonconservative": [[0, "u"], [0, 0]], "conserved": "u"}, "not conserved"),
    ],
)
def test_a_mistake_is_reported_in_the_users_terms(change, words):
    good = dict(name="a", unknowns=["u", "v"], parameters={"k": 1}, flux=["v", "k*u"])
    with pytest.raises(incell.InputError, match=words):
        incell.Model(**good | change)


def test_a_missing_compiler_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.raises(incell.PluginError, match=r"g\+\+"):
        incell.Model("never-compiled", "u", flux="u^2/2").compile()


def test_a_model_is_compiled_again_for_another_cxx(monkeypatch, tmp_path):
    """Each compiler here only records that it was asked."""
    model = incell.Model("twice", "u", flux="u^2/2")
    for name in ("first", "second"):
        script = tmp_path / name
        script.write_text(
            f'#!/bin/sh\nwhile [ $# -gt 0 ]; do [ "$1" = -o ] && echo {name} >"$2"; shift; done\n'
        )
        script.chmod(0o755)
        monkeypatch.setenv("CXX", str(script))
        assert model.compile().read_text() == f"{name}\n"
