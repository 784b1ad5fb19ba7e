"""An end at normal depth, on the bed's own slope or on one that is given."""

import pytest
from reaches import G, reach

ROUGH = {"name": "shallow-water", "parameters": {"manning": 0.03}}


def river(last_slope, outlet, way=1, model=ROUGH):
    """The bed falls by 0.001, but for its last 200 m."""
    along = "x" if way > 0 else "(2000 - x)"
    bed = f"0.001*max(1800 - {along}, 0) - {last_slope}*max({along} - 1800, 0)"
    ends = [{"q": way}, outlet][::way]
    return reach(model, 2000, 40, {"h": 1.5, "q": way, "b": bed}, *ends, 3e4)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("last_slope", [0, -2.5e-4])
def test_friction_needs_a_bed_that_falls(solve, last_slope, way):
    message = solve(river(last_slope, "uniform", way), status=2)
    assert f"run.toml:4: boundary.{'right' if way > 0 else 'left'}" in message
    assert "{ uniform = { slope = 0.001 } }" in message


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize(("last_slope", "slope"), [(0, 1e-3), (-2.5e-4, 1e-3), (1e-3, 2e-4)])
def test_a_given_slope_sets_the_depth_at_the_end(solve, last_slope, slope, order, way):
    result = solve(river(last_slope, {"uniform": {"slope": slope}}, way), f"scheme.order={order}")
    h = result.h[::way]
    at_end = 1.5 * h[-1] - 0.5 * h[-2]
    assert at_end == pytest.approx((0.03 / slope**0.5) ** 0.6, rel=0.05 if order == 1 else 0.01)
    assert order == 1 or result.q == pytest.approx(way, rel=0.01)


def test_a_steep_slope_beyond_is_a_free_overfall(solve):
    steep, free = (solve(river(1e-3, end)) for end in ({"uniform": {"slope": 0.1}}, {"h": 0}))
    assert steep.h[:-1] == pytest.approx(free.h[:-1], rel=0.03)
    assert steep.h[-1] > (1 / G) ** (1 / 3)


def test_a_level_bed_needs_no_slope_without_friction_or_inflow(solve):
    solve(river(0, "uniform", model={"name": "shallow-water"}))
    slowing = solve(reach(ROUGH, 100, 10, {"h": 1, "q": 1, "b": 0}, "uniform", "uniform", 100))
    assert slowing.q == pytest.approx(1 / (1 + G * 0.03**2 * 100), rel=1e-4)


@pytest.mark.parametrize(
    ("outlet", "model", "words"),
    [
        ({"uniform": {"slope": -1}}, ROUGH, "must not be negative"),
        ({"uniform": {"slop": 1}}, ROUGH, 'did you mean "slope"'),
        ({"uniform": {"slope": 1}, "h": 1}, ROUGH, "one or the other"),
        ({"uniform": {"slope": 1}}, {"name": "shallow-water"}, "friction"),
    ],
)
def test_a_bad_slope_is_refused(solve, outlet, model, words):
    assert words in solve(river(0, outlet, model=model), status=2)
