"""The time to the first failure of a system whose parts are repaired meanwhile.

Blocks in series that share nothing reach their first failures independently. A lone component in series brings the
system down before it ever needs a crew or a spare, so it is independent whatever the policy.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cached_property
from typing import TypeAlias

import numpy as np

from outlast._base.arrays import Floats, log_complement
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, SIMULATED, weakest
from outlast.laws import Exponential, Law
from outlast.laws.batch import Batch
from outlast.laws.composite import merged
from outlast.model.arrangements import Gate, Series, Standby
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.upkeep import is_repairable
from outlast.system.law import law_of
from outlast.system.mission import mean_life
from outlast.system.phase_type import PhaseType
from outlast.system.repair.chains import first_failure_law
from outlast.system.repair.course import Sight
from outlast.system.repair.parts import Workshop, joined, members, signature, unshared

_MOST_CHAINS = 300
_Parts: TypeAlias = tuple[Counter[Law], Block | None, LimitError | None]


class Earliest(Law):
    """The first of many independent lives, each counted as often as it occurs."""

    def __init__(self, laws: Counter[Law]) -> None:
        self._laws, self._batch, self._counts = laws, Batch(list(laws)), np.array(list(laws.values()), float)

    def _log_reliability(self, t: Floats) -> Floats:
        width = max(1, 3_000_000 // len(self._counts))
        pieces = np.split(t.ravel(), range(width, t.size, width))
        logs = [self._counts @ self._batch.apply(lambda law, x=x: law.log_reliability(x), len(x)) for x in pieces]  # type: ignore[misc]
        return np.concatenate(logs).reshape(t.shape)

    @cached_property
    def _log_never(self) -> float:
        return (
            -math.inf
            if any(law._log_never == -math.inf for law in self._laws)
            else sum(count * law._log_never for law, count in self._laws.items())
        )

    @cached_property
    def _breaks(self) -> tuple[float, ...]:
        return merged(law._breaks for law in self._laws)

    @cached_property
    def _scale(self) -> float:
        some = list(self._laws)[:5]
        return min(law.mean if isinstance(law, PhaseType) and 0 < law.mean < math.inf else law._scale for law in some)

    @property
    def accuracy(self) -> tuple[str, float]:
        return weakest(*{law._method for law in self._laws}), sum(law._tolerance for law in self._laws)


class FirstFailure:
    def __init__(self, shop: Workshop) -> None:
        self._shop = shop

    def at(self, times: Floats) -> Sight:
        try:
            laws, rest, reason = self._parts()
            law = Earliest(laws)
            logs = law.log_reliability(times) if laws else 0 * times
        except LimitError as error:
            return self._shop.simulated(self._shop.system, error).unfailed(times)
        lost, kept, tolerance = np.exp(log_complement(logs)), np.exp(logs), law.accuracy[1]
        if rest is None or reason is None:
            return Sight.of(lost, kept, tolerance=tolerance)
        sight = self._shop.simulated(rest, reason).unfailed(times)
        centre, better, worse = (
            Sight.of(lost + kept * down.ravel(), kept * up.ravel()).values
            for down, up, _ in (sight.values, *(sight.ends or ()))
        )
        return Sight(centre, tolerance, (better, worse))

    def add_mean(self) -> None:
        figures = self._shop.study.figures
        if figures.values.get("mttf") == math.inf and self._only_helps:
            figures.add(figures.methods["mttf"], figures.tolerances.get("mttf", 0.0), mttf_with_repair=math.inf)
            return
        try:
            laws, _, reason = self._parts()
            if reason:
                raise reason
            law = next(iter(laws)) if laws.total() == 1 else Earliest(laws)
            mean, label, tolerance = mean_life(law)
        except LimitError as error:
            mean, figures.bounds["mttf_with_repair"] = self._shop.simulated(self._shop.system, error).mean_time()
            figures.add(SIMULATED, mttf_with_repair=mean)
            return
        method, error_of_parts = Earliest(laws).accuracy
        tolerance += error_of_parts
        figures.add(weakest(label, method, NUMERICAL if error_of_parts else label), tolerance, mttf_with_repair=mean)

    @property
    def _only_helps(self) -> bool:
        """Whether upkeep cannot hasten a failure, as it can by a further switch-over or a new part's early failure."""
        shop = self._shop
        planned = any(component._is_replaced or component.test_duration for component in shop.components)
        return not planned and not any(isinstance(block, Standby) for block in shop.study.model.blocks)

    def _parts(self) -> _Parts:
        if isinstance(self._solved, LimitError):
            raise self._solved
        return self._solved

    @cached_property
    def _solved(self) -> _Parts | LimitError:
        """The laws of the parts that have one, and the rest as a block, with the reason why it has none."""
        shop = self._shop
        laws, repaired = Counter[Law](), list[Block]()
        for group in unshared(members(shop.system, Series)):
            if law := self._unaided(block := joined(group)):
                laws[law] += 1
            else:
                repaired.append(block)
        if len(repaired) > 1 and shop.policy.crews and shop.short_of_crews(walk(repaired)):
            repaired = [joined(repaired)]
        alike: dict[Hashable, list[Block]] = defaultdict(list)
        for block in repaired:
            alike[signature(block) if shop.pooled.isdisjoint(walk([block])) else block].append(block)
            if len(alike) > _MOST_CHAINS:
                return LimitError(msg("it has more than {n} different repaired blocks in series.", n=_MOST_CHAINS))
        rest, reason = [], None
        for blocks in alike.values():
            try:
                laws[first_failure_law(blocks[0], shop.policy, shop.study.max_states)] += len(blocks)
            except LimitError as error:
                rest += blocks
                reason = reason or error.with_traceback(None)
        return _merged(laws), joined(rest) if rest else None, reason

    def _unaided(self, block: Block) -> Law | None:
        """The block's life, if no repair or upkeep can put off its first failure."""
        if isinstance(block, Component) and block.law._is_life:
            return None if block.reserve or block.test_duration or block._is_replaced else block.law
        inside = walk([block])
        for part in inside:
            if isinstance(part, Component) and not part.law._is_life:
                raise NoAnswerError(msg('"{name}" has only a probability at each time, and no life.', name=part.name))
        recovers = is_repairable(inside) or any(isinstance(b, Gate) and b.kind in ("not", "xor") for b in inside)
        if recovers and block.parts:
            return None
        law = law_of(block, self._shop.study.laws, self._shop.study.max_nodes)
        return None if law._method == SIMULATED else law


def _merged(laws: Counter[Law]) -> Counter[Law]:
    """Exponential lives become one, and join a lone chain as one more way out, which keeps its mean exact."""
    others = Counter({law: count for law, count in laws.items() if not isinstance(law, Exponential)})
    rate = math.fsum(count * law.rate for law, count in laws.items() if isinstance(law, Exponential))
    if rate and others.total() == 1 and isinstance(law := next(iter(others)), PhaseType):
        return Counter([law.with_hazard(rate)])
    return others + Counter([Exponential(rate=rate)] if rate else [])
