import numpy as np
import pytest
from applied_references import G, Shear
from problems import Named, Problem, observed_order, order_of

MODEL = Shear()


def flow(*values):
    return dict(zip(MODEL.primitives, values, strict=True))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.long
def test_the_dam_break_has_the_exact_middle_states(solve, side):
    states = [flow(h, 0, 0, 1e-4, 0, 1e-4) for h in (0.02, 0.01)][::side]
    result = solve(Problem(MODEL, states, [0.5], 0.5, 800)).columns
    low, high, u, tail, shock = MODEL.dam_break(0.02, 0.01, 1e-4)
    speed = side * (result["x"] - 0.5) / 0.5
    for depth, start, end in (low, tail, u), (high, u, shock):
        inside = (start + 0.04 < speed) & (speed < end - 0.04)
        assert np.abs(result["h"][inside] / depth - 1).max() < 1e-3
        assert np.abs(side * result["u"][inside] / u - 1).max() < 1e-3


def test_shear_waves_are_exact(solve):
    states = [flow(0.01, 0, v, 1e-4, 0, 1e-4) for v in (0.2, -0.2)]
    result = solve(Problem(MODEL, states, [0.5], 10.0, 100)).columns
    between = np.abs(result["x"] - 0.5) < 0.1
    exact = {
        "v": np.where(between, 0, 0.2 * np.sign(0.5 - result["x"])),
        "p12": np.where(between, 0.2 * 0.01, 0),
        "p22": np.where(between, 1e-4 + 0.2**2, 1e-4),
    }
    for name, values in exact.items():
        assert np.abs(result[name] - values).max() < 1e-10


def test_shear_that_makes_up_for_depth_stays_at_rest(solve):
    def resting(h):
        return flow(h, 0, 0.1, f"(0.004 - {G}*({h})^2/2)/({h})", 0, 0.01)

    # A profile's cell averages are not at one pressure, but those of constant pieces are.
    states = [resting(f"{0.01 + 0.0005 * k}") for k in range(20)]
    breaks = [k / 20 for k in range(1, 20)]
    problem = Problem(MODEL, states, breaks, 5.0, 20, boundary=("wall", "wall"))
    for scheme in {}, {"reconstruction": "none"}:
        result = solve(problem.using(**scheme)).columns
        assert np.abs(result["u"]).max() < 1e-12
        assert np.abs(result["h"] - (0.01 + 0.0005 * np.arange(20))).max() < 1e-12


def test_smooth_flow_has_order_two(solve):
    wave = "sin(2*pi*x)"
    state = flow(f"1 + 0.1*{wave}", 0.3, f"0.2*{wave}", f"0.5 + 0.1*{wave}", 0.2, 0.6)
    problem = Problem(MODEL, [state], [], 0.1, boundary=("periodic", "periodic"))
    order, results = observed_order(solve, problem, 100)
    assert order > 1.8
    assert not any(result.fronts or result.fallbacks for result in results)


@pytest.mark.parametrize("scheme", [{}, {"reconstruction": "none"}])
def test_a_violent_dam_break_between_walls_keeps_its_mass(solve, scheme):
    states = [flow(1, 0, 0.5, 1e-4, 5e-5, 1e-4), flow(0.01, 0, -0.5, 1e-4, 0, 1e-4)]
    problem = Problem(MODEL, states, [0.403], 0.2, 61, boundary=("wall", "wall"))
    result = solve(problem.using(**scheme)).columns
    assert result["h"].mean() == pytest.approx(0.403 + 0.01 * 0.597, abs=1e-13)
    assert result["hv"].mean() == pytest.approx(0.5 * (0.403 - 0.01 * 0.597), abs=1e-13)


@pytest.mark.long
def test_echoes_between_contacts_do_not_multiply_without_end(solve):
    rng = np.random.default_rng(3)
    h, u, v, p11 = rng.uniform([0.015, -0.2, -0.2, 2e-4], [0.04, 0.2, 0.2, 1e-2], (8, 4)).T.tolist()
    states = [flow(*values, 0, 1e-3) for values in zip(h, u, v, p11, strict=True)]
    breaks = [k / 8 for k in range(1, 8)]
    result = solve(Problem(MODEL, states, breaks, 1.5, 100, boundary=("periodic", "periodic")))
    assert 0 < len(result.fronts) < 200
    assert result.columns["h"].mean() == pytest.approx(np.mean(h), abs=1e-14)
    assert result.columns["hv"].mean() == pytest.approx(np.dot(h, v) / 8, abs=1e-14)


@pytest.mark.parametrize("given", [{"h": 1.01}, {"hu": 0.53}], ids=str)
def test_a_given_depth_or_discharge_sends_in_the_shock_of_its_jump_conditions(solve, given):
    stream = flow(1, 0.5, 0, 1e-4, 0, 1e-4)
    result = solve(Problem(MODEL, [stream], [], 0.15, 100, boundary=(given, "open"))).columns
    ((name, value),) = given.items()
    h, hu = result["h"][25], result["hu"][25]
    assert result[name][25] == pytest.approx(value, rel=1e-4)
    # The stress is too slight to change the bore of plain shallow water.
    assert hu / h - 0.5 == pytest.approx((h - 1) * np.sqrt(G * (h + 1) / (2 * h)), rel=1e-2)


OVER_BED = Named("shear-shallow-water", ("h", "u", "v", "p11", "p12", "p22", "b"))


@pytest.mark.parametrize("reconstruction", ["none", "tracked"])
def test_a_lake_over_a_rough_bed_stays_at_rest(solve, reconstruction):
    beds = ("0.2*sin(20*x)", "0.5 + 0.1*x")
    states = [(f"1 - ({b})", 0, 0, f"0.01/(1 - ({b}))", 0, 0.01, b) for b in beds]
    problem = Problem(OVER_BED, states, [0.6137], 0.5, 50, boundary=("wall", "wall"))
    result = solve(problem.using(reconstruction=reconstruction)).columns
    assert max(np.abs(result["eta"] - 1).max(), np.abs(result["u"]).max()) < 1e-12


def test_a_sheared_stream_over_a_bump_converges_to_its_steady_flow(solve):
    # Steady flow keeps h u, p11 / h^2 and u^2/2 + g (h + b) + 3 p11 / 2.
    h = "(1 - 0.2*exp(-60*(x - 0.5)^2))"
    bed = f"1 - {h} + (0.5 - 0.5/{h}^2 + 0.15*(1 - {h}^2))/9.81"
    meshes, errors = (50, 100, 200), []
    for cells in meshes:
        problem = Problem(OVER_BED, [(h, f"1/{h}", 0.3, f"0.1*{h}^2", 0, 0.1, bed)], [], 0.1, cells)
        result = solve(problem).columns
        kept = result["hu"] - 1, result["p11"] / result["h"] ** 2 - 0.1, result["p12"]
        errors.append(sum(np.abs(error).mean() for error in kept))
    assert order_of(meshes, errors) > 1.7


def test_a_raised_flat_bed_leaves_a_bore_exact(solve):
    left, right, speed = MODEL.bore(v=0.1, p12=5e-5)
    model = Named(OVER_BED.name, (*MODEL.unknowns, "b"))
    (bore,) = solve(Problem(model, [(*left, 2), (*right, 2)], [0.3], 0.5, 40)).fronts
    assert bore["x"] == pytest.approx(0.3 + 0.5 * speed, abs=1e-8)
