"""Word reports, read back with python-docx and as bare XML."""

import re
import subprocess
import sys
import zipfile

import docx
import pytest
from docx.oxml.ns import qn

from outlast import Component, analyze, fit, load, series, write_report
from outlast._base.messages import ENGLISH
from outlast._base.results import Result
from outlast.report.document import Document, Table
from outlast.report.drawings.shapes import Box, Drawing
from outlast.report.word.pictures import picture_of
from outlast.report.writing import write


@pytest.fixture
def written(tmp_path):
    def call(source, **options):
        if isinstance(source, Document):
            write(source, tmp_path / "r.docx", ENGLISH)
        else:
            write_report(source, tmp_path / "r.docx", **options)
        return docx.Document(tmp_path / "r.docx")

    return call


def styled(file, name):
    return [paragraph.text for paragraph in file.paragraphs if paragraph.style.name == name]


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def with_table(table):
    document = Document("Title", Result())
    document.add("Section", table)
    return document


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_it_has_the_sections_and_the_pictures_of_the_web_page(written, examples, tmp_path, lang):
    result = analyze(load(examples / "pumping-station/station.yaml"), curves=True)
    write_report(result, tmp_path / "r.html", lang=lang)
    page, file = (tmp_path / "r.html").read_text("utf-8"), written(result, lang=lang)
    assert styled(file, "Heading 1") == re.findall(r'<section id="\w+">\n<h2>(.*?)</h2>', page)
    assert len(file.inline_shapes) == page.count("<svg") == len(styled(file, "Figure Caption")) > 3
    section = file.sections[0]
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert all(shape.width <= section.page_width - 2 * section.left_margin for shape in file.inline_shapes)
    assert " PAGE " in section.footer.part.element.xml


def test_the_contents_link_to_each_heading_and_every_style_is_defined(written, examples):
    file = written(fit(examples / "pumping-station/valves.csv"))
    body, headings = file.element.body, styled(file, "Heading 1")
    assert styled(file, "toc 1") == [f"{n}\t{title}" for n, title in enumerate(headings, 1)]
    assert body.xpath(".//w:hyperlink/@w:anchor") == body.xpath(".//w:bookmarkStart/@w:name") != []
    assert body.xml.count('fldCharType="begin"') == body.xml.count('fldCharType="end"')
    used = body.xpath(".//w:pStyle/@w:val | .//w:rStyle/@w:val | .//w:tblStyle/@w:val")
    assert set(used) <= {style.style_id for style in file.styles}


def test_no_author_is_made_up(written):
    result = analyze(Component("a", rate=1), 1)
    properties = written(result).core_properties
    assert properties.author == properties.last_modified_by == properties.comments == ""
    assert written(result, author="Отдел надёжности").core_properties.author == "Отдел надёжности"


def test_users_text_stays_text(written):
    spelt = {"</w:t><w:x>&amp;": None, "=1+1": None, "a\x1b\x00b": "a\\x1b\\x00b", "\udcff\uffff": "\\udcff\\uffff"}
    names = [*spelt, "W" * 3000]
    system = series([Component(name, rate=1e-3) for name in names])
    file = written(analyze(system, 100), project=names[0], author="".join(names))
    found = {cell for table in file.tables for row in cells(table) for cell in row}
    assert {spelt.get(name) or name for name in names} <= found
    assert len(file.inline_shapes) >= 2


def test_a_long_table_repeats_its_header_and_says_what_it_leaves_out(written):
    file = written(with_table(Table(["Part", "Rate"], [(f"p{i}", i / 8) for i in range(10_000)])))
    table = file.tables[-1]
    assert cells(table)[:3] == [["Part", "Rate"], ["p0", "0"], ["p1", "0.125"]]
    assert [row._tr.find(f".//{qn('w:tblHeader')}") is not None for row in table.rows] == [True] + [False] * 200
    assert styled(file, "Note") == ["The other 9800 rows are in the .xlsx report."]


def test_a_wide_table_is_printed_in_parts_that_fit_the_page_and_lose_no_column(written):
    header, row = ["State", *(f"to {i}" for i in range(60))], ["up", *range(100_000, 100_060)]
    file = written(with_table(Table(header, [row])))
    parts = [cells(table) for table in file.tables[1:]]
    assert {(part[0][0], part[1][0]) for part in parts} == {("State", "up")}
    assert [cell for part in parts for cell in part[1][1:]] == list(map(str, row[1:]))
    assert all(sum(column.width.mm for column in table.columns) < 178.1 for table in file.tables)


def test_cyrillic_is_drawn_with_none_of_the_machines_fonts(monkeypatch):
    import resvg_py

    render = resvg_py.svg_to_bytes
    monkeypatch.setattr(resvg_py, "svg_to_bytes", lambda *a, **k: render(*a, **k | {"skip_system_fonts": True}))
    pictures = {picture_of(Drawing("", [Box(0, 0, 90, 30, [text])]), ENGLISH).png for text in ("", "Жук", "Щит")}
    assert len(pictures) == 3  # letters that a font lacks would be left out, or all be drawn as the same box


def test_only_a_word_report_loads_its_libraries(tmp_path):
    program = (
        "import outlast, sys; r = outlast.analyze(outlast.Component('a', rate=1), 1)\n"
        "for name in sys.argv[1:]: \n"
        "  outlast.write_report(r, name); print('docx' in sys.modules or 'resvg_py' in sys.modules)"
    )
    paths = [tmp_path / f"r.{ending}" for ending in ("html", "xlsx", "docx")]
    run = subprocess.run([sys.executable, "-c", program, *paths], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["False", "False", "True"]
    assert zipfile.ZipFile(paths[2]).testzip() is None
