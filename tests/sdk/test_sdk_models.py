"""Models that give the engine little, and one that was built for its first boundary."""

import json

import numpy as np
import pytest

# The paper's tests 2: where the jump starts, the end time, the speeds, and the states between them.
GAS = (
    0.5,
    0.5,
    [-0.509175077217237, 0, 0.390512483795284],
    {
        "tau": [5, 2.9999999999985, 2.0983606557379, 8],
        "u": [3.323013993227, 2.30466383879176, 2.30466383879176, 0],
        "e": [6.0185185185125, 7.49999999999435, 5.24590163934341, 2],
    },
)
WATER = (
    0,
    0.15,
    [-0.587450786638668, 1.14816657750258],
    {"h": [1, 1.79999999999988, 1.5], "q": [1, 0.530039370689136, 0.1855893974385]},
)


@pytest.mark.parametrize(
    ("twin", "example", "waves"),
    [
        ("twin-gas", "lagrangian-gas/examples/gas-2.toml", GAS),
        ("twin-water", "modified-shallow-water/examples/water-2.toml", WATER),
    ],
)
@pytest.mark.long
def test_a_matrix_and_a_path_give_exact_shocks(
    engine, source_dir, build_dir, tmp_path, error_against_jumps, twin, example, waves
):
    settings = [f"model.name={twin}", "mesh.cells=1000", "scheme.reconstruction=tracked"]
    engine(
        *("--config", source_dir / "plugins" / example, "--output", "out"),
        *(word for setting in [*settings, "scheme.solver=hll"] for word in ("--set", setting)),
        env={"INCELL_PLUGIN_PATH": str(build_dir / "tests/twins")},
    )
    start, time, speeds, states = waves
    assert error_against_jumps(tmp_path / "out", start + time * np.array(speeds), states) < 1e-8


@pytest.mark.parametrize(("model", "lines"), [("burgers", 25), ("gas", 40), ("water", 40)])
def test_twins_are_short_and_sound(engine, source_dir, build_dir, model, lines):
    assert (source_dir / f"tests/sdk/twins/twin_{model}.cpp").read_text().count("\n") <= lines
    engine("check", build_dir / f"tests/twins/twin-{model}.so")


def test_a_binary_of_the_first_boundary_is_told_to_rebuild(engine, build_dir):
    message = engine("check", build_dir / "tests/sdk/frozen.so", status=3).stderr
    assert "frozen.so" in message
    assert "built for boundary version 1" in message
    assert "rebuild it" in message


def test_its_source_runs_once_rebuilt(engine, build_dir, tmp_path, error_against_jumps):
    library = build_dir / "tests/sdk/rebuilt.so"
    (tmp_path / "run.toml").write_text(f"""
        model.name = "frozen"
        model.library = {json.dumps(str(library))}
        model.parameters.a = 2
        mesh = {{ x_min = 0, x_max = 1, cells = 50 }}
        initial = {{ breaks = [0.25], states = [{{ speed = 3 }}, {{ u = 0.5 }}] }}
        time = {{ end = 0.2 }}
    """)
    engine("check", library)
    engine("--config", "run.toml")
    assert error_against_jumps(tmp_path / "run-output", [0.65], {"u": [1.5, 0.5]}) < 1e-13


@pytest.mark.parametrize(
    "name",
    ["", "a b", "../up", "a/b", ".", "2d", 'a"b', "a;b", "$(x)", "é", "a" * 65, "test", "Makefile"],
)
def test_new_refuses_awkward_names(engine, tmp_path, name):
    (tmp_path / "here").mkdir()
    assert "engine new" in engine("new", name, status=2, cwd=tmp_path / "here").stderr
    assert list(tmp_path.rglob("*")) == [tmp_path / "here"]


def test_new_never_overwrites(engine, tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/model.cpp").write_text("mine")
    (tmp_path / "file").write_text("mine")
    (tmp_path / "link").symlink_to("nowhere")
    before = sorted(tmp_path.rglob("*"))
    for name in ("folder", "file", "link"):
        assert "exists" in engine("new", name, status=2).stderr
    assert sorted(tmp_path.rglob("*")) == before
    assert (tmp_path / "folder/model.cpp").read_text() == (tmp_path / "file").read_text() == "mine"
