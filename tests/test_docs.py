"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
import types
from pathlib import Path

import pytest

import outlast

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/**/*.md")]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def each(pages):
    return pytest.mark.parametrize("page", sorted(pages), ids=lambda page: str(page.relative_to(ROOT)))


@each(page for page in PAGES if page.name != "calculators.md")  # that one is generated, and has a test of its own
def test_the_examples_run_and_print_what_is_shown(page, cli, write, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setitem(sys.modules, "example", module := types.ModuleType("example"))
    printed = ""
    for kind, code in BLOCK.findall(page.read_text("utf-8")):
        if kind == "python":
            exec(code, vars(module))
        elif kind == "yaml" and re.search("^outlast: ", code, re.MULTILINE):
            outlast.load(write("example.yaml", code))
        elif kind == "sh":
            lines = [line for line in code.replace("\\\n", "").splitlines() if line.startswith("outlast ")]
            printed = " ".join(cli(*shlex.split(line, comments=True)[1:]).text for line in lines)
        elif kind == "output":
            assert [line for line in code.splitlines() if " ".join(line.split()) not in printed] == []


@each(PAGES)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor and target.exists() else []
        if not target.exists() or (
            anchor and anchor not in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
        ):
            broken.append(link)
    assert broken == []
