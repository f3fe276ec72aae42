"""A plot as data. It lives below the subjects so that a calculator can describe one; `report` draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Series:
    """A `band` lies between `y` and `upper`. `bars` stand on names, or between edges if `x` is one longer than `y`.

    Bars `across` run from 0 to `x`, at the whole heights `y`. Series with the same `colour` number share a colour;
    otherwise each takes the next.
    """

    x: ArrayLike | Sequence[str]
    y: ArrayLike
    label: str | None = None
    _: KW_ONLY
    kind: Literal["line", "dashed", "steps", "points", "band", "bars", "across"] = "line"
    upper: ArrayLike | None = None
    colour: int | None = None


@dataclass(frozen=True)
class Axis:
    """`ticks` puts values of one's own choice at some positions, as on probability paper. `marks` are ruled across."""

    label: str
    _: KW_ONLY
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)
    ticks: Mapping[float, object] | None = None
    marks: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Plot:
    caption: str
    x: Axis
    y: Axis
    series: Sequence[Series]
