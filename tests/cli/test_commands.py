import io
import os
import re
import subprocess
import sys

import click
import pytest

import outlast
from outlast.cli import _outlast

MODEL = "components: {a: {rate: 0.5}}\nsystem: a\nmission_time: 1\n"


def fresh(*arguments, folder=None, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, cwd=folder, env=os.environ | environment, check=False
    )


def test_version(cli):
    assert cli("--version").out == f"outlast {outlast.__version__}\n"


def command_lines(command=_outlast, path=()):
    yield path
    if isinstance(command, click.Group):
        for name in command.list_commands(None):
            yield from command_lines(command.get_command(None, name), (*path, name))


@pytest.mark.parametrize("path", list(command_lines()), ids=" ".join)
def test_help_is_in_russian_wherever_the_language_is_named(cli, path):
    english, russian = cli(*path, "--help").out, cli("--lang", "ru", *path, "--help").out
    assert cli(*path, "-h", "--lang=ru").out == russian
    assert set(re.findall("--[a-z-]+", russian)) >= set(re.findall("(?m)^  (--[a-z-]+)", english))
    assert re.findall(r"\b(?:[Tt]he|a|is|Usage|default|required)\b", russian) == []
    assert not re.search("[а-я]", english)


def test_with_no_command_the_commands_are_listed_in_full(cli):
    assert "analyze Reliability, availability, lives, importance and cut sets of a system. calc" in cli().text
    assert "feeder SAIFI, SAIDI и" in cli("power", "--lang", "ru").text


@pytest.mark.parametrize(
    ("line", "english", "russian"),
    [
        ("power feder", 'Did you mean "feeder"?', "команды «feder» нет"),
        ("fit", "RECORDS is missing", "не указано: RECORDS"),
        ("fit a b", '"b" is one word too many', "слово «b» лишнее"),
        ("fit a --time", "outlast fit: --time has no value. Write --time TIME.", "нет значения"),
        ("fit a --tests=1", "--tests takes no value", "не бывает значения"),
        ("calc queue 5", '"5" is one word too many', "лишнее"),
    ],
)
def test_a_slip_on_the_command_line_is_told_in_either_language(cli, line, english, russian):
    assert english in cli(*line.split(), status=2).err
    assert russian in cli("--lang", "ru", *line.split(), status=2).err


def test_demo_writes_the_example_and_its_report_and_spares_an_edited_copy(cli, tmp_path):
    assert cli("demo").out.startswith("With repair the long-run availability is")
    assert "made-up" in (tmp_path / "outlast-demo/report.html").read_text("utf-8")
    (tmp_path / "outlast-demo/station.yaml").write_text("mine")
    assert "exists already" in cli("demo", status=2).err
    assert (tmp_path / "outlast-demo/station.yaml").read_text() == "mine"


@pytest.mark.parametrize(("code", "title"), [("en", "My system"), ("ru", "Моя система")])
def test_the_starter_model_is_analysed_without_a_warning(cli, code, title):
    cli("init", "--lang", code)
    assert outlast.load("model.yaml").title == title
    assert cli("analyze", "model.yaml", "--json").json["warnings"] == []


def test_json_labels_every_figure_and_is_the_same_in_russian(cli, write):
    write("m.yaml", MODEL)
    result = cli("analyze", "m.yaml", "--json", "--time", 1, "--time", "2 d").json
    assert result["times"] == [1, 48]
    assert {"reliability", "unreliability", "hazard", "mttf", "percent_life", "blocks", "importance"} <= set(
        result["methods"]
    )
    assert result == cli("analyze", "m.yaml", "--json", "--time", 1, "--time", "2 d", "--lang", "ru").json


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (["analyse"], 'Did you mean "analyze"?'),
        (["analyze"], "one model is needed"),
        (["analyze", "m.yml"], 'm.yml: there is no such file. Did you mean "m.yaml"?'),
        (["analyze", "mm.yaml"], 'Did you mean "m.yaml"?'),
        (["analyze", "other.yaml"], "no such file. Check its path."),
        (["fit", "--lang", "ru", "."], "(это папка)"),
        (["analyze", "m.yaml", "--tme", "1"], 'Did you mean "--time"?'),
        (["analyze", "m.yaml", "--time", "-1"], "time cannot be -1"),
        (["analyze", "m.yaml", "--confidence", "90"], "--confidence cannot be 90"),
        (["analyze", "m.yaml", "--only", "mtf"], 'Did you mean "mttf"?'),
        (["analyze", "m.yaml", "--report", "r.pdf"], "End its name in .html, .docx or .xlsx"),
        (["analyze", "m.yaml", "--report", "no/r.html"], "folder does not exist"),
        (["analyze", "m.yaml", "--cut-sets", "m.yaml"], "this file is an input"),
        (["analyze", "n.yaml", "--lang", "ru"], "такого файла нет"),
    ],
)
def test_a_bad_command_line_exits_2_with_a_remedy(cli, write, arguments, error):
    write("m.yaml", MODEL)
    assert error in cli(*arguments, status=2).err


def test_with_json_an_error_is_one_object_too(cli):
    assert "no such file" in cli("analyze", "n.yaml", "--json", status=2).json["error"]


def test_a_failed_run_leaves_the_older_report_whole(cli, write, tmp_path, monkeypatch):
    def full_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    write("m.yaml", MODEL)
    write("bad.yaml", "system: b")
    older = write("r.html", "older")
    cli("analyze", "bad.yaml", "--report", "r.html", status=2)
    monkeypatch.setattr(type(older), "write_bytes", full_disk)
    assert "the disk is full" in cli("analyze", "m.yaml", "--report", "r.html", status=2).err
    assert older.read_text() == "older"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.yaml", "m.yaml", "r.html"]


def test_a_name_cannot_steer_the_terminal(cli, write):
    write("m.yaml", 'components: {"\\e[2J": {rate: 1}, b: {rate: 1}}\nsystem: {series: ["\\e[2J", b]}')
    assert "\x1b" not in cli("analyze", "m.yaml").out


def test_a_small_analysis_loads_nothing_heavy(write):
    write("t.csv", "id,mttf,mttr\n1,10,1\n2,20,1\n")
    line = [
        "-X",
        "importtime",
        "-m",
        "outlast",
        "analyze",
        "--formula",
        "1/1-2",
        "--components",
        "t.csv",
        "--time",
        "8",
    ]
    done = fresh(*line, folder=write("empty", "").parent)
    assert done.returncode == 0
    assert [
        name for name in (b"numba", b"scipy.special", b"scipy.stats", b"jinja2", b"rich") if b" " + name in done.stderr
    ] == []


@pytest.mark.parametrize(("encoding", "text"), [("cp866", "при gamma = 90%"), ("ascii", "Gamma-protsentnyj resurs")])
def test_what_a_terminal_cannot_show_is_respelt(write, encoding, text):
    done = fresh("-m", "outlast", "analyze", write("m.yaml", MODEL), "--lang", "ru", PYTHONIOENCODING=encoding)
    assert text in done.stdout.decode(encoding)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"0,606531" in done.stdout
    assert b"?" not in done.stdout


def test_russian_file_names_in_an_ascii_locale(write, tmp_path):
    write("насосы.csv", "id,mttf\nнасос,8")
    write("м.yaml", "components: насосы.csv\nsystem: насос\nmission_time: 1")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = fresh(
        "-m", "outlast", "analyze", "м.yaml", "--report", "о.xlsx", "--cut-sets", "s.csv", folder=tmp_path, **plain
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "о.xlsx").exists()
    assert (tmp_path / "s.csv").read_text("utf-8").startswith("\ufeffprobability")  # the mark is for Excel


def test_an_open_psa_file_on_standard_input(cli, monkeypatch):
    gate = '<define-gate name="g"><or><event name="a"/></or></define-gate>'
    event = '<define-basic-event name="a"><float value="0.25"/></define-basic-event>'
    data = f'<opsa-mef><define-fault-tree name="t">{gate}{event}</define-fault-tree></opsa-mef>'.encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
    assert cli("analyze", "-", "--json").json["unreliability"] == pytest.approx([0.25])
