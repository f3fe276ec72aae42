"""The JSON Schema of the model file, for editors. It comes from the same annotations as the reader."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from itertools import product
from typing import Annotated, Any, Literal, get_args, get_origin

from outlast._base.arguments import Duration, Parameter, PositiveCount, Probability, Range, parameters, range_of
from outlast.formats.binding import Files, key_of
from outlast.formats.blocks import GATES, KEYED
from outlast.formats.components import component_table
from outlast.formats.from_log import LogSource
from outlast.formats.model_file import SETTINGS, VERSION
from outlast.formats.sources import source, source_keys
from outlast.laws import Law
from outlast.laws.catalogue import LAWS
from outlast.laws.traits import needed_keys, other_names
from outlast.model.block import Block
from outlast.model.component import Component

Schema = dict[str, Any]
_NAME: Schema = {"type": ["string", "number"]}
_ONE: Schema = {"anyOf": [{"const": 1}, {"type": "string", "pattern": r"\$"}]}


def model_schema() -> Schema:
    members, gates = _ref("members"), {"type": "array", "items": {"anyOf": [_ref("gate"), _ref("copies")]}}
    kinds = {"series": members, "parallel": members, "formula": _NAME, "fails_when": _ref("gate")}
    kinds |= {kind: _call(block, "name") for kind, block in KEYED.items()}
    plain_gates = {kind: gates for kind in GATES if kind != "at_least"} | {"not": {"anyOf": [_ref("gate"), gates]}}
    laws = [_law(law) for law in LAWS.values()]
    laws += [_call(source(key), "binder", shift=_of(Duration)) for key in source_keys()]
    keys = {"outlast": {"const": VERSION}} | {key: _of(parameter.hint) for key, parameter in SETTINGS.items()}
    keys["parameters"] = {"type": "object", "additionalProperties": {"type": ["number", "string"]}}
    keys["components"] = {
        "anyOf": [
            {"type": "string"},
            {"type": "object", "additionalProperties": _call(Component, "name", from_log=_call(LogSource))},
            _call(component_table, "binder"),
        ]
    }
    keys |= {"blocks": {"type": "object", "additionalProperties": _ref("block")}, "system": _ref("block")}
    one = {"minProperties": 1, "maxProperties": 1}
    one_kind = {"oneOf": [{"required": [kind]} for kind in kinds]}
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Outlast model"}
    return (
        head
        | _object(keys, "system")
        | {
            "$defs": {
                "block": {
                    "anyOf": [
                        _NAME,
                        _object(kinds | {"start": _of(Probability)}) | one_kind,
                        _object(
                            {
                                "copies": _ONE,
                                "of": _ref("block"),
                            },
                            "copies",
                            "of",
                        ),
                    ]
                },
                "copies": _object({"copies": _of(PositiveCount), "of": _ref("block")}, "copies", "of"),
                "members": {
                    "anyOf": [{"type": "array", "items": {"anyOf": [_ref("block"), _ref("copies")]}}, _ref("copies")]
                },
                "gate": {
                    "anyOf": [
                        _ref("block"),
                        _object(plain_gates) | one,
                        _object({"at_least": _of(PositiveCount), "of": gates}, "at_least", "of"),
                    ]
                },
                "law": {"anyOf": [{"type": "string"}, *laws]},
            }
        }
    )


def _law(law: type[Law]) -> Schema:
    schema = _call(law, law={"const": law.name}, shift=_of(Duration))
    schema["required"].append("law")
    names = other_names(law)
    forms = [
        {"required": list(keys)}
        for form in needed_keys(law)
        for keys in product(*([key, *(other for other in names if names[other] == key)] for key in form))
    ]
    return schema | ({"anyOf": forms} if forms else {})


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _object(properties: Mapping[str, Schema], *required: str) -> Schema:
    return {"type": "object", "properties": dict(properties), "required": list(required), "additionalProperties": False}


def _call(target: Callable[..., Any], without: str = "", /, **more: Schema) -> Schema:
    known = {key_of(name): parameter for name, parameter in parameters(target).items() if name != without}
    properties = {name: _of_parameter(parameter) for name, parameter in known.items()} | more
    described = {"description": " ".join((inspect.getdoc(target) or "").split())}
    return described | _object(properties, *(name for name, parameter in known.items() if parameter.required))


def _of_parameter(parameter: Parameter) -> Schema:
    number = _of(parameter.hint)
    return number if parameter.other is None else {"anyOf": [number, _of(parameter.other)]}


def _of(hint: Any) -> Schema:
    origin, inner = get_origin(hint), get_args(hint)
    if hint in (Law, Block, tuple[Block, ...]):
        return _ref({Law: "law", Block: "block"}.get(hint, "members"))
    if hint is Files:
        return {"anyOf": [_NAME, {"type": "array", "items": _NAME, "minItems": 1}]}
    if limits := range_of(hint):
        return _number(limits)
    if origin is Annotated:
        return _of(inner[0])
    if origin is Literal:
        return {"enum": list(inner)}
    if origin is not None and issubclass(origin, Mapping):
        return {"type": "object", "additionalProperties": _of(inner[1])}
    if origin is tuple and inner[-1] is not Ellipsis:
        return {"type": "array", "prefixItems": [_of(item) for item in inner], "minItems": len(inner), "items": False}
    if origin is not None:
        return {"type": "array", "items": _of(inner[0])}
    if is_dataclass(hint) and isinstance(hint, type):
        return _call(hint)
    return {"type": "boolean"} if hint is bool else _NAME


def _number(limits: Range) -> Schema:
    """Text is allowed too: it may carry a unit or be an expression, and YAML 1.1 tools read 1e-6 as text."""
    schema: Schema = {"type": ["integer" if limits.whole else "number", "string"], "pattern": r"^\s*[-+.\d]|\$"}
    if limits.low > -math.inf:
        schema["minimum" if limits.ends[0] == "[" else "exclusiveMinimum"] = limits.low
    if limits.high < math.inf:
        schema["maximum" if limits.ends[1] == "]" else "exclusiveMaximum"] = limits.high
    return schema
