"""`engine check` passes sound plugins and finds each planted mistake."""

import re
from pathlib import Path

import pytest

PLUGINS = Path(__file__).resolve().parents[2] / "plugins"
BUNDLED = sorted(folder.name for folder in PLUGINS.iterdir() if folder.is_dir())
ALWAYS_RUN = {"states", "eigenvalues", "path-integral", "roe-property", "jump-conditions"}


def checks(word, output):
    return set(re.findall(rf"^  {word} +(\S+)", output, re.MULTILINE))


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_plugin_passes(engine, name):
    assert checks("ok", engine("check", name).stdout) >= ALWAYS_RUN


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
        ("short_path", "path-ends", "does not end at right"),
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
