"""Right-truncated records in reverse time, where the truncation becomes a late entry.

Any method that rests on the order of ages alone and allows for late entry then allows for right truncation. The
product-limit estimate becomes Lynden-Bell's, and the log-rank test compares hazards in reverse time.
"""

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.lifedata.records import Records


class Reversal:
    """Ages are replaced by their ranks, counted down from the greatest.

    Each age has an even rank and each gap between two an odd one, so that it stays plain which end of an interval
    belongs to it.
    """

    def __init__(self, records: Records) -> None:
        limits = records.right_truncation
        assert limits is not None
        if records.entry is not None:
            raise NoAnswerError(
                msg("with both late entry and right truncation there is no estimate without a law. Use a fitted law."),
                records.source,
            )
        self._ages = np.unique(np.concatenate([records.lower, records.upper, limits]))
        self._top = 2.0 * len(self._ages)
        earliest = self._rank(records.lower) - ~records.exact
        self.records = Records(self._rank(records.upper) - 1, earliest, records.count, entry=self._rank(limits) - 1)

    def _rank(self, ages: Floats) -> Floats:
        return self._top - 2.0 * np.searchsorted(self._ages, ages)

    def intervals(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """Intervals of reverse time, as the ages at which each starts and ends."""
        first, last = (((self._top - ranks) // 2).astype(int) for ranks in (ends, starts))
        return self._ages[first], self._ages[last]
