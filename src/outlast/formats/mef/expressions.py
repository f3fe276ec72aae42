"""Expressions, and the laws that they come to. A deviate gives its mean, or else an array of draws."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

import numpy as np

from outlast._base.arguments import Confidence, Finite, NonNegative, Positive, Probability, accept
from outlast._base.errors import at
from outlast._base.messages import msg
from outlast.formats.mef.definitions import Definition, Definitions
from outlast.formats.mef.elements import Element
from outlast.formats.mef.periodic_tests import repaired_at_once, tested_at_once, tested_imperfectly
from outlast.laws import Exponential, Weibull
from outlast.laws.unavailability import Unavailability, repaired

TIME = "system-mission-time"
_UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")
_OTHER_UNITS = ("years", "years-1", "fit")
_ONE: dict[str, Callable[..., Any]] = {
    "neg": np.negative, "abs": np.abs, "acos": np.arccos, "asin": np.arcsin, "atan": np.arctan, "cos": np.cos,
    "cosh": np.cosh, "exp": np.exp, "log": np.log, "log10": np.log10, "sin": np.sin, "sinh": np.sinh, "tan": np.tan,
    "tanh": np.tanh, "sqrt": np.sqrt, "ceil": np.ceil, "floor": np.floor, "not": np.logical_not,
}  # fmt: skip
_TWO: dict[str, Callable[..., Any]] = {
    "mod": np.fmod, "pow": np.power, "eq": operator.eq, "df": operator.ne, "lt": operator.lt, "gt": operator.gt,
    "leq": operator.le, "geq": operator.ge,
}  # fmt: skip
_MANY: dict[str, Callable[..., Any]] = {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "min": np.minimum, "max": np.maximum,
    "and": np.logical_and, "or": np.logical_or,
}  # fmt: skip
_N, _P = NonNegative, Probability
_FORMS: dict[str, dict[tuple[Any, ...], Callable[..., Any]]] = {
    "pi": {(): lambda: math.pi},
    "ite": {(Finite,) * 3: np.where},
    "exponential": {(_N, _N): lambda rate, t: -np.expm1(-rate * t)},
    "GLM": {(_P, _N, _N, _N): repaired},
    "Weibull": {(Positive, Positive, _N, _N): lambda a, b, start, t: -np.expm1(-((np.maximum(t - start, 0) / a) ** b))},
    "periodic-test": {
        (_N, Positive, _N, _N): repaired_at_once,
        (_N, _N, Positive, _N, _N): tested_at_once,
        (_N, _N, _N, Positive, _N, _P, _N, _P, _P, _P, _N): tested_imperfectly,
    },
    "uniform-deviate": {(Finite, Finite): lambda r, n, a, b: a + (b - a) * (r.random(n) if r else 0.5)},
    "normal-deviate": {(Finite, _N): lambda r, n, mean, sd: mean + sd * (r.standard_normal(n) if r else 0)},
    "gamma-deviate": {(Positive, Positive): lambda r, n, k, scale: scale * (r.standard_gamma(abs(k), n) if r else k)},
    "beta-deviate": {(Positive, Positive): lambda r, n, a, b: r.beta(abs(a), abs(b), n) if r else a / (a + b)},
    "lognormal-deviate": {
        (Finite, _N): lambda r, n, mu, sigma: np.exp(mu + sigma * (r.standard_normal(n) if r else sigma / 2)),
        (Positive, Positive, Confidence): lambda r, n, mean, f, p: _by_error_factor(r, n, mean, f, p) if r else mean,
    },
}
_TESTS = ("test-initiating-event", "test-functional-event")
_KNOWN = (
    *_ONE,
    *_TWO,
    *_MANY,
    *_FORMS,
    *_TESTS,
    "mean",
    "switch",
    "histogram",
    "float",
    "int",
    "bool",
    "parameter",
    TIME,
)


@dataclass(eq=False)
class Expression:
    """`detail` is a constant's value, a parameter's name, what a test asks for, or the function of a share."""

    tag: str
    arguments: tuple["Expression", ...] = ()
    detail: Any = None
    needs: frozenset[str] = field(init=False)
    """Which of "time", "draws" and "states" (of an event tree) its value depends on."""

    def __post_init__(self) -> None:
        own = "time" if self.tag == TIME else "states" if self.tag in _TESTS else "draws" if self.is_deviate else None
        self.needs = frozenset([own] if own else []).union(*[argument.needs for argument in self.arguments])

    @property
    def is_deviate(self) -> bool:
        return self.tag.endswith(("-deviate", "histogram"))

    @property
    def bare(self) -> "Expression":
        return self.arguments[0].bare if self.tag == "parameter" else self


@dataclass
class Case:
    """Evaluates expressions, each once: a parameter that is used twice gets one draw."""

    time: Any = 0.0
    random: np.random.Generator | None = None
    runs: int = 0
    states: Mapping[str, str] = field(default_factory=dict)
    _known: dict[Expression, Any] = field(default_factory=dict)

    def __call__(self, expression: Expression) -> Any:
        if expression.tag == "float":
            return expression.detail
        stack = [expression]
        with np.errstate(all="ignore"):
            while stack:
                if waiting := [argument for argument in stack[-1].arguments if argument not in self._known]:
                    stack += waiting
                elif (ready := stack.pop()) not in self._known:
                    self._known[ready] = np.asarray(self._value(ready), float)[()]
        return self._known[expression]

    def _value(self, expression: Expression) -> Any:
        tag, detail, values = expression.tag, expression.detail, [self._known[a] for a in expression.arguments]
        if tag in _TESTS:
            return self.states.get(detail[0]) == detail[1]
        if tag == "float":
            return detail
        if tag == TIME:
            return self.time
        if tag == "parameter":
            return values[0]
        function = detail or _function(tag, len(values))
        return function(self.random, self.runs, *values) if expression.is_deviate else function(*values)


def _function(tag: str, count: int) -> Callable[..., Any]:
    """What an element does with so many arguments. An expression does not keep it, so that a model is plain data."""
    if tag in _FORMS:
        return next(function for hints, function in _FORMS[tag].items() if len(hints) == count)
    if tag in _MANY:
        return lambda *values: reduce(_MANY[tag], values)
    return _ONE.get(tag) or _TWO.get(tag) or {"mean": _mean, "switch": _switch, "histogram": _histogram}[tag]


def value_at(expression: Expression, time: Any) -> Any:
    return Case(time)(expression)


def _mean(*values: Any) -> Any:
    return sum(values) / len(values)


def _by_error_factor(random: np.random.Generator, runs: int, mean: Any, factor: Any, level: Any) -> Any:
    from scipy.special import ndtri

    sigma = np.log(factor) / ndtri(level)
    return mean * np.exp(sigma * (random.standard_normal(runs) - sigma / 2))


def _histogram(random: np.random.Generator | None, runs: int, *given: Any) -> Any:
    """The lower end, and then the upper end and the value of each bin. A bin's chance is its width."""
    ends, values = np.array([given[0], *given[1::2]]), given[2::2]
    widths = np.diff(ends) / (ends[-1] - ends[0])
    bins = random.choice(len(values), runs, p=widths) if random else None
    return sum(value * (widths[i] if bins is None else bins == i) for i, value in enumerate(values))


def _switch(*values: Any) -> Any:
    return reduce(lambda rest, i: np.where(values[i], values[i + 1], rest), range(len(values) - 3, -1, -2), values[-1])


def truth(element: Element) -> bool:
    element.allow("value")
    element.exactly(0, 0)
    return element.choice("value", ("true", "false", "1", "0")) in ("true", "1")


class ExpressionReader:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._parameters: dict[Definition, Expression | None] = {}
        self.other_units: dict[str, None] = {}
        self.histograms: dict[str, None] = {}

    def read(self, element: Element, scope: str) -> Expression:
        tag = element.tag = TIME if element.tag == "mission-time" else element.tag  # XFTA's name for it
        if tag in ("float", "int"):
            element.allow("value")
            element.exactly(0, 0)
            with at(element.place):
                return Expression("float", detail=accept(element["value"], Finite, "value"))
        if tag == "bool":
            return Expression("float", detail=float(truth(element)))
        if tag in ("parameter", TIME, *_TESTS):
            return self._mention(element, scope)
        if tag not in _KNOWN:
            element.refuse(_KNOWN)
        element.allow()
        children = element.exactly(*((1, 1) if tag in _ONE else (2, 2) if tag in _TWO else (tag not in _FORMS, None)))
        if tag in ("switch", "histogram"):
            return self._paired(element, scope)
        arguments = tuple([self.read(child, scope) for child in children])
        if tag in _FORMS:
            self._check_form(element, arguments)
        return Expression(tag, arguments)

    def parameter(self, definition: Definition) -> Expression:
        element = definition.element
        if definition not in self._parameters:
            self._parameters[definition] = None
            if element.choice("unit", _UNITS, "float") in _OTHER_UNITS:
                self.other_units[definition.name] = None
            inner = self.read(element.exactly(1, 1, element.body())[0], definition.scope)
            self._parameters[definition] = Expression("parameter", (inner,), definition.name)
        return self._parameters[definition] or element.fail(
            msg('"{name}" is defined by way of itself. Break the loop.', name=definition.name)
        )

    def _mention(self, element: Element, scope: str) -> Expression:
        element.exactly(0, 0)
        if element.tag == TIME:
            element.allow("unit")
            element.choice("unit", ("hours",), "hours")
            return Expression(TIME)
        if element.tag == "parameter":
            element.allow("name", "unit")
            definition = self._definitions.find("parameter", element["name"], scope, element)
            own = definition.element.attributes.get("unit")
            if "unit" in element.attributes and own and element.choice("unit", _UNITS) != own:
                element.fail(
                    msg(
                        'the units differ: "{name}" is defined in {own}, and used in {unit}. Give both the same.',
                        name=definition.name, own=own, unit=element["unit"],
                    )
                )  # fmt: skip
            if element.attributes.get("unit") in _OTHER_UNITS:
                self.other_units[definition.name] = None
            return self.parameter(definition)
        if element.tag == "test-initiating-event":
            element.allow("name")
            return Expression(
                element.tag, detail=("", self._definitions.find("initiating-event", element["name"], "", element).name)
            )
        element.allow("name", "state")
        return Expression(element.tag, detail=(element["name"], element["state"]))

    def _paired(self, element: Element, scope: str) -> Expression:
        switch = element.tag == "switch"
        children, pair = element.exactly(2 - switch), "case" if switch else "bin"
        inner = [
            self.read(part, scope)
            for child in (children[:-1] if switch else children[1:])
            for part in (child.exactly(2, 2) if child.tag == pair else child.refuse([pair]))
        ]
        if switch:
            return Expression("switch", (*inner, self.read(children[-1], scope)))
        arguments = (self.read(children[0], scope), *inner)
        ends = (arguments[0], *arguments[1::2])
        if any(end.needs for end in ends) or not (np.diff([Case()(end) for end in ends]) > 0).all():
            element.fail(msg("the histogram's bounds are out of order. Give fixed bounds that rise."))
        self.histograms[element.place] = None
        return Expression("histogram", arguments)

    def _check_form(self, element: Element, arguments: tuple[Expression, ...]) -> None:
        forms = _FORMS[element.tag]
        hints = next((hints for hints in forms if len(hints) == len(arguments)), None)
        if hints is None:
            number = " / ".join(str(len(hints)) for hints in forms)
            element.fail(
                msg(
                    "<{tag}> holds {n} {n:element|elements}. Give {number}.",
                    tag=element.tag,
                    n=len(arguments),
                    number=number,
                )
            )
        for argument, hint, child in zip(arguments, hints, element.children, strict=True):
            if not argument.needs - {"draws"}:
                with at(child.place):
                    accept(float(Case()(argument)), hint, msg("this argument of <{tag}>", tag=element.tag))


def life_of(expression: Expression, place: str) -> dict[str, Any]:
    """The arguments of a component whose probability of failure this is."""
    case = Case()
    if "time" not in expression.needs:
        return {"probability": float(case(expression))}
    bare = expression.bare
    fixed = bare.arguments[:-1]
    if fixed and bare.arguments[-1].bare.tag == TIME and not any("time" in argument.needs for argument in fixed):
        values = [float(case(argument)) for argument in fixed]
        if bare.tag == "exponential":
            return {"life": Exponential(rate=values[0])} if values[0] else {"rate": 0.0}
        if bare.tag == "Weibull":
            law = Weibull(values[0], values[1])
            return {"life": law.shifted(values[2]) if values[2] else law}
    return {"life": Unavailability(partial(value_at, expression), place)}
