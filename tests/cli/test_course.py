import re
import shlex


def test_each_exercise_prints_the_figures_that_its_page_quotes(cli, examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    commands = re.findall(r"^outlast (.*)$", (examples / "course" / "README.md").read_text(), re.MULTILINE)
    quoted = [
        ["best is Weibull"], ["0.661374", "196.476"], ["0.595492", "0.784138", "0.822346", "0.867176"],
        ["10 renewals", "950 h"],
    ]  # fmt: skip
    for command, figures in zip(commands, quoted, strict=True):
        text = cli(*shlex.split(command)).text
        assert [figure for figure in figures if figure not in text] == []
