import io
import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from outlast import Component, analyze, copies, fails_when, load, network, parallel, series, write_report

HOSTILE = ["<script>document.title='x'</script>", "=1+1", "$\\frac{$", "_\x1b[31m", "<r>a</r>", "{{ 7*7 }}"]


@pytest.fixture
def opened(browser, tmp_path):
    """Write a result's report and open it. Anything that it asks the network for fails the test."""
    page, asked = browser.new_page(viewport={"width": 1000, "height": 800}), []
    page.on("request", lambda request: asked.append(request.url))

    def call(result, **options):
        write_report(result, tmp_path / "r.html", **options)
        page.goto((tmp_path / "r.html").as_uri())
        return page

    yield call
    page.close()
    assert [url for url in asked if not url.startswith("file:")] == []


def test_the_report_opens_with_its_findings_and_prints(opened, examples):
    result = analyze(load(examples / "pumping-station/station.yaml"))
    page = opened(result)
    findings = page.locator("section").first.inner_text()
    assert f"{result.availability:.5f}" in findings
    assert result.downtime_by_type[0].component in findings
    assert result.importance[0].component in findings
    assert all(figure.bounding_box()["height"] > 80 for figure in page.locator("figure svg").all())
    assert page.locator("figure.plot").count() >= 3
    assert page.locator("h2").last.inner_text() == "Methods and assumptions"
    assert page.evaluate("document.documentElement.scrollWidth") <= 1000
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 9


def test_the_diagram_shades_the_worst_part_darkest(opened):
    page = opened(analyze(series(Component("weak", rate=1), Component("strong", rate=0.01)), 1))
    green = {
        name: int(page.locator(".drawing g", has_text=name).locator("rect").get_attribute("fill").split(",")[1])
        for name in ("weak", "strong")
    }
    assert green["weak"] < 150 < 240 < green["strong"]


def test_a_large_diagram_collapses_and_keeps_the_worst_part(opened):
    pairs = copies(parallel(copies(Component("x", rate=1e-3), 2)), 2000)
    drawing = opened(analyze(series(pairs[:900], Component("culprit", rate=1), pairs[900:]), 1)).locator(".drawing")
    assert drawing.locator("rect").count() < 100
    assert "culprit" in drawing.text_content()
    assert drawing.bounding_box()["height"] < 1200


def hostile_system():
    parts = [Component(name, rate=1e-3 * (i + 1), description=name) for i, name in enumerate(HOSTILE)]
    return series(parts, fails_when("and", parts[:2], name="<b>"), network([("<i>", "t", parts[0])], ["<i>", "t"]))


def test_users_text_stays_text_on_the_page(opened):
    page = opened(analyze(hostile_system(), 100))
    assert page.locator("script, b, i, r").count() == 0
    assert page.locator(".drawing").count() == 3
    assert all(name.replace("\x1b", "\\x1b") in page.locator("body").inner_text() for name in HOSTILE)


def test_in_a_workbook_numbers_are_numbers_and_text_is_no_formula(tmp_path):
    result = analyze(hostile_system(), 100)
    write_report(result, tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    cells = [cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row]
    assert "=1+1" in cells
    assert pytest.approx(result.reliability[0], rel=1e-15) in cells
    with zipfile.ZipFile(io.BytesIO((tmp_path / "r.xlsx").read_bytes())) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_the_russian_report_has_decimal_commas_in_text_and_plots(opened):
    page = opened(analyze(Component("насос", rate=0.5), 1), lang="ru")
    assert "Вероятность безотказной работы за 1 ч равна 0,606531" in page.locator(".findings").inner_text()
    assert "0,4" in page.locator(".plot").first.text_content()
