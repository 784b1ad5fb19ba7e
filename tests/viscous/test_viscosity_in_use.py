"""Warnings, bad input, restarts, and the commands that know of viscosities."""

import csv
import re
import shlex
import shutil

import numpy as np
import pytest
import viscous_models as models
from support.pages import page_data
from support.runs import as_arguments, contents
from viscous_models import CONDUCTING_GAS, GAS, PHYSICAL_GAS, Model, diagonal, gas_shock

AT_REST = (1, 0, 2.5)


def kinds(run):
    return [warning["kind"] for warning in run.summary()["warnings"]]


@pytest.mark.parametrize(("mach", "has_profile"), [(1.1, 1), (1.18, 1), (1.21, 0), (3, 0)])
def test_heat_conduction_alone_smooths_only_weak_shocks(solve, mach, has_profile):
    """The limit is the Mach number sqrt((3 gamma - 1) / (gamma (3 - gamma))) = 1.195."""
    speed, behind = gas_shock(mach)
    run = solve(CONDUCTING_GAS, [AT_REST, behind], 0.2, 40)
    assert kinds(run) == ([] if has_profile else ["no_profile_sub_shock"])
    assert has_profile or re.search("sub-shock.*path segments", run.process.stderr)
    # Conduction conserves the total energy, and so do the plugin's own segments.
    assert run.summary()["fronts"][0]["speed"] == pytest.approx(speed, rel=1e-8)


def test_a_shock_that_forms_without_a_profile_is_named(solve):
    run = solve(CONDUCTING_GAS, [(1, "-tanh(10*x)", 2.5)], 0.4, 100)
    assert "no_profile_sub_shock" in kinds(run)
    assert run.summary()["warnings"][0]["time"] > 0


def test_a_family_that_is_not_damped_follows_the_path(riemann):
    # R = r l of the fast family, for any state: l r is 1 for it and 0 for the slow one.
    c, u = "h*sqrt(q/h)", "q/h"
    left, right = [f"({c} - {u})/(2*{c})", f"1/(2*{c})"], ["1", f"({u} + {c})"]
    water = Model(models.WATER.name, models.WATER.unknowns)
    states = (1, 2), (1, 1)
    found = riemann(water.viscous([[f"{r}*{l}" for l in left] for r in right]), *states)  # noqa: E741
    assert [wave.get("warning") for wave in found["waves"]] == ["no_profile_undamped", None]
    assert re.search("does not damp its family.*path h-then-q", found["messages"])


def test_a_sonic_shock_is_solved_or_named(riemann):
    # The internal wave's speed has its extreme between these states, so the wave is composite.
    found = riemann(models.LAYERS, (0.85, 0, 0.15, 0), (0.15, 0, 0.85, 0))
    assert found["outcome"] == "solved"
    assert {wave.get("warning") for wave in found["waves"]} <= {None, "no_profile_sonic"}
    families = [(wave["family"], wave["kind"]) for wave in found["waves"]]
    assert (2, "shock") in families
    assert (2, "fan") in families


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (GAS.viscous([[1, 0, 0]]), r":4: model.viscosity: has the wrong size, 1; give 3 rows"),
        (GAS.viscous([[1, 0, 0], [0, 1], [0, 0, 1]]), r":4: model.viscosity\[1\]: .*3 entries"),
        (GAS.viscous(1), r":4: model.viscosity: expected an array of 3 rows"),
        (GAS.viscous(diagonal(0, "mu", 0)), r':4: model.viscosity\[1\]\[1\]: .*unknown name "mu"'),
        (GAS.viscous(diagonal(0, "u_x", 0)), r'unknown name "u_x"'),
        (GAS.viscous(diagonal(0, 0, 0)), r":4: model.viscosity: the viscosity is zero"),
        (GAS.viscous(diagonal(0, -1, 0)), r":4: .*amplifies the waves of speed -1.18.*tau = 1"),
        (GAS.viscous(diagonal(0, "1.5 - tau", 0)), r":4: .*amplifies the waves.*tau = 2"),
        (GAS.viscous(diagonal(1, -0.1, 1)), r":4: .*amplifies short waves"),
        (GAS.viscous(diagonal(0, "1/(tau - 2)^2", 0)), r":4: .*is not finite.*tau = 2"),
        (GAS.viscous(diagonal(0, 1, 0), [0, 1]), r":5: model.dissipation: has the wrong size"),
        (GAS.viscous(diagonal(0, 1, 0), [0, 0, "p_x^2"]), r':5: .*unknown name "p_x"'),
        (GAS.viscous(diagonal(0, 1, 0), [0, 0, "u_x"]), r":5: model.dissipation: .*not quadratic"),
        (GAS.viscous(diagonal(0, 1, 0), [0, "u_x^2", 0]), r":5: .*of u changes a quantity"),
        (GAS.having('path = "viscous-profile"'), r":4: model.path: needs a viscosity"),
        (GAS.having("dissipation = [0, 0, 0]"), r":4: model.dissipation: needs a viscosity"),
    ],
)
def test_a_bad_viscosity_is_refused(solve, model, message):
    run = solve(model, [AT_REST, (2, 0, 2.5)], 0.1, 10, status=2)
    assert re.search("run.toml.*" * (message[0] != ":") + message, run.process.stderr)
    assert not run.out.exists()


def test_a_viscosity_under_another_path_is_said_to_be_unused(solve):
    run = solve(PHYSICAL_GAS, [AT_REST], 0, 10, "model.path=segments")
    assert "model.viscosity is not used" in run.process.stderr


def test_a_plugins_viscosity_is_checked(engine, solve, fixtures):
    report = engine("check", fixtures / "backward.so", status=1).stdout
    assert re.search(r"FAILED +viscosity +the viscosity amplifies .*\n +at: u = ", report)
    backward = Model("backward", ("u",), f'search = "{fixtures}"')
    run = solve(backward, [(1,), (0,)], 0.1, 10, status=2)
    assert re.search("run.toml:2: model.name: the viscosity amplifies", run.process.stderr)


@pytest.mark.long
def test_the_bundled_viscosity_passes_its_check(engine):
    report = engine("check", "two-temperature-gas").stdout
    assert re.search(r"ok +viscosity .* all \d\d shocks have profiles", report)
    assert "warning" not in report


def test_a_dissipation_can_amend_a_plugins_viscosity(riemann):
    states = (1, 2, 2.5, 1.5), (1, -2, 2.5, 1.5)
    amended = models.PLASMA.having('dissipation = [0, 0, "0.9*u_x^2", "0.1*u_x^2"]')
    first, second = (riemann(m, *states)["waves"][0] for m in (amended, models.UNEQUAL_PLASMA))
    assert first["right"] == pytest.approx(second["right"], rel=1e-10)


# Shocks whose strengths change at every step meet, reflect, and are born.
BUSY = [(1, "2 + sin(5*x)", 2.5, 1.5), ("1 + 0.3*sin(7*x)", "-1 - x", 2, 1)]


def results(run):
    summary = run.summary()
    del summary["solve_seconds"], summary["cell_updates_per_second"]
    files = contents(run.out)
    del files["checkpoint.bin"]
    shutil.rmtree(run.out)
    return files | {"summary.json": summary}


@pytest.mark.long
def test_restarts_threads_and_ranks_change_no_bit(engine, solve):
    settings = ["boundary.left=wall", "output.every=0.02"]
    run = solve(models.BRAGINSKII_PLASMA, BUSY, 0.04, 520, *settings, flags=["--threads", 1])
    assert "shock" in [front["kind"] for front in run.summary()["fronts"]]
    whole = results(run)

    run(*settings, "time.end=0.02", flags=["--threads", 2])
    other = 'model.dissipation=[0, 0, "(e1^2.5 + e2^2.5)*u_x^2", 0]'
    assert "model.dissipation was" in run(other, flags=["--restart"], status=2).stderr
    # The checkpoint supplies the keys.
    run.file.write_text(models.PLASMA.run_file(BUSY, 0.04, 520))
    run(flags=["--restart"])
    assert results(run) == whole

    if "MPI: not built in" in engine("--version").stdout or not shutil.which("mpirun"):
        return
    run.file.write_bytes(whole["resolved.toml"])
    env = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_mpi_yield_when_idle": "1",
        "OMP_WAIT_POLICY": "passive",
    }
    run(launcher=["mpirun", "--oversubscribe", "-n", "2"], env=env)
    assert results(run)["final.csv"] == whole["final.csv"]


def test_the_report_holds_a_shocks_profile(solve):
    """With constant viscosity, x is a sum of logarithms in the specific volume."""
    speed, behind = gas_shock(3)
    run = solve(PHYSICAL_GAS, [AT_REST, behind], 0.1, 20, 'output.formats=["html"]')
    (shock,) = page_data(run.out)["shocks"]
    x, tau = np.array(shock["points"])[:, :2].T
    exact = (np.log(1 - tau) - behind[0] * np.log(tau - behind[0])) / (1 - behind[0])
    exact *= -2 / (2.4 * speed)
    assert x == pytest.approx(exact - exact[100], abs=1e-3 * np.ptp(exact))


def test_two_paths_are_compared(engine, tmp_path):
    (tmp_path / "run.toml").write_text(models.WATER.run_file([(1, 2), (1, 1)], 0.2, 40))
    command = ["compare", "--config", "run.toml", "--output", "out", "--paths"]
    text = engine(*command, "viscous-profile,h-then-q").stdout
    assert re.search(r"viscous-profile .* the reference\n *h-then-q .* off by", text)
    rows = list(csv.DictReader((tmp_path / "out/compare-paths.csv").read_text().splitlines()))
    tables = []
    for row in rows:
        engine("--config", "run.toml", "--output", "one", "--set", f"model.path={row['path']}")
        tables.append(np.loadtxt(tmp_path / "one/final.csv", delimiter=",", skiprows=1))
    difference = 2 * abs(tables[0] - tables[1])[:, 1].mean()
    assert float(rows[1]["l1_h"]) == pytest.approx(difference, rel=1e-9)
    assert "did you mean" in engine(*command, "viscous-profil,h-then-q", status=2).stderr
    assert "two paths" in engine(*command, "h-then-q", status=2).stderr


@pytest.mark.long
def test_the_tutorial(engine, source_dir, tmp_path):
    """Each command runs, and prints the lines that follow it on the page."""
    page = (source_dir / "docs/viscosity-tutorial.md").read_text()
    (tmp_path / "piston.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.S)[1])
    steps = re.findall(r"```sh\nengine (.*?)\n```\n\n```text\n(.*?)```", page, re.S)
    assert len(steps) == page.count("```sh") > 3
    for command, shown in steps:
        result = engine(*shlex.split(command.replace("\\\n", "")))
        printed = result.stdout + result.stderr
        for line in shown.splitlines():
            # Dots stand for further digits, or for what is left out.
            words = [re.escape(word).replace(r"\.\.\.", ".*") for word in line.split()]
            assert re.search(r"\s+".join(words), printed), f"{line}\n{printed}"

    rows = re.findall(r"^\| ([\d.]+) \| (.*) \|$", page, re.M)
    assert len(rows) == 3
    for mu1, cells in rows:
        energies = []
        for kind in ("tracked", "none"):
            settings = as_arguments([f"constants.mu1={mu1}", f"scheme.reconstruction={kind}"])
            engine("--config", "piston.toml", *settings)
            table = np.loadtxt(tmp_path / "piston-output/final.csv", delimiter=",", skiprows=1)
            energies += list(table[60, 3:5])
        assert energies == pytest.approx([float(cell) for cell in cells.split("|")], abs=0.01)
