"""The names in a log: of assets, classes and modes. They match in any case and spacing, across all its files."""

import re
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from outlast._base.arrays import Ints
from outlast._base.messages import msg
from outlast.formats.cells import alike
from outlast.formats.profiles import EMPTY
from outlast.formats.tables import Table


def labels_under(tables: Sequence[Table], name: str, known: Sequence[str] = ()) -> tuple[list[str], Ints]:
    """The different labels, the `known` ones first and the rest sorted; and each row's index, or -1 if it has none."""
    columns = [table.categories(name) if name in table else ([""], np.zeros(len(table), int)) for table in tables]
    written = sorted(set().union(*(words for words, _ in columns)) - EMPTY)
    if not known and "".join(written).isdecimal():  # numbers have no case, and there may be many
        labels = sorted(written, key=len)
        index = {label: i for i, label in enumerate(labels)}
    else:
        spelt = alike(written, known)
        labels = list(dict.fromkeys([*known, *spelt]))
        place = {label: i for i, label in enumerate(labels)}
        index = {word: place[label] for word, label in zip(written, spelt, strict=True)}
    rows = [np.array(list(map(index.get, words, repeat(-1))))[codes] for words, codes in columns]
    return labels, np.concatenate(rows)


def row_among(tables: Sequence[Table], row: int) -> tuple[Table, int]:
    """The table that holds a row of the joined tables, and its row there."""
    for table in tables:
        if row < len(table):
            break
        row -= len(table)
    return table, row


def find_assets(table: Table) -> None:
    """Settle which column names the assets. A log with none that could is of one asset."""
    if "asset" in table:
        return
    profiles = {name: table.profile(name) for name in table.others}
    repeating = [
        name
        for name, one in profiles.items()
        if not (one.is_unique or one.is_constant or one.is_dates or one.is_remarks) and (one.is_text or one.is_whole)
    ]
    named = [name for name, one in profiles.items() if one.names_an_asset and not one.names_a_kind]
    named = named or [name for name in repeating if profiles[name].names_a_unit]
    if len(named) == 1:
        table.note(msg('"{name}" as {meaning}', name=table.headers[named[0]], meaning="asset"))
        table.reassign(named[0], "asset")
    elif candidates := named or repeating:
        choices = [
            table.naming({"asset": name}, msg('it is "{name}"', name=table.headers[name])) for name in candidates[:4]
        ]
        choices.append(table.ignoring(candidates, msg("the log is of one asset")))
        table.refuse(msg("it is not clear which column names the asset."), candidates, choices)


def assets_of(tables: Sequence[Table], known: Sequence[str] = ()) -> tuple[list[str], Ints]:
    if any("asset" in table for table in tables) or len(known) > 1:
        for table in tables:
            table.require("asset")
        names, rows = labels_under(tables, "asset", known)
        if not known:
            _raise_near_twins(tables[0], names)
        return names, rows
    return [known[0] if known else msg("the asset")], np.zeros(sum(map(len, tables)), np.int64)


def bare(name: str) -> str:
    """Without the marks and the leading zeros by which two spellings of one tag may differ."""
    parts = re.findall(r"\d+|[^\W\d_]+", name.casefold().translate(_LOOK_ALIKES))
    return " ".join(part.lstrip("0") for part in parts)


_LOOK_ALIKES = str.maketrans("авекмнорстх", "abekmhopctx")
"""Russian letters whose capitals look like Latin ones."""


def _raise_near_twins(table: Table, names: list[str]) -> None:
    if "".join(names).isdecimal() and not re.search(r" 0\d", " ".join(["", *names])):
        return
    first: dict[str, str] = {}
    if twins := [(first[key], name) for name in names if first.setdefault(key := bare(name), name) != name]:
        question = msg(
            '"{a}" and "{b}" count as two assets. If they are one, spell them alike. Such pairs: {n}.',
            a=twins[0][0], b=twins[0][1], n=len(twins),
        )  # fmt: skip
        table.ask(question, ["asset"], [])
