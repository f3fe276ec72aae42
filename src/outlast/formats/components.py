"""Components from a table: a row each, with a column for any of a component's keys or of its law's parameters."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from outlast._base.arguments import Duration, Range, parameters, range_of
from outlast._base.doubts import sentences
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.accounting import accounting
from outlast.formats.binding import Binder
from outlast.formats.component_headers import FIRST_RELEASE, Later, is_plain, later_columns, spellings
from outlast.formats.headers import word_of
from outlast.formats.laws import before_shift, refuse_point
from outlast.formats.reading import current, reading_for_model
from outlast.formats.tables import Table, one_of, read_table
from outlast.formats.yaml_tree import Text
from outlast.laws import Law
from outlast.laws.catalogue import LAWS, law_named
from outlast.laws.forms import POINT
from outlast.laws.traits import other_names
from outlast.model.component import Component
from outlast.model.upkeep import check_age

_KEYS = {name: parameter for name, parameter in parameters(Component).items() if name not in ("name", "mtbf")}
_OWN = {name: parameter.limits for name, parameter in _KEYS.items() if parameter.limits}
_FLAGS = [name for name, parameter in _KEYS.items() if parameter.hint is bool]
_TEXTS = ["id", "law", *(name for name, parameter in _KEYS.items() if parameter.hint in (Law, str))]
_OF_LAWS = {
    name: Range(ends="(]", power=parameter.limits.power, share=parameter.limits.is_share)
    for law in LAWS.values()
    for name, parameter in parameters(law).items()
    if parameter.limits and name not in other_names(law)
} | {"shift": Duration}
_COLUMNS = list(dict.fromkeys([*_TEXTS, *_OF_LAWS, *_OWN, *_FLAGS]))
_OF_BOTH = _OWN.keys() & _OF_LAWS.keys()
"""Such as `rate`: the law's where the row names one, and otherwise the component's."""


def component_table(
    binder: Binder,
    table: Path,
    columns: Mapping[str, str] | None = None,
    ignore: tuple[str, ...] | None = None,
    where: Mapping[str, str] | None = None,
) -> dict[str, Component]:
    """A table of components, and what its columns mean."""
    with reading_for_model(columns=columns, ignore=ignore, where=where), accounting():
        return read_components(table, binder)


def read_components(path: Path, binder: Binder) -> dict[str, Component]:
    if current().requests:  # the first release had no way to speak of columns, so this is no table of its time
        table = read_table(path, spellings(_COLUMNS))
        components = _components(table, binder)
    else:
        table = read_table(path, {name: FIRST_RELEASE[name] for name in _COLUMNS if name in FIRST_RELEASE})
        components = _of_any_release(table, binder)
    if "mttf" in table and not table.is_named("mttf") and re.search("mtbf|between", table.headers["mttf"].lower()):
        text = msg(
            'the column "{name}" is read as mttf: the mean time at work between failures, without the repairs.',
            name=table.headers["mttf"],
        )
        table.ask(text, ["mttf"], [table.naming({"mttf": "mttf"}, msg("that is meant"))])
    return components


def _of_any_release(table: Table, binder: Binder) -> dict[str, Component]:
    """Take in the later columns where the table shows that it means them. Wherever that matters, say which was done."""
    later = later_columns(table, _COLUMNS)
    if not later:
        return _components(table, binder)
    try:
        first_read = _components(table, binder)
    except InputError:  # the first release refused it, so there is no old model to keep
        return _with_later_columns(table, binder, later)
    columns = {meaning: column for meaning, (column, _) in later.items()}
    headers = [msg('"{text}"', text=table.headers[column]) for column in columns.values()]
    names = list(columns.values())
    choices = [table.naming(columns), table.ignoring(names)]
    if not any(is_plain(table.headers[name]) for name in names):
        table.ask(
            msg("the figures leave out {names}, as they did in the first release.", names=headers), names, choices
        )
        return first_read
    try:
        components = _with_later_columns(table, binder, later)
    except InputError as error:
        question = msg("the figures leave out {names}, with which the table cannot be read.", names=headers)
        table.ask(sentences([question, error.text]), names, [table.ignoring(names)])
        return first_read
    meant = table.naming({meaning: meaning for meaning in list(later)[:1]}, msg("that is meant"))
    question = msg("the figures take in {names}, which the first release left out.", names=headers)
    table.ask(question, later, [meant, table.ignoring(list(later))])
    return components


def _with_later_columns(table: Table, binder: Binder, later: Later) -> dict[str, Component]:
    """If this fails, the columns are left without a meaning, as they were."""
    for meaning, (column, unit) in later.items():
        table.set_unit(table.reassign(column, meaning), unit)
    try:
        return _components(table, binder)
    except InputError:
        for meaning in later:
            table.used.pop(meaning, None)
            table.reassign(meaning, None)
        raise


def _cells(table: Table, binder: Binder) -> dict[str, list[Any]]:
    """The columns that have a meaning, with "" for each cell that says nothing."""
    present = table.headers.keys() - table.others
    columns: dict[str, list[Any]] = {name: table.text(name) for name in _TEXTS if name in present or name == "id"}
    columns |= {name: _flags(table, name) for name in _FLAGS if name in present}
    if (
        "lower" in present
        and "min" in map(word_of, table.spellings("lower"))
        and "(" not in "".join(table.spellings("lower"))
    ):
        table.set_unit("lower", None)  # here it is the least, and not minutes
    for name, limits in (_OF_LAWS | _OWN).items():
        if name in present:
            # Whether mu and sigma are times depends on the law, so no unit in their header can be applied.
            unit = None if name in ("mu", "sigma") else binder.unit
            if unit is None and table.unit(name):
                raise InputError(
                    msg("the column {name} cannot take a unit. Give it in the model's unit.", name=name), table.source
                )
            values = table.numbers(name, limits, blank=math.nan, unit=unit).tolist()
            columns[name] = ["" if math.isnan(value) else value for value in values]
        else:
            table.awaited[name] = limits if isinstance(limits, Range) else range_of(limits)
    table.awaited |= {} if "law" in table else {"law": one_of(LAWS)}
    return columns


def _flags(table: Table, name: str) -> list[bool | str]:
    return [flag if text else "" for flag, text in zip(table.flags(name).tolist(), table.text(name), strict=True)]


def _components(table: Table, binder: Binder) -> dict[str, Component]:
    columns = _cells(table, binder)
    components: dict[str, Component] = {}
    laws: dict[Any, Law] = {}
    for row, cells in enumerate(zip(*columns.values(), strict=True)):
        given = {name: cell for name, cell in zip(columns, cells, strict=True) if cell != ""}
        try:
            component = _component(given, binder, laws)
            if "life" not in columns:  # a law in a cell may have a unit of its own, and is judged in the model
                check_age(component)
            if components.setdefault(component.name, component) is not component:
                raise InputError(msg('"{name}" is listed twice. Give each row its own id.', name=component.name))
        except InputError as error:
            error.place = table.place(row)
            raise
    return components


def _component(given: dict[str, Any], binder: Binder, laws: dict[Any, Law]) -> Component:
    if "test_interval" not in given:  # a "no" that fills its column is then of no bearing, and no mistake
        given = {key: cell for key, cell in given.items() if cell is not False}
    for key in ("life", "repair"):
        if key in given:
            given[key] = binder.value(Text(given[key]), Law, key)
    of_law = "law" in given or {"shift", "at"} <= given.keys()
    own = {key: given.pop(key) for key in list(given) if key in _OF_LAWS and (of_law or key not in _OF_BOTH)}
    if own or "law" in given:
        name = given.pop("law", "exponential" if set(own) <= {"mean", "shift", *POINT} else None)
        if name is None:
            raise InputError(msg("the row has {keys} but no law. Name its law.", keys=list(own)))
        family = law_named(name)
        if family.name == "exponential" and "mttf" in given and not own.keys() - {"shift"}:
            own["mean"] = given.pop("mttf")
        same = (family, *own.items())
        if same not in laws:
            shift = own.pop("shift", 0)
            refuse_point(family, own)
            known = parameters(family)
            if own.keys() - known.keys() or any(p.required and name not in own for name, p in known.items()):
                raise InputError(
                    msg(
                        "the {law} law was given {given}. It takes {keys}.",
                        law=family.name,
                        given=list(own) or msg("nothing"),
                        keys=[key for key in known if key not in other_names(family)],
                    )
                )
            law = before_shift(family, own, shift)
            laws[same] = law.shifted(shift) if shift else law
        if "life" in given:
            raise InputError(msg("the row has both a life and a law. Keep one."))
        given["life"] = laws[same]
    return Component(given.pop("id", ""), **given)
