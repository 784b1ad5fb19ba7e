"""A run loses none of the user's files, and no unfinished run."""

import os
import shlex
import shutil
import signal
import tomllib
from pathlib import Path

import pytest
from stored_runs import ALL, RESTART, arrays, numbers, stop_after
from support.pages import page_data
from support.runs import contents

RELEASED = Path(__file__).parents[1] / "release/f2b0684"
MINE = {
    "solution.nc": b"\x89HDF mine",
    "report.html": b'<meta name="generator" content="InCell 0.1.0"> from another run',
    "last-good.csv": b"x,mine\n",
    "frame-0500.csv": b"x,tau,u,e,p\n",
    "frame-0006.csv": b"x,tau,u,e,p\n",
}


def put(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content)


@pytest.mark.parametrize("flags", [[], RESTART], ids=["afresh", "restart"])
@pytest.mark.parametrize("as_released", [False, True])
def test_files_with_our_names_outlive_a_run_that_never_wrote_them(run, flags, as_released):
    run("output.every=0.1")
    if as_released:
        (run.out / "checkpoint.files").unlink(missing_ok=True)
    put(run.out, MINE)
    run("output.every=0.1", flags=flags)
    assert MINE.items() <= contents(run.out).items()

    before = contents(run.out)
    assert "report.html is not from an earlier run" in run(*ALL, flags=flags, status=2).stderr
    assert contents(run.out) == before


@pytest.mark.parametrize("status", ["finished", "interrupted"])
def test_a_folder_without_a_manifest_loses_no_result(run, engine, status):
    shutil.copytree(RELEASED / "interrupted", run.out)
    summary = run.out / "summary.json"
    summary.write_text(summary.read_text().replace("interrupted", status))
    before = contents(run.out)
    run(*ALL)
    if status == "finished":
        for name in ("frame-0001.csv", "frame-0002.csv", "solution.nc"):
            assert (run.out / f"{name}.kept-1").read_bytes() == before[name]
    else:
        kept = run.out / "unfinished-1"
        assert contents(kept) == before
        engine("--config", kept / "resolved.toml", "--output", kept, "--restart")


def test_a_result_that_the_user_edited_is_kept(run):
    run()
    edited = (run.out / "final.csv").read_bytes() + b"my note\n"
    put(run.out, {"final.csv": edited})
    assert "kept as final.csv.kept-1" in run().stderr
    assert (run.out / "final.csv.kept-1").read_bytes() == edited


def test_a_failed_run_keeps_the_users_last_good_state(run):
    run()
    put(run.out, {"last-good.csv": MINE["last-good.csv"]})
    run("boundary.right.tau=t < 0.2 ? 8 : -1", status=4)
    assert (run.out / "last-good.csv.kept-1").read_bytes() == MINE["last-good.csv"]
    assert len(run.table("last-good.csv")["x"]) == 40


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_forgetting_restart_keeps_the_unfinished_run(run, engine, mock, number):
    run.out = run.out.with_name("it's mine")
    run(*ALL)
    whole = numbers(run.out)
    assert "unfinished" not in run(*ALL, **stop_after(mock, number)).stderr
    checkpoint = (run.out / "checkpoint.bin").read_bytes()

    message = run("mesh.cells=7", **stop_after(mock, number, "checkpoint.bin")).stderr
    run("mesh.cells=8")
    kept = run.out / "unfinished-1"
    assert (kept / "checkpoint.bin").read_bytes() == checkpoint
    command = next(line for line in message.splitlines() if line.startswith("  engine "))
    engine(*shlex.split(command)[1:])
    continued = numbers(kept)
    continued["summary.json"]["name"] = "run"
    assert continued == whole


@pytest.mark.parametrize("blocked", ["final.csv", "solution.nc", "report.html", "checkpoint.bin"])
def test_one_failed_writer_costs_no_other_file(run, blocked):
    settings = [ALL[0]]
    (run.out / blocked).mkdir(parents=True)
    assert blocked in run(*settings, status=5).stderr
    (message,) = run.summary()["unwritten"]
    assert blocked in message
    results = {"final.csv", "solution.nc", "report.html", "checkpoint.bin"}
    assert results - set(contents(run.out)) == {blocked}

    (run.out / blocked).rmdir()
    run(*settings, flags=RESTART)
    assert results <= set(contents(run.out))
    assert "unwritten" not in run.summary()


def test_a_restart_just_before_a_sample_keeps_that_sample(run, mock):
    """The samples are 1/150 of the run apart, and the step that reaches the frame stops short."""
    settings = [ALL[0], "mesh.cells=400", f"output.times=[{0.25 - 1e-10}, 0.4]"]
    run(*settings)
    whole = page_data(run.out)["samples"]
    run(*settings, **stop_after(mock, signal.SIGTERM, "frame-0001.csv"))
    run(*settings, flags=RESTART)
    assert page_data(run.out)["samples"] == whole


def test_every_variable_has_its_own_name_in_netcdf(engine, build_dir, tmp_path):
    (tmp_path / "run.toml").write_text(f"""
        model = {{ name = "greek", library = "{build_dir}/tests/storage/greek.so" }}
        mesh = {{ x_min = 0, x_max = 1, cells = 4 }}
        initial.states = [{{ "σ" = 1, "υ" = 2, "u'" = 3, u_ = 4, time = 5 }}]
        output = {{ formats = ["netcdf"], every = 0.1 }}
    """)  # noqa: RUF001
    engine("--config", "run.toml", "--set", "time.end=0.1")
    engine("--config", "run.toml", "--set", "time.end=0.2", "--restart")
    data = arrays(tmp_path / "run-output/solution.nc")
    for value, name in enumerate(["σ", "υ", "u__", "u_", "time_"], 1):  # noqa: RUF001
        assert data[name] == [[value] * 4] * 2


@pytest.mark.parametrize("name", ["a\\b", "c:", " a", "[x]#y", "http://a", os.fsdecode(b"caf\xe9")])
def test_netcdf_goes_to_any_folder(engine, run, tmp_path, name):
    command = ["--config", run.file, "--output", name, "--set", ALL[0], "--set", ALL[1]]
    engine(*command, "--set", "time.end=0.2")
    engine(*command, "--restart")
    assert arrays(tmp_path / name / "solution.nc")["time"] == [0.1, 0.2, 0.3, 0.4, 0.5]


def test_a_resolved_run_names_files_in_a_latin_1_folder(engine, run, build_dir, tmp_path):
    folder = tmp_path / os.fsdecode(b"caf\xe9 100%")
    folder.mkdir()
    run("time.end=0")
    shutil.copy(run.out / "final.csv", folder / "start.csv")
    library = shutil.copy(build_dir / "lib/incell/plugins/lagrangian-gas.so", folder)
    run(f"initial.file={folder}/start.csv", f"model.library={library}")
    tomllib.loads((run.out / "resolved.toml").read_text())
    engine("--config", run.out / "resolved.toml", "--output", "again")
    assert (tmp_path / "again/final.csv").read_bytes() == (run.out / "final.csv").read_bytes()
