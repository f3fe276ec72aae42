"""A model as an Open-PSA fault tree. What the format cannot say is written as a fixed probability, with a warning."""

import re
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from outlast._base.errors import InputError, LimitError
from outlast._base.files import replacing
from outlast._base.messages import msg, some
from outlast._base.units import HOURS
from outlast.formats.mef.expressions import TIME, Case, Expression
from outlast.formats.mef.losses import lost_keys
from outlast.laws import Exponential, Law, Weibull
from outlast.laws.deterministic import Constant
from outlast.logic.graph import AND, AT_LEAST, VARIABLE, XOR
from outlast.logic.node_tables import Table
from outlast.model.block import Block
from outlast.model.labels import labels
from outlast.model.model import Model, expanded_system
from outlast.model.risk import Export, RiskModel
from outlast.model.structure import Structure
from outlast.solvers.cutting import modularised
from outlast.solvers.planner import Planner

_MOST_GATES = 1_000_000


def write_mef(model: Model, path: Path, time: float, planner: Planner) -> Export:
    if isinstance(model, RiskModel) and not model.has_top:
        raise InputError(msg("event trees are not exported, and the model has no top gate. Choose one with --top."))
    writer = _Writer(model)
    frozen = {
        unit: name
        for unit, name in labels(writer.structure.units).items()
        if not writer.event(unit, name, planner.life(unit), time)
    }
    top = writer.gates()
    warnings: list[str] = []
    if frozen:
        warnings.append(
            msg(
                "Open-PSA has no form for {names}, so each is written as its probability at the mission time.",
                names=some(list(frozen.values())),
            )
        )
    warnings += [*planner.sampling_caution(), *lost_keys(model, list(frozen))]
    if any(component.repair_law for component in model.components.values()):
        warnings.append(msg("Repair is not exported: the tree gives the unreliability without it."))
    if isinstance(model, RiskModel) and model.paths:
        warnings.append(msg("The event trees are not exported."))
    if next(writer.root.iter("histogram"), None) is not None:
        warnings.append(
            msg(
                "A histogram's bins are written with values, as the specification says. SCRAM reads them as weights,"
                " and will give other figures."
            )
        )
    indent(writer.root)
    with replacing(path) as draft:
        ElementTree(writer.root).write(draft, "utf-8", xml_declaration=True)
    return Export(
        file=str(path), top=top, gates=len(writer.tree), events=len(writer.structure.units), warnings=tuple(warnings)
    )


class _Writer:
    def __init__(self, model: Model) -> None:
        self.system = modularised(expanded_system(model))
        self.model, self.structure = model, Structure([self.system])
        self.root = Element("opsa-mef")
        _label(self.root, model.title)
        self.tree, self.data = (
            SubElement(self.root, "define-fault-tree", name="system"),
            SubElement(self.root, "model-data"),
        )
        self._names: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def _name(self, key: Hashable, wish: str) -> str:
        """An identifier for `key`, as near to `wish` as XML allows."""
        if key not in self._names:
            stem = re.sub(r"(?:[^0-9A-Za-z_А-яЁё-]|--)+", "_", wish).strip("-")
            name = stem = stem if stem[:1].isalpha() else "e" + stem
            while name.lower() in self._taken:
                name = f"{stem}_{len(self._taken) + len(name)}"
            self._taken.add(name.lower())
            self._names[key] = name
        return self._names[key]

    def event(self, unit: Block, name: str, law: Law, time: float) -> bool:
        """Whether it could be written as a function of time."""
        event = SubElement(self.data, "define-basic-event", name=self._name(self.structure.literal[unit], name))
        _label(event, getattr(unit, "description", None) or (name if name != event.get("name") else None))
        expression = (getattr(self.model, "expressions", None) or {}).get(name)
        if expression is None and self.model.time_unit in HOURS:
            expression = _expression(law, HOURS[self.model.time_unit])
        event.append(self._written(expression or Expression("float", detail=float(law.unreliability(time)))))
        return expression is not None or isinstance(law, Constant)

    def _written(self, expression: Expression) -> Element:
        tag = expression.tag
        if tag in ("float", "share"):
            return Element("float", value=repr(float(Case()(expression))))
        if tag == "parameter":
            if expression not in self._names:
                name = self._name(expression, expression.detail)
                SubElement(self.data, "define-parameter", name=name).append(self._written(expression.arguments[0]))
            return Element(tag, name=self._names[expression])
        parts = [self._written(argument) for argument in expression.arguments]
        if tag == "switch":
            parts = [*(_holding("case", parts[i : i + 2]) for i in range(0, len(parts) - 1, 2)), parts[-1]]
        if tag == "histogram":
            parts = [parts[0], *(_holding("bin", parts[i : i + 2]) for i in range(1, len(parts), 2))]
        return _holding(tag, parts)

    def gates(self) -> str:
        """Write a gate for each literal under the top, and give the top's name."""
        graph, system = self.structure.graph, self.system
        wishes = {literal: block.name for block, literal in self.structure.literal.items() if block.name}
        wishes.setdefault(self.structure.literal[system], "top")
        waiting: list[int] = []

        def mention(literal: int) -> Element:
            if literal < 2:
                return Element("constant", value=str(bool(literal)).lower())
            if literal in self._names and graph.kind[literal >> 1] == VARIABLE and not literal & 1:
                return Element("basic-event", name=self._names[literal])
            if literal not in self._names:
                waiting.append(literal)
            return Element("gate", name=self._name(literal, wishes.get(literal, f"g{literal}")))

        root = self.structure.literal[system]
        if (body := mention(root)).tag == "gate":
            top = self._names[root]
        else:
            top = self._define("top", "top", body).attrib["name"]
        for literal in waiting:
            kind, operands, flip = graph.kind[literal >> 1], graph.operands[literal >> 1], literal & 1
            if kind == AND:
                body = _holding("or" if flip else "and", [mention(x ^ flip) for x in operands])
            elif flip:
                body = _holding("not", [mention(literal ^ 1)])
            elif kind == XOR:
                body = mention(operands[0])
                for i, x in enumerate(operands[1:]):  # some tools take only two inputs
                    body = self._define((literal, i), f"g{literal}_{i}", _holding("xor", [body, mention(x)]))
            elif kind == AT_LEAST:
                inputs = [
                    self._define((literal, i), f"g{literal}_{i}", mention(x))
                    if i and operands[i - 1] == x
                    else mention(x)
                    for i, x in enumerate(operands)
                ]
                body = _holding("atleast", inputs)
                body.set("min", str(graph.detail[literal >> 1]))
            else:
                body = self._table(literal, graph.detail[literal >> 1], lambda level, o=operands: mention(o[level]))  # type: ignore[misc]
            self._define(literal, "", body)
        return top

    def _table(self, key: int, table: Table, operand: Callable[[int], Element]) -> Element:
        """A network is cut if "this element has failed and the rest is cut without it, or the rest is cut with it"."""
        if len(table) > _MOST_GATES:
            raise LimitError(msg("the network would need more than {n} gates. Export a smaller part.", n=_MOST_GATES))
        made: list[Element] = []
        for row, (level, high, low) in enumerate(
            zip(table.level.tolist(), table.high.tolist(), table.low.tolist(), strict=True)
        ):
            body = operand(level) if high == 1 else _holding("and", [operand(level), made[high // 2 - 1]])
            if low:
                inner = body if high == 1 else self._define((key, row, 0), f"g{key}_{row}a", body)
                body = _holding("or", [inner, made[low // 2 - 1]])
            made.append(self._define((key, row), f"g{key}_{row}", body))
        return made[-1]

    def _define(self, key: Hashable, wish: str, body: Element) -> Element:
        SubElement(self.tree, "define-gate", name=self._name(key, wish)).append(body)
        return Element("gate", name=self._names[key])


def _expression(law: Law, hours: float) -> Expression | None:
    inner, shift = (law.of, law.shift) if hasattr(law, "shift") and hasattr(law, "of") else (law, 0.0)
    if isinstance(inner, Exponential) and not shift:
        tag, values = "exponential", [inner.rate / hours]
    elif isinstance(inner, Weibull):
        tag, values = "Weibull", [inner.scale * hours, inner.shape, shift * hours]
    elif isinstance(inner, Exponential):
        tag, values = "Weibull", [inner.mean * hours, 1.0, shift * hours]
    else:
        return None
    return Expression(tag, (*(Expression("float", detail=value) for value in values), Expression(TIME)))


def _holding(tag: str, children: Iterable[Element]) -> Element:
    element = Element(tag)
    element.extend(children)
    return element


def _label(element: Element, text: str | None) -> None:
    if text and (kept := "".join(letter if letter.isprintable() else " " for letter in text).strip()):
        SubElement(element, "label").text = kept
