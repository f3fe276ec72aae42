"""The Pareto chart."""

import math
from collections.abc import Sequence
from itertools import accumulate

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series

_BARS = 15


def pareto_chart(names: Sequence[str], shares: Sequence[float], of: str, measure: str) -> Plot:
    """`shares` of a whole stand the largest first. All that the first few leave goes into one bar."""
    most = _BARS + (len(names) == _BARS + 1)
    shown, bars = list(names[:most]), [100 * share for share in shares[:most]]
    if (rest := 100 - math.fsum(bars)) > 1e-9:
        shown, bars = [*shown, msg("the rest")], [*bars, rest]
    series = [
        Series(shown, bars, msg("share"), kind="bars"),
        Series(shown, list(accumulate(bars)), msg("running total")),
    ]
    return Plot(msg("Pareto chart"), Axis(of), Axis(measure, limits=(0, 102)), series)
