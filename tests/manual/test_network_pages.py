"""Follows docs/river-network.md and docs/arteries.md as their reader would."""

import re
import shlex

import pytest


@pytest.fixture
def follow(engine, source_dir, tmp_path, monkeypatch):
    def run(name):
        page = (source_dir / "docs" / name).read_text()
        saved = re.findall(r"Save [^`]*`([^`]*)`.*?```\w+\n(.*?)```", page, re.S)
        for file, text in saved:
            (tmp_path / file).write_text(text)
        for command in re.findall(r"^engine (.*)", page, re.M):
            assert "arning" not in engine(*shlex.split(command), "--threads", 1).stderr
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("MPLBACKEND", "agg")
        names = {}
        exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
        return " ".join(page.split()), names

    return run


@pytest.mark.long
def test_a_pond_takes_the_top_off_a_flood(follow):
    page, names = follow("river-network.md")
    assert names["stored"] == pytest.approx(names["spilled"], 1e-9)
    stated = re.search(r"from (\d+) to (\d+) m³/s, and stores ([\d,]+)", page)
    found = [*names["peaks"][::-1], names["stored"]]
    assert [float(text.replace(",", "")) for text in stated.groups()] == pytest.approx(found, 0.02)


@pytest.mark.long
def test_the_aortic_bifurcation_has_the_published_pressures(follow, tmp_path):
    _, names = follow("arteries.md")
    assert names["mean"] == pytest.approx(names["expected"], 2e-3)
    # From the finite volume solver of Boileau et al. (2015).
    assert names["beat"]["aorta.p"].min() == pytest.approx(9362, 2e-3)
    assert names["beat"]["aorta.p"].max() == pytest.approx(16904, 2e-3)
    assert (tmp_path / "pressures.png").exists()
