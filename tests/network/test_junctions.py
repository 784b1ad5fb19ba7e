"""Junctions against the uncut line, linear theory, rest, and backwater curves."""

import tomllib
from itertools import pairwise

import numpy as np
import pytest
from networks import G, at, random_network, reach
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

CUT_EXAMPLES = {
    "baer-nunziato": "shock-tube",
    "blood-flow": "tourniquet",
    "coupled-burgers": "burgers-1",
    "euler": "sod",
    "exner": "dam-break",
    "kapila": "water-air",
    "lagrangian-gas": "gas-1",
    "modified-shallow-water": "water-1",
    "open-channel": "dam-break",
    "reactive-euler": "chapman-jouguet",
    "river": "flood",
    "shallow-water": "stoker",
    "shallow-water-moments": "dam-break",
    "six-equation": "water-air",
    "shear-shallow-water": "dam-break",
    "two-layer-shallow-water": "internal-dam-break",
    "two-temperature-gas": "shock-tube",
}


def cut_in_two(line, cell):
    mesh, initial = line["mesh"], line["initial"]
    x = mesh["x_min"] + (mesh["x_max"] - mesh["x_min"]) * cell / mesh["cells"]
    breaks, ends = initial.get("breaks", []), line.get("boundary", {})
    before, after = [b for b in breaks if b < x], [b for b in breaks if b > x]
    rest = {key: line[key] for key in line.keys() - {"mesh", "initial", "boundary"}}
    return rest | {
        "reaches": {
            "west": {
                "mesh": {"x_min": mesh["x_min"], "x_max": x, "cells": cell},
                "initial": {"breaks": before, "states": initial["states"][: len(before) + 1]},
                "boundary": ends | {"right": at("cut")},
            },
            "east": {
                "mesh": {"x_min": x, "x_max": mesh["x_max"], "cells": mesh["cells"] - cell},
                "initial": {"breaks": after, "states": initial["states"][-len(after) - 1 :]},
                "boundary": ends | {"left": at("cut")},
            },
        }
    }


@pytest.mark.parametrize("model", CUT_EXAMPLES)
def test_a_reach_cut_in_two_gives_the_uncut_answer(solve, source_dir, model):
    file = source_dir / "plugins" / model / "examples" / f"{CUT_EXAMPLES[model]}.toml"
    line = tomllib.loads(file.read_text()) | {"output": {}}
    line["scheme"] = {"reconstruction": "captured"}
    if "sections" in line["model"]:
        line["model"]["sections"] = str(file.with_name(line["model"]["sections"]))

    def unknown(problem):
        table = solve(problem).all
        return next(column for name, column in table.items() if name not in ("reach", "x"))

    line["mesh"]["cells"] = 800
    fine = unknown(line).reshape(-1, 4).mean(axis=1)
    line["mesh"]["cells"] = 200
    whole = unknown(line)
    # A shock is not corrected while it straddles a junction. That shows where it is the only wave.
    error = np.abs(whole - fine).sum() * (10 if model == "modified-shallow-water" else 1)
    for cell in (85, 115):
        assert np.abs(unknown(cut_in_two(line, cell)) - whole).sum() < error


def test_a_nonconservative_shock_leaves_a_junction_with_its_jump(solve, source_dir):
    line = tomllib.loads((source_dir / "plugins/lagrangian-gas/examples/gas-1.toml").read_text())
    line |= {"output": {}, "scheme": {}}
    line["mesh"]["cells"] = 400
    east = solve(cut_in_two(line, 210))["east"]
    behind = line["initial"]["states"][0]
    settled = (east["x"] > 0.62) & (east["x"] < 0.68)
    for name, value in behind.items():
        assert east[name][settled] == pytest.approx(value, 2e-3)


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_pulse_at_a_fork_of_vessels_splits_by_their_admittances(solve, side):
    vessels = {"parent": (5e4, 3e-4), "wide": (8e4, 2e-4), "narrow": (1.2e5, 0.5e-4)}
    speeds = {name: np.sqrt(k / 2100) for name, (k, _) in vessels.items()}
    admittances = {name: area / speeds[name] for name, (_, area) in vessels.items()}
    reflection = 2 * admittances["parent"] / sum(admittances.values()) - 1
    rest = {name: {"p": 0, "u": 0, "K": k, "A0": area} for name, (k, area) in vessels.items()}
    pulse = "exp(-((x - 0.5)/0.08)^2)"
    rest["parent"] |= {"p": pulse, "u": f"{pulse}/{1050 * speeds['parent']}"}
    other = {"left": "open", "right": "open"} | {side: at("fork")}
    result = solve(
        {
            "model": {"name": "blood-flow"},
            "reaches": {
                "parent": reach(1, 300, rest["parent"], "open", at("fork")),
                "wide": reach(1.5, 300, rest["wide"], at("fork"), "open"),
                "narrow": reach(1.5, 300, rest["narrow"], **other),
            },
            "time": {"end": 1 / speeds["parent"]},
        }
    )
    assert result["parent"]["p"].max() == pytest.approx(reflection, 0.01)
    assert result["wide"]["p"].max() == pytest.approx(1 + reflection, 0.01)
    assert result["narrow"]["p"].max() == pytest.approx(1 + reflection, 0.01)


def fork_of_channels(cells, height):
    def channel(width, eta=1):
        return {"eta": eta, "u": 0, "b": 0, "width": width}

    return {
        "model": {"name": "open-channel"},
        "reaches": {
            "a": reach(
                20, cells, channel(2, f"1 + {height}*exp(-((x - 10)/2)^2)"), "open", at("j")
            ),
            "b": reach(20, cells, channel(3), at("j"), "open"),
            "c": reach(20, cells, channel(1), "open", at("j")),
        },
        "time": {"end": 14 / G**0.5},
    }


def test_a_junction_keeps_second_order(solve):
    levels = [solve(fork_of_channels(cells, 0.02)).all["eta"] for cells in (80, 160, 320)]
    errors = [np.abs(f.reshape(-1, 2).mean(1) - c).mean() for c, f in pairwise(levels)]
    assert np.log2(errors[0] / errors[1]) > 1.85


def test_a_gas_that_says_nothing_has_equal_pressures_and_mixes(solve):
    def pipe(rho, u, left, right):
        return reach(1, 30, {"rho": rho, "u": u, "p": 1}, left, right)

    result = solve(
        {
            "model": {"name": "euler"},
            "reaches": {
                "cold": pipe(2, 0.05, {"rho": 2, "u": 0.05}, at("tee")),
                "hot": pipe(1, 0.15, {"rho": 1, "u": 0.15}, at("tee")),
                "out": pipe(1, 0.2, at("tee"), "open"),
            },
            "time": {"end": 25},
        }
    )
    cold, hot, out = (
        (one["energy"] + one["p"]) / one["rho"]
        for one in (result[name] for name in ("cold", "hot", "out"))
    )
    assert out == pytest.approx((0.1 * cold + 0.15 * hot) / 0.25, 1e-3)
    assert result["out"]["momentum"] == pytest.approx(0.25, 3e-3)
    assert np.ptp(result.all["p"]) < 1e-3
    for balance in result.summary["balance"].values():
        assert abs(balance["residual"]) < 1e-12


@pytest.mark.parametrize(
    ("model", "state", "pulse"),
    [
        ("blood", {"A": 3.1353e-4, "u": 0, "K": 2100}, "A"),
        ("duct", {"rho": 1.4, "u": 0, "p": 1, "a": 2}, "p"),
    ],
)
def test_a_plugin_that_declares_only_its_equations_gets_a_junction(
    solve, build_dir, model, state, pulse
):
    """Sound moves at 1 in both. Three equal reaches pass on 2/3 of a pulse, and reflect -1/3."""
    raised = state | {pulse: f"{state[pulse]}*(1 + 2e-4*exp(-((x - 0.5)/0.1)^2))"}
    result = solve(
        {
            "model": {"name": model, "search": str(build_dir / "tests/gallery")},
            "reaches": {
                "a": reach(1, 150, raised, "open", at("j")),
                "b": reach(1, 150, state, at("j"), "open"),
                "c": reach(1, 150, state, "open", at("j")),
            },
            "time": {"end": 1},
        }
    )
    heights = {name: (result[name][pulse] / state[pulse] - 1) / 1e-4 for name in "abc"}
    found = heights["a"].min(), heights["b"].max(), heights["c"].max()
    assert found == pytest.approx((-1 / 3, 2 / 3, 2 / 3), 0.015)


def test_two_roads_share_the_capacity_of_a_third(solve, build_dir):
    roads = {
        "a": reach(1, 40, {"rho": 0.4}, "open", at("j")),
        "b": reach(1, 40, {"rho": 0.2}, "open", at("j")),
    }
    roads["c"] = reach(1, 40, {"rho": 0.1}, at("j"), "open")
    model = {"name": "lwr", "search": str(build_dir / "tests/gallery")}
    result = solve({"model": model, "reaches": roads, "time": {"end": 1.5}})
    assert result["a"]["rho"][-1] == pytest.approx(0.5 + 0.125**0.5, 1e-3)
    assert result.summary["reaches"]["c"]["balance"]["rho"]["left"] == pytest.approx(
        0.25 * 1.5, 5e-3
    )


def test_blood_enters_a_collapsed_vessel_no_faster_than_its_waves(solve):
    def vessel(p, *ends):
        return reach(1, 100, {"p": p, "u": 0, "K": 2e4, "A0": 3e-4}, *ends)

    reaches = {"a": vessel(3e4, "open", at("j")), "b": vessel(-1.5e4, at("j"), "open")}
    reaches["c"] = vessel(0, "open", at("j"))
    result = solve({"model": {"name": "blood-flow"}, "reaches": reaches, "time": {"end": 0.08}})
    b = result["b"]
    assert b["u"][0] == pytest.approx(np.sqrt((b["p"][0] + 2e4) / 2100), 0.15)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_water_rests_in_a_loop_with_steps_and_dry_reaches(solve, order):
    def still(b, width=1):
        return {"eta": 1.3, "discharge": 0, "b": b, "width": width}

    problem = {
        "model": {"name": "open-channel", "parameters": {"manning": 0.03}},
        "reaches": {
            "ab": reach(10, 20, still("0.3*sin(x)", 3), at("a"), at("b")),
            "bc": reach(7, 14, still("0.9 + (x > 3 && x < 4 ? 1 : 0)"), at("b"), at("c")),
            "ac": reach(
                5, 12, still(-1, "2 + x/5"), at("a"), at("c"), parameters={"side_slope": 1}
            ),
            "dry": reach(5, 9, still(2), at("a"), at("b")),
            "beach": reach(8, 16, still("x/4"), at("c"), at("d")),
            "high": reach(4, 8, still("2 + x/10"), at("d"), "wall"),
        },
        "scheme": {"order": order},
        "time": {"end": 30},
    }
    start, end = solve(problem, "--set", "time.end=0").all, solve(problem).all
    assert np.abs(end["discharge"]).max() < 1e-12
    assert np.abs(end["eta"] - start["eta"]).max() < 1e-12


def upstream_depth(discharge, width, length, slope, depth, manning=0.03):
    """The backwater curve of a rectangular channel, from its lower end."""

    def rise(_, h):
        area = width * h
        friction = (manning * discharge / area) ** 2 / (area / (width + 2 * h)) ** (4 / 3)
        return (slope - friction) / (1 - discharge**2 / (G * area**2 * h))

    return solve_ivp(rise, [length, 0], [depth], rtol=1e-9).y[0, -1]


def channel(length, width, top, fall, left, right):
    state = {"h": 2, "discharge": 0, "b": f"{top} - {fall}*x/{length}", "width": width}
    return reach(length, 25, state, left, right)


def test_a_river_splits_round_an_island_as_its_backwater_curves_do(solve):
    result = solve(
        {
            "model": {"name": "open-channel", "parameters": {"manning": 0.03}},
            "reaches": {
                "above": channel(1000, 30, 2.0, 0.5, {"discharge": 60}, at("head")),
                "short": channel(1500, 20, 1.5, 1.0, at("head"), at("tail")),
                "long": channel(2500, 12, 1.5, 1.0, at("head"), at("tail")),
                "below": channel(1000, 30, 0.5, 0.5, at("tail"), {"eta": 2.2}),
            },
            "time": {"end": 1e6, "until_steady": 1e-6},
            "output": {"gauges": {"top": {"reach": "above", "x": 20}}},
        }
    )
    tail = upstream_depth(60, 30, 1000, 5e-4, 2.2)

    def head(q, width, length):
        return upstream_depth(q, width, length, 1 / length, tail)

    share = brentq(lambda q: head(q, 20, 1500) - head(60 - q, 12, 2500), 20, 55)
    assert result.summary["steady"]
    assert result["short"]["discharge"] == pytest.approx(share, 1e-3)
    assert result["long"]["discharge"] == pytest.approx(60 - share, 1e-3)
    top = upstream_depth(60, 30, 980, 5e-4, head(share, 20, 1500))
    assert result["above"]["h"][0] == pytest.approx(top, 1e-3)


@pytest.mark.parametrize(("tailwater", "is_drowned"), [(1.5, False), (3.6, True)])
def test_a_weir_holds_up_its_backwater_curve(solve, tailwater, is_drowned):
    result = solve(
        {
            "model": {"name": "open-channel", "parameters": {"manning": 0.03}},
            "reaches": {
                "upper": channel(2000, 20, 1.5, 1.0, {"discharge": 30}, None),
                "lower": channel(1000, 20, 0.5, 0.5, None, {"eta": tailwater}),
            },
            "junctions": {
                "dam": {
                    "between": ["upper.right", "lower.left"],
                    "flow": "weir(upper.right.eta, lower.left.eta, 2.5, 15)",
                }
            },
            "time": {"end": 1e6, "until_steady": 1e-6},
        }
    )
    tail = 0.5 + upstream_depth(30, 20, 1000, 5e-4, tailwater) - 2.5
    free = (30 / 15 / (2 / 3) ** 1.5 / G**0.5) ** (2 / 3)
    assert (tail > 2 / 3 * free) == is_drowned
    head = tail + (30 / 15 / tail) ** 2 / (2 * G) if is_drowned else free
    for cell, x in ((0, 40), (-1, 1960)):
        depth = upstream_depth(30, 20, 2000 - x, 5e-4, 2 + head)
        assert result["upper"]["h"][cell] == pytest.approx(depth, 1e-3)
    assert result.all["discharge"] == pytest.approx(30, 1e-3)


def test_a_steep_law_does_not_chatter_or_shorten_the_step(solve):
    def run(law):
        return solve(
            {
                "model": {"name": "shallow-water"},
                "reaches": {
                    "a": reach(10, 50, {"h": "1 + 0.1*exp(-(x - 5)^2)", "u": 0, "b": 0}, "open"),
                    "b": reach(10, 50, {"h": 1, "u": 0, "b": 0}, None, "open"),
                },
                "junctions": {"j": {"between": ["a.right", "b.left"], **law}},
                "time": {"end": 3},
            }
        )

    plain, steep = run({}), run({"flow": "orifice(first.eta, second.eta, 0, 1e4)"})
    assert steep.all["h"] == pytest.approx(plain.all["h"], abs=1e-4)
    assert steep.summary["steps"] <= max(plain.summary["steps"], 100) + 1


def test_a_gate_passes_its_law_in_both_directions(solve):
    for high, low in (("left", "right"), ("right", "left")):
        ends = {high: {"eta": 2}, low: {"eta": 1.2}}
        result = solve(
            {
                "model": {"name": "shallow-water", "parameters": {"manning": 0.02}},
                "reaches": {
                    "a": reach(
                        5, 10, {"h": ends["left"]["eta"], "u": 0, "b": 0}, ends["left"], at("j")
                    ),
                    "b": reach(
                        5, 10, {"h": ends["right"]["eta"], "u": 0, "b": 0}, at("j"), ends["right"]
                    ),
                },
                "junctions": {"j": {"flow": "gate(a.right.eta, b.left.eta, 0, 1, 0.3)"}},
                "time": {"end": 1e4, "until_steady": 1e-6},
            }
        )
        flow = 0.61 * 0.3 * np.sqrt(2 * G * 0.8) * (1 if high == "left" else -1)
        assert result.all["q"] == pytest.approx(flow, 5e-3)


def test_rapid_streams_join_and_fall_into_a_dry_reach(solve):
    def chute(top, q, left, right):
        return reach(
            50, 40, {"h": 0, "q": 0, "b": f"{top} - 0.05*x"}, {"q": q} if q else left, right
        )

    result = solve(
        {
            "model": {"name": "shallow-water", "parameters": {"manning": 0.015}},
            "reaches": {
                "a": chute(6, 0.3, None, at("j")),
                "b": chute(7, 0.5, None, at("j")),
                "c": chute(2.5, None, at("j"), {"h": 0}),
            },
            "junctions": {"j": {"inflow": 0.2}},
            "time": {"end": 100},
        }
    )

    def distance(h, _):
        return (1 - 1 / (G * h**3)) / (0.05 - 0.015**2 / h ** (10 / 3))

    def place_of(depth):
        return solve_ivp(distance, [G ** (-1 / 3), depth], [0], rtol=1e-9).y[0, -1]

    depth = brentq(lambda h: place_of(h) - result["c"]["x"][20], 0.199, 0.4)
    assert result["c"]["q"][10:] == pytest.approx(1.0, 2e-3)
    assert result["c"]["h"][20] == pytest.approx(depth, 0.01)
    assert result.summary["balance"]["h"]["source"] == pytest.approx(20, 1e-12)


@pytest.mark.long
def test_random_networks_keep_their_water_and_their_pace(solve, trials):
    for seed in range(trials(24)):
        problem = random_network(seed)
        summary = solve(problem).summary
        balance = next(iter(summary["balance"].values()))
        size = max(map(abs, balance.values()))
        assert abs(balance["residual"]) <= 1e-12 * size + 1e-15, seed
        width = min(r["mesh"]["x_max"] / r["mesh"]["cells"] for r in problem["reaches"].values())
        assert summary["steps"] < 100 + 30 * 20 / width, seed
