"""The flags that say how to read a table, and the arguments of `outlast.reading` that they come to."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.cli.usage import READING, Typed, option

_flag = partial(option, heading=READING)
_repeated = partial(_flag, multiple=True)
READING_FLAGS = {
    "column": _repeated("--column", metavar="MEANING=HEADER", help=msg("Say what a column means, such as time=T.")),
    "ignore": _repeated(
        "--ignore", metavar="HEADER", help=msg('A column that does not matter; "*" is every unused one.')
    ),
    "where": _repeated(
        "--where", metavar="HEADER=VALUE", help=msg('Read only the rows with this value, or with A,B, or with "not A".')
    ),
    "failed_words": _repeated("--failed-words", metavar="A,B", help=msg("Words of status that mean a failure.")),
    "suspended_words": _repeated(
        "--suspended-words", metavar="A,B", help=msg('Words that mean a unit did not fail; "blank" is an empty cell.')
    ),
    "encoding": _flag(
        "--encoding", help=msg("The encoding of text files, such as cp1251. Found by itself if not given.")
    ),
    "delimiter": _flag("--delimiter", help=msg("What parts the columns of a text table.")),
    "decimal": _flag("--decimal", type=Typed(Literal["point", "comma"]), help=msg("The decimal mark in tables.")),
    "sheet": _flag("--sheet", help=msg("The sheet of a workbook, by name or number.")),
    "status_one": _flag(
        "--status-one", type=Typed(Literal["failed", "suspended"]), help=msg("What a status of 1 means in records.")
    ),
    "dates": _flag(
        "--dates", type=Typed(Literal["dmy", "mdy"]), help=msg("Whether day or month comes first in dates.")
    ),
    "returns": _flag(
        "--returns",
        type=Typed(Literal["per-period", "cumulative"]),
        help=msg("Whether a warranty table counts each period's returns, or all so far."),
    ),
    "returns_by": _flag(
        "--returns-by",
        type=Typed(Literal["calendar", "age"]),
        help=msg("Whether numbers over a warranty table's returns are periods of the calendar, or ages."),
    ),
    "return_age": _flag(
        "--return-age",
        type=Typed(Literal["interval", "period-end"]),
        help=msg("Whether a return failed within its period, which is the default, or at its end."),
    ),
}


def reading_options(given: dict[str, Any]) -> dict[str, Any]:
    options = dict(given)
    if "column" in options:
        options["columns"] = _pairs(options.pop("column"), "--column", "time=T")
        options["where"] = _pairs(options["where"], "--where", "supplier=Alfa")
    for name in options.keys() & {"failed_words", "suspended_words"}:
        options[name] = [word for words in options[name] for word in words.split(",")]
    return options


def _pairs(texts: Sequence[str], flag: str, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        name, mark, value = map(str.strip, text.partition("="))
        if not name or not mark or found.setdefault(name, value) != value:
            problem = msg('"{text}" cannot be used. Write it once, like {example}.', text=text, example=example)
            raise InputError(problem, flag)
    return found
