"""The pages in a browser with no network."""

import json

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

BLUE, ORANGE, GREY, BLACK = (0, 114, 178), (213, 94, 0), (196, 201, 207), (17, 17, 17)
PIXELS = """
const [colour] = arguments;
return [...document.querySelectorAll(".chart")].map((chart) => {
  const canvas = chart.querySelector("canvas");
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) {
    count += data[i + 3] > 100 && colour.every((c, k) => Math.abs(data[i + k] - c) < 12);
  }
  return count;
});
"""


def pixels(page, colour):
    """How many pixels of each plot have that colour."""
    return page.execute_script(PIXELS, colour)


def x_ranges(page):
    return page.execute_script(
        "return [...document.querySelectorAll('.chart')].map((chart) => chart.graph.xAxisRange())"
    )


@pytest.mark.long
def test_shocks_show_their_profiles_and_paths_their_solutions(engine, source_dir, browse, tmp_path):
    piston = ["--config", source_dir / "plugins/two-temperature-gas/examples/piston.toml"]
    piston += ["--output", "out", "--set", "mesh.cells=50"]
    engine(*piston)
    page = browse(tmp_path / "out/report.html")
    assert len(page.find_elements(By.CSS_SELECTOR, "#shock-plots .chart")) == 7
    assert min(pixels(page, BLUE)[7:14]) > 300
    chart = page.find_element(By.CSS_SELECTOR, "#shock-plots .chart")
    before = chart.screenshot_as_png
    page.find_element(By.ID, "shock").send_keys(Keys.DOWN)
    assert chart.screenshot_as_png != before

    engine("compare", *piston, "--paths", "viscous-profile,segments")
    page = browse(tmp_path / "out/compare-paths.html")
    assert min(pixels(page, BLUE)[0], pixels(page, ORANGE)[0]) > 100


@pytest.mark.long
def test_the_report_draws_slides_and_zooms(engine, gas_2, browse, tmp_path):
    engine("--config", gas_2, "--output", "out", "--set", "output.every=0.125")
    page = browse(tmp_path / "out/report.html")
    assert len(x_ranges(page)) == 5
    assert min(pixels(page, BLUE)[:4]) > 300
    assert min(pixels(page, GREY)[:4]) > 300
    assert pixels(page, BLACK)[4] > 500

    chart = page.find_element(By.CLASS_NAME, "chart")
    assert page.find_element(By.ID, "time").text == "t = 0.5"
    before = chart.screenshot_as_png
    page.find_element(By.ID, "frame").send_keys(Keys.LEFT)
    assert page.find_element(By.ID, "time").text == "t = 0.375"
    assert chart.screenshot_as_png != before

    drag = ActionChains(page, duration=0).click_and_hold(chart)
    drag.move_by_offset(40, 0).move_by_offset(40, 0).release().perform()
    first, *others = x_ranges(page)
    assert 0.4 < first[0] < first[1] < 0.7
    assert others == [first] * 4
    assert min(pixels(page, BLUE)[:4]) > 100
    ActionChains(page, duration=0).double_click(chart).perform()
    assert x_ranges(page) == [[0, 1]] * 5


@pytest.mark.long
def test_the_comparison_shows_and_hides_schemes(engine, gas_2, browse, tmp_path):
    engine("compare", "--config", gas_2, "--output", "out")
    page = browse(tmp_path / "out/compare.html")
    assert min(pixels(page, BLUE)) > 300
    assert min(pixels(page, ORANGE)) > 50
    page.find_element(By.XPATH, "//label[contains(., 'none (standard), order 2')]").click()
    assert pixels(page, ORANGE) == [0] * 4


def test_the_convergence_page_draws_both_norms(engine, smooth, browse, tmp_path):
    engine("converge", "--config", smooth(exact=True), "--output", "out", "--cells", "20,40,80")
    drawn = pixels(browse(tmp_path / "out/converge.html"), BLUE)
    assert len(drawn) == 2
    assert min(drawn) > 300


@pytest.mark.parametrize("command", [[], ["compare"], ["converge", "--cells", "10,20"]])
def test_a_user_s_text_stays_text(command, engine, gas_2, browse, tmp_path):
    folder, name = tmp_path / "<", """=1+1 "a" 'b' <img src=x> {{data}} <!-- &amp;"""
    table = folder / "script><script>document.title=1<" / "script>.csv"
    table.parent.mkdir(parents=True)
    # The gas must move: errors at round-off can be equal, and one point then hides another.
    table.write_text("x,tau,u,p\n0,1,0,1\n1,2,0,3\n")
    run_file = tmp_path / f"{name}.toml"
    run_file.write_text(gas_2.read_text())
    settings = ["--set", f"initial.file={json.dumps(str(table))}", "--set", "mesh.cells=20"]
    engine(*command, "--config", run_file, "--output", "out", *settings)
    (html,) = (tmp_path / "out").glob("*.html")
    page = browse(html)
    assert page.title.startswith(name)
    assert page.find_element(By.TAG_NAME, "h1").text.startswith(name)
    assert "</script><script>document.title=1</script>" in page.find_element(By.ID, "settings").text
    assert max(pixels(page, BLUE)) > 20
