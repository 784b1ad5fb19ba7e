"""A run file gives the same result however it is saved, passed or spelled."""

import codecs
import subprocess
import tomllib

import pytest
from support.runs import SHOCK

COMMENTED = "# Détente à 20 °C\n" + SHOCK

ENCODINGS = {
    "byte-order mark": COMMENTED.encode("utf-8-sig"),
    "CRLF": COMMENTED.replace("\n", "\r\n").encode(),
    "CR": COMMENTED.replace("\n", "\r").encode(),
    "Latin-1": COMMENTED.encode("latin-1"),
    "Windows-1252": ("# “gas” …\n" + SHOCK).encode("cp1252"),
    "UTF-16 LE": codecs.BOM_UTF16_LE + COMMENTED.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE": codecs.BOM_UTF16_BE + ("# 𝛾\n" + SHOCK).encode("utf-16-be"),
    "UTF-16 unmarked": COMMENTED.encode("utf-16-le"),
    "UTF-32": COMMENTED.encode("utf-32"),
    "traps in a comment": ("# [[[ γ \"' " + "a." * 50 + "\n" + SHOCK).encode(),
    "integers and reals": SHOCK.replace("1.0", "1").replace("40", "4e1").encode(),
    "no-break spaces": SHOCK.replace(" ", "\u00a0").encode(),
    "no last line end": SHOCK.rstrip().encode(),
}


@pytest.fixture
def plain(run):
    run()
    result = (run.out / "final.csv").read_bytes()
    (run.out / "final.csv").unlink()
    return result


@pytest.mark.parametrize("form", ENCODINGS)
def test_saved_form(run, plain, form):
    run.file.write_bytes(ENCODINGS[form])
    run()
    assert (run.out / "final.csv").read_bytes() == plain


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_pipe(engine_path, tmp_path, plain, name):
    subprocess.run([engine_path, "--config", name], input=SHOCK.encode(), cwd=tmp_path, check=True)
    assert (tmp_path / "run-output" / "final.csv").read_bytes() == plain


def test_paths_start_at_the_run_file_or_for_settings_at_the_working_directory(engine, tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases" / "a.toml").write_text(SHOCK)
    (tmp_path / "cases" / "b.toml").write_text(SHOCK + 'directory = "é # out"')
    engine("--config", "cases/a.toml")
    engine("--config", "cases/b.toml")
    engine("--config", "cases/b.toml", "--set", "output.directory=2024")
    found = {str(path.parent.relative_to(tmp_path)) for path in tmp_path.rglob("final.csv")}
    assert found == {"a-output", "cases/é # out", "2024"}


def resolved(run):
    return tomllib.loads((run.out / "resolved.toml").read_text())


def test_defaults_are_filled_in(run):
    run()
    assert resolved(run)["model"] == {
        "name": "lagrangian-gas",
        "path": "segments",
        "parameters": {"gamma": 1.4},
    }
    assert resolved(run)["boundary"] == {"left": "open", "right": "open"}
    assert resolved(run)["scheme"] == {
        "order": 2,
        "solver": "roe",
        "reconstruction": "tracked",
        "cfl": 0.9,
        "alpha": 2,
        "cross_edges": True,
        "max_fronts": 1000,
    }


def test_settings_take_values_words_and_indices_and_the_last_wins(run):
    run("scheme.solver=hll", "mesh.cells=7", "mesh.cells = 9", "initial.states[1].u=0.1*x")
    assert resolved(run)["scheme"]["solver"] == "hll"
    assert resolved(run)["initial"]["states"][1]["u"] == "0.1*x"
    assert len(run.table()["x"]) == 9


def test_max_fronts_reaches_the_scheme(run):
    run("initial.states[1].u=-1", "scheme.max_fronts=1")
    assert len(run.summary()["fronts"]) == 1
    assert run.summary()["fallbacks"]["front_limit"] > 0


def test_resolved_run_repeats_the_bits_from_another_folder(run, engine, build_dir, tmp_path):
    (tmp_path / 'my "models"').mkdir()
    plugin = build_dir / "lib" / "incell" / "plugins" / "lagrangian-gas.so"
    (tmp_path / 'my "models"' / "gas.so").write_bytes(plugin.read_bytes())
    run(
        'model.library=my "models"/gas.so',
        "model.parameters.gamma=1.6666666666666667",
        "mesh.x_min=-0.1234567890123456789",
        "initial.states[1].tau='''8 +\n\tsin(40*x)/gamma'''",
        'boundary.right={u="0.1*sin(20*t)"}',
        "scheme.cfl=0.30000000000000004",
        "output.every=0.17",
    )
    assert resolved(run)["model"]["library"] == str(tmp_path / 'my "models"' / "gas.so")
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    engine("--config", run.out / "resolved.toml", cwd=elsewhere)
    for name in ["final.csv", "frame-0001.csv", "frame-0002.csv", "resolved.toml"]:
        assert (elsewhere / "resolved-output" / name).read_bytes() == (run.out / name).read_bytes()
