"""Inlets, outlets, steps and crests as a hydraulic engineer sets them up."""

import numpy as np
import pytest

G = 9.81
DRY = {"h": 0, "q": 0, "b": 0}
coarse_and_fine = pytest.mark.parametrize("refinement", [1, 3])
each_order = pytest.mark.parametrize("order", [1, 2, 3, 5])


def reach(length, cells, states, ends, end, breaks=(), model="shallow-water", **more):
    parameters = more.pop("parameters", {})
    return {
        "model": {"name": model, "parameters": parameters},
        "mesh": {"x_min": 0, "x_max": length, "cells": cells},
        "initial": {"breaks": breaks, "states": states},
        "boundary": {"left": ends[0], "right": ends[1]},
        "time": {"end": end},
        "scheme": more,
    }


@coarse_and_fine
@each_order
def test_closed_gates_keep_a_dam_break(solve, refinement, order):
    states, gates = [DRY | {"h": 2}, DRY], [{"q": 0}] * 2
    result = solve(reach(100, 50 * refinement, states, gates, 200, [50], order=order))
    assert result.h.mean() == pytest.approx(1, rel=1e-12)
    assert not result.warnings


@coarse_and_fine
@each_order
def test_a_drowned_inlet_keeps_its_discharge_and_gives_up_its_depth(solve, refinement, order):
    stream = {"h": 0.3, "q": 2}
    result = solve(
        reach(200, 50 * refinement, [DRY | stream], [stream, {"h": 1.7}], 300, order=order)
    )
    assert result.summary["balance"]["h"]["left"] == pytest.approx(600, rel=1e-10)
    assert result.q[0] == pytest.approx(2, rel=1e-2)
    assert result.warnings == ["left_value_unused"]
    assert "given h " in result.summary["warnings"][0]["text"]


@coarse_and_fine
@each_order
def test_an_inflow_onto_dry_sand_delivers_its_volume(solve, refinement, order):
    result = solve(
        reach(
            20, 20 * refinement, [DRY], [{"q": 0.1, "b": 0}, "wall"], 5, model="exner", order=order
        )
    )
    assert 20 * result.h.mean() == pytest.approx(0.5, rel=1e-10)


@coarse_and_fine
@each_order
def test_a_trickle_into_a_dry_reach_delivers_its_volume(solve, refinement, order):
    ground = DRY | {"b": "-0.01*x + 0.5*sin(x/70)"}
    ends, rough = [{"q": 0.01}, "wall"], {"manning": 0.03}
    result = solve(reach(1000, 20 * refinement, [ground], ends, 2e4, parameters=rough, order=order))
    assert 1000 * result.h.mean() == pytest.approx(200, rel=1e-10)
    assert not result.warnings


def test_a_late_inflow_depends_on_max_step_and_not_on_the_end(solve, tmp_path):
    problem = reach(10, 50, [DRY], [{"q": "t > 1 ? 0.2*sin(t-1)^2 : 0"}, "wall"], 2)
    solve(problem)
    assert "max_step = 0.02\n" in (tmp_path / "out" / "resolved.toml").read_text()
    continued = solve(problem | {"time": {"end": 4}}, "--restart")
    assert 10 * continued.h.mean() == pytest.approx(0.3 - 0.05 * np.sin(6), rel=1e-5)
    longer = solve(problem | {"time": {"end": 9, "max_step": 0.02}, "output": {"times": [2, 4]}})
    assert (longer.read("frame-0002.csv")["h"] == continued.h).all()


@pytest.mark.parametrize("cells", [37, 100, 120, 400])
@pytest.mark.parametrize("as_table", [True, False])
def test_a_levee_holds_on_any_mesh(solve, tmp_path, cells, as_table):
    slopes = "max(0, 3 - abs(x - 50)/2)"
    states = [{"eta": level, "q": 0, "b": slopes} for level in (2.8, 0)]
    problem = reach(100, cells, states, ["wall"] * 2, 30, [50])
    if as_table:
        rows = "x,b,eta,q 0,0,2.8,0 44,0,2.8,0 50,3,2.8,0 50,3,0,0 56,0,0,0 100,0,0,0"
        (tmp_path / "levee.csv").write_text("\n".join(rows.split()))
        problem["initial"] = {"file": "levee.csv"}
    result = solve(problem)
    assert result.h[result.x > 53].max() == 0
    assert result.warnings == []


@pytest.mark.long
@pytest.mark.parametrize("tilt", [9e-6, 1.1e-5, 2e-5])
@pytest.mark.parametrize("order", [2, 3, 5])
def test_an_open_outlet_does_not_dam_a_river(solve, tilt, order):
    river = {"h": f"0.97 + {tilt}*x", "q": 1, "b": "2 - 0.001*x"}
    ends, rough = [{"q": 1}, "open"], {"manning": 0.03}
    result = solve(reach(2000, 32, [river], ends, 3e4, parameters=rough, order=order))
    assert result.h == pytest.approx(0.96889, rel=0.05)


@pytest.mark.parametrize("place", [0, 0.1, 0.6])
@pytest.mark.parametrize(
    ("model", "scheme"),
    [
        *(("shallow-water", {"solver": solver}) for solver in ("roe", "hll", "godunov")),
        *(("shallow-water", {"reconstruction": kind}) for kind in ("none", "roe", "exact")),
        *(("shallow-water", {"order": order}) for order in (1, 3, 5)),
        ("exner", {}),
    ],
    ids=str,
)
def test_a_shelf_transmits_lambs_wave(solve, model, scheme, place):
    """The wave grows by 2 / (1 + sqrt(200 / 3200))."""
    states = [
        {"eta": 0.01, "u": "0.01*sqrt(g/3200)", "b": -3200},
        {"eta": 0, "u": 0, "b": f"x < {15e4 + 1e3 * place} ? -3200 : -200"},
    ]
    fixed_bed = {"grass": 0} if model == "exner" else {}
    result = solve(
        reach(3e5, 300, states, ["open"] * 2, 900, [9e4], model, parameters=fixed_bed, **scheme)
    )
    assert result.eta[[140, 155]] == pytest.approx(0.016, rel=3e-3)


@pytest.mark.parametrize("solver", ["roe", "hll"])
@pytest.mark.parametrize("way", [1, -1])
def test_a_broad_weir_backs_up_its_critical_head(solve, solver, way):
    states = [{"eta": 0.5, "q": 0, "b": -2}, {"eta": 0.3, "q": 0, "b": 0}, DRY | {"h": 1, "b": -2}]
    ends = [{"q": 0.5 * way}, {"eta": -1}]
    result = solve(reach(10, 40, states[::way], ends[::way], 100, [4, 6], solver=solver))
    head = result.eta + result.u**2 / (2 * G)
    assert head[::way][5] == pytest.approx(1.5 * (0.25 / G) ** (1 / 3), rel=1e-3)


@pytest.mark.parametrize(("width", "side_slope"), [(2, 0), (1, 1.5), (0, 1)])
@pytest.mark.parametrize("tailwater", [0.7, 0.1])
def test_a_sill_in_a_channel_passes_the_exact_discharge(solve, width, side_slope, tailwater):
    states = [
        {"eta": 1, "u": 0, "b": -4, "width": 3},
        {"eta": tailwater, "u": 0, "b": 0, "width": width},
    ]
    sill = reach(20, 100, states, ["open"] * 2, 1.2, [10], "open-channel")
    sill["model"]["parameters"] = {"side_slope": side_slope}
    roe, exact = (
        solve(sill | {"scheme": sill["scheme"] | {"solver": solver}}).discharge[45]
        for solver in ("roe", "godunov")
    )
    assert roe == pytest.approx(exact, rel=2e-3)


@pytest.mark.long
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("model", "flow", "shape"),
    [
        ("shallow-water", "q", {"b": "0.2*exp(-(x - 5)^2)"}),
        ("open-channel", "discharge", {"b": 0, "width": "1 - 0.4*exp(-(x - 5)^2)"}),
    ],
    ids=["crest", "throat"],
)
def test_critical_flow_settles_where_its_control_lies_on_an_edge(solve, model, flow, shape, way):
    ends = [{flow: 0.5 * way}, {"h": 0}][::way]
    problem = reach(10, 100, [{"eta": 0.4, flow: 0} | shape], ends, 300, model=model)
    result = solve(problem, "--set", "time.until_steady=1e-8")
    assert result.summary["steady"]
    crest, width = (0.2, 1) if model == "shallow-water" else (0, 0.6)
    head = (result.eta + result.u**2 / (2 * G))[::way][0]
    assert head == pytest.approx(crest + 1.5 * ((0.5 / width) ** 2 / G) ** (1 / 3), rel=2e-3)


@pytest.mark.parametrize("model", ["shallow-water", "exner"])
def test_still_water_at_a_shore_holds_no_shock(solve, tmp_path, model):
    x = (np.arange(101) + 0.5) / 101
    b = np.maximum(0.2 - 5 * (x - 0.4) ** 2, 0)
    rows = np.column_stack([x, np.maximum(0.1 - b, 0), 0 * x, b])
    np.savetxt(tmp_path / "lake.csv", rows, header="x h q b")
    result = solve(
        reach(1, 101, [], ["wall"] * 2, 2, model=model) | {"initial": {"file": "lake.csv"}}
    )
    assert np.abs(result.q).max() < 1e-14
    assert not result.warnings


def test_a_shore_between_two_rows_of_a_table_keeps_the_bed(solve, tmp_path):
    (tmp_path / "lake.csv").write_text("x eta q b\n0 0.437 0 0\n1 0.437 0 1\n")
    result = solve(reach(1, 20, [], ["wall"] * 2, 1) | {"initial": {"file": "lake.csv"}})
    assert result.b == pytest.approx(result.x, abs=1e-14)
    assert result.h == pytest.approx(np.maximum(0.437 - result.x, 0), abs=1e-14)
    assert np.abs(result.q).max() < 1e-14


@pytest.mark.parametrize("level", ["1 + sqrt(x - 3)", "log(max(x - 3, 0))"])
def test_a_level_that_is_not_finite_is_not_taken_for_dry_ground(solve, engine, level):
    solve(reach(10, 20, [{"eta": 1, "q": 0, "b": 0}], ["wall"] * 2, 0))
    setting = f'initial.states[0].eta="{level}"'
    message = engine("--config", "run.toml", "--output", "bad", "--set", setting, status=2).stderr
    assert "initial.states[0].eta" in message
    assert "not finite at x = " in message


def canal(way, ends, end, width="15", **scheme):
    """A dry reach of 300 m with a mild slope. S in a formula runs downstream."""
    s = "x" if way > 0 else "(300 - x)"
    state = {"h": 0, "discharge": 0, "b": f"-0.001*{s}", "width": width.replace("S", s)}
    rough = {"manning": 0.015}
    return reach(
        300, 60, [state], ends[::way], end, model="open-channel", parameters=rough, **scheme
    )


@pytest.mark.parametrize("way", [1, -1])
def test_a_level_floods_a_dry_canal_with_critical_flow(solve, way):
    result = solve(canal(way, ["wall", {"h": 1}], 20))
    assert 300 * result.area.mean() == pytest.approx(15 * np.sqrt(G) * 20, rel=0.01)


@pytest.mark.long
@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("way", [1, -1])
def test_a_discharge_alone_keeps_up_no_jet_on_a_mild_slope(solve, way, order):
    ends = [{"discharge": 14 * way}, {"h": 0}]
    result = solve(canal(way, ends, 1000, "15 + 5*sin(S/40)", order=order))
    assert (np.abs(result.u) / np.sqrt(G * result.h))[::way][:10].max() < 1


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("taper", [0.02, -0.02])
def test_a_uniform_outlet_holds_the_normal_depth_of_its_own_width(solve, way, taper):
    result = solve(canal(way, [{"discharge": 5 * way}, "uniform"], 3000, f"15 + {taper}*S"))
    area, h, width = (column[::way][-1] for column in (result.area, result.h, result.width))
    conveyance = area * (area / (width + 2 * h)) ** (2 / 3) / 0.015
    assert conveyance * np.sqrt(0.001) == pytest.approx(5, rel=0.08)  # 5% of the depth


@pytest.mark.parametrize(("place", "warnings"), [(275, []), (285, ["right_slope_unknown"])])
def test_a_step_that_hides_the_slope_at_a_uniform_outlet_is_reported(solve, place, warnings):
    river = {"h": 0.3, "q": 0.3, "b": f"-0.001*x - 0.05*(x > {place})"}
    assert solve(reach(300, 30, [river], [{"q": 0.3}, "uniform"], 10)).warnings == warnings


@pytest.mark.parametrize(
    ("model", "bed", "kind"),
    [
        ("shallow-water", "-0.001*x", "tracked"),
        ("exner", "-0.001*x", "none"),
        pytest.param("exner", "min(0, 0.01 - 0.001*x)", "tracked", marks=pytest.mark.long),
    ],
)
def test_a_dry_river_drains_through_a_uniform_outlet(solve, model, bed, kind):
    rough = {"manning": 0.015} | ({"grass": 0} if model == "exner" else {})
    ends = [{"q": 0.3}, "uniform"]
    result = solve(
        reach(
            300,
            30,
            [DRY | {"b": bed}],
            ends,
            1500,
            model=model,
            parameters=rough,
            reconstruction=kind,
        )
    )
    assert result.h[-1] == pytest.approx((0.3 * 0.015 / np.sqrt(0.001)) ** 0.6, rel=0.03)


def test_steady_flow_over_a_rough_survey_starts_no_shocks(solve):
    rng = np.random.default_rng(3)
    x = np.linspace(0, 1e4, 41)
    survey = np.column_stack([x, 350 - 4e-4 * x + 0.15 * rng.uniform(-1, 1, 41)])
    river, rough = {"h": 0.5, "q": 0, "b": "bed(x)"}, {"manning": 0.03}
    problem = reach(1e4, 150, [river], [{"q": 0.2}, {"h": 0.5}], 5e5, parameters=rough)
    problem["tables"] = {"bed": {"points": survey.tolist()}}
    assert solve(problem, "--set", "time.until_steady=1e-6").summary["steady"]
