"""Gauges, the envelope and the model's picture, in the files and on the page."""

import itertools
import json

import netCDF4  # noqa: F401  (its own import warns under some builds of numpy)
import numpy as np
import pandas
import pytest
import xarray
from selenium.webdriver.common.by import By
from support.pages import page_data

ODD_NAME = 'pier, "</script><b>" é'
BEACH = f"""
model.name = "shallow-water"
mesh = {{ x_min = 0.0, x_max = 10.0, cells = 100 }}
initial.states = [{{ eta = "0.1*exp(-(x - 2)^2)", u = 0, b = "max(-1, (x - 8)/4)" }}]
boundary = {{ left = "wall", right = "wall" }}
time.end = 4.0
measured.G4.eta = "0.01"

[output]
gauges = {{ G4 = 4.0, '{ODD_NAME}' = 7.0 }}
gauge_every = 0.05
envelope = true
every = 1.0
formats = ["csv", "netcdf", "html"]
"""


@pytest.fixture
def beach(engine, tmp_path):
    (tmp_path / "beach.toml").write_text(BEACH)
    engine("--config", "beach.toml", "--output", "out")
    return tmp_path / "out"


def table(file):
    return pandas.read_csv(file, float_precision="round_trip")


def test_netcdf_and_the_summary_agree_with_the_csv_files(beach):
    gauges, envelope = table(beach / "gauges.csv"), table(beach / "envelope.csv")
    with xarray.open_dataset(beach / "solution.nc") as data:
        assert list(data["gauge"].values) == ["G4", ODD_NAME]
        assert np.array_equal(data["gauge_time"], gauges["t"])
        assert np.array_equal(data["gauge_q"].sel(gauge=ODD_NAME), gauges[f"{ODD_NAME}.q"])
        assert np.array_equal(data["max_eta"], envelope["max_eta"])
        assert (data["max_h"] >= data["h"]).all()
        assert data["x"].attrs["units"] == "m"
        summary = json.loads((beach / "summary.json").read_text())
        balance = data["balance"].sel(conserved="h").to_series()
        assert balance.to_dict() == summary["balance"]["h"]
    misfit = summary["measured"]["G4"]["eta"]
    assert misfit["samples"] == 81
    assert misfit["rms"] == pytest.approx(np.sqrt(np.mean((gauges["G4.eta"] - 0.01) ** 2)), 1e-13)
    assert list(table(beach / "final.csv")) == ["x", "h", "q", "b", "u", "eta"]


def test_the_page_draws_gauges_and_no_water_on_dry_land(beach, browse):
    page = browse(beach / "report.html")
    assert ODD_NAME in page.find_element(By.ID, "gauge-plots").text
    assert "Fr" in [variable["name"] for variable in page_data(beach)["variables"]]

    def row(title, name):
        path = f"//h2[contains(., '{title}')]/following::table[1]//tr[*[1] = '{name}']"
        return page.find_element(By.XPATH, path).text.split()

    envelope = table(beach / "envelope.csv")
    reached = envelope["max_eta"][envelope["max_h"] > 1e-3].max()
    volume = 0.1 * table(beach / "final.csv")["h"].sum()
    assert float(row("Balance", "h")[2]) == pytest.approx(volume, 1e-6)
    assert 0.1 < reached < 0.3
    assert float(row("Run-up", "eta")[1]) == pytest.approx(reached, abs=0.03)
    assert float(row("Extremes", "eta")[4]) < reached + 0.03, "the top of the beach is at 0.5"


def test_the_face_of_a_dam_is_no_run_up(engine, tmp_path, browse):
    (tmp_path / "dam.toml").write_text("""
        model.name = "shallow-water"
        mesh = { x_min = 0, x_max = 10, cells = 100 }
        initial.states = [{ h = "x < 1 ? 1 : 0", u = 0, b = "max(0, (x - 5)/10)" }]
        time.end = 1.0
    """)
    engine("--config", "dam.toml", "--output", "out")
    path = "//h2[contains(., 'Run-up')]/following::table[1]//tr[*[1] = 'eta']"
    row = browse(tmp_path / "out/report.html").find_element(By.XPATH, path).text.split()
    assert 5 < float(row[2]) < 1 + 2 * np.sqrt(9.81)
    assert float(row[1]) == pytest.approx((float(row[2]) - 5) / 10, abs=0.02)


FLOOD = """
model = { name = "open-channel", parameters = { manning = 0.03 } }
mesh = { x_min = 0, x_max = 10000, cells = 20 }
tables.Q.points = [[0, 20], [7200, 20], [14400, 150], [36000, 20], [86400, 20]]
tables.seen.points = [[1000, 6], [21600, 8.1], [43200, 6], [90000, 6]]
initial.states = [{ h = 1, discharge = 20, b = "0.001*(10000 - x)", width = 20 }]
boundary = { left.discharge = "Q(t)", right = "uniform" }
time.end = 86400
measured.bridge.eta = "seen(t)"

[output]
gauges = { bridge = 5000, "old mill weir" = 5100, village = 5200 }
every = 3600
formats = ["html", "netcdf"]
"""
START = 'time.start="2024-03-01 06:00 +01:00"'

# The boxes of the texts that the side view draws anew.
LABEL_BOXES = """
const boxes = [];
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  boxes.push([x, x + this.measureText(text).width, y]);
};
sideView.redraw();
return boxes;
"""


def test_the_page_of_a_flood_opens_on_it_with_dates_and_readings(engine, tmp_path, browse):
    (tmp_path / "flood.toml").write_text(FLOOD)
    engine("--config", "flood.toml", "--output", "out")
    assert browse(tmp_path / "out/report.html").find_element(By.ID, "time").text == "t = 5 h"

    engine("--config", "flood.toml", "--output", "out", "--set", START)
    page = browse(tmp_path / "out/report.html")
    assert page.find_element(By.ID, "time").text == "2024-03-01 11:00 UTC+01:00"
    assert "2024-03-02" in page.find_element(By.ID, "gauge-plots").text
    assert "width" not in page.find_element(By.ID, "plots").text
    assert "width = 20 m" in page.find_element(By.ID, "constants").text
    (readings,) = page_data(tmp_path / "out")["gauges"]["shown"][0]["readings"].values()
    assert readings[1::2] == [6, 8.1, 6]
    boxes = page.execute_script(LABEL_BOXES)[-3:]
    assert len(boxes) == 3
    for a, b in itertools.combinations(boxes, 2):
        assert a[1] < b[0] or b[1] < a[0] or abs(a[2] - b[2]) >= 12


def test_netcdf_has_dates_after_a_start_and_no_made_up_units(engine, tmp_path, smooth):
    (tmp_path / "flood.toml").write_text(FLOOD)
    engine("--config", "flood.toml", "--output", "out", "--set", START)
    with xarray.open_dataset(tmp_path / "out/solution.nc") as data:
        assert data["time"][0] == np.datetime64("2024-03-01T06:00")
        assert data["gauge_time"][0] == np.datetime64("2024-03-01T05:00")
        assert data.attrs["Conventions"].startswith("CF-")

    engine("--config", smooth(False), "--output", "plain", "--set", 'output.formats=["netcdf"]')
    with xarray.open_dataset(tmp_path / "plain/solution.nc") as data:
        assert [name for name in data.variables if "units" in data[name].attrs] == []
