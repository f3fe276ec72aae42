"""A model as the file that reads back to it.

A file cannot name a copy: it says `{copies: 1, of: pump}`, and the reader numbers it. A copy that must be named, being
shared or listed in a group, is written as a thing of its own: pump#2 becomes pump_2.
"""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from outlast._base.arguments import Probability, parameters
from outlast._base.errors import InputError
from outlast._base.files import replacing
from outlast._base.messages import msg, some
from outlast.formats.binding import reads_as
from outlast.formats.blocks import KEYED
from outlast.formats.from_log import Logged, with_from_log
from outlast.formats.laws import law_entries
from outlast.formats.model_file import SETTINGS, VERSION
from outlast.laws import Law
from outlast.laws.catalogue import LAWS
from outlast.laws.law import Shifted
from outlast.laws.traits import origin_of, source_of
from outlast.model.arrangements import Gate, Parallel, Series
from outlast.model.block import Block, stem, walk
from outlast.model.component import Component
from outlast.model.likeness import shape
from outlast.model.model import Model, parameters_of
from outlast.model.risk import RiskModel

_DEEPEST = 20


def write_model(model: Model, path: Path) -> list[str]:
    """Write the file, and return warnings about what it does not keep."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(msg("a model file is YAML. End its name in .yaml."), str(path))
    writer = _Writer(model, path.parent.resolve())
    text = yaml.dump(writer.document(), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1 << 20)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")
    return writer.warnings()


class _Line(dict[str, Any]):
    """A mapping that is written in braces."""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, _Line):
            return self.represent_mapping("tag:yaml.org,2002:map", data, flow_style=True)
        if isinstance(data, list):
            brief = len(data) < 9 and all(not isinstance(item, dict | list) or "copies" in item for item in data)
            return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=brief)
        if isinstance(data, float):
            data = int(data) if abs(data) < 1e15 and data.is_integer() else float(data)
        return super().represent_data(str(data) if isinstance(data, str) else data)


class _Writer:
    def __init__(self, model: Model, folder: Path) -> None:
        self._model, self._folder = model, folder
        self._uses = Counter(part for block in model.blocks for part in block.parts)
        lists = [*(group.members for group in model.common_cause), *(pool.of for pool in model.repair.spares)]
        self._listed = {name for names in lists for name in names}
        self._patterns = {block.name: block for block in model.blocks if block.name and "#" not in block.name}
        self._taken = {stem(block.name) for block in model.blocks if block.name}
        self._renamed: dict[str, str] = {}
        self._frozen: dict[str, None] = {}
        self._mention: dict[Block, Any] = {}

    def document(self) -> dict[str, Any]:
        model = self._model
        copies = {block for block in reversed(model.blocks) if self._is_copy(block)}
        patterns = [self._patterns[stem(str(block.name))] for block in model.blocks if block in copies]
        written, depth = set(patterns), dict[Block, int]()
        components, blocks = {}, {}
        # The inside of a copy is written only where it serves as the pattern of the others.
        needed = set(walk([model.system, *patterns], lambda block: block not in copies or block in written))
        for block in (block for block in model.blocks if block in needed):
            depth[block] = 0
            if block in copies:
                name = stem(str(block.name))
                self._mention[block] = _Line(copies=1, of=name)
                if block not in written:
                    continue
            else:
                deep = 1 + max((depth[part] for part in block.parts), default=0)
                if not block.name and self._uses[block] < 2 and deep < _DEEPEST:
                    self._mention[block], depth[block] = self._body(block), deep
                    continue
                name = self._mention[block] = self._own_name(block)
            if isinstance(block, Component):
                components[name] = _Line(self._entries(block))
            else:
                blocks[name] = self._body(block)
        settings = {key: self._value(getattr(model, key), "") for key in SETTINGS}
        for entry, key in [
            *((group, "members") for group in settings["common_cause"]),
            *((pool, "of") for pool in settings["repair"].get("spares", ())),
        ]:
            entry[key] = self._members(entry[key])
        whole = {"outlast": VERSION, **settings, "components": components, "blocks": blocks}
        given = {key: value for key, value in whole.items() if value not in (None, [], {})}
        return given | {"system": self._mention[model.system]}

    def warnings(self) -> list[str]:
        found, model = list[str](), self._model
        if self._frozen:
            text = msg(
                "The file has the parameters of {names}, without the data behind them or their uncertainty.",
                names=some(list(self._frozen)),
            )
            found.append(text)
        if named := [parameter.name for parameter in parameters_of(model)]:
            found.append(msg("The file has numbers in place of the named parameters: {names}.", names=some(named)))
        if self._renamed:
            names = some([f"{old} -> {new}" for old, new in self._renamed.items()])
            found.append(msg("In the file, these copies have names of their own: {names}.", names=names))
        if isinstance(model, RiskModel) and (model.paths or model.draw):
            found.append(msg("A model file holds no event trees or uncertain parameters, so they are left out."))
        return found

    def _is_copy(self, block: Block) -> bool:
        """Whether `copies` of the first block of its name would make it."""
        if "#" not in (block.name or "") or self._uses[block] > 1:
            return False
        inside = walk([block])
        own = Counter(part for outer in inside for part in outer.parts)
        if any(own[part] != self._uses[part] for part in inside[:-1]):
            return False
        if any(part.name and ("#" not in part.name or part.name in self._listed) for part in inside):
            return False
        name = stem(str(block.name))
        if name not in self._patterns and max(own.values(), default=1) == 1:
            self._patterns[name] = block
        pattern = self._patterns.get(name)
        if pattern is None or shape(pattern) != shape(block):
            return False
        # A pattern is written with the names that it has in the file, and a group must still find the copies by them.
        return pattern is block or all(
            "#" not in (part.name or "") or (self._uses[part] < 2 and part.name not in self._listed)
            for part in walk([pattern])
        )

    def _own_name(self, block: Block) -> str:
        if block.name and "#" not in block.name:
            return block.name
        wanted = (block.name or "block").replace("#", "_")
        tries = (f"{wanted}_{i}" if i else wanted for i in count(0 if block.name else len(self._mention)))
        name = next(name for name in tries if name not in self._taken)
        self._taken.add(name)
        if block.name:
            self._renamed[block.name] = name
        return name

    def _members(self, names: Iterable[str]) -> list[str]:
        """A list of components, in which a bare name no longer covers the copies that were renamed."""
        kept = {word for name in self._model.components if name not in self._renamed for word in (name, stem(name))}
        found = []
        for name in names:
            found += [name] * (name in kept)
            found += [new for old, new in self._renamed.items() if name in (old, stem(old))]
        return found

    def _body(self, block: Block) -> dict[str, Any]:
        entries = self._entries(block)
        start = {key: entries[key] for key in entries.keys() & {"start"}}
        if isinstance(block, Series | Parallel):
            return {"series" if isinstance(block, Series) else "parallel": entries["of"], **start}
        if isinstance(block, Gate):
            of = entries["of"]
            gate = {"at_least": block.need, "of": of} if block.kind == "at_least" else {block.kind: of}
            return {"fails_when": gate, **start}
        return {next(key for key, kind in KEYED.items() if isinstance(block, kind)): entries}

    def _entries(self, thing: Any) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        owner = stem(getattr(thing, "name", None) or "")
        given = {
            key: value
            for key, parameter in parameters(type(thing)).items()
            if key != "name" and ((value := getattr(thing, key)) != parameter.default or parameter.required)
        }
        given = with_from_log(given, self._model.time_unit) if isinstance(thing, Component) else given
        entries = {key: self._value(value, owner) for key, value in given.items()}
        if isinstance(thing, Block) and "of" in entries:
            entries["of"] = _merged(entries["of"])
        if isinstance(switch := entries.get("switch"), str) and reads_as(switch, Probability):
            entries["switch"] = {"series": [switch]}  # a bare "1" would be a chance, and not the part of that name
        return entries

    def _value(self, value: Any, owner: str) -> Any:
        if isinstance(value, Block):
            return self._mention[value]
        if isinstance(value, Law):
            return self._law(value, owner)
        if isinstance(value, Path):
            with suppress(ValueError):  # on another drive
                value = Path(os.path.relpath(value, self._folder))
            return value.as_posix()
        if isinstance(value, Mapping):
            return {key: self._value(item, owner) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self._value(item, owner) for item in value]
        return self._entries(value) if is_dataclass(value) else value

    def _law(self, law: Law, owner: str) -> Any:
        unit, source = source_of(law) or (None, None)
        if unit == self._model.time_unit and not isinstance(source, Logged):
            return self._value(source, owner)
        if origin_of(law) is not None:
            self._frozen[owner] = None
        inner, shift = law, 0.0
        while isinstance(inner, Shifted):
            shift += inner.shift
            inner = inner.of
        if type(inner) is not LAWS.get(inner.name):
            raise InputError(msg('the law of "{name}" has no form in a model file. Give it a named law.', name=owner))
        parts = {"of": inner.parameters["of"]} if "of" in inner.parameters else {}
        return self._value(law_entries(inner) | parts | ({"shift": shift} if shift else {}), owner)


def _merged(members: list[Any]) -> list[Any]:
    """A run of copies of one thing becomes one entry."""
    merged: list[Any] = []
    for member in members:
        if merged and isinstance(member, _Line) and isinstance(merged[-1], _Line) and member["of"] == merged[-1]["of"]:
            merged[-1] = _Line(copies=merged[-1]["copies"] + 1, of=member["of"])
        else:
            merged.append(member)
    return merged
