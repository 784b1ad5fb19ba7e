"""Every case of SWASHES converges. These meshes are coarser than those of docs/swashes.md."""

import numpy as np
import pytest
import table
from scipy.integrate import cumulative_trapezoid

pytestmark = pytest.mark.long

G = 9.81
# SWASHES prints seven digits, and finds the states of a dam break to about six.
# A cell that holds a shore keeps its bed, and so lacks the wedge of water on it.
EXACT = {"bump-lake": 1e-6, "bump-island": 1e-3} | dict.fromkeys(
    ("dam-ritter", "dam-step", "dam-stoker"), 2e-5
)
# SWASHES solves simpler equations here, or gives only the limit for late times.
APPROXIMATE = ("dam-dressler", "laminar-", "moving-rain-")
# These have a shore, or an inlet that coarse meshes do not resolve.
ROUGH = ("bowl-", "plane-", "swash-")
# Two errors cancel on coarse meshes, so these reach their order only beyond SWASHES' seven digits.
LUCKY = ("long-supercritical-manning", "rain-supercritical-manning")
# SWASHES is slow on a beach. It places a jump only to within a row.
ROWS = {"swash": 200, "dam": 20_000}


@pytest.mark.parametrize("name", table.CASES)
def test_a_case_converges(build_dir, name):
    meshes = (40, 80, 160) if name.startswith(APPROXIMATE) else (50, 100)
    if name.endswith(
        (
            "supercritical-darcy",
            "jump-darcy",
            "long-jump-manning",
            "undulating",
            "rectangle-subcritical",
        )
    ):
        meshes = (100, 200)
    rows = 4000 if name.startswith(APPROXIMATE) else ROWS.get(name.split("-")[0], 4000)
    result = table.measure(build_dir, name, meshes, rows=rows)
    assert result.settled is None or all(result.settled)
    if name in EXACT:
        assert max(result.errors) < EXACT[name]
    elif name.startswith(APPROXIMATE):
        assert result.changes[1] < 0.8 * result.changes[0]
        assert result.errors[-1] < (0.15 if "laminar" in name else 0.01)
    elif name in LUCKY:
        assert all(error < 0.3 / n**2 for error, n in zip(result.errors, meshes, strict=True))
    else:
        assert result.order > (0.7 if name.startswith(ROUGH) or "jump" in name else 1.8)
        assert result.errors[-1] < (0.04 if name.startswith(ROUGH) else 0.002)


def test_the_plane_has_order_two_once_its_inlet_is_resolved(engine, tmp_path):
    """SWASHES' own depths are good to only 6e-5 here, so Bernoulli's equation serves."""
    (tmp_path / "run.toml").write_text(table.CASES["plane-supercritical"].read_text())
    errors = []
    for cells in (50, 200):
        head = 0.02 + 0.5**2 / (2 * G) + 0.15 * (np.arange(20 * cells) + 0.5) / (200 * cells)
        h = np.zeros_like(head)
        for _ in range(500):
            h = 0.01 / np.sqrt(2 * G * (head - h))
        settings = ("tables={}", "exact={}", "mesh.x_max=0.1", f"mesh.cells={cells}")
        engine("--config", "run.toml", "--output", "out", *(f"--set={s}" for s in settings))
        found = np.genfromtxt(tmp_path / "out/final.csv", delimiter=",", names=True)["h"]
        errors.append(np.abs(found - h.reshape(cells, -1).mean(axis=1)).mean())
    assert np.log2(errors[0] / errors[1]) / 2 > 1.8


@pytest.mark.parametrize(("name", "rain"), zip(LUCKY, (0, 0.001), strict=True))
def test_a_rapid_stream_has_order_two_on_a_bed_with_all_digits(engine, tmp_path, name, rain):
    x = np.linspace(0, 1000, 8001)
    dip = 0.2 * np.exp(-36 * (x / 1000 - 0.5) ** 2)
    h, q = (4 / G) ** (1 / 3) * (1 - dip), 2.5 + rain * x
    loss = 0.04**2 * q**2 / h ** (10 / 3) + rain * q / (G * h**2)
    bed = -cumulative_trapezoid(loss, x, initial=0) - h - q**2 / (2 * G * h**2)
    np.savetxt(tmp_path / "swashes.txt", np.column_stack([x, h, q, bed]))
    (tmp_path / "run.toml").write_text(table.CASES[name].read_text())
    errors = []
    for cells in (400, 800):
        settings = ("constants.lag=0", f"boundary.left.h={float(h[0])}", f"mesh.cells={cells}")
        engine("--config", "run.toml", "--output", "out", *(f"--set={s}" for s in settings))
        found = np.genfromtxt(tmp_path / "out/final.csv", delimiter=",", names=True)["h"]
        errors.append(np.abs(found - (h[1:] + h[:-1]).reshape(cells, -1).mean(axis=1) / 2).mean())
    assert np.log2(errors[0] / errors[1]) > 1.8


@pytest.mark.parametrize("order", [2, 5])
def test_a_sheet_far_thinner_than_the_fall_over_a_cell_grows_no_waves(build_dir, order):
    """On this mesh the Courant number sets the step, and the bed falls by 16 depths in a cell."""
    settings = (f"scheme.order={order}",)
    assert (
        table.measure(build_dir, "moving-rain-with", (400,), *settings, rows=2000).errors[0] < 6e-4
    )


# On these meshes a jump rests on an edge, or a fan from the outlet closes before it is resolved.
@pytest.mark.parametrize(
    ("name", "cells"),
    [("short-jump", 40), ("short-jump", 105), ("rectangle-jump", 30), ("rectangle-jump", 60)],
)
def test_a_jump_settles_on_an_awkward_mesh(build_dir, name, cells):
    result = table.measure(build_dir, name, (cells,), rows=2000)
    assert result.settled == [True]
    assert result.errors[0] < 3 / cells**2


@pytest.mark.parametrize("name", ["bump-subcritical", "long-subcritical-darcy"])
def test_order_five_pays_on_a_stream_that_enters_after_the_start(build_dir, name):
    low, high = (
        table.measure(build_dir, name, (100,), f"scheme.order={order}", rows=2000)
        for order in (2, 5)
    )
    assert high.settled == [True]
    assert high.errors[0] < low.errors[0] / 10


def test_the_page_lists_every_case(source_dir):
    page = (source_dir / "docs/swashes.md").read_text()
    assert [name for name in table.CASES if f"/{name}.toml" not in page] == []
