"""What the models from beyond the paper have in common."""

from pathlib import Path

import numpy as np
import pytest
from applied_references import BaerNunziato, Exner, Shear, TwoLayers
from problems import Problem

LAYERS, EXNER, PHASES, SHEAR = MODELS = TwoLayers(), Exner(), BaerNunziato(), Shear()
SHOCKS = {
    "internal-bore": (LAYERS, LAYERS.internal_bore(0.2, 0.35)),
    "oil-on-water": (TwoLayers(0.8), TwoLayers(0.8).internal_bore(0.1, 0.2)),
    "exner-bore": (EXNER, EXNER.bore()),
    "exner-bar": (EXNER, EXNER.bed_step()),
    "shear-bore": (SHEAR, SHEAR.bore()),
    "shear-oblique-bore": (SHEAR, SHEAR.bore(v=0.1, p12=5e-5)),
}
PLUGINS = Path(__file__).resolve().parents[2] / "plugins"
NAMES = [model.name for model in MODELS]
NAMES += ["euler", "kapila", "blood-flow", "open-channel", "shallow-water-moments"]
EXAMPLES = [file for name in NAMES for file in sorted(PLUGINS.glob(f"{name}/*/*.toml"))]


@pytest.mark.parametrize(("mirror", "scale"), [(False, 1), (True, 1), (False, 1e-9), (True, 1e9)])
@pytest.mark.parametrize("name", SHOCKS)
def test_an_isolated_shock_is_exact(solve, name, mirror, scale):
    model, (left, right, speed) = SHOCKS[name]
    start, end = 0.3137, 0.2 / speed
    if mirror:
        left, right, speed, start = model.mirrored(right), model.mirrored(left), -speed, 1 - start
    problem = Problem(model, [left, right], [start], end, 37)
    result = solve(problem.scaled(scale))
    passed = np.clip((start + speed * end - problem.edges()[:-1]) * 37, 0, 1)[:, None]
    exact = passed * left + (1 - passed) * right
    sizes = np.abs(exact).max(axis=0)
    assert (np.abs(result.u - exact) <= 1e-8 * np.where(sizes > 0, sizes, 1e-6)).all()
    assert not result.fallbacks


@pytest.mark.parametrize(
    ("model", "good", "index", "value", "rule"),
    [
        (LAYERS, (0.5, 0, 0.5, 0, 0), 0, -0.1, "h1 must"),
        (LAYERS, (0.5, 0, 0.5, 0, 0), 2, 0, "h2 must"),
        (EXNER, (1, 0, 0), 0, -1, "h must"),
        (PHASES, (0.5, 1, 0, 1, 1, 0, 1), 0, 0, "alpha_s must"),
        (PHASES, (0.5, 1, 0, 1, 1, 0, 1), 0, 1.2, "alpha_s must"),
        (PHASES, (0.5, 1, 0, 1, 1, 0, 1), 4, -1, "rho_g must"),
        (PHASES, (0.5, 1, 0, 1, 1, 0, 1), 3, -1, "p_s must"),
        (SHEAR, (1, 0, 0, 1, 0, 1), 0, -1, "h must"),
        (SHEAR, (1, 0, 0, 1, 0, 1), 3, -1, "p11 must"),
        (SHEAR, (1, 0, 0, 1, 0, 1), 4, 2, "p12 must"),
    ],
)
def test_a_bad_state_is_refused_with_its_rule_and_place(solve, model, good, index, value, rule):
    bad = (*good[:index], value, *good[index + 1 :])
    message = solve(Problem(model, [good, bad], [0.5], 0.1, 10), status=2)
    assert rule in message
    assert "applied.toml:3" in message


@pytest.mark.parametrize("ratio", [0, 1, 1.5])
def test_the_upper_layer_must_be_the_lighter(solve, ratio):
    problem = Problem(TwoLayers(ratio), [(0.5, 0, 0.5, 0, 0)], [], 0.1, 10)
    assert "density_ratio" in solve(problem, status=2)


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: f"{file.parts[-3]}-{file.stem}")
def test_an_example_runs_and_its_readme_lists_it(engine, file):
    engine("--config", file, "--quiet", "--set", "mesh.cells=20", "--set", "output.formats=[]")
    assert f"`{file.name}`" in (file.parents[1] / "README.md").read_text()
