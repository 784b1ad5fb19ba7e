"""Bad input gives exit 2 with its file, line, key and remedy, and writes nothing."""

import random

import pytest
from support.runs import SHOCK, contents

LEFT = "tau = 2.09836065573770281"
LAST = 'formats = ["csv"]'

MISTAKES = [
    ("cells", "cels", 7, ["mesh.cels", 'did you mean "cells"']),
    ("[time]", "[tiem]", 16, ["tiem", 'did you mean "time"']),
    ("end = 0.5", "end = 0.5\ncfl = 0.4", 18, ["time.cfl", "[scheme]"]),
    ("end = 0.5", "", 16, ["time.end", "missing"]),
    ("end = 0.5", "end = -1", 17, ["time.end", "at least 0"]),
    ("end = 0.5", "end = nan", 17, ["time.end", "finite"]),
    ("end = 0.5", 'end = "0.5"', 17, ["time.end", "expected a number"]),
    ("end = 0.5", "end = 0,5", 17, ["not valid TOML", "end = 0,5"]),
    ("x_max = 1.0", "x_max = inf", 6, ["mesh.x_max", "finite"]),
    ("x_max = 1.0", "x_max = 0", 6, ["mesh.x_max", "greater than x_min"]),
    ("cells = 40", "cells = true", 7, ["mesh.cells", "whole number"]),
    ("cells = 40", "cells = 40.5", 7, ["mesh.cells", "whole number"]),
    ("cells = 40", "cells = 0", 7, ["mesh.cells", "at least 1"]),
    ("cells = 40", "cells = 10_000_000_000_000", 7, ["mesh.cells", "memory"]),
    ("cells = 40", "cells = 9_223_372_036_854_775_807", 7, ["mesh.cells", "memory"]),
    ("[mesh]", "parameters = { gamma = 1 }\n[mesh]", 4, ["gamma", "greater than 1"]),
    ("[mesh]", "parameters = { gama = 2 }\n[mesh]", 4, ['did you mean "gamma"']),
    ("[mesh]", 'path = "segment"\n[mesh]', 4, ["model.path", 'did you mean "segments"']),
    ("[0.5]", "[0.2, 0.5]", 10, ["initial.breaks", "one break fewer"]),
    ("[0.5]", "[0.5, 0.2]", 10, ["initial.breaks[1]", "must rise"]),
    ("[0.5]", "[1.5]", 10, ["initial.breaks[0]", "inside the domain"]),
    (LEFT, "tau = -2", 12, ["initial.states[0].tau", "tau must be positive"]),
    (LEFT, 'tau = "0.25 - x"', 12, ["initial.states[0].tau", "at x = 0.25"]),
    (LEFT, 'tau = "abs(x - 0.3) < 0.001 ? -1 : 1"', 12, ["tau must be positive", "at x = 0.299"]),
    (LEFT, 'tau = "1 + sqrt(x - 0.1)"', 12, ["initial.states[0].tau", "not finite at x = 0.0"]),
    (LEFT, 'tau = "1 / x"', 12, ["initial.states[0]", "without bound"]),
    (LEFT, 'tau = "2 + sqr(x)"', 12, ["initial.states[0].tau", 'did you mean "sqrt"']),
    (LEFT, 'tau = "2 + (x"', 12, ["initial.states[0].tau", "brackets"]),
    (LEFT, 'tau = "2,5"', 12, ["decimals"]),
    (LEFT, 'tau = "x = 2"', 12, ["=="]),
    (LEFT, 'tau = "2 + e"', 12, ['unknown name "e"']),
    (LEFT, 'tau = "1/0"', 12, ["finite"]),
    (LEFT, f'tau = "{"1+" * 3000}1"', 12, ["limit of 4000"]),
    (LEFT, "tua = 2", 12, ["unknown variable", 'did you mean "tau"']),
    (LEFT + ", ", "", 12, ["initial.states[0]", "missing tau"]),
    (LEFT, LEFT + ", e = 1", 12, ["(tau, u, e) or (tau, u, p)"]),
    ("[time]", '[boundary]\nleft = "periodic"\n[time]', 17, ["boundary.right"]),
    ("[time]", '[boundary]\nleft = "wal"\n[time]', 17, ['did you mean "wall"']),
    ("[time]", '[boundary]\nleft = { u = "x" }\n[time]', 17, ["boundary.left.u", "may use t"]),
    ("[time]", '[boundary]\nleft = { u = "sqrt(0.2 - t)" }\n[time]', 17, ["finite at t = 0.2"]),
    ("[time]", "[boundary]\nleft = { tau = -1 }\n[time]", 17, ["tau must be positive"]),
    ("[time]", "[boundary]\nleft = { e = 1, p = 1 }\n[time]", 17, ["cannot be given together"]),
    ("[time]", "[scheme]\ncfl = 1.5\n[time]", 17, ["scheme.cfl", "at most 1"]),
    ("[time]", "[scheme]\norder = 4\n[time]", 17, ["scheme.order", "1, 2, 3 or 5"]),
    ("[time]", "[scheme]\ncross_edges = 1\n[time]", 17, ["true or false"]),
    ("[time]", '[exact]\nu = "log(x - t)"\n[time]', 17, ["exact.u", "not finite"]),
    (LAST, "times = [0.1, 0.7]", 20, ["output.times[1]", "after time.end"]),
    (LAST, "times = [0.1, 0.1]", 20, ["output.times[1]", "must rise"]),
    (LAST, "every = 1e-9", 20, ["output.every", "limit of 100000"]),
    (LAST, "times = [0.1]\nevery = 0.1", 21, ["keep one"]),
    (LAST, 'formats = ["cvs"]', 20, ['did you mean "csv"']),
    # On each of these, toml++ by itself has undefined behaviour.
    (LAST, "a" + ".a" * 100_000 + " = 1", 20, ["limit of 16"]),
    (LAST, "a = " + "[" * 100_000, 20, ["limit of 16"]),
    (LAST, "[[[a]]]", 20, ["header"]),
    (LAST, "[.a]", 20, ["header"]),
    (LAST, "a = [}", 20, ["expected ]"]),
    (LAST, "a = 1.'γ'", 20, ["inside a value"]),
    (LAST, "a = 1979-05-27true07:32:00", 20, ["date"]),
    (LAST, "γ = 1.4", 20, ['"γ"', "ASCII"]),
    (LAST, 'a = """\\\n  γ"""', 20, ["backslash"]),
    ('"lagrangian-gas"', "“lagrangian-gas”", 2, ["ASCII"]),
]


@pytest.mark.parametrize(
    ("old", "new", "line", "phrases"), MISTAKES, ids=[repr(case[1][:30]) for case in MISTAKES]
)
def test_mistake_is_placed_and_explained(run, old, new, line, phrases):
    run.edit(old, new)
    result = run(status=2)
    for phrase in [f"run.toml:{line}: ", *phrases]:
        assert phrase in result.stderr
    assert len(result.stderr) < 600
    assert result.stdout == ""
    assert not run.out.exists()


@pytest.mark.parametrize(
    ("setting", "phrase"),
    [
        ("mesh.cels=10", 'did you mean "cells"'),
        ("mesh.cells=-1", "at least 1"),
        ("mesh.cells=many", "whole number"),
        ("mesh.cells", "KEY=VALUE"),
        ("mesh..cells=3", "KEY=VALUE"),
        ("mesh.cells.x=3", "not a table"),
        ("scheme.cfl=inf", "finite"),
        ("scheme.solver=godonov", 'did you mean "godunov"'),
        ("initial.states[2].u=1", "has 2 entries"),
        ("output.times=[0.1", "not valid TOML"),
        ("output.times=" + "[" * 1000, "limit of 16"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_setting_is_blamed_on_the_command_line(run, setting, phrase):
    message = run(setting, status=2).stderr
    assert f"--set {setting.partition('=')[0]}: " in message
    assert phrase in message
    assert not run.out.exists()


def test_bad_initial_data_leave_an_earlier_run_alone(run):
    run("output.every=0.25")
    before = contents(run.out)
    run("initial.states[1].tau=abs(x - 0.7) < 0.001 ? -1 : 8", status=2)
    assert contents(run.out) == before


def test_unknown_model_names_the_nearest_and_the_folders(run, tmp_path):
    (tmp_path / "mine").mkdir()
    run.edit('"lagrangian-gas"', '"lagrange-gas"\nsearch = ["mine"]')
    message = run(status=3).stderr
    for phrase in ["run.toml:2: model.name", "lagrangian-gas", "mine", "incell/plugins"]:
        assert phrase in message


def test_wall_needs_a_reflection(run):
    burgers = ["model.name=coupled-burgers", "initial={states=[{u=1, v=1}]}"]
    assert "no reflection" in run(*burgers, "boundary.left=wall", status=2).stderr


def test_cells_must_be_wider_than_the_round_off_in_x(run):
    settings = ["mesh.x_min=1e15", "mesh.x_max=1.00000000000001e15", "initial.breaks=[]"]
    result = run(*settings, "initial.states=[{tau=1, u=0, p=1}]", status=2)
    assert "cannot be told apart" in result.stderr


@pytest.mark.parametrize(
    ("name", "phrase"),
    [("absent.toml", "No such file"), (".", "directory"), ("/dev/zero", "not text")],
)
def test_unreadable_run_file(engine, name, phrase):
    assert phrase in engine("--config", name, status=2).stderr


def test_binary_and_oversized_files_are_refused(run):
    run.file.write_bytes(b"PK\x03\x04" + bytes(100))
    assert "not text" in run(status=2).stderr
    run.file.write_text(SHOCK + "#" * 2**20)
    assert "limit of 1 MiB" in run(status=2).stderr


def test_mangled_run_files_never_crash(run):
    rng = random.Random(1)
    scraps = [*"[]{}=,.\"'#\\\n\t-_e0", '"""', "[[", "γ", "\u00a0", "\u2028", "1e999", "1979-05-27"]
    for _ in range(60):
        text = SHOCK
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(scraps) + text[at + rng.randint(0, 3) :]
        run.file.write_text(text)
        result = run("time.end=0", "mesh.cells=10", status=None)
        assert result.returncode in (0, 2, 3), text + result.stderr
