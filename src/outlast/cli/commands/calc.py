"""outlast calc"""

import re
from itertools import groupby, takewhile
from typing import Any, Literal, get_args, get_origin

import click

from outlast._base.arguments import Parameter, Range, parameters, range_of
from outlast._base.calculators import SUBJECTS, Calculator, Matrix, every, homes, named
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.cli.answering import TABLES, Typed, answers
from outlast.cli.console import Console
from outlast.formats.calculator_input import bare, is_table, is_timed, item_of, row_of, separator
from outlast.laws import Law
from outlast.report.language import Code, language

_HELP = """Small methods from the engineer's handbook.

"outlast calc" lists them by subject, "outlast calc WORD" finds them by English or Russian name, and
"outlast calc NAME --help" gives the formula, the limits and the flags of one.
"""


@click.command("calc", help=_HELP, add_help_option=False, context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, type=click.UNPROCESSED)
@click.pass_context
def command(context: click.Context, words: tuple[str, ...]) -> None:
    words = _name_first(words)
    query = list(takewhile(lambda word: not word.startswith("-"), words))
    rest = words[len(query) :]
    if query and query[0].lower().replace("_", "-") in homes():
        found, rest = named(query[0]), words[1:]
    else:
        matches = _matching(" ".join(query))
        if matches and (not query or not _name_first((*rest, ""))[0]):
            _enter(_listing(matches), context.command_path, rest, context)
            return
        found = matches[0] if len(matches) == 1 else named(" ".join(query))
    _enter(_command(found), f"{context.command_path} {found.name}", rest, context)


def _enter(inner: click.Command, path: str, words: tuple[str, ...], outer: click.Context) -> None:
    settings = {name: getattr(outer, name) for name in ("obj", "help_option_names", "max_content_width")}
    with inner.make_context(path, list(words), **settings) as context:
        inner.invoke(context)


def _name_first(words: tuple[str, ...]) -> tuple[str, ...]:
    """Move the flags that a listing also takes behind the first other word."""
    i = 0
    while i < len(words) and (words[i] == "--json" or words[i].startswith("--lang")):
        i += 2 if words[i] == "--lang" else 1
    return (*words[i:], *words[:i]) if i < len(words) else words


def _matching(query: str) -> list[Calculator]:
    """Those with this very title, or else with every word of it. Russian words match whatever their ending."""

    def folded(text: str) -> str:
        return text.lower().replace("ё", "е")

    titles = {c.name: (folded(c.title), folded(language("ru").say(c.title))) for c in every()}
    stems = [re.sub("(?<=[а-я]{4})[аеиоуыэюяйь]{1,2}$", "", word) for word in folded(query).split()]

    def text(c: Calculator) -> str:
        subject = SUBJECTS[c.subject]
        return folded(" ".join([c.name, *titles[c.name], c.notes["Summary"], subject, language("ru").say(subject)]))

    exact = [c for c in every() if folded(query) in titles[c.name]]
    return exact or [c for c in every() if all(stem in text(c) for stem in stems)]


def _listing(found: list[Calculator]) -> click.Command:
    @click.command(help=_HELP, options_metavar="[NAME] [OPTIONS]")
    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    @click.option("--lang", type=Typed(Code), expose_value=False, help="Language. The default is the locale's.")
    @click.pass_obj
    def listing(console: Console, as_json: bool) -> None:
        if as_json:
            russian = language("ru").say
            rows = [
                {"name": c.name, "subject": c.subject, "title": c.title, "russian": russian(c.title)} for c in found
            ]
            console.data({"calculators": rows, "methods": {}, "warnings": []})
            return
        width = max(len(c.name) for c in found)
        for subject, members in groupby(found, lambda c: c.subject):
            console.say(SUBJECTS[subject])
            for c in members:
                console.say(msg("{value} {unit}", value=f"  {c.name:{width}} ", unit=c.title))
        print()
        console.say(msg('See "outlast calc NAME --help" for the formula, the limits and the flags.'))

    return listing


def _command(calculator: Calculator) -> click.Command:
    known, notes = calculator.parameters, calculator.notes

    @answers(TABLES if any(is_table(parameter.hint) for parameter in known.values()) else ())
    def body(time_unit: str = "h", **arguments: Any) -> Result:
        from outlast._api.calculators import run

        for name, value in arguments.items():
            if isinstance(value, tuple):  # a list, from a flag that may be repeated
                arguments[name] = separator(known[name].hint).join(value) if value else None
        return run(calculator, arguments, time_unit, by_flags=True)

    options: list[click.Parameter] = [_option(name, known[name], notes.get(name, "")) for name in known]
    if any(is_timed(parameter.hint) for parameter in known.values()):
        text = 'Of bare numbers and of results. Others, such as "3 yr" or "50 FIT", are converted to it.'
        options.append(click.Option(["--time-unit"], metavar="UNIT", default="h", show_default=True, help=text))
    parts = [f"{key}: {notes[key]}" for key in ("Formula", "Limits") if key in notes]
    tables = [f"\b\nwhere {name} is\n{text.strip()}" for name, text in calculator.files.items()]
    return click.command(
        calculator.name,
        params=options,
        help="\n\n".join([f"{calculator.title}. {notes['Summary']}", *parts]),
        epilog="\n\n".join([f"\b\nExample:\noutlast calc {calculator.name} {calculator.call}", *tables]),
    )(body)


def _option(name: str, parameter: Parameter, note: str) -> click.Option:
    flag, hint = "--" + name.replace("_", "-"), parameter.hint
    if bare(hint) is bool:
        return click.Option(
            [f"{flag}/--no-{flag[2:]}" if parameter.default else flag], is_flag=True, default=None, help=note
        )
    many = bool(item_of(hint)) and not is_table(hint) and separator(hint) != ":"
    return click.Option([flag], metavar=_metavar(hint), multiple=many, help=f"{note} [{terms(parameter)}]")


def _metavar(hint: Any) -> str:
    if is_table(hint):
        return "TABLE"
    if item := item_of(hint):
        mark = separator(hint)
        return mark.join(map(_metavar, get_args(bare(hint)))) if mark == ":" else f"{_metavar(item)}{mark}..."
    return (
        "LAW"
        if hint is Law
        else "TEXT"
        if bare(hint) is str
        else "WORD"
        if get_origin(hint) is Literal
        else Typed(hint).name
    )


def terms(parameter: Parameter) -> str:
    """What an argument takes, and what happens without it."""
    default = parameter.default
    if parameter.required or default in (None, ()):
        return f"{_takes(parameter.hint)}; {'required' if parameter.required else 'optional'}"
    shown = (
        ",".join(map(str, default))
        if isinstance(default, tuple)
        else f"{default:g}"
        if type(default) is float
        else default
    )
    return f"{_takes(parameter.hint)}; default {shown}"


def _takes(hint: Any) -> str:
    if row := row_of(hint):
        columns = (name if column.required else f"optional {name}" for name, column in parameters(row).items())
        return "a table with the columns " + ", ".join(columns)
    if bare(hint) is Matrix:
        return "a table with names in its first column and in each other cell " + (range_of(hint) or Range()).describe()
    if item := item_of(hint):
        if separator(hint) == ":":
            return " : ".join(map(_takes, get_args(bare(hint))))
        return f'a list parted by "{separator(hint)}", each {_takes(item)}'
    if limits := range_of(hint):
        return limits.describe().replace("a number", {1: "a time", -1: "a rate"}.get(limits.power, "a number"))
    if get_origin(hint) is Literal:
        return "one of " + ", ".join(map(str, get_args(hint)))
    return "a law, such as weibull:scale=700,shape=2.5" if hint is Law else "a switch" if hint is bool else "text"
