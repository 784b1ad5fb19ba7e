import contextlib
import os
import pty
import re
import signal
import subprocess

import pytest
from support.runs import wait_for


def test_help_names_every_command_and_option(engine):
    text = engine("--help").stdout
    commands = set(re.findall(r"engine (\w+)", text))
    assert commands >= {"compare", "converge", "models", "check", "new"}
    assert set(text.split()) >= {"--config", "--set", "--output", "--threads", "--restart"}


def test_version_shows_the_vector_width_and_mpi(engine):
    text = engine("--version", env={"INCELL_VECTOR_WIDTH": "baseline"}).stdout
    assert re.fullmatch(r"InCell \d+\.\d+\.\d+\nvector width: baseline\nMPI: .*built in\n", text)


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("", "needs --config"),
        ("--conf run.toml", 'did you mean "--config"'),
        ("--config", "missing"),
        ("--config run.toml --config run.toml", "more than once"),
        ("--config run.toml stray", '"stray"'),
        ("--config run.toml --threads -1", "--threads"),
        ("--config run.toml --threads 0", "--threads"),
        ("--config run.toml --threads 2x", "--threads"),
        ("--config run.toml --cells 10", "does not take --cells"),
        ("run.toml", "engine --config run.toml"),
        ("modles", 'did you mean "models"'),
        ("models a b", '"b"'),
        ("check", "NAME_OR_FILE"),
        ("converge --config run.toml", "needs --cells"),
    ],
)
def test_bad_command_line(run, engine, tmp_path, line, phrase):
    result = engine(*line.split(), status=2)
    assert phrase in result.stderr
    assert list(tmp_path.iterdir()) == [run.file]


def test_results_go_to_standard_output(run):
    result = run()
    assert re.search(r"t = 0\.5 after \d+ steps", result.stdout)
    assert re.search(r"tau +\S+e-1\d +\S+e-1\d", result.stdout)
    assert result.stderr == ""


def test_control_characters_do_not_reach_the_terminal(run):
    message = run("scheme.solver=\x1b[2J", status=2).stderr
    assert "\x1b" not in message
    assert "\\x1b[2J" in message


def test_full_standard_output_is_a_failure(engine_path):
    with open("/dev/full", "w") as full:
        assert subprocess.run([engine_path, "--help"], stdout=full, check=False).returncode == 5


def on_terminal(engine_path, run, flags, wait):
    """Starts an endless run, interrupts it after wait(terminal), and returns all that it showed."""
    terminal, device = pty.openpty()
    command = [engine_path, "--config", run.file, "--output", run.out, "--set", "time.end=1e9"]
    with subprocess.Popen([*command, *flags], stderr=device, env={"TERM": "xterm"}) as process:
        try:
            shown = wait(terminal)
        finally:
            process.send_signal(signal.SIGINT)
    # A terminal passes text on in its own time. Once closed, it gives all of it and then an error.
    os.close(device)
    with contextlib.suppress(OSError):
        while text := os.read(terminal, 4096):
            shown += text
    os.close(terminal)
    return shown.decode()


def test_progress_bar_on_a_terminal(engine_path, run):
    shown = on_terminal(engine_path, run, [], lambda terminal: os.read(terminal, 4096))
    assert re.match(r"\r\[[#.]+\] +\d+% +t = \S+ +\S+ M cells/s +.+ left", shown)
    assert "\r\x1b[Kengine: interrupted" in shown


@pytest.mark.long
def test_redirected_progress_is_a_plain_line(engine_path, run):
    command = [engine_path, "--config", run.file, "--output", run.out, "--set", "time.end=1e9"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            line = process.stderr.readline()
        finally:
            process.kill()
    assert re.fullmatch(rb" +\d+% +t = \S+ +\S+ M cells/s +[\w .+]+ left\n", line)


def test_quiet_shows_no_progress(engine_path, run):
    def until_a_checkpoint(_):
        wait_for(run.out / "checkpoint.bin")
        return b""

    flags = ["--quiet", "--set", "output.checkpoint_seconds=0.3"]
    assert on_terminal(engine_path, run, flags, until_a_checkpoint).startswith(
        "engine: interrupted"
    )
