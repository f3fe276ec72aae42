"""Laws as written: `{law: weibull, scale: 700, shape: 2.5}` in a model, `weibull:scale=700,shape=2.5` in text."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from outlast._base.arguments import Duration, parameters
from outlast._base.errors import InputError, at, suggest
from outlast._base.messages import msg
from outlast._base.units import InHours
from outlast.formats.binding import Binder
from outlast.formats.reading import current
from outlast.formats.sources import source, source_keys
from outlast.formats.yaml_tree import Entries, Node, Text, parse
from outlast.laws import Fixed, Law
from outlast.laws.catalogue import law_named
from outlast.laws.forms import POINT
from outlast.laws.traits import in_unit, origin_of, with_origin, with_source, with_time_unit


def law_binder(source: str | None, folder: Path, unit: str | None) -> Binder:
    binder = Binder(source, folder, unit)
    binder.special[Law] = partial(_law, binder)
    return binder


def parse_law(text: str, unit: str | None = "h") -> Law:
    """A law from the command line. YAML's `{law: ...}` form serves for those that are made of other laws."""
    binder = law_binder(None, Path(), unit)
    node = parse(text, "law") if text.lstrip().startswith("{") else Text(text)
    return _law(binder, node or Text(text), "law")


def _law(binder: Binder, node: Node, what: str) -> Law:
    with at(binder.place(node)):
        entries = spelled_out(node) if isinstance(node, Text) else binder.entries(node, what)
        origin = next((key for key in source_keys() if key in entries), None)
        own = Entries({key: value for key, value in entries.items() if key != "shift" and (origin or key != "law")})
        own.line, own.place = entries.line, entries.place
        shift = binder.value(entries[Text("shift")], Duration, "shift") if "shift" in entries else 0
        if origin:
            law = binder.call(source(origin), own, what, binder=binder)
        elif "law" in entries:
            name = binder.text(entries[Text("law")], "law")
            with at(binder.place(name)):
                family = law_named(name)
            refuse_point(family, own)
            what = msg("the {law} law", law=family.name)
            binder.entries(entries, what, ("law", *parameters(family), "shift"))
            law = before_shift(family, binder.arguments(family, own, what), shift)
        else:
            keys = ("law", *source_keys())
            remedy = suggest(next(iter(entries), ""), keys)
            raise InputError(msg("{what} does not say which law it follows. {remedy}", what=what, remedy=remedy))
        if binder.unit:
            law = with_time_unit(in_unit(law, binder.unit), None) if law.time_unit else law
        if shift:
            law = with_origin(law.shifted(shift), origin_of(law))
        return _with_source(law, binder, origin, entries) if origin else law


def refuse_point(family: type[Law], keys: Iterable[str]) -> None:
    """`reliability` with `at` stands for a scale, which some laws lack."""
    if POINT.isdisjoint(keys) or "at" in parameters(family):
        return
    if family is Fixed:
        raise InputError(msg("a fixed life's reliability is only ever 1 or 0, so it cannot fix the law. Give time."))
    raise InputError(
        msg(
            "the {law} law has no one scale for reliability with at to stand for. Give {keys}.",
            law=family.name, keys=[key for key, parameter in parameters(family).items() if parameter.required],
        )
    )  # fmt: skip


def before_shift(family: type[Law], arguments: Mapping[str, Any], shift: float) -> Law:
    """The law that is to be shifted. `at` counts from time 0, so the reliability there is that of the shifted law."""
    if not shift or "at" not in arguments:
        return family(**arguments)
    time = arguments["at"]
    if isinstance(time, InHours) != isinstance(shift, InHours):
        raise InputError(
            msg(
                "{name} has no unit, but another parameter has. Give both one.",
                name="shift" if isinstance(time, InHours) else "at",
            )
        )
    if time <= shift:
        raise InputError(msg("at is not after shift, and nothing fails until then. Give a later time."))
    return family(**{**arguments, "at": type(time)(time - shift)})


def _with_source(law: Law, binder: Binder, origin: str, entries: Entries) -> Law:
    """Note where a law came from, so that a model is written with its records; unless they needed reading flags."""
    if not current().is_plain:
        return law
    paths = [key for key, parameter in parameters(source(origin)).items() if parameter.hint is Path]
    files: dict[Any, Any] = {
        key: binder.value(entries[Text(key)], Path, key).resolve() for key in paths if key in entries
    }
    return with_source(law, (binder.unit, {**binder.worked_out(entries), **files}))


def spelled_out(text: Text) -> Entries:
    name, _, rest = text.partition(":")
    pairs = [("law", name), *(pair.partition("=")[::2] for pair in re.split(r",(?![^\[]*\])", rest) if pair.strip())]
    if not rest or not all(value.strip() for _, value in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError(msg('"{text}" is not a law. Write it like weibull:scale=700,shape=2.5.', text=text[:80]))
    entries = Entries()
    for key, value in pairs:
        listed = value.strip().startswith("[")
        entries[Text(key.strip())] = (parse(value, "law") if listed else None) or Text(value.strip())
    for node in (entries, *entries, *entries.values()):
        node.line, node.place = text.line, text.place
        if isinstance(node, Text) and text.column is not None:
            node.column = text.column + text.find(f"={node}") + 1 if f"={node}" in text else None
    return entries


def law_entries(law: Law) -> dict[str, Any]:
    """A law as the mapping that reads back to it."""
    given = {key: value for key, value in law.parameters.items() if value != float("inf")}
    if "of" in given and isinstance(given["of"], tuple):
        given["of"] = [law_entries(part) for part in given["of"]]
    return {"law": law.name} | {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}
