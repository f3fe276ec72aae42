"""`--set pump.mttr=12`: values in place of a model file's own.

They are put into the file's tree before it is read, so each is checked as if it stood there. Only the way down to a
value is copied: what an alias shares with another place stays as it was there.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from outlast._base.arguments import parameters
from outlast._base.errors import InputError, at, suggest
from outlast._base.messages import msg
from outlast.formats.binding import Binder
from outlast.formats.blocks import KEYED
from outlast.formats.from_log import COMPONENT_KEYS
from outlast.formats.laws import law_binder, law_entries, spelled_out
from outlast.formats.yaml_tree import Entries, Items, Node, Text, parse
from outlast.laws import Exponential, Law
from outlast.laws.catalogue import LAWS, law_named
from outlast.laws.law import Shifted
from outlast.laws.traits import other_names
from outlast.model.block import Block, changed, rebuilt, stem
from outlast.model.component import LIFE_KEYS, REPAIR_KEYS, Component
from outlast.model.model import Model
from outlast.model.risk import RiskModel

_SETTINGS = ("mission_time", "repair", "common_cause", "system")
_LAW_KEYS = ("life", "repair", "switch_time")


def as_typed(value: object) -> str:
    """A value from Python, as a model file would have it."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(int(value)) if isinstance(value, Integral) else repr(float(value))
    try:
        return json.dumps(value, default=_entries_of, ensure_ascii=False)
    except TypeError:
        raise InputError(
            msg("{value} cannot be set. Give a number, text, a list, a mapping or a law.", value=repr(value)[:60])
        ) from None


def _entries_of(law: object) -> dict[str, Any]:
    if isinstance(law, Shifted):
        inner = _entries_of(law.of)
        return inner | {"shift": inner.get("shift", 0) + law.shift}
    if not isinstance(law, Law) or type(law) is not LAWS.get(law.name):
        raise TypeError
    if law.time_unit:
        raise InputError(msg("a law with units cannot be set as an object. Give it as text or as a mapping."))
    return law_entries(law)


class Overrides:
    """Each is taken once: by a parameter, else a component, else a block, else one of the model's own keys."""

    def __init__(self, given: Mapping[str, object]) -> None:
        self._waiting = {str(name).strip(): as_typed(value) for name, value in given.items()}
        self._known: list[str] = []
        self._touched: dict[str, str] = {}
        self.warnings: list[str] = []

    def of_parameters(self, names: Collection[str]) -> dict[str, Text]:
        self._known += names
        taken = {name: name.removeprefix("$") for name in self._waiting if name.removeprefix("$") in names}
        return {own: _text(self._waiting[name], self._taken(name)) for name, own in taken.items()}

    def _taken(self, name: str) -> str:
        """Its place, for errors."""
        return f"{name}={self._waiting.pop(name)}"

    def _under(self, names: Collection[str]) -> list[tuple[str, list[str], Node]]:
        """Those that begin with one of the names, which may have dots of their own: the name, the keys, the value."""
        self._known += names
        found = []
        for name, value in list(self._waiting.items()):
            words = name.split(".")
            if size := next((n for n in range(len(words), 0, -1) if ".".join(words[:n]) in names), 0):
                place, owner = self._taken(name), ".".join(words[:size])
                self._touched[owner] = name
                with at(place):
                    found.append((owner, words[size:], _node(value, place)))
        return sorted(found, key=lambda own: len(own[1]))  # a whole law before one of its keys

    def in_components(self, components: Entries) -> Entries:
        for name, keys, value in self._under(components):
            body = components[Text(name)]
            if isinstance(body, Entries):
                components = _with(components, name, self._in_component(name, body, keys, value))
        return components

    def in_made_components(self, components: Mapping[str, Component], binder: Binder) -> dict[str, Component]:
        """For those that no tree holds, as from a table."""
        bodies: dict[str, Entries] = {}
        for name, keys, value in self._under(components):
            body = bodies.get(name) or _as_tree(components[name], keys, value)
            if len(keys) > 1 and keys[0] in body and isinstance(body[Text(keys[0])], _Kept):
                body = _with(body, keys[0], _as_tree(components[name], keys, value)[Text(keys[0])])
            bodies[name] = self._in_component(name, body, keys, value)
            bodies[name].place = value.place
        made = dict(components)
        for name, body in bodies.items():
            kept = {str(key): node.value for key, node in body.items() if isinstance(node, _Kept)}
            made[name] = binder.call(Component, _copy(body, kept), name, name=components[name].name, **kept)
        return made

    def _in_component(self, name: str, body: Entries, keys: Sequence[str], value: Node) -> Entries:
        with at(value.place):
            if not keys:
                raise _no_key(name, "mttr")
            if keys[0] not in COMPONENT_KEYS:
                what = msg('the component "{name}"', name=name)
                remedy = suggest(keys[0], COMPONENT_KEYS)
                raise InputError(msg('{what} has no key "{key}". {remedy}', what=what, key=keys[0], remedy=remedy))
            rivals = next((group for group in (LIFE_KEYS, REPAIR_KEYS) if keys[0] in group), ())
            if len(keys) > 1 and rivals and keys[0] not in body:
                raise InputError(
                    msg(
                        '"{name}" has no {key} with keys of its own. Set one of: {keys}.',
                        name=name, key=keys[0], keys=rivals,
                    )
                )  # fmt: skip
            dropped = [key for key in rivals if key != keys[0] and key in body and not _is_set(body, key)]
            if "life" in dropped or "repair" in dropped:
                self._warn_of_lost_law(name, keys[0], dropped[0], body[Text(dropped[0])])
            if dropped and keys[0] in ("life", "mttf", "mtbf", "rate") and not _is_set(body, "at"):
                dropped.append("at")
            entries = _put(_copy(body, dropped), keys, value)
            assert isinstance(entries, Entries)
            return entries

    def _warn_of_lost_law(self, name: str, key: str, lost: str, law: Node) -> None:
        if isinstance(law, _Kept):
            is_exponential = isinstance(law.value, Exponential)
        else:
            entries = spelled_out(law) if isinstance(law, Text) else law
            is_exponential = isinstance(entries, Entries) and entries.get(Text("law")) == Exponential.name
        if not is_exponential:
            self.warnings.append(
                msg(
                    "{name}.{key} takes the place of the whole law under {lost}, and so of its shape too. To keep the"
                    " law, set one of its parameters as {name}.{lost}.KEY.",
                    name=name, key=key, lost=lost,
                )
            )  # fmt: skip

    def in_blocks(self, blocks: Entries) -> Entries:
        for name, keys, value in self._under(blocks):
            with at(value.place):
                blocks = _with(blocks, name, _in_block(name, blocks[Text(name)], keys, value))
        return blocks

    def in_settings(self, root: Entries) -> Entries:
        for name, keys, value in self._under(_SETTINGS):
            with at(value.place):
                if name == "system":
                    root = _with(root, name, _in_block(name, root[Text(name)], keys, value))
                else:
                    root = _with(root, name, _put(root.get(Text(name)), keys, value), value.place)
        return root

    def finish(self) -> None:
        """Refuse the first that nothing took."""
        for name in list(self._waiting):
            head = name.removeprefix("$").partition(".")[0]
            remedy = suggest(head, map(str, self._known))
            if "#" in name:
                remedy = msg("Copies are alike: leave out the # and the number.")
            text = msg('no parameter, component or block is named "{name}". {remedy}', name=head, remedy=remedy)
            raise InputError(text, self._taken(name))

    def without_effect(self, unused: Collection[str]) -> list[str]:
        return [name for owner, name in self._touched.items() if owner in unused]


def with_overrides(model: Model, given: Mapping[str, object]) -> Model:
    """For a model that has no file of its own, so that only its components have keys to set."""
    if isinstance(model, RiskModel) and (model.paths or model.draw):
        raise InputError(msg("nothing can be set in a model with event trees or uncertain parameters. Edit its file."))
    binder, changes = law_binder(None, Path(), model.time_unit), dict[Block, Block]()
    types = {stem(name): component for name, component in model.components.items()}
    overrides = Overrides(given)
    patterns = {name: changed(component, name=name) for name, component in types.items()}
    made = overrides.in_made_components(patterns, binder)
    overrides.finish()
    for name, component in model.components.items():
        if made[stem(name)] is not patterns[stem(name)]:
            changes[component] = changed(made[stem(name)], name=name)
    system = rebuilt([model.system], lambda block: changes.get(block, block))[model.system]
    if isinstance(model, RiskModel) and model.expressions:  # or an export would write the old values
        kept = {name: own for name, own in model.expressions.items() if model.components.get(name) not in changes}
        model = replace(model, expressions=kept)
    return replace(model, system=system, warnings=(*model.warnings, *overrides.warnings))


class _Kept(Text):
    """Stands in a tree for a value that has been read already."""

    value: Any


def _as_tree(component: Component, keys: Sequence[str], value: Node) -> Entries:
    """Only the value that the keys lead into is spelled out."""
    body = Entries()
    for key in (key for key in parameters(Component) if key != "name"):
        if (own := getattr(component, key)) != parameters(Component)[key].default:
            if len(keys) > 1 and key == keys[0]:
                body[Text(key)] = _node(as_typed(dict(own) if isinstance(own, Mapping) else own), value.place)
            else:
                body[Text(key)] = kept = _Kept()
                kept.value = own
    return body


def _in_block(name: str, body: Node, keys: Sequence[str], value: Node) -> Node:
    """Its keys are named without its kind, and `copies` is that of its one group of copies."""
    if not keys:
        raise _no_key(name, "need")
    kind = next((key for key in body if key != "start"), "") if isinstance(body, Entries) else ""
    own = [key for key in parameters(KEYED[kind]) if key != "name"] if kind in KEYED else []
    if keys[0] in own:
        return _put(body, [kind, *keys], value)
    way = [kind, "of"] if "of" in own else [kind]
    members: Any = body
    for key in way:
        members = members.get(Text(key)) if isinstance(members, Entries) else None
    listed = members if isinstance(members, Items) else [members]
    groups = [place for place, member in enumerate(listed) if isinstance(member, Entries) and "copies" in member]
    if list(keys) == ["copies"] and len(groups) == 1:
        return _put(body, [*way, *[str(groups[0] + 1)] * isinstance(members, Items), "copies"], value)
    if kind and keys[0] in (kind, "start"):
        return _put(body, keys, value)
    remedy = suggest(keys[0], dict.fromkeys([*own, *["copies"] * (len(groups) == 1), *["start"] * bool(kind)]))
    what = msg('the block "{name}"', name=name)
    raise InputError(msg('{what} has no key "{key}". {remedy}', what=what, key=keys[0], remedy=remedy))


def _no_key(name: str, example: str) -> InputError:
    return InputError(msg('"{name}" has keys. Name one, as in {name}.{key}.', name=name, key=example))


def _put(node: Node | None, keys: Sequence[str], value: Node) -> Node:
    """A copy with the value at the end of the keys. The entries of a list count from 1; a lone one needs no number."""
    if not keys:
        return value
    key, *rest = keys
    if isinstance(node, Items):
        if not key.isdecimal() and len(node) == 1:
            key, rest = "1", list(keys)
        if not key.isdecimal() or not 1 <= int(key) <= len(node):
            raise InputError(msg('"{key}" stands where a list is. Give a number from 1 to {n}.', key=key, n=len(node)))
        items = Items(node)
        items.line, items[int(key) - 1] = node.line, _put(node[int(key) - 1], rest, value)
        return items
    if node is None:
        node = Entries()
        node.place = value.place
    if isinstance(node, Text):
        raise InputError(msg('there is one value here, with no key "{key}". Leave that out.', key=key))
    inner = node.get(Text(key))
    if rest and key in _LAW_KEYS and isinstance(inner, Text) and ":" in inner:
        inner = spelled_out(inner)
    return _with(_copy(node, _other_names(node, key)), key, _put(inner, rest, value), value.place)


def _other_names(law: Entries, key: str) -> list[str]:
    """The keys of a law that give way to this one, as `eta` does to `scale`."""
    if not isinstance(name := law.get(Text("law")), Text) or "fit" in law or "wear" in law:
        return []
    family = law_named(name)
    names = {"rate": "mean"} if family is Exponential else other_names(family)
    same = [other for other in law if other != key and names.get(other, other) == names.get(key, key)]
    return [other for other in same if not _is_set(law, other)]


def _is_set(entries: Entries, key: str) -> bool:
    return any(own == key and own.place for own in entries)


def _copy(entries: Entries, without: Collection[str] = ()) -> Entries:
    copy = Entries({key: value for key, value in entries.items() if key not in without})
    copy.line, copy.place = entries.line, entries.place
    return copy


def _with(entries: Entries, key: str, value: Node, place: str | None = None) -> Entries:
    """With a place, the key itself is marked as set there."""
    copy = _copy(entries, [key] if place else ())
    copy[_text(key, place)] = value
    return copy


def _text(value: str, place: str | None) -> Text:
    text = Text(value)
    text.place = place
    return text


def _node(value: str, place: str | None) -> Node:
    if value[:1] not in ("[", "{"):
        return _text(value, place)
    waiting = [root := parse(value, place or "") or Text()]
    while waiting:
        node = waiting.pop()
        node.place = place
        if isinstance(node, Entries):
            waiting += [*node, *node.values()]
        elif isinstance(node, Items):
            waiting += node
    return root
