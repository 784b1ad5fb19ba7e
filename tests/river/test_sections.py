"""The model river against Manning's formula, exact waves and the model open-channel."""

import numpy as np
import pytest
from reaches import G, reach, rectangle, root, rough_sections, sloping

SLOPE = 1e-3
OUTLET = {"uniform": {"slope": SLOPE}}


def compound(channel, plain):
    """A trapezoid 2 m deep between level floodplains of 40 and 60 m, which end at walls."""
    offsets, levels = (0, 0, 40, 44, 60, 64, 124, 124), (8, 2, 2, 0, 0, 2, 2, 8)
    roughness = (plain, plain, channel, channel, channel, plain, plain, plain)
    return list(zip(offsets, levels, roughness, strict=True))


def compound_discharge(h, channel, plain):
    low, over = min(h, 2), max(h - 2, 0)
    parts = [((16 + 2 * low) * low + 24 * over, 16 + 2 * 5**0.5 * low, channel)]
    parts += [(width * over, width + over, plain) for width in (40, 60)]
    return SLOPE**0.5 * sum(a * (a / p) ** (2 / 3) / n for a, p, n in parts)


@pytest.mark.parametrize("depth", [0.8, 1.98, 2.02, 3.5])
@pytest.mark.parametrize(("plain", "outlet"), [(0.07, OUTLET), (0.07, "uniform"), (0.03, OUTLET)])
def test_a_compound_channel_has_its_normal_depth(solve, survey, depth, plain, outlet):
    flow = compound_discharge(depth, 0.03, plain)
    model = survey(sloping(compound(0.03, plain), 2000, SLOPE))
    result = solve(reach(model, 2000, 20, {"h": 1.5, "u": 1}, {"discharge": flow}, outlet, 6e4))
    assert result.h == pytest.approx(depth, rel=1e-6)
    assert result.discharge == pytest.approx(flow, rel=1e-6)
    assert not result.warnings


@pytest.mark.parametrize("seed", range(3))
def test_the_discharge_never_falls_as_the_level_rises(solve, survey, seed):
    """Each cell is so long that it only comes to Manning's speed for its own depth."""
    rng = np.random.default_rng(seed)
    levels = np.round(np.abs(np.linspace(-2, 2, 31)) ** 0.5 + rng.uniform(0, 0.6, 31), 1)
    points = list(zip(np.cumsum(rng.uniform(0.5, 20, 31)), levels, strict=True))
    model = survey(sloping(points, 1e10, SLOPE), manning=0.04)
    state = {"h": "0.05 + 2.5*x/1e10", "u": 0}
    result = solve(reach(model, 1e10, 500, state, "uniform", "uniform", 3000))
    assert np.diff(result.discharge[1:-1]).min() > 0


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("level", [900.8, 903])
def test_water_stays_at_rest(solve, survey, order, level):
    sections = rough_sections(order, 500, 30)
    raised = {x: [(y, z + 900) for y, z in points] for x, points in sections.items()}
    state = {"eta": level, "discharge": 0}
    result = solve(
        reach(survey(raised), 500, 40, state, "wall", "wall", 300, scheme={"order": order})
    )
    assert (result.h == 0).any() == (level < 901)
    assert result.eta[result.h > 0] == pytest.approx(level, abs=1e-10)
    assert np.abs(result.discharge).max() < 1e-9


@pytest.mark.parametrize("tailwater", [0, 0.3])
@pytest.mark.parametrize("reconstruction", ["tracked", "captured"])
def test_a_surveyed_trapezoid_is_an_open_channel(solve, survey, tailwater, reconstruction):
    model = survey(sloping([(0, 4), (6, 0), (8, 0), (14, 4)], 100, 0))
    states = [{"h": h, "u": 0} for h in (2, tailwater)]
    dam = reach(model, 100, 200, {"breaks": [40], "states": states}, "wall", "wall", 3)
    dam["scheme"] = {"reconstruction": reconstruction}
    river = solve(dam)
    dam["model"] = {"name": "open-channel", "parameters": {"side_slope": 1.5}}
    dam["initial"]["states"] = [state | {"b": 0, "width": 2} for state in states]
    assert np.abs(river.h - solve(dam).h).mean() < 2e-3


def test_a_dam_breaks_in_a_triangle(solve, survey):
    """There u + 4 c is constant in the fan, and c^2 = g h / 2."""
    model = survey(sloping([(0, 3), (5, 0), (7, 3)], 100, 0))
    initial = {"breaks": [30], "states": [{"h": 2, "u": 0}, {"h": 0, "u": 0}]}
    result = solve(reach(model, 100, 200, initial, "wall", "wall", 4))
    celerity = np.clip((4 * G**0.5 - (result.x - 30) / 4) / 5, 0, G**0.5)
    assert np.abs(result.h - 2 * celerity**2 / G).mean() < 6e-3


@pytest.mark.long
def test_a_bore_that_tops_the_banks_splits(solve, survey):
    """The part within the banks runs ahead, so one front for the whole jump would be wrong."""
    model = survey(sloping([point[:2] for point in compound(1, 1)], 1000, 0))
    initial = {"breaks": [400], "states": [{"h": 2.6, "u": 0}, {"h": 1.5, "u": 0}]}
    dam = reach(model, 1000, 400, initial, "wall", "wall", 80)
    tracked = solve(dam)
    reference = solve(dam, "mesh.cells=1600", "scheme.order=1", "scheme.reconstruction=none")
    assert np.abs(tracked.h - reference.h.reshape(-1, 4).mean(axis=1)).mean() < 0.01
    assert np.count_nonzero(np.abs(tracked.h - 2) < 0.01) > 20


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_a_dry_river_fills_and_runs_dry(solve, survey, seed):
    model = survey(rough_sections(seed, 1000, 12, 0.02), manning=0.04)
    inflow = {"discharge": "30*max(1 - abs(t - 600)/600, 0)"}
    result = solve(reach(model, 1000, 50, {"h": 0, "u": 0}, inflow, {"h": 0}, 6000))
    balance = result.summary["balance"]["area"]
    assert balance["left"] == pytest.approx(18000, rel=1e-9)
    assert abs(balance["residual"]) < 1e-8
    assert balance["end"] < 0.02 * 18000
    assert not result.warnings


@pytest.mark.parametrize("cells", [40, 41])
def test_flow_turns_critical_in_a_triangular_notch(solve, survey, cells):
    notch = [(6, 3), (10, 1), (14, 3), (14, 20)]
    sections = {0: rectangle(20, 0), 48: rectangle(20, 0), 50.3: [(6, 20), *notch]}
    sections |= {53: rectangle(20, 0), 100: rectangle(20, -1)}
    result = solve(
        reach(survey(sections), 100, cells, {"h": 2, "u": 0}, {"discharge": 4}, {"h": 0}, 3000)
    )
    critical = (2 * 4**2 / (G * 2**2)) ** 0.2
    assert (result.eta + result.u**2 / (2 * G))[5] == pytest.approx(1 + 1.25 * critical, rel=1e-3)


def test_an_overhang_takes_room_from_the_water(solve, survey):
    cave = [(-1, 10), (3, 9), (3, 2), (0, 1), (0, 0), (10, 0), (10, 9)]
    result = solve(reach(survey(sloping(cave, 10, 0)), 10, 4, {"h": 3, "u": 0}, "wall", "wall", 1))
    assert (result.area, result.width) == (pytest.approx(10 + 8.5 + 7), pytest.approx(7))


@pytest.mark.parametrize(("h", "warnings"), [(0.9, []), (1.1, ["above_sections"])])
def test_walls_hold_water_above_the_ends(solve, survey, h, warnings):
    model = survey(sloping([(0, 1), (2, 0), (4, 1)], 100, SLOPE), manning=0.02)
    area = 2 * min(h, 1) ** 2 + 4 * max(h - 1, 0)
    perimeter = 2 * 5**0.5 * min(h, 1) + 2 * max(h - 1, 0)
    flow = area * (area / perimeter) ** (2 / 3) * SLOPE**0.5 / 0.02
    result = solve(reach(model, 100, 5, {"h": h, "u": 0}, {"discharge": flow}, OUTLET, 4000))
    assert result.h == pytest.approx(h, rel=1e-6)
    assert result.warnings == warnings


def test_a_given_level_draws_mannings_discharge(solve, survey):
    model = survey(sloping(compound(0.03, 0.07), 1000, SLOPE))
    depth = root(lambda h: compound_discharge(h, 0.03, 0.07) - 150, 0, 8)
    ends = {"eta": 1 + depth}, {"eta": depth}
    result = solve(reach(model, 1000, 20, {"h": 0.5, "u": 0}, *ends, 2e4))
    assert result.discharge == pytest.approx(150, rel=1e-6)
    assert not result.warnings
