"""The page of a run in two dimensions."""

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

# The left half is a lake, and the right half dry land.
BEACH = """
model.name = "shallow-water"
mesh = { x_min = 0, x_max = 2, y_min = 0, y_max = 1, cells = [40, 20] }
initial.states = [{ eta = "0.01*y", u = 0, v = 0, b = "x - 1" }]
boundary = { left = "wall", right = "wall", bottom = "wall", top = "wall" }
time.end = 0.1
output = { every = 0.05, envelope = true, formats = ["html"], gauges = { "<b>" = [0.2, 0.2] } }
"""
COLOUR = """
const [x, y] = onCanvas(arguments).map((at) => at * devicePixelRatio);
const pixel = new OffscreenCanvas(1, 1).getContext("2d");
pixel.drawImage(canvas, Math.round(x), Math.round(y), 1, 1, 0, 0, 1, 1);
return [...pixel.getImageData(0, 0, 1, 1).data];
"""


@pytest.mark.long
def test_the_map_shows_land_values_and_sections(engine, browse, tmp_path):
    (tmp_path / "beach.toml").write_text(BEACH)
    engine("--config", "beach.toml", "--output", "out")
    page = browse(tmp_path / "out/report.html")
    assert page.find_element(By.ID, "time").text == "t = 0.1"
    Select(page.find_element(By.ID, "shown")).select_by_visible_text("h")
    red, green, blue, _ = page.execute_script(COLOUR, 1.6, 0.8)
    assert 180 > red > green > blue > 60
    assert page.execute_script(COLOUR, 0.02, 0.8)[:2] == pytest.approx([253, 231], abs=10)

    chart = "document.querySelector('#plots .chart').graph"
    assert page.execute_script(f"return {chart}.getValue(0, 1)") == pytest.approx(0.98, abs=0.01)
    assert page.execute_script(f"return {chart}.xAxisRange()") == [0, 2]
    canvas = page.find_element(By.ID, "map")
    ActionChains(page).drag_and_drop_by_offset(canvas, 0, 100).perform()
    assert 0.1 < page.execute_script(f"return {chart}.xAxisRange()")[1] < 0.3
    Select(page.find_element(By.ID, "shown")).select_by_visible_text("arrival_time")
    assert page.find_element(By.ID, "time").text == "over the whole run"


@pytest.mark.long
def test_the_page_stays_under_20_megabytes(engine, tmp_path):
    (tmp_path / "beach.toml").write_text(BEACH)
    settings = ["mesh.cells=[400, 400]", "time.end=4e-4", "output.every=1e-5"]
    engine("--config", "beach.toml", "--output", "out", *(f"--set={one}" for one in settings))
    assert 5e6 < (tmp_path / "out/report.html").stat().st_size < 20e6
