"""The problems of the benchmark, as the text of run files."""

from functools import cache

from measure import Bench

WAVE = "0.1*sin(2*pi*x)"
SMOOTH_STATES = {
    "coupled-burgers": f'u = "1 + {WAVE}", v = 1',
    "lagrangian-gas": f'tau = 1, u = "{WAVE}", e = 2.5',
    "modified-shallow-water": f'h = "1 + {WAVE}", q = 1',
    "shallow-water": f'h = "1 + {WAVE}", q = 1, b = 0',
    "euler": f'rho = "1 + {WAVE}", u = "{WAVE}", p = 1',
    "two-layer-shallow-water": f'h1 = "1 + {WAVE}", q1 = 0, h2 = 1, q2 = 0, b = 0',
    "exner": f'h = "1 + {WAVE}", q = 1, b = 0',
    "baer-nunziato": f'alpha_s = "0.5 + {WAVE}", rho_s = 2, u_s = 0.1, p_s = "2 + {WAVE}", '
    "rho_g = 1, u_g = 0.2, p_g = 1",
    "shear-shallow-water": f'h = "1 + {WAVE}", u = 1, v = 0.1, p11 = 0.1, p12 = 0, p22 = 0.1',
}
TWINS = {
    "twin-burgers": "coupled-burgers",
    "twin-gas": "lagrangian-gas",
    "twin-water": "modified-shallow-water",
}


def run_file(model: str, cells: int, initial: str, end: float, boundary: str = "open") -> str:
    return f"""
        model.name = "{model}"
        mesh = {{ x_min = 0, x_max = 1, cells = {cells} }}
        initial = {{ {initial} }}
        boundary = {{ left = "{boundary}", right = "{boundary}" }}
        time.end = {end!r}
        output.formats = []
        """


def riemann(model: str, cells: int, left: str, right: str, end: float) -> str:
    return run_file(model, cells, f"breaks = [0.5], states = [{{{left}}}, {{{right}}}]", end)


def steps_for(cells: int, rate: float = 1e8) -> int:
    """A third of a second at that rate, but too few for the wave to break."""
    return min(cells // 2, max(16, round(rate / 3 / cells)))


class SmoothCases:
    """One sine wave on a periodic domain, with the settings of the rival loops."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.pilot = cache(self._pilot)

    def _pilot(self, model: str) -> tuple[float, float]:
        """The time step times the number of cells, and a rough speed."""
        cells, end = 1000, 0.03
        run = self.bench.run(self.until(model, cells, end))
        return cells * end / run.summary["steps"], run.rate

    def until(self, model: str, cells: int, end: float) -> str:
        state = SMOOTH_STATES[TWINS.get(model, model)]
        text = run_file(model, cells, f"states = [{{ {state} }}]", end, "periodic")
        return text + "scheme = { cfl = 0.5, alpha = 1 }\n"

    def text(self, model: str, cells: int) -> str:
        crossing_time, rate = self.pilot(model)
        return self.until(model, cells, steps_for(cells, 2 * rate) * crossing_time / cells)
