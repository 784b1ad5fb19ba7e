"""The file of sections: its forms, its faults, and its part in a restart."""

import numpy as np
import pytest
from reaches import reach, rough_sections

MODEL = {"name": "river", "sections": "sections.csv"}
GOOD = "x,offset,level,manning 0,0,3,0.05 0,4,1,0.03 0,9,3.5,0.03 "
GOOD += "100,0,2,0.04 100,5,0,0.04 100,8,3,0.04"


@pytest.fixture
def attempt(solve, tmp_path):
    def run(rows, *settings, **options):
        (tmp_path / "sections.csv").write_text(rows.replace(" ", "\n").replace("_", " "))
        problem = reach(MODEL, 100, 10, {"h": 0.5, "u": 1}, "wall", "wall", 20)
        return solve(problem, *settings, **options)

    return run


@pytest.mark.parametrize(
    "rows",
    [
        "Survey_of_May X_[m];Offset_[m];Level_[m];Manning;note 0;0;3;0,05;bank 0;4;1;0,03; "
        "0;9;3,5;; ;;;; 100;0;2;0,04; 100;5;0;; 100;8;3;;",
        "x,offset,level,manning 100,0,2,0.04 100,5,0 100,8,3 0,0,3,0.05 0,4,1,0.03 0,9,3.5",
        "level,manning,offset,x 3.5,0.03,9,0 1,0.05,4,0 3,,0,0 3,0.04,8,100 0,,5,100 2,,0,100",
    ],
    ids=["spreadsheet", "downstream first", "right to left"],
)
def test_other_forms_give_the_same_river(attempt, rows):
    assert attempt(rows).discharge == pytest.approx(attempt(GOOD).discharge, rel=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("100,0,2,", "50,0,2,0.04 100,0,2,", "line 5: x: this section has one point"),
        ("0,9,3.5", "0,2,2", "line 4: offset: the offsets turn back"),
        ("0,4,1,", "0,40,1,", "line 4: offset: the offsets turn back"),
        ("0,4,1,0.03 0,9", "0,0,1,0.03 0,0", "offset: the section has no width"),
        ("0,4,1,0.03", "0,4,1,-0.03", "line 3: manning: must be positive"),
        ("100,0,2,0.04", "100,0,2,", "line 5: manning: is empty"),
        ("0,4,1,", "0,4,one,", "line 3, column 3: level"),
        ("8,3,0.04", "8,3,0.04 0,0,3,0.1 0,5,3,0.1", "line 8: x: earlier rows have this x too"),
        (" 100,", " 90,", "line 5: the sections run from x = 0 to 90, but the mesh from 0 to 100"),
        (" 0,", " 10,", "line 2: the sections run from x = 10"),
        (" 100,0,2,0.04 100,5,0,0.04 100,8,3,0.04", "", "line 4: x: the file has one section"),
        ("level", "z", 'line 1: no column is called "level"'),
        ("manning", "mannings", 'did you mean "mannings"'),
        ("level", "level_[ft]", "level is in ft"),
    ],
)
def test_a_fault_is_placed(attempt, old, new, words):
    message = attempt(GOOD.replace(old, new), status=2)
    assert "sections.csv" in message
    assert words in message


def test_the_key_and_the_states_fit_the_model(solve, attempt):
    assert "comes from model.sections" in attempt(GOOD, "initial.states=[{h=1,u=0,b=0}]", status=2)
    assert "model.sections" in attempt(GOOD, "model.name=open-channel", status=2)
    bare = reach({"name": "river"}, 100, 10, {"h": 1, "u": 0}, "wall", "wall", 1)
    assert "x, offset, level, and optionally manning" in solve(bare, status=2)


def test_a_restart_needs_the_same_numbers(attempt):
    whole = attempt(GOOD, "output.times=[10]", out="whole")
    attempt(GOOD, "time.end=10", "time.max_step=0.2")
    assert "model.sections" in attempt(GOOD.replace("3.5", "3.6"), flags=["--restart"], status=2)
    assert (attempt(GOOD.replace(",", ";"), flags=["--restart"]).area == whole.area).all()


def test_resolved_settings_repeat_the_run(attempt, engine, tmp_path):
    attempt(GOOD)
    engine("--config", "out/resolved.toml", "--output", "again")
    assert (tmp_path / "again/final.csv").read_text() == (tmp_path / "out/final.csv").read_text()


@pytest.mark.parametrize("cells", [30, 47])
def test_an_initial_table_lies_on_the_sections(solve, survey, tmp_path, cells):
    model = survey(rough_sections(1, 300, 20))
    lake = reach(model, 300, 30, {"eta": 1, "u": 0}, "wall", "wall", 0)
    solve(lake, out="first")
    exact = solve(lake, f"mesh.cells={cells}")
    (tmp_path / "level.csv").write_text("x,eta,discharge\n0,1,0\n300,1,0\n")
    level = solve(lake, f"mesh.cells={cells}", "initial.file=level.csv")
    assert level.area == pytest.approx(exact.area, abs=1e-12)
    again = solve(lake, f"mesh.cells={cells}", "initial.file=first/final.csv")
    assert again.b == pytest.approx(exact.b, abs=1e-12)
    assert np.array_equal(again.area, exact.area) == (cells == 30)
