"""The title block, the key figures and the summary, in every format."""

import dataclasses
import datetime as dt
import hashlib
import pickle
import re
import shutil
import zipfile

import pytest
from python_calamine import CalamineWorkbook

import outlast
from outlast import write_report
from outlast._base.provenance import InputFile
from outlast._base.results import Result
from outlast.cli.answering import add_title_line
from outlast.report.document import Document, KeyFigure
from outlast.report.language import language
from outlast.report.pages import document_of
from outlast.report.writing import write

ENDINGS = ["html", "docx", "xlsx"]


def text_of(path):
    if path.suffix == ".html":
        return path.read_text("utf-8").partition("<body>")[2]
    inside = "word/document.xml" if path.suffix == ".docx" else "xl/sharedStrings.xml"
    return zipfile.ZipFile(path).read(inside).decode()


def checksums(path):
    return set(re.findall(r"\b[0-9a-f]{64}\b", text_of(path)))


def sha256(*paths):
    return {hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


@pytest.fixture
def station(examples, tmp_path):
    folder = shutil.copytree(examples / "pumping-station", tmp_path / "station")
    return [folder / name for name in ("station.yaml", "pumps.csv", "valves.csv")]


def test_the_title_block_has_who_when_and_from_which_files(cli, station, tmp_path):
    reports = [word for ending in ENDINGS for word in ("--report", f"r.{ending}")]
    days = {dt.date.today().isoformat()}
    cli("simulate", str(station[0]), "--runs", "20", "--project", "Station 4", "--author", "Отдел", *reports)
    days.add(dt.date.today().isoformat())
    for ending in ENDINGS:
        text = text_of(tmp_path / f"r.{ending}")
        assert checksums(tmp_path / f"r.{ending}") == sha256(*station)
        assert all(word in text for word in ("Station 4", "Отдел", f"Outlast {outlast.__version__}"))
        assert any(day in text for day in days)
        assert "Chance of no failure" in text


@pytest.mark.parametrize("ending", ENDINGS)
def test_what_is_not_given_is_left_out(tmp_path, ending):
    write_report(outlast.fit([1, 2, 4, 7]), path := tmp_path / f"r.{ending}")
    assert not re.search("Author|Project|SHA-256", text_of(path))


@pytest.mark.parametrize("flag", ["--project", "--author"])
def test_the_flags_of_the_title_block_are_refused_without_a_report(cli, station, flag):
    run = cli("fit", str(station[1]), flag, "x", status=2)
    assert f"{flag}: it goes into a report. Add --report" in run.err


def test_a_command_can_add_a_line(cli, station, tmp_path, monkeypatch):
    from outlast._api import fit_plans

    read = fit_plans.read_records
    monkeypatch.setattr(fit_plans, "read_records", lambda *a, **k: add_title_line("Set", "x=2") or read(*a, **k))
    cli("fit", str(station[1]), "--report", "r.html")
    assert "<dt>Set</dt><dd>x=2</dd>" in text_of(tmp_path / "r.html")


QUESTIONS = {
    "analyze": outlast.analyze,
    "simulate": lambda model: outlast.simulate(model, runs=20),
    "improve": lambda model: outlast.improve(model, target=0.95),
    "maintain": lambda model: outlast.maintain(model, 4000, 500, system_floor=0.9),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_in_python_the_checksums_are_of_the_files_as_they_were_loaded(station, tmp_path, question):
    as_loaded, model = sha256(*station), outlast.load(station[0])
    station[1].write_text("changed since")
    write_report(pickle.loads(pickle.dumps(QUESTIONS[question](model))), tmp_path / "r.xlsx")
    assert checksums(tmp_path / "r.xlsx") == as_loaded


def test_a_model_changed_in_code_does_not_claim_its_files(station, tmp_path):
    changed = dataclasses.replace(outlast.load(station[0]), system=outlast.Component("a", rate=1e-4))
    write_report(outlast.analyze(changed), tmp_path / "r.html")
    assert checksums(tmp_path / "r.html") == set()


READERS = {
    "pumping-station/valves.csv": (outlast.fit, "mean"),
    "controller-board/parts.csv": (outlast.predict, "mttf"),
    "town-feeder/outage-log.csv": (lambda path: outlast.outages(path, customers=1325), "saidi"),
    "island-grid/units.csv": (lambda path: outlast.adequacy(path, load=35), "eens_mwh"),
}


@pytest.mark.parametrize("name", READERS)
def test_prose_is_rounded_and_the_workbook_has_every_digit_and_the_checksum(examples, tmp_path, name):
    function, key = READERS[name]
    result = function(examples / name)
    value, document = getattr(result, key), document_of(result)
    rounded = {f"{float(f'{value:.{digits}g}'):g}" for digits in (2, 3)}
    assert rounded & set(re.findall(r"\d+(?:\.\d+)?", " ".join(document.findings)))
    assert rounded & {str(figure.value).split()[0].removesuffix(".0") for figure in document.key_figures}
    assert f"{value:.6g}" not in " ".join(document.findings)
    write_report(result, tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    cells = [cell for sheet in book.sheet_names for row in book.get_sheet_by_name(sheet).to_python() for cell in row]
    assert pytest.approx(value, rel=1e-14) in cells
    assert checksums(tmp_path / "r.xlsx") == sha256(examples / name)


def crowded(words, findings, warnings, files):
    result = Result(warnings=tuple(f"warning-{i}. {words}" for i in range(warnings)))
    document = Document(words[:70], result, [f"finding-{i}. {words}" for i in range(findings)], project=words[:90])
    document.key_figures = [KeyFigure(words[:30], 0.996, words[:40])] * 6
    document.files = [InputFile(f"records/of/the/plant/for/the/year/{i}.csv", f"{i:064x}") for i in range(files)]
    return document


@pytest.mark.parametrize("ending", ENDINGS)
def test_what_does_not_fit_the_summary_follows_it(tmp_path, ending):
    write(crowded("Some words. " * 12, 40, 30, 50), path := tmp_path / f"r.{ending}", language("en"))
    said = re.findall(r"(?:finding|warning)-\d+", text_of(path))
    assert sorted(said) == sorted([f"finding-{i}" for i in range(40)] + [f"warning-{i}" for i in range(30)])
    assert len(checksums(path)) == 50


@pytest.mark.parametrize(("findings", "warnings", "files"), [(40, 30, 50), (40, 1, 4), (1, 40, 0), (8, 3, 3)])
@pytest.mark.parametrize("words", ["The pump is down for 12 h a year. " * 3, "Широкие мощные ЩИТЫ шумят. " * 7])
def test_the_front_page_fits_a4_and_points_to_the_rest(browser, tmp_path, words, findings, warnings, files):
    write(crowded(words, findings, warnings, files), tmp_path / "r.html", language("en"))
    pixels_in_mm = 96 / 25.4
    page = browser.new_page(viewport={"width": int((210 - 32) * pixels_in_mm), "height": 800})
    page.emulate_media(media="print")
    page.goto((tmp_path / "r.html").as_uri())
    front = page.locator(".front")
    assert front.bounding_box()["height"] < (297 - 32) * pixels_in_mm
    text = front.inner_text()
    assert "finding-0." in text
    assert "warning-0." in text
    pointed = sum(map(int, re.findall(r"(\d+) more follow", text)))
    assert len(re.findall(r"(?:finding|warning)-\d+", text)) + pointed == findings + warnings
    assert all(page.locator(link.get_attribute("href")).count() == 1 for link in page.locator("a").all())
    page.close()
