"""What a warranty table's numbers count: units or thousands of them, and not money, shares or running totals.

A header is understood word by word, and any other word in it is raised. A title can only raise a question.
"""

import math
import re

import numpy as np

from outlast._base.arguments import Count, NonNegative
from outlast._base.arrays import Floats
from outlast._base.doubts import Choice
from outlast._base.messages import msg, some
from outlast.formats.headers import word_of
from outlast.formats.records.periods import CUMULATIVE
from outlast.formats.records.vocabulary import SHIPPED
from outlast.formats.tables import Table

_MULTIPLES = {
    1000: re.compile(r"\b(thousands?|k|тыс|тысяч\w*)\b|(?<![\d,])(?:[x×*] ?)?['’]?(?:1[ ,]?)?000['’]?s?(?![\d,])"),
    1_000_000: re.compile(r"\b(millions?|mln|млн|миллион\w*)\b"),
}
_UNDERSTOOD = re.compile(
    r"(ship|produc|deliver|отгру|прода|выпу[сщ]|произв|постав|изготов|количеств|издели|единиц|штук|парти)\w*|"
    r"sold|sales|built|quantity|qty|volume|population|size|units?|number|count|n|no|num|pcs|pieces|items|ea|each|"
    r"total|of|in|the|new|lot|batch|cohort|month|monthly|week|weekly|quarter|quarterly|year|period|per|installed|"
    r"число|объем|шт|ед|кол|во|всего|в|за|месяц|неделю|квартал|год|г|период|(19|20)\d\d"
)
_MONEY = r"[$€£¥₽]|\b(usd|eur|gbp|rub|dollars?|euros?|revenue|value|costs?|руб\w*|выручк\w*|стоимост\w*)\b"
_SO_FAR = rf"{CUMULATIVE.pattern}|\b(ytd|to date|so far|с начала)\b"
_NO_UNITS = re.compile(
    rf"{_MONEY}|{_SO_FAR}|%|\b(amount|share|percent|kg|tons?|tonnes|dozens?|hundreds?|billions?|lakhs?|crores?|pairs|"
    r"box(es)?|packs|cases|pallets|сумм\w*|доля|кг|т|тонн\w*|млрд|пар|упак\w*|короб\w*|ящик\w*)\b"
)
_RELATIVE = re.compile(
    r"(\bper|\bна|/) ?(10+\b|1[ ,]000|1?k\b|(a |one )?(hundred|thousand|million)|тыс|сто\b|сотн|млн|миллион)|"
    r"\b(ppm|iptv|[cr]ph|promille|промилле)\b|‰|(\bin|\bas( a)?|\bв|[(,]) ?(%|per ?cent|процент)|% (of|от)\b"
)
_MAY_BE_RELATIVE = re.compile(rf"{_MONEY}|%|\b(rates?|shares?|per ?cent\w*|fractions?|дол[яи]|процент\w*|затрат\w*)\b")
_DENIED = re.compile(r"(\b(not|non|no|не|без)|n't)\W*(\w+ )?$")
_OF_RETURNS = re.compile(r"return|claim|fail|возврат|отказ|рекламац")

PER_PERIOD = Choice(msg("each cell counts its own period"), {"returns": "per-period"})
RUNNING_TOTALS = Choice(msg("each counts all the returns so far"), {"returns": "cumulative"})


def counts_no_units(header: str) -> bool:
    return bool(_NO_UNITS.search(word_of(header)))


def read_sizes(table: Table) -> Floats:
    """The units in each row, and NaN where it is blank."""
    name = "shipment size"
    header = table.headers[name]
    rest, factor = word_of(header), 1
    for size, pattern in _MULTIPLES.items():
        rest, found = pattern.subn(" ", rest)
        factor *= size**found
    if not table.is_named(name):
        _raise_other_words(table, header, rest)
        if factor == 1:
            _raise_multiple_in_title(table)
    if factor == 1:
        return table.numbers(name, Count, blank=math.nan)
    table.note(msg('"{name}" multiplied by {factor}', name=header, factor=factor))
    return np.round(factor * table.numbers(name, NonNegative, blank=math.nan))


def _as_units(table: Table) -> Choice:
    return table.naming({"shipment size": "shipment size"}, msg("it is the number of units in each shipment"))


def _raise_other_words(table: Table, header: str, rest: str) -> None:
    """In brackets or after a comma, a word is most likely a unit. Elsewhere it may well name the product."""

    def unknown(text: str) -> list[str]:
        return [word for word in re.findall(r"[^\W\d]+|\d+|[$€£¥₽%]", text) if not _UNDERSTOOD.fullmatch(word)]

    wrong = _NO_UNITS.search(rest)
    if not (words := [wrong[0]] if wrong else unknown(rest)):
        return
    question = msg(
        '"{name}" may not be the number of units in each shipment: it says {words}.',
        name=header, words=some([msg('"{text}"', text=word) for word in words]),
    )  # fmt: skip
    refuse = bool(wrong or unknown("".join(re.split(r"[(\[,]", rest, maxsplit=1)[1:])))
    advice = msg("Otherwise put each shipment's own number of units there.")
    table.ask(question, ["shipment size"], [_as_units(table)], refuse=refuse, advice=advice)
    table.warnings()


def _raise_multiple_in_title(table: Table) -> None:
    for title in table.asides:
        text = _RELATIVE.sub(" ", word_of(title))
        if re.search(r"\b(thousands|millions|тысячах|миллионах)\b|(?<!\d )\b(тыс|млн)\b|[('’]000|[x×] ?1000", text):
            question = msg(
                'the file says "{text}", but the header "{name}" names no multiple.',
                text=_shown(title), name=table.headers["shipment size"],
            )  # fmt: skip
            advice = msg('If it is in thousands, add "(thousands)" to that header.')
            table.refuse(question, ["shipment size"], [_as_units(table)], advice=advice)


def raise_titles_of_returns(table: Table) -> None:
    """Those which say that the returns are rates, or money."""
    for title in table.asides:
        text = word_of(title)
        relative = bool(_RELATIVE.search(text))
        if (relative or _MAY_BE_RELATIVE.search(text)) and not table.options.returns:
            question = msg('the file says "{text}", so the returns may not be numbers of units.', text=_shown(title))
            choice = Choice(msg("each cell is the number of units that came back in its period"), PER_PERIOD.options)
            advice = msg("If they are rates or sums of money, put the numbers of units in their place.")
            table.ask(question, [], [choice, RUNNING_TOTALS], refuse=relative, advice=advice)
    table.warnings()


def raise_titles_of_sizes(table: Table, sizes: Floats) -> None:
    """Those which say that the shipments' `sizes` are running totals, if they could be."""
    steps = np.diff(sizes)
    may_be_totals = len(steps) and ((steps >= 0).all() or (steps <= 0).all()) and not table.is_named("shipment size")
    for title in table.asides:
        text = word_of(title)
        if may_be_totals and _says_so_far(text) and _is_of_shipments(text):
            question = msg(
                'the file says "{text}", so "{name}" may hold running totals.',
                text=_shown(title), name=table.headers["shipment size"],
            )  # fmt: skip
            advice = msg("Otherwise put each shipment's own number of units there.")
            table.ask(question, ["shipment size"], [_as_units(table)], advice=advice)


def title_of_running_totals(table: Table) -> str | None:
    """One that may say so of the returns."""
    titles = (title for title in table.asides if _says_so_far(word_of(title)) and not _is_of_shipments(word_of(title)))
    return next(map(_shown, titles), None)


def _says_so_far(text: str) -> bool:
    return any(not _DENIED.search(text[: found.start()]) for found in CUMULATIVE.finditer(text))


def _is_of_shipments(text: str) -> bool:
    return bool(SHIPPED.search(text)) and not _OF_RETURNS.search(text)


def _shown(title: str) -> str:
    return title.strip(' \t\n,;"')[:80]
