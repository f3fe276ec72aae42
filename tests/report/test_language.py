"""Run this file as a script to print catalogue entries for the untranslated messages under some paths."""

import ast
import json
import re
import sys
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

import outlast
from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.report.language import from_locale, language
from outlast.report.laws import law_text, spelled

SOURCE = Path(outlast.__file__).parent


def templates(paths=(SOURCE,)):
    found = {}
    for path in (file for top in map(Path, paths) for file in (sorted(top.rglob("*.py")) or [top])):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "msg":
                assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno}: the template is not a literal"
                found[node.args[0].value] = None
    return list(found)


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def untranslated(paths=(SOURCE,)):
    worded = [t for t in templates(paths) if re.search("[A-Za-z]", re.sub(r"\{[^|{}]*\}", "", t))]
    return [template for template in worded if template not in language("ru").catalogue]


def test_every_message_has_a_russian_form():
    assert untranslated() == []


def test_a_translation_keeps_the_values_and_has_three_plural_forms():
    for english, russian in language("ru").catalogue.items():
        assert fields(russian) == fields(english), english
        assert all((spec or "").count("|") in (0, 2) for _, _, spec, _ in Formatter().parse(russian)), english


def test_no_translation_outlives_its_message():
    assert sorted(language("ru").catalogue.keys() - set(templates())) == []


@pytest.mark.parametrize(("n", "word"), [(1, "строка"), (3, "строки"), (5, "строк"), (11, "строк"), (21, "строка")])
def test_russian_plurals(n, word):
    assert language("ru").say(msg("{n} {n:row|rows}", n=n)) == f"{n} {word}"


def test_numbers_get_a_decimal_comma_and_users_text_does_not():
    assert language("ru").say(msg("{value} {unit}", value=1.5, unit="v1.2")) == "1,5 v1.2"


@pytest.mark.parametrize(("n", "said"), [(1, "1 год"), (2.5, "2,5 года"), (12, "12 лет")])
def test_years_agree_with_their_number(n, said):
    assert (quantity(n, "yr"), language("ru").say(quantity(n, "yr"))) == (f"{n} yr", said)


def test_no_message_is_translated_twice():
    lines = [line for path in SOURCE.glob("report/locale/ru/*.po") for line in path.read_text("utf-8").splitlines()]
    counts = Counter(line for line in lines if line.startswith("msgid ") and line != 'msgid ""')
    assert [line for line, count in counts.items() if count > 1] == []


@pytest.mark.parametrize(("setting", "code"), [("ru_RU.UTF-8", "ru"), ("de_DE.UTF-8", "en"), ("C", "en")])
def test_the_default_language_is_the_locales(monkeypatch, setting, code):
    monkeypatch.delenv("LANGUAGE")
    monkeypatch.setenv("LC_ALL", setting)
    assert from_locale() == code


def test_a_laws_parameters_are_in_russian_and_parted_by_semicolons():
    assert language("ru").say(law_text(outlast.Weibull(10.5, 1.5))) == "Вейбулла (масштаб 10,5; форма 1,5)"
    assert (
        language("ru").say(spelled({"wear.cv": 0.5, "mean_1": 2.0})) == "коэффициент вариации (wear) 0,5; среднее (1) 2"
    )


if __name__ == "__main__":
    for text in untranslated(sys.argv[1:] or [SOURCE]):
        print(f'msgid {json.dumps(text, ensure_ascii=False)}\nmsgstr ""\n')
