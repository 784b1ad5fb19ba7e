"""Gauges, the envelope and the model's picture, in the files and on the page."""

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
