"""The assets of a log: those of its register, or else those that it names. They are put in order of class and name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.formats.cells import as_text
from outlast.formats.logs.labels import assets_of, bare, labels_under, row_among
from outlast.formats.logs.selected_assets import among, selected_assets
from outlast.formats.logs.vocabulary import REGISTER_COLUMNS
from outlast.formats.records.lives import refuse_rows
from outlast.formats.tables import Table, read_table
from outlast.formats.unused_columns import COUNTING

_MOST_PLACES = 5


@dataclass(frozen=True, eq=False)
class AssetList:
    """`of_rows` gives each row of the log its asset, or -1 for one that is not listed.

    `listed` gives each asset its row of the `register`, if there is one. The rows of the log that are `unselected`
    are of assets that --where has left out.
    """

    names: list[str]
    classes: Ints
    class_names: tuple[str, ...]
    of_rows: Ints
    register: Table | None
    listed: Ints
    unselected: Bools


def read_assets(tables: Sequence[Table], register_source: Any) -> AssetList:
    register = None if register_source is None else read_table(register_source, REGISTER_COLUMNS)
    known, listed_as = _listed_names(register, tables) if register else ([], np.empty(0, np.int64))
    names, of_rows = assets_of(tables, known)
    unselected = np.zeros(len(of_rows), bool)
    if register and known:
        if register.filters:
            unselected = np.append(among(names, register.unselected("asset")), False)[of_rows] & (of_rows >= len(known))
        names, of_rows = known, np.where(of_rows < len(known), of_rows, -1)
    if (of_rows < 0).all():
        text = msg("no row of the log names an asset of the register. Check that both use the same names.")
        raise InputError(text if register else msg("no row names an asset. Fill them in."), tables[0].source)
    class_names, classes = _classes(tables, register, of_rows, names)
    order = np.argsort(listed_as) if known else np.arange(len(names))
    if register and any(table.filters for table in tables):
        order = order[selected_assets(tables, register, names, of_rows, classes)[order]]
    order = order[np.argsort(classes[order], kind="stable")]
    new_index = np.full(len(names) + 1, -1)
    new_index[order] = np.arange(len(order))
    names = [names[i] for i in order.tolist()]
    class_names, classes = _classes_in_use(register or tables[0], names, class_names, classes[order])
    return AssetList(names, classes, class_names, new_index[of_rows], register, order, unselected)


def _classes_in_use(
    table: Table, names: list[str], class_names: tuple[str, ...], classes: Ints
) -> tuple[tuple[str, ...], Ints]:
    """Those that still have assets. Assets with none make a class of their own, and are raised."""
    if not class_names:
        return (), classes
    if unclassed := [names[i] for i in np.flatnonzero(classes == len(class_names)).tolist()]:
        question = msg("nothing gives the class of {names}, so they count in no other class.", names=some(unclassed))
        table.ask(question, [], [], advice=msg('Give it under "class".'))
    used, classes = np.unique(classes, return_inverse=True)
    every = [*class_names, msg("no class")]
    return tuple(every[i] for i in used.tolist()), classes


def _listed_names(register: Table, tables: Sequence[Table]) -> tuple[list[str], Ints]:
    """The name in each row, and its place among the sorted names."""
    if not register.is_named("asset") and "asset" in tables[0]:
        _find_names(register, set(tables[0].profile("asset").sample))
    register.require("asset")
    for name in register.others:
        profile = register.profile(name)
        if profile.says(COUNTING) and profile.holds_counts and not profile.names_an_id and profile.filled.max() > 1:
            question = msg('each row counts as one asset, whatever stands under "{name}".', name=profile.header)
            advice = msg("Otherwise give each asset a row.")
            register.refuse(question, [name], [register.ignoring([name], msg("it is so"))], advice=advice)
    names, rows = labels_under([register], "asset")
    refuse_rows(register, rows < 0, msg("the asset has no name. Fill it in, or remove the row."))
    again = np.ones(len(rows), bool)
    again[np.unique(rows, return_index=True)[1]] = False
    text = msg('"{name}" is listed twice. Give each asset one row.', name=names[rows[np.argmax(again)]])
    refuse_rows(register, again, text)
    return [names[row] for row in rows.tolist()], rows


def _find_names(register: Table, in_log: set[str]) -> None:
    """A register may have a number, a tag and a name for each asset. The one that the log uses is meant."""
    matches = {
        name: len(in_log.intersection(register.profile(name).words))
        for name in ("asset", *register.others)
        if name in register
    }
    best = max(matches, key=matches.__getitem__, default="asset")
    if best != "asset" and matches[best] and not register.profile(best).is_numbering:
        if "asset" in register:
            register.reassign("asset", None)
        register.note(msg('"{name}" as {meaning}', name=register.headers[best], meaning="asset"))
        register.reassign(best, "asset")


def _classes(
    tables: Sequence[Table], register: Table | None, of_rows: Ints, names: list[str]
) -> tuple[tuple[str, ...], Ints]:
    """From the register and from the log, which must agree. An asset with none comes after them all."""
    sources = [*([register] if register else []), *tables]
    classes = np.full(len(names), -1)
    if not any("class" in table for table in sources):
        return (), classes + 1
    class_names, stated = labels_under(sources, "class")
    assets = np.append(np.arange(len(names) if register else 0), of_rows)
    said = np.flatnonzero((stated >= 0) & (assets >= 0))
    first = said[np.unique(assets[said], return_index=True)[1]]
    classes[assets[first]] = stated[first]
    for row in said[classes[assets[said]] != stated[said]][:1].tolist():
        table, own_row = row_among(sources, row)
        question = msg(
            '"{name}" is of the class "{a}" here, and of "{b}" elsewhere.',
            name=names[assets[row]], a=class_names[stated[row]], b=class_names[classes[assets[row]]],
        )  # fmt: skip
        choice = table.ignoring(["class"], msg("the column is no class of assets"))
        table.refuse(question, ["class"], [choice], row=own_row, advice=msg("Otherwise correct the row."))
    if not len(said):
        return (), classes + 1
    return tuple(class_names), np.where(classes < 0, len(class_names), classes)


def raise_rows(tables: Sequence[Table], rows: Bools, question: str, *, refuse: bool = False) -> None:
    """A doubt at the first of some rows, which names the next few too."""
    if not len(found := np.flatnonzero(rows)):
        return
    table, first = row_among(tables, int(found[0]))
    places = [own.place(row) for own, row in (row_among(tables, row) for row in found[1 : _MOST_PLACES + 1].tolist())]
    rest = len(found) - 1 - len(places)
    listed = msg("{names} and {rest} more", names=places, rest=rest) if rest else some(places)
    advice = msg("The same holds for {places}.", places=listed) if places else None
    table.ask(question, [], [], row=first, advice=advice, refuse=refuse)


def raise_unknown_assets(tables: Sequence[Table], assets: AssetList, rows: Bools) -> None:
    if not rows.any():
        return
    table, row = row_among(tables, int(np.argmax(rows)))
    words, codes = table.categories("asset")
    if not bare(name := words[codes[row]]):
        header = table.headers["asset"]
        for other in (other for other in table.others if as_text(table.raw(other)[row]).strip() in assets.names):
            text = msg('"{name}" is empty here, and "{other}" names an asset.', name=header, other=table.headers[other])
            table.refuse(text, [other], [table.ignoring([other])], row=row, advice=msg("Otherwise correct the row."))
        question = msg('the row names no asset under "{name}", and is left out. Fill the name in.', name=header)
    elif twin := next((other for other in assets.names if bare(other) == bare(name)), None):
        question = msg(
            '"{name}" is not in the register, so the row is left out. Did you mean "{other}"?', name=name, other=twin
        )
    else:
        question = msg('"{name}" is not in the register, so the row is left out. Add it there if it counts.', name=name)
    raise_rows(tables, rows, question)
