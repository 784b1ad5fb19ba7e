"""The rows of the benchmark for two dimensions, on smooth waves with the default scheme."""

import shutil
from functools import partial
from pathlib import Path

from cases import run_file
from measure import Bench, printed
from peer import install

WAVE = "0.1*sin(2*pi*(x + y))"
# The state without v, and its largest wave speed.
FLOWS = {
    "shallow-water": (f'h = "1 + {WAVE}", u = 1, b = 0', 4.4),
    "euler": (f'rho = "1 + {WAVE}", u = "{WAVE}", p = 1', 1.35),
}
PYCLAW = Path(__file__).with_name("clawpack_plane.py")


def steps_on(side: int) -> int:
    """Too few for the wave to break."""
    return max(8, min(side // 2, 30_000_000 // side**2))


def plane_text(model: str, side: int, steps: int) -> str:
    state, speed = FLOWS[model]
    sides = ", ".join(f'{name} = "periodic"' for name in ("left", "right", "bottom", "top"))
    return f"""
        model.name = "{model}"
        mesh = {{ x_min = 0, x_max = 1, y_min = 0, y_max = 1, cells = [{side}, {side}] }}
        initial.states = [{{ {state}, v = 0.5 }}]
        boundary = {{ {sides} }}
        time.end = {0.9 * steps / (side * speed)!r}
        output.formats = []
        """


def line_text(model: str, side: int) -> str:
    """As many cells, with as many to a wave."""
    state, speed = FLOWS[model]
    initial = f"states = [{{ {state.replace('(x + y)', f'{side}*x')} }}]"
    text = run_file(model, side**2, initial, 0.9 * steps_on(side) / (side**2 * speed), "periodic")
    return text + 'scheme.reconstruction = "captured"\n'


def compare_in_plane(bench: Bench, peer_folder: Path) -> None:
    def rate(model: str, side: int, threads: int = 1, ranks: int = 1) -> float:
        text = plane_text(model, side, steps_on(side))
        return bench.run(text, threads=threads, ranks=ranks).rate

    def line_rate(model: str, side: int) -> float:
        return bench.run(line_text(model, side)).rate

    cases = [(model, side) for model in FLOWS for side in (256, 1024)]
    for case in cases:
        label = f"{case[0]}, {case[1]}² cells, speed over one dimension"
        bench.compare(label, partial(rate, *case), partial(line_rate, *case))
    alone = partial(rate, "shallow-water", 1024)
    bench.compare("two threads over one, 1024² cells", partial(alone, threads=2), alone)
    if shutil.which("mpirun"):
        bench.compare("two ranks over one, 1024² cells", partial(alone, ranks=2), alone)
    bench.compare(
        "peak memory, 4096² cells, over 3 states and 100 MB",
        lambda: bench.run(plane_text("euler", 4096, 2)).peak_bytes,
        lambda: 3 * 4 * 8 * 4096**2 + 100e6,
        "MB",
    )

    python = install(peer_folder)
    if python is None:
        return

    def their_rate(model: str, side: int) -> float:
        end = 0.9 * max(4, steps_on(side) // 8) / (side * FLOWS[model][1])
        return printed([python, PYCLAW, model, str(side), repr(end)])[0]

    for case in cases:
        label = f"{case[0]}, {case[1]}² cells, speed over PyClaw's"
        bench.compare(label, partial(rate, *case), partial(their_rate, *case))
