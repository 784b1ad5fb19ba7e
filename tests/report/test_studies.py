"""engine compare and engine converge."""

import csv
import json

import pytest

VACUUM = ("--set", "initial.states=[{tau=1, u=-9, p=0.4}, {tau=1, u=9, p=0.4}]")


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def test_compare_shows_the_standard_scheme_wrong_and_tracked_exact(engine, gas_2, tmp_path):
    lines = engine("compare", "--config", gas_2, "--output", "out").stdout.splitlines()
    assert lines[-1].endswith("out/compare.html")
    assert all("off by" in line for line in lines if line.startswith("none"))
    assert sum(line.startswith("tracked") and "exact to round-off" in line for line in lines) == 4
    table = rows(tmp_path / "out/compare.csv")
    errors = {(row["reconstruction"], row["order"]): float(row["l1_tau"]) for row in table}
    assert len(errors) == 20
    assert errors["none", "2"] > 0.05 > errors["captured", "2"]
    assert errors["tracked", "2"] < 1e-10

    alone = ("--set", "scheme.reconstruction=roe", "--set", "scheme.order=1")
    engine("--config", gas_2, "--output", "out", *alone)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert errors["roe", "1"] == summary["errors"]["tau"]["l1"]
    assert (tmp_path / "out/compare.html").exists()


def test_compare_says_when_it_has_no_exact_solution(engine, smooth, tmp_path):
    said = engine("compare", "--config", smooth(exact=False), "--output", "out").stdout
    assert "No exact solution" in said
    table = {(r["reconstruction"], r["order"]): r for r in rows(tmp_path / "out/compare.csv")}
    assert table["tracked", "2"]["status"] == "reference"
    assert float(table["none", "1"]["l1_u"]) > 1e-4


@pytest.mark.parametrize("command", [["compare"], ["converge", "--cells", "10,20"]])
def test_a_failed_run_is_a_row_that_says_so(command, engine, gas_2, tmp_path):
    said = engine(*command, "--config", gas_2, "--output", "out", *VACUUM, status=4).stdout
    table = rows(tmp_path / f"out/{command[0]}.csv")
    assert {row["status"] for row in table} == {"failed"}
    assert said.count("vacuum") == len(table)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("exact", "cells"), [(1, "400,100,200"), (0, "100,200,400"), (0, "197,430,811")]
)
def test_converge_observes_the_scheme_s_order(order, exact, cells, engine, smooth, tmp_path):
    run = ("--config", smooth(exact), "--output", "out", "--set", f"scheme.order={order}")
    said = engine("converge", *run, "--cells", cells).stdout
    assert ("cannot reveal a wrong limit" in said) == (not exact)
    orders = [row["order_l1_u"] for row in rows(tmp_path / "out/converge.csv")]
    assert [bool(text) for text in orders] == [False, True, bool(exact)]
    assert float(orders[1]) == pytest.approx(order + 0.05, abs=0.2)


@pytest.mark.long
def test_an_error_that_does_not_fall_has_no_order(engine, source_dir, tmp_path):
    readme = (source_dir / "README.md").read_text()
    (tmp_path / "dam.toml").write_text(readme.partition("```toml\n")[2].partition("```")[0])
    engine("converge", "--config", "dam.toml", "--output", "out", "--cells", "100,200,400,800")
    table = rows(tmp_path / "out/converge.csv")
    # Every mesh has the exact means of the bed.
    assert table[1]["order_l1_b"] == ""
    assert float(table[1]["order_l1_h"]) > 1.7


def test_round_off_has_no_order(engine, gas_2, tmp_path):
    said = engine("converge", "--config", gas_2, "--output", "out", "--cells", "20,40").stdout
    assert "round-off" in said
    assert rows(tmp_path / "out/converge.csv")[1]["order_l1_tau"] == ""


@pytest.mark.parametrize("cells", ["100", "100,100", "0,10", "-5,10", "10,x", "1.5,3", "10,1e14"])
def test_bad_lists_of_cells_are_refused(cells, engine, gas_2, tmp_path):
    run = ("converge", "--config", gas_2, "--output", "out", f"--cells={cells}")
    assert "--cells" in engine(*run, status=2).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["compare.csv", "compare.html"])
def test_a_study_replaces_only_its_own_files(name, engine, gas_2, tmp_path):
    run = ("compare", "--config", gas_2, "--output", ".", "--set", "mesh.cells=10")
    engine(*run)
    engine(*run)
    (tmp_path / name).write_text("my notes")
    assert name in engine(*run, status=2).stderr
    assert (tmp_path / name).read_text() == "my notes"


@pytest.mark.parametrize("command", [["compare"], ["converge", "--cells", "10,20"]])
def test_a_study_passes_on_the_warnings_of_its_runs(command, engine, tmp_path):
    (tmp_path / "run.toml").write_text(
        """
        model.name = "shallow-water"
        mesh = { x_min = 0, x_max = 1, cells = 10 }
        initial.states = [{ h = 1, u = 0, b = 0 }]
        boundary.left = { q = 0.1, b = 1 }
        time.end = 0.1
        """
    )
    engine("--config", "run.toml")
    (warning,) = json.loads((tmp_path / "run-output/summary.json").read_text())["warnings"]
    said = engine(*command, "--config", "run.toml").stdout
    assert said.count(f"Warning under every run: {warning['text']}") == 1
    assert "b cannot change" in (tmp_path / f"run-output/{command[0]}.html").read_text()
    table = rows(tmp_path / f"run-output/{command[0]}.csv")
    assert {row["warnings"] for row in table} == {warning["kind"]}
    (sentence,) = json.loads(engine(*command, "--config", "run.toml", "--json").stdout)["warnings"]
    assert sentence in said
