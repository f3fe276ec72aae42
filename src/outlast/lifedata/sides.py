"""Two-sided bounds, or a lower or an upper one alone."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias, TypeVar

from outlast._base.errors import InputError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg

Sides: TypeAlias = Literal["both", "lower", "upper"]
T = TypeVar("T")


def asked_for(ends: Sequence[T], sides: Sides) -> list[T]:
    low, high = ends
    return {"both": [low, high], "lower": [low], "upper": [high]}[sides]


def check_sides(confidence: float, sides: Sides) -> None:
    if sides != "both" and confidence <= 0.5:
        raise InputError(
            msg(
                "a one-sided bound at {level}% is wrong at least as often as right. Give a --confidence above 0.5.",
                level=100 * confidence,
            )
        )


def normal_scores(confidence: float, sides: Sides, falling: bool = False) -> tuple[float, float]:
    """Those of a figure's low and high ends. A side that is not asked for lies infinitely far.

    `falling` is for a figure that falls as the one that is reported rises, as a hazard does beside a reliability.
    """
    if sides == "both":
        return -normal_score(confidence), normal_score(confidence)
    z = normal_score(2 * confidence - 1)
    return (-z, math.inf) if (sides == "lower") != falling else (-math.inf, z)
