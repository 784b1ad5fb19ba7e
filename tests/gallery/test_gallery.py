"""Models that give only their equations do what docs/from-equations.md says."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

MODELS = Path(__file__).resolve().parent / "models"
PAGE = MODELS.parents[2] / "docs/from-equations.md"
ROWS = re.findall(
    r"^\| \[.*\| (\d+) \|.*models/(\S+)\.toml\) \| (\d+) \| `(\w+)` \| (\S+) \|$",
    PAGE.read_text(),
    re.MULTILINE,
)


@pytest.fixture
def plugins(build_dir):
    return {"INCELL_PLUGIN_PATH": str(build_dir / "tests/gallery"), "OMP_NUM_THREADS": "1"}


@pytest.fixture
def solve(engine, plugins, tmp_path):
    """Gives the summary and the final cells."""

    def run(case, *settings):
        settings = ("mesh.cells=100", 'output.formats=["csv"]', *settings)
        options = [word for setting in settings for word in ("--set", setting)]
        engine("--config", MODELS / f"{case}.toml", "--output", "out", *options, env=plugins)
        cells = np.genfromtxt(tmp_path / "out/final.csv", delimiter=",", names=True)
        return json.loads((tmp_path / "out/summary.json").read_text()), cells

    return run


def pulse_error(cells):
    """The impedances are 1 and 100, so 99/101 of the pulse comes back and 200/101 goes on."""
    x = cells["x"]
    exact = np.where(x < 0, 99, 200) / 101 * np.exp(-(((abs(x) - 0.5) / 0.1) ** 2))
    return 2 * np.abs(cells["p"] - exact).mean()


def speeds(summary):
    return [front["speed"] for front in summary["fronts"]]


def behind_last_front(summary, *names):
    return [summary["fronts"][-1]["left"][name] for name in names]


# From closed forms and the literature: what is measured, its values, and the relative tolerance.
RIGHT_VALUES = {
    "buckley-leverett/flood": (lambda s, _: speeds(s), [(1 + 3**0.5) / 2], 1e-8),
    "traffic/green-light": (lambda _, c: np.diff(c["rho"][48:52], 2) + 1, 1, 1e-8),
    "euler/strong-tube": (lambda s, _: behind_last_front(s, "p", "u"), [460.894, 19.5975], 3e-6),
    "euler/leblanc": (lambda s, _: speeds(s), [0.621838671, 0.829118363], 1e-8),
    "euler/noh": (lambda _, c: c["rho"][20:80], 4, 1e-5),
    "duct/steady-step": (lambda _, c: c["p"] / c["rho"] ** 1.4, 1, 1e-8),
    "vessel/at-rest": (lambda _, c: 1 + c["u"], 1, 1e-8),
    "two-materials/water-air": (
        lambda s, c: [s["fronts"][-1]["x"], c["p"].min()],
        [0.8401, 1e5],
        6e-5,
    ),
}


def test_the_page_has_every_problem():
    cases = {f"{file.parent.name}/{file.stem}" for file in MODELS.glob("*/*.toml")}
    assert {row[1] for row in ROWS} == cases - {"five-equations/cavitation"}


@pytest.mark.long
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[1])
def test_a_row_is_true(solve, row):
    lines, case, jumps, variable, bound = row
    summary, cells = solve(case)
    assert len((MODELS / case).with_name("model.cpp").read_text().splitlines()) == int(lines)
    # The tail of a pulse may leave a front of next to no height.
    heights = [max(abs(f["right"][k] - f["left"][k]) for k in f["left"]) for f in summary["fronts"]]
    assert sum(height > 1e-8 for height in heights) == int(jumps)
    error = pulse_error(cells) if "acoustics" in case else summary["errors"][variable]["l1"]
    assert error < float(bound)
    if case in RIGHT_VALUES:
        measure, values, tolerance = RIGHT_VALUES[case]
        assert measure(summary, cells) == pytest.approx(values, rel=tolerance)
    if case == "mhd/brio-wu":
        assert error < solve(case, "scheme.reconstruction=none")[0]["errors"]["rho"]["l1"] / 2


@pytest.mark.long
@pytest.mark.parametrize("path", ["integral-curves", "segments"])
def test_a_captured_jump_in_impedance_is_stable(solve, path):
    _, cells = solve("acoustics/impedance", "scheme.reconstruction=none", f"model.path={path}")
    assert 0.5 < np.abs(cells["p"]).max() < 2


@pytest.mark.long
def test_a_pulse_keeps_its_transmitted_peak(solve):
    _, cells = solve("acoustics/impedance", "mesh.cells=400")
    assert cells["p"].max() == pytest.approx(200 / 101, rel=5e-3)


@pytest.mark.parametrize("reconstruction", ["none", "tracked"])
@pytest.mark.parametrize(
    ("a", "start", "order"), [(0.5, 0, 2), (0.1, 0, 2), (20, 0, 2), (5, 0.2, 2), (5, 0.2, 1)]
)
def test_a_flood_from_the_boundary_has_welges_front(solve, reconstruction, a, start, order):
    inflow = f'boundary.left={{s="t < {start} ? 0 : 1"}}' if start else "boundary.left={s=1}"
    dry = ("initial.breaks=[]", "initial.states=[{s=0}]", inflow, f"model.parameters.a={a}")
    scheme = (f"scheme.reconstruction={reconstruction}", f"scheme.order={order}")
    _, cells = solve("buckley-leverett/flood", *dry, *scheme, "scheme.cfl=0.9", "scheme.alpha=2")
    assert cells["s"].min() > -1e-12
    assert cells["s"].max() < 1 + 1e-12
    front = cells["x"][cells["s"] > (a / (1 + a)) ** 0.5 / 2].max()
    assert front == pytest.approx(-0.5 + (0.6 - start) * (1 + (1 + 1 / a) ** 0.5) / 2, abs=0.03)


def test_an_empty_road_may_hold_subnormal_traffic(solve):
    _, cells = solve("traffic/green-light", "initial.states=[{rho=1},{rho=3e-309}]")
    assert cells["rho"][49:51].mean() == pytest.approx(0.5, abs=1e-3)


def test_a_smooth_and_an_abrupt_stiffening_agree(solve):
    def downstream_flow(stiffness):
        area = "3.1353e-4 * (1 + (x < -0.1 ? 1e4 : 5e3) / (" + stiffness + "))^2"
        states = f'initial.states=[{{A="{area}",u=0,K="{stiffness}"}}]'
        settings = ("initial.breaks=[]", states, "time.end=0.07", "mesh.cells=200")
        return solve("vessel/at-rest", *settings, "scheme.reconstruction=none")[1]["q"][120]

    abrupt = downstream_flow("x < 0 ? 2e4 : 6e4")
    assert downstream_flow("4e4 + 2e4 * tanh(x / 0.025)") == pytest.approx(abrupt, rel=0.02)


def test_cavitation_is_named(engine, plugins):
    """No solver that knows only this flux keeps the trace of gas at a positive pressure."""
    file = MODELS / "five-equations/cavitation.toml"
    assert "a vacuum opens" in engine("--config", file, status=4, env=plugins).stderr


@pytest.mark.long
@pytest.mark.parametrize("model", sorted(file.parent.name for file in MODELS.glob("*/model.cpp")))
def test_check_raises_no_false_alarm(engine, build_dir, model):
    case = {"euler": "noh", "traffic": "green-light"}.get(model)
    options = ("--config", MODELS / model / f"{case}.toml") if case else ()
    output = engine("check", build_dir / f"tests/gallery/{model}.so", *options).stdout
    assert output.endswith("No fault was found.\n")
    assert re.search(r"ok +short-runs", output)
