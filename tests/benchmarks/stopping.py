"""How long the engine works on after SIGTERM, on the models that give only their equations."""

import os
import signal
import subprocess
import time
from pathlib import Path

from measure import Bench

CASES = sorted(Path(__file__).parents[1].glob("gallery/models/*/*.toml"))
# Parts of a run's time. The first and the last fall in its set-up and its output.
MOMENTS = (0.02, 0.1, 0.3, 0.6, 0.95)


def work_after_signal(bench: Bench, case: Path, seconds: float | None) -> float:
    """Processor seconds from a SIGTERM after that many to the exit, or else of the whole run."""
    command: list[str | Path] = [bench.build / "bin/engine", "--config", case, "--threads", "1"]
    process = subprocess.Popen(
        [*command, "--output", bench.scratch / case.stem],
        env=os.environ | {"INCELL_PLUGIN_PATH": str(bench.build / "tests/gallery")},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    used = 0.0
    if seconds is not None:
        has_ended = os.WEXITED | os.WNOHANG | os.WNOWAIT
        while used < seconds and not os.waitid(os.P_PID, process.pid, has_ended):
            time.sleep(0.001)
            used = 1e-9 * int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0])
        os.kill(process.pid, signal.SIGTERM)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime - used


def print_stopping_times(bench: Bench) -> None:
    for case in CASES:
        whole = work_after_signal(bench, case, None)
        longest = max(work_after_signal(bench, case, part * whole) for part in MOMENTS)
        label = f"{case.parent.name}/{case.stem}"
        print(f"  {label:<56}{longest:8.2f} s, in a run of {whole:.2f} s", flush=True)
