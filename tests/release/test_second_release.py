"""What was stored with release 36c7f95 opens for ever: fronts, a fan, gauges and an envelope."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray

RELEASE = Path(__file__).with_name("36c7f95")
STORED = RELEASE / "interrupted"
# Stoker's solution for depths of 2 and 1 under g = 9.81.
BORE_DEPTH, BORE_SPEED, HEAD_SPEED = 1.4538408924, 4.1831279220, -((2 * 9.81) ** 0.5)


def table(file):
    return np.genfromtxt(file, delimiter=",", names=True)


@pytest.fixture
def out(engine, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "out")
    engine("--config", RELEASE / "dam.toml", "--output", folder, "--restart")
    return folder


def test_the_fronts_and_the_fan_go_on_exactly(out):
    summary = json.loads((out / "summary.json").read_text())
    bore, step = summary["fronts"]
    assert bore["x"] == pytest.approx(5 + 0.8 * BORE_SPEED, abs=1e-8)
    assert bore["left"]["h"] == pytest.approx(BORE_DEPTH, abs=1e-8)
    assert step["x"] == pytest.approx(10.03, abs=1e-12)
    (fan,) = summary["fans"]
    assert fan["x"][0] == pytest.approx(5 + 0.8 * HEAD_SPEED, abs=1e-8)


def test_the_frames_are_kept_and_continued(out):
    frames = json.loads((out / "summary.json").read_text())["frames"]
    assert [frame["time"] for frame in frames] == [0.2, 0.4, 0.6, 0.8]
    for name in ("frame-0001.csv", "frame-0002.csv"):
        assert (out / name).read_bytes() == (STORED / name).read_bytes()
    with xarray.open_dataset(out / "solution.nc") as data:
        for frame in frames:
            assert np.array_equal(
                data["h"].sel(time=frame["time"]), table(out / frame["file"])["h"]
            )


def test_the_gauges_and_the_envelope_span_the_whole_run(out):
    assert (out / "gauges.csv").read_text().startswith((STORED / "gauges.csv").read_text())
    assert (out / "gauges.csv").read_text().splitlines()[-1].startswith("0.8,")
    envelope = table(out / "envelope.csv")
    # The deep water behind the dam had drained before the interruption.
    drained = (envelope["x"] > 4.2) & (envelope["x"] < 4.9)
    assert envelope["max_h"][drained] == pytest.approx(2, abs=1e-12)
    reached_later = (envelope["x"] > 7) & (envelope["x"] < 8.2)
    assert envelope["max_h"][reached_later] == pytest.approx(BORE_DEPTH, abs=1e-8)
