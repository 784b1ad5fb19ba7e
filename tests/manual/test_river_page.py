"""Follows docs/river.md as its reader would."""

import json
import re
import shlex

import pytest


@pytest.mark.long
def test_a_survey_and_a_hydrograph_give_gauge_plots(engine, source_dir, tmp_path, monkeypatch):
    page = (source_dir / "docs/river.md").read_text()
    for name, text in re.findall(r"Save [^`]*`([^`]*)`[^`]*```\w+\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(text)
    engine(*shlex.split(re.search(r"```sh\nengine (.*)", page)[1]))
    summary = json.loads((tmp_path / "river-output/summary.json").read_text())
    assert summary["warnings"] == []
    assert summary["balance"]["area"]["left"] == pytest.approx(12 * 14400 + 78 * 5400 / 2, 1e-10)
    assert "383400" in page

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    assert (tmp_path / "gauges.png").exists()
    gauges = names["gauges"]
    assert 5400 < gauges["bridge.discharge"].idxmax() < gauges["village.discharge"].idxmax() < 9000
    h, discharge = gauges[["village.h", "village.discharge"]].iloc[-1]
    area, ground = (12 + 1.5 * h) * h, 12 + 13**0.5 * h
    assert area * (area / ground) ** (2 / 3) * 0.001**0.5 / 0.03 == pytest.approx(discharge, 0.02)
