"""How a table's rows become cell averages and fronts."""

import json

import numpy as np
import pytest


def text(**columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize("seed", range(4))
def test_points_on_any_grid_are_joined_and_averaged(seed, initial_cells):
    random = np.random.default_rng(seed)
    x = np.sort([-0.3, *random.uniform(0, 1, 3 * 4**seed), 1.2])
    tau, u, p = random.uniform(1, 2, (3, x.size))
    cells = initial_cells(text(x=x, tau=tau, u=u, p=p), cells=17)

    # Simpson's rule is exact between the rows, where e = p tau / (gamma - 1) is a parabola.
    def energy(at):
        return np.interp(at, x, p) * np.interp(at, x, tau) / 0.4

    edges = np.linspace(0, 1, 18)
    for j in range(17):
        knots = np.unique(np.clip(x, edges[j], edges[j + 1]))
        a, b = knots[:-1], knots[1:]
        middle = (a + b) / 2
        simpson = (b - a) @ (energy(a) + 4 * energy(middle) + energy(b)) / 6
        assert cells["e"][j] == pytest.approx(17 * simpson, rel=1e-12)
        assert cells["u"][j] == pytest.approx(17 * (b - a) @ np.interp(middle, x, u), rel=1e-12)


@pytest.mark.parametrize("jump", [0.3, 0.4321])
def test_a_repeated_x_starts_the_fronts_of_its_riemann_problem(jump, run_table, tmp_path):
    left, right = (5.0, 3.323013993227, 0.481481481481), (8.0, 0.0, 0.1)
    tau, u, p = zip(left, left, right, right, strict=True)
    run_table(text(x=[0, jump, jump, 1], tau=tau, u=u, p=p), cells=50, end=0.5)
    fronts = json.loads((tmp_path / "out/summary.json").read_text())["fronts"]
    speeds = np.array([-0.509175077217237, 0, 0.390512483795284])  # the paper's second gas test
    assert [front["x"] for front in fronts] == pytest.approx(jump + 0.5 * speeds, abs=1e-10)


@pytest.fixture
def final_csv(run_table, tmp_path):
    run_table("x,tau,u,p\n0,1,0,1\n0.5,1.3,0,2\n0.5,8,0,0.1\n1,7,0.3,0.1\n", cells=60, end=0.1)
    return (tmp_path / "out/final.csv").read_bytes()


def test_a_run_s_own_output_comes_back_to_the_bit(final_csv, run_table, tmp_path):
    run_table(final_csv, cells=60)
    assert (tmp_path / "out/frame-0001.csv").read_bytes() == final_csv


def test_a_run_s_own_output_keeps_its_averages_on_other_meshes(final_csv, initial_cells):
    given = initial_cells(final_csv, cells=60)
    coarse, fine, odd = (initial_cells(final_csv, cells=cells) for cells in (20, 240, 77))
    for name in ("tau", "u", "e"):
        assert coarse[name] == pytest.approx(given[name].reshape(20, 3).mean(1), abs=1e-13)
        assert fine[name].reshape(60, 4).mean(1) == pytest.approx(given[name], abs=1e-13)
        assert odd[name].mean() == pytest.approx(given[name].mean(), abs=1e-13)
        assert odd[name].max() <= given[name].max() + 1e-13


def test_a_long_table_is_read_across_the_reader_s_buffers(initial_cells):
    x = np.linspace(0, 1, 20001)
    table = text(x=x, tau=1 + x, u=0 * x, e=2 + 0 * x).replace("\n", "\r\n").encode("utf-16")
    cells = initial_cells(table, cells=7)
    assert cells["tau"] == pytest.approx(1 + cells["x"], rel=1e-13)
    assert (cells["e"] == 2).all()


def test_a_restart_notices_changed_numbers_but_not_a_new_spelling(run_table):
    table = "x,tau,u,p\n0,1,0,1\n1,2,0,1\n"
    run_table(table)
    refusal = run_table(table.replace("1,2,", "1,2.5,"), "--restart", end=2e-3, status=2)
    assert "initial" in refusal.stderr
    run_table(table.replace(",", ";"), "--restart", end=2e-3)


def test_a_lake_round_an_island_stays_at_rest(engine, tmp_path):
    x = np.linspace(0, 1, 23)
    bed = 1.5 * np.exp(-40 * (x - 0.5) ** 2)
    (tmp_path / "lake.csv").write_text(text(x=x, eta=1 + 0 * x, u=0 * x, b=bed))
    (tmp_path / "run.toml").write_text("""
        model.name = "shallow-water"
        mesh = { x_min = 0, x_max = 1, cells = 50 }
        initial.file = "lake.csv"
        time.end = 0.2
    """)
    engine("--config", "run.toml", "--output", "out")
    cells = np.genfromtxt(tmp_path / "out/final.csv", delimiter=",", names=True)
    assert (cells["h"] == 0).any()
    assert abs(cells["q"]).max() < 1e-12
