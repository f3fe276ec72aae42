"""The kinds of repair in a module, and the crews that they wait for."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from outlast.markov.servers import Servers
from outlast.model.block import Block, changed
from outlast.model.component import Component
from outlast.model.repair import RepairPolicy, crews_of, rank_of, short_of_crews, trade_of
from outlast.solvers.modules import signature


class Crews:
    """For the module that is made of these blocks, in their written order. It numbers the kinds of job."""

    def __init__(self, policy: RepairPolicy, blocks: Sequence[Block]) -> None:
        self._policy, self._jobs = policy, list[Component]()
        repaired = [block for block in blocks if isinstance(block, Component) and block.repair_law]
        self._short = short_of_crews(policy, repaired)
        lines = [] if policy.order == "shared" else self._short.values()
        in_turn = [component for line in lines for component in sorted(line, key=self._urgency)]
        self.turn: dict[Block, int] = {component: place for place, component in enumerate(in_turn)}
        """For each component that may have to wait in a line: its turn among those that join at the same instant."""

    def _urgency(self, component: Component) -> tuple[float, float]:
        assert component.repair_law is not None
        return rank_of(self._policy, component), component.repair_law.mean

    def kind(self, component: Component) -> Hashable:
        """Equal for components that behave alike."""
        return signature(changed(component, priority=None), self._policy), rank_of(self._policy, component)

    def new_job(self, component: Component) -> int | None:
        """For the repairs of a component and of all that are interchangeable with it, if it is repaired."""
        if component.repair_law is None:
            return None
        self._jobs.append(component)
        return len(self._jobs) - 1

    def servers(self) -> list[Servers]:
        ranks = defaultdict[str | None, dict[int, float]](dict)
        for job, component in enumerate(self._jobs):
            ranks[trade_of(self._policy, component)][job] = rank_of(self._policy, component)
        shared = self._policy.order == "shared"
        return [Servers(crews_of(self._policy, trade), ranks[trade], shared) for trade in self._short]
