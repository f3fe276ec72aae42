"""The accelerated failure time model: stress changes the pace of life, and not the shape of its law."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from outlast._base.arguments import Finite, accept
from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError, suggest
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.lifedata.autodiff import Jet, Times, exp
from outlast.lifedata.families import Family, Parameter, Theta
from outlast.lifedata.records import Records

Relation: TypeAlias = Literal["arrhenius", "power", "eyring", "linear"]
BOLTZMANN = 8.617333262e-5
"""In electronvolts per kelvin."""


@dataclass(frozen=True)
class Stress:
    """Log life is linear in x: 1000 / kelvins (Arrhenius, Eyring), the log of the stress (power), or the stress."""

    column: str
    relation: Relation
    use: float

    def kelvins(self, level: Floats) -> Floats:
        """Degrees are Celsius unless the column's name says otherwise."""
        words = set(re.findall(r"[^\W\d_]+", self.column.lower()))
        if words & {"k", "kelvin", "kelvins", "к", "кельвин", "кельвины"}:
            return level
        return (level + 459.67) / 1.8 if words & {"f", "fahrenheit"} else level + 273.15

    def x(self, level: Floats) -> Floats:
        """NaN for a level that the relation cannot take."""
        if self.relation == "linear":
            return level
        size = level if self.relation == "power" else self.kelvins(level)
        size = np.where(size > 0, size, np.nan)
        return np.log(size) if self.relation == "power" else 1000 / size

    def offset(self, level: Floats) -> Floats:
        """The part of log life that is not fitted: Eyring's life is also inversely proportional to temperature."""
        return -np.log(self.kelvins(level)) if self.relation == "eyring" else 0 * level


def stresses_of(records: Records, relations: Mapping[str, str], use: Mapping[str, float]) -> tuple[Stress, ...]:
    """A stress with no level of use is taken at the lowest that was tested."""
    if unknown := next((name for name in use if name not in relations), None):
        raise InputError(msg('"{name}" is not a stress. {remedy}', name=unknown, remedy=suggest(unknown, relations)))
    found = []
    for column, relation in relations.items():
        levels = records.stresses[column]
        level = accept(use.get(column, float(levels.min())), Finite, "use")
        found.append(stress := Stress(column, accept(relation, Relation, "stress"), level))
        if (bad := np.flatnonzero(np.isnan(stress.x(np.append(levels, level))))).size:
            raise InputError(
                msg(
                    "the {relation} relation cannot take {name} at {value}. Give a stress above (absolute) zero.",
                    relation=relation, name=column, value=np.append(levels, level)[bad[0]],
                ),
                records.place(bad[0]) if bad[0] < len(levels) else None,
            )  # fmt: skip
        if levels.min() == levels.max():
            raise NoAnswerError(
                msg("{name} is the same in all rows, so its effect is unknown. Test at another level.", name=column)
            )
    return tuple(found)


class Accelerated(Family):
    """The base family's parameters are those at the stress of use. A slope for each stress follows them."""

    def __init__(self, base: Family, stresses: Sequence[Stress], records: Records) -> None:
        self.base, self.stresses, self.name, self.size = base, stresses, base.name, len(base.parameters)
        self.spans = [float(np.ptp(stress.x(records.stresses[stress.column]))) for stress in stresses]
        self.suffixes = [f"_{stress.column}" if len(stresses) > 1 else "" for stress in stresses]
        slopes = zip(self.suffixes, self.spans, strict=True)
        self.parameters = (*base.parameters, *(Parameter("slope" + end, "linear", 0, 1 / span) for end, span in slopes))

    def marks(self, levels: Mapping[str, Floats]) -> Floats:
        """A row for each stress, measured from its use in spans of the test, and a last for the offset."""
        pairs = [(stress, levels[stress.column], np.array([stress.use])) for stress in self.stresses]
        rows = [(s.x(level) - s.x(use)) / span for (s, level, use), span in zip(pairs, self.spans, strict=True)]
        return np.array([*rows, sum(s.offset(level) - s.offset(use) for s, level, use in pairs)])

    def log_pace(self, theta: Theta, marks: Floats | None) -> Jet:
        """The log of the acceleration factor."""
        pace = theta[0] * 0.0
        if marks is not None:
            for slope, x in zip([*theta[self.size :], 1.0], marks, strict=True):
                pace -= slope * x
        return pace

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        pace = self.log_pace(theta, marks)
        return self.base.log_density(theta[: self.size], exp(pace) * t) + pace

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return self.base.log_reliability(theta[: self.size], exp(self.log_pace(theta, marks)) * t)

    def log_mean(self, theta: Theta) -> Jet:
        return self.base.log_mean(theta[: self.size])

    def law(self, theta: Sequence[float], unit: float) -> Law:
        return self.base.law(theta[: self.size], unit)

    def derived(self, theta: Theta, unit: float) -> dict[str, Jet]:
        """The intercept is the log of the scale where every x is 0."""
        found, intercept = {}, theta[0] + math.log(unit)
        for stress, slope, span, end in zip(self.stresses, theta[self.size :], self.spans, self.suffixes, strict=True):
            use = np.array([stress.use])
            intercept -= slope * (stress.x(use) / span) + stress.offset(use)
            if stress.relation in ("arrhenius", "eyring"):
                found["activation_energy" + end] = slope * (1000 * BOLTZMANN / span)
        first = self.parameters[0]
        scaled = first.link == "log time" or (first.link, first.power) == ("log", 1)
        return ({"intercept": intercept} if scaled else {}) | found
