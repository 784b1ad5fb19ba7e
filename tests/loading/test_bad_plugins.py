"""A bad plugin gives a message with its file and the cause, and spoils nothing else."""

import shutil

import pytest

RUN = """
[model]
name = "fixture"
{where}
[mesh]
x_min = 0
x_max = 1
cells = 20
[initial]
breaks = [0.5]
states = [{{ u = 2 }}, {{ u = 1 }}]
[time]
end = 0.1
[output]
formats = []
"""

UNLOADABLE = {
    "no_entry": "no entry symbol",
    "unresolved": "from_a_missing_library",
    "newer_version": "needs boundary version 3",
    "short_table": "table has 16 bytes",
    "no_matrix": "no matrix",
    "too_many_unknowns": "65 unknowns",
    "no_table": "gave no table",
    "crashes_on_load": "crashed",
    "throws_on_load": "the licence server is away",
    "throws_in_entry": "the licence server is away",
}


@pytest.fixture
def fixtures(build_dir):
    return build_dir / "tests" / "loading"


@pytest.fixture
def run(engine, tmp_path):
    def run_with(where, **options):
        (tmp_path / "run.toml").write_text(RUN.format(where=where))
        return engine("--config", "run.toml", **options).stderr

    return run_with


def folder_with(path, **files):
    path.mkdir()
    for name, source in files.items():
        shutil.copy(source, path / f"{name}.so")
    return path


@pytest.mark.parametrize(
    ("flaw", "cause"), [*UNLOADABLE.items(), ("refuses_creation", "coefficients is missing")]
)
def test_a_plugin_that_cannot_be_loaded_is_named_with_the_cause(run, fixtures, flaw, cause):
    message = run(f"library = '{fixtures / flaw}.so'", status=3)
    assert f"{flaw}.so" in message
    assert cause in message


@pytest.mark.parametrize(
    ("flaw", "cause"),
    [
        ("gives_nan", "NaN"),
        ("fails", "coefficients is missing"),
        ("throws_in_matrix", "the licence server is away"),
    ],
)
def test_a_plugin_that_fails_in_use_is_named_with_the_cause(
    engine, tmp_path, fixtures, flaw, cause
):
    (tmp_path / "run.toml").write_text(RUN.format(where=f"library = '{fixtures / flaw}.so'"))
    result = engine("--config", "run.toml", status=None)
    assert result.returncode in (2, 4)
    assert f"{flaw}.so" in result.stderr
    assert cause in result.stderr


def test_a_plugin_that_hangs_while_loading_is_given_up(run, fixtures):
    where = f"library = '{fixtures}/hangs_on_load.so'"
    assert "hung" in run(where, status=3, env={"INCELL_PLUGIN_TIMEOUT": "1"})


def test_files_that_are_not_whole_libraries(run, tmp_path, fixtures):
    library = (fixtures / "sound.so").read_bytes()
    contents = [(b"", "not a shared library"), (b"int main() {}\n" * 20, "not a shared library")]
    contents += [(library[:size], "truncated") for size in (10, 100, 1000, 5000)]
    for content, cause in contents:
        (tmp_path / "broken.so").write_bytes(content)
        message = run("library = 'broken.so'", status=3)
        assert "broken.so" in message
        assert cause in message
    assert "absent.so" in run("library = 'absent.so'", status=None)


def test_bad_files_do_not_stop_a_good_one(run, engine, tmp_path, fixtures):
    files = {flaw: fixtures / f"{flaw}.so" for flaw in [*UNLOADABLE, "sound"]}
    folder = folder_with(tmp_path / "plugins", **files)
    listing = engine("models", env={"INCELL_PLUGIN_PATH": str(folder)})
    assert "fixture" in listing.stdout
    assert "lagrangian-gas" in listing.stdout
    for message in listing.stderr, run("search = ['plugins']"):
        assert all(f"{flaw}.so" in message for flaw in UNLOADABLE)


def test_the_first_of_two_plugins_with_one_name_is_used(run, tmp_path, fixtures):
    good = folder_with(tmp_path / "good", any_name=fixtures / "sound.so")
    bad = folder_with(tmp_path / "bad", fixture=fixtures / "refuses_creation.so")
    notice = run("search = ['good']", env={"INCELL_PLUGIN_PATH": str(bad)})
    assert "any_name.so is used, and hides" in notice
    run("", env={"INCELL_PLUGIN_PATH": f"{bad}:{good}"}, status=3)


def test_the_working_directory_is_not_searched_unasked(run, tmp_path, fixtures):
    shutil.copy(fixtures / "sound.so", tmp_path / "fixture.so")
    assert "no model named 'fixture'" in run("", env={"INCELL_PLUGIN_PATH": ":"}, status=3)


def test_an_unknown_model_gets_a_suggestion_and_the_folders(engine, build_dir):
    message = engine("models", "lagrangian_gas", status=3).stderr
    assert "did you mean 'lagrangian-gas'" in message
    assert str(build_dir / "lib" / "incell" / "plugins") in message
