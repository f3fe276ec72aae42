"""The model file."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from outlast._base import units
from outlast._base.arguments import parameters, set_fields
from outlast._base.errors import InputError, at
from outlast._base.messages import msg, some
from outlast.formats.accounting import accounting
from outlast.formats.binding import Binder
from outlast.formats.blocks import BlockReader
from outlast.formats.components import component_table, read_components
from outlast.formats.from_log import COMPONENT_KEYS, LoggedComponents
from outlast.formats.laws import law_binder
from outlast.formats.reading import current, decode, read_bytes
from outlast.formats.yaml_tree import Entries, Node, Text, parse
from outlast.model.component import Component
from outlast.model.formula import formula
from outlast.model.model import Model

if TYPE_CHECKING:
    from outlast.formats.overrides import Overrides

VERSION = 1
_MOST_BYTES = 64 << 20
SETTINGS = {
    name: parameter
    for name, parameter in parameters(Model).items()
    if name not in ("system", "warnings", "_parameters")
}
"""The top-level keys that go straight to the model."""
Maker: TypeAlias = Callable[[Mapping[str, object]], Model]
"""Makes a model with some values overridden."""


def read_model(path: Path, overrides: Mapping[str, object] | None = None) -> Model:
    with model_file(path) as make:
        return make(overrides or {})


@contextmanager
def model_file(path: Path) -> Iterator[Maker]:
    """The file is parsed once, and its records are fitted once, however many models are made from it."""
    source = "<stdin>" if str(path) == "-" else str(path)
    with at(source):
        text, encoding = decode(read_bytes(path, _MOST_BYTES))
        current().log.append(msg("Read {source}: {notes}.", source=source, notes=[encoding]))
        root = parse(text, source)
        if not isinstance(root, Entries):
            raise InputError(msg("it is not a model. Run outlast init to see how one is written."))
        memo: dict[Any, Any] = {}
        made: list[Model] = []

        def make(overrides: Mapping[str, object]) -> Model:
            binder = law_binder(source, path.parent, "h")
            binder.memo = memo
            made.append(_model(root, binder, _pending(overrides)))
            return made[-1]

        with accounting(several=True) as read:
            yield make
    for model in made:
        set_fields(model, {"warnings": (*dict.fromkeys(read.warnings), *model.warnings)})


def formula_model(text: str, table: Path, overrides: Mapping[str, object] | None = None) -> Model:
    with accounting() as read:
        components = read_components(table, law_binder(None, table.parent, "h"))
    with at("--formula"):
        model = Model(formula(text, components), title=text, warnings=read.warnings)
    if not overrides:
        return model
    from outlast.formats.overrides import with_overrides

    return with_overrides(model, overrides)


def _pending(given: Mapping[str, object]) -> "Overrides | None":
    if not given:
        return None
    from outlast.formats.overrides import Overrides

    return Overrides(given)


def _model(root: Entries, binder: Binder, overrides: "Overrides | None") -> Model:
    _read_head(root, binder)
    _read_parameters(root, binder, overrides)
    listed, blocks = root.get(Text("components"), Entries()), root.get(Text("blocks"), Text())
    blocks = Entries() if isinstance(blocks, Text) and blocks.null else binder.entries(blocks, "blocks")
    logs = LoggedComponents(binder)
    components = _components(listed, binder, overrides, logs)
    if overrides:
        blocks, root = overrides.in_blocks(blocks), overrides.in_settings(root)
        overrides.finish()
    reader = BlockReader(binder, components)
    reader.define(blocks)
    system = reader.read(root[Text("system")], "system")
    unused, warnings = reader.unused(), [*overrides.warnings] if overrides else []
    # A table is a catalogue, of which a model may well use a part.
    if idle := [name for name in unused if not _is_table(listed) or name not in components]:
        warnings.append(msg("The system does not use {names}.", names=some(idle)))
    if overrides and (idle := overrides.without_effect(unused)):
        warnings.append(msg("Setting {names} changes nothing: the system does not use that part.", names=some(idle)))
    warnings += logs.warnings(system)
    settings = {
        key: binder.value(root[Text(key)], parameter.hint, key) for key, parameter in SETTINGS.items() if key in root
    }
    named = binder.parameters.as_data() if binder.parameters else ()
    if idle := [parameter.name for parameter in named if not parameter.is_used]:
        warnings.append(msg("Nothing uses these parameters: {names}.", names=some(idle)))
    return Model(system, warnings=tuple(warnings), _parameters=named, **settings)


def _read_head(root: Entries, binder: Binder) -> None:
    """The version, the keys and the unit of time."""
    if (version := binder.text(root.get(Text("outlast"), Text(VERSION)), "outlast")) != str(VERSION):
        raise InputError(
            msg(
                "this Outlast reads format {known}, not {version}. Upgrade it, or correct the number.",
                known=VERSION,
                version=version,
            ),
            binder.place(version),
        )
    binder.entries(root, msg("a model"), ("outlast", *SETTINGS, "parameters", "components", "blocks", "system"))
    if "system" not in root:
        raise InputError(msg('{what} has no "{key}". Add it.', what=msg("the model"), key="system"), binder.place(root))
    if (unit := root.get(Text("time_unit"))) is not None:
        with at(binder.place(unit)):
            binder.unit = units.time_unit(binder.text(unit, "time_unit"))


def _read_parameters(root: Entries, binder: Binder, overrides: "Overrides | None") -> None:
    node = root.get(Text("parameters"), Text())
    if isinstance(node, Text) and node.null:
        return
    from outlast.formats.parameters import Parameters

    given = {name: binder.text(value, name) for name, value in binder.entries(node, "parameters").items()}
    in_place = overrides.of_parameters(given) if overrides else {}
    binder.parameters = Parameters(given, in_place, binder.unit or "h", binder.place)


def _is_table(node: Node) -> bool:
    """A component may be called "table" too, but then it is a mapping."""
    return (
        isinstance(node.get(Text("table")), Text)
        if isinstance(node, Entries)
        else isinstance(node, Text) and not node.null
    )


def _components(
    node: Node, binder: Binder, overrides: "Overrides | None", logs: LoggedComponents
) -> dict[str, Component]:
    if _is_table(node):
        if isinstance(node, Entries):
            rows = binder.call(component_table, node, "components", binder=binder)
        else:
            rows = component_table(binder, binder.value(node, Path, "components"))
        return overrides.in_made_components(rows, binder) if overrides else rows
    components, bodies = {}, Entries() if isinstance(node, Text) else binder.entries(node, "components")
    for name, body in (overrides.in_components(bodies) if overrides else bodies).items():
        what = msg('the component "{name}"', name=name)
        body, laws = logs.laws_of(str(name), binder.entries(body, what, COMPONENT_KEYS))
        component = binder.call(Component, body, what, name=str(name), **laws)
        vars(component)["_place"] = binder.place(name)
        components[str(name)] = component
    return components
