"""Crests and throats that are narrower than a cell, against critical flow and backwater curves."""

import numpy as np
import pytest
from reaches import G, reach, rectangle, root

CHANNEL = {"name": "open-channel", "parameters": {"manning": 0.03}}
BRIDGE = [[0, 30], [2510, 30], [2520, 8], [2535, 8], [2545, 30], [5000, 30]]


def bed(x):
    return 0.001 * (5000 - x)


def backwater(flow, width, bed_level, control, to):
    """The depth upstream of critical flow, by the standard step method."""

    def head(x, h, share):
        area = width(x) * h
        friction = (0.03 * flow / area) ** 2 * ((width(x) + 2 * h) / area) ** (4 / 3)
        return bed_level(x) + h + (flow / area) ** 2 / (2 * G) + share * friction

    def critical(x):
        return (flow**2 / (G * width(x) ** 2)) ** (1 / 3)

    def upstream(x, h, step):
        below = head(x, h, step / 2)
        return root(lambda d: head(x - step, d, -step / 2) - below, critical(x - step), 10)

    h = critical(control)
    for x in np.arange(control, to, -1.0):
        h = upstream(x, h, 1.0)
    return h


@pytest.fixture(scope="module")
def exact():
    return {
        "bridge": backwater(100, lambda x: np.interp(x, *np.transpose(BRIDGE)), bed, 2535, 2300),
        "weir": backwater(20, lambda _: 20, lambda x: bed(x) + 2 * (x >= 2510), 2516, 2300),
    }


def structure(kind, survey=None):
    flow = 100 if kind == "bridge" else 20
    state, model, tables = {"h": 1, "discharge": flow}, CHANNEL, {"w": {"points": BRIDGE}}
    if survey and kind == "bridge":
        model = survey({x: rectangle(width, bed(x)) for x, width in BRIDGE}, manning=0.03)
    elif survey:
        heights = {0: 0, 2509.9: 0, 2510: 2, 2516: 2, 2516.1: 0, 5000: 0}
        model = survey({x: rectangle(20, bed(x) + z) for x, z in heights.items()}, manning=0.03)
    elif kind == "bridge":
        state |= {"b": "0.001*(5000 - x)", "width": "w(x)"}
    else:
        state |= {"b": "0.001*(5000 - x) + (2510 < x < 2516 ? 2 : 0)", "width": 20}
    return reach(model, 5000, 50, state, {"discharge": flow}, "uniform", 12000, tables=tables)


def depth_upstream(result):
    return np.interp(2300, result.x, result.eta) - bed(2300)


@pytest.mark.long
@pytest.mark.parametrize("cells", [25, 31, 37, 50, 100, 199])
@pytest.mark.parametrize("is_surveyed", [False, True])
@pytest.mark.parametrize("kind", ["bridge", "weir"])
def test_a_structure_backs_the_water_up(solve, survey, exact, kind, is_surveyed, cells):
    result = solve(structure(kind, survey if is_surveyed else None), f"mesh.cells={cells}")
    assert depth_upstream(result) == pytest.approx(exact[kind], rel=0.05)
    assert not result.warnings


@pytest.mark.parametrize("cells", [50, 37])
@pytest.mark.parametrize("kind", ["bridge", "weir"])
def test_a_run_from_its_own_result_keeps_the_structure(solve, engine, tmp_path, exact, kind, cells):
    solve(structure(kind), out="first")
    result = solve(structure(kind), "initial.file=first/final.csv", f"mesh.cells={cells}")
    assert depth_upstream(result) == pytest.approx(exact[kind], rel=0.05)
    engine("--config", "out/resolved.toml", "--output", "again")
    assert (tmp_path / "again/final.csv").read_text() == (tmp_path / "out/final.csv").read_text()


def test_a_table_with_another_bed_has_no_weir(solve):
    plain = structure("weir")
    plain["initial"]["states"][0]["b"] = "0.001*(5000 - x)"
    first = solve(plain, out="first")
    assert solve(structure("weir"), "initial.file=first/final.csv").h == pytest.approx(
        first.h, 1e-4
    )


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    "scheme",
    [{}, {"order": 1}, {"order": 5}, {"solver": "godunov"}, {"reconstruction": "none"}],
    ids=str,
)
def test_a_thin_smooth_weir_has_its_critical_head(solve, scheme, way):
    state = {"eta": 1.2, "q": 0, "b": "exp(-((x - 51.3)/0.2)^2)"}
    ends = [{"q": 0.5 * way}, {"eta": 0.8}][::way]
    model = {"name": "shallow-water"}
    result = solve(reach(model, 100, 21, state, *ends, 3000, scheme=scheme))
    head = (result.eta + result.u**2 / (2 * G))[::way][3]
    assert head == pytest.approx(1 + 1.5 * (0.25 / G) ** (1 / 3), rel=2e-3)


def test_a_drowned_weir_costs_no_head(solve):
    state = {"eta": 2, "q": 0.5, "b": "exp(-((x - 51.3)/0.2)^2)"}
    result = solve(reach({"name": "shallow-water"}, 100, 21, state, {"q": 0.5}, "open", 500))
    assert result.eta == pytest.approx(2, abs=2e-3)


@pytest.mark.parametrize("cells", range(20, 26))
@pytest.mark.parametrize("model", ["shallow-water", "open-channel"])
def test_a_thin_wall_parts_two_lakes(solve, model, cells):
    channel = {"width": 3} if model == "open-channel" else {}
    state = {"eta": "x < 51 ? 2 : 1", "u": 0, "b": "abs(x - 51) < 0.1 ? 3 : 0"} | channel
    result = solve(reach({"name": model}, 100, cells, state, "wall", "wall", 300))
    # Only the water of the wall's own cell may end on the wrong side.
    assert result.eta[result.x < 45].mean() == pytest.approx(2, abs=2.5 / cells)
    assert result.eta[result.x > 57].mean() == pytest.approx(1, abs=2.5 / cells)


def test_threads_change_no_bit(solve):
    state = {"eta": "x < 300 ? 2 : 1", "q": 0, "b": "0.9*sin(x*2.1)^8"}
    dam = reach({"name": "shallow-water"}, 1000, 1500, state, "wall", "wall", 20)
    assert np.array_equal(solve(dam).q, solve(dam, threads=3).q)
