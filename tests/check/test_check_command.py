"""`engine check` passes sound plugins and finds each planted mistake."""

import re
from pathlib import Path

import pytest

PLUGINS = Path(__file__).resolve().parents[2] / "plugins"
BUNDLED = sorted(readme.parent.name for readme in PLUGINS.glob("*/README.md"))
ALWAYS_RUN = {"states", "eigenvalues", "path-integral", "roe-property", "jump-conditions"}


def checks(word, output):
    return set(re.findall(rf"^  {word} +(\S+)", output, re.MULTILINE))


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_plugin_passes(engine, name):
    output = engine("check", name).stdout
    relaxed = {"jump-conditions"} if "equilibrium" in checks("ok", output) else set()
    assert checks("ok", output) >= ALWAYS_RUN - relaxed
    # Straight segments keep a sheared layer at rest over a step only to third order in its height.
    expected = {"states-of-rest"} if name == "shear-shallow-water" else set()
    assert checks("warning", output) == expected


@pytest.mark.parametrize(
    "file",
    [
        "check/sound_water",
        "check/sound_burgers",
        "check/only_large_states",
        "twins/twin-burgers",
        "twins/twin-gas",
        "twins/twin-water",
    ],
)
def test_sound_plugins_pass(engine, build_dir, file):
    assert checks("ok", engine("check", build_dir / "tests" / f"{file}.so").stdout) >= ALWAYS_RUN


@pytest.mark.parametrize(
    ("mistake", "check", "evidence"),
    [
        ("wrong_sign", "matrix-flux", r"left:  h = \S+ q = .*residual"),
        ("printed_roe_speeds", "roe-property", r"right: h = .*residual"),
        pytest.param("short_path", "path-ends", "does not end at right", marks=pytest.mark.long),
        ("not_conserved", "conservation", r"\(0, 1\)"),
        ("flux_alone", "smooth-integral", "close to left"),
        ("wrong_shock_speed", "jump-conditions", "shock of family 1.*residual"),
        ("expansion_shock", "entropy-conditions", "Lax"),
        ("solves_nothing", "jump-conditions", "unsolved"),
        ("admits_nothing", "states", "u must be larger"),
        ("crashes", "jump-conditions", r"crashes\.so crashed"),
        ("hangs", "jump-conditions", r"hangs\.so hung"),
    ],
)
def test_a_planted_mistake_is_found(engine, build_dir, mistake, check, evidence):
    file = build_dir / "tests" / "check" / f"{mistake}.so"
    patience = {"INCELL_PLUGIN_TIMEOUT": "2"} if mistake == "hangs" else {}
    output = engine("check", file, status=1, env=patience).stdout
    assert check in checks("FAILED", output)
    assert re.search(evidence, output, re.DOTALL)


VESSEL_RUN = """
model.name = "vessel"
mesh = { x_min = 0, x_max = 1, cells = 10 }
initial = { breaks = [0.5], states = [{ A = 9, q = 0, K = 1 }, { A = 1.1, q = 0, K = 40 }] }
time.end = 1
"""


@pytest.mark.parametrize("options", [(), ("--config", "run.toml")], ids=["alone", "with a run"])
def test_a_curved_path_that_keeps_rest_raises_no_alarm(engine, build_dir, tmp_path, options):
    (tmp_path / "run.toml").write_text(VESSEL_RUN)
    output = engine("check", build_dir / "tests/check/StraightInPressure.so", *options).stdout
    assert checks("ok", output) >= ALWAYS_RUN | {"states-of-rest", "short-runs"}
    assert checks("warning", output) == set()


def test_mistakes_that_break_no_identity_are_found(engine, build_dir):
    output = engine("check", build_dir / "tests/check/Careless.so", status=1).stdout
    assert checks("FAILED", output) == {"short-runs"}
    assert checks("warning", output) == {"states-of-rest", "unused-members"}
    assert "never calls 'rhs'; did you mean 'source'?" in output
    assert "the parameter drag changed nothing" in output


@pytest.mark.long
def test_a_run_file_gives_the_parameters_and_the_states(engine, build_dir, tmp_path):
    (tmp_path / "run.toml").write_text(VESSEL_RUN)
    plugin = build_dir / "tests/check/Careless.so"
    states = "initial.states=[{A=2,q=0,K=3e5},{A=3,q=0,K=3e5}]"
    output = engine("check", plugin, "--config", "run.toml", "--set", states, status=1).stdout
    assert all(2e5 < float(k) < 4e5 for k in re.findall(r"left: .* K = (\S+)", output) or [0])

    example = PLUGINS / "shallow-water/examples/stoker.toml"
    rough = ("--config", example, "--set", "model.parameters.manning=0.03")
    assert "source" in checks("ok", engine("check", "shallow-water", *rough).stdout)
    assert "not of 'exner'" in engine("check", "exner", *rough, status=2).stderr
