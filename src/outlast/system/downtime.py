"""Who causes the down time of a repaired system, and what it is spent on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, ON_REQUEST, SIMULATED, weakest
from outlast.model.arrangements import Gate
from outlast.model.block import Block, walk
from outlast.model.labels import labels, listed
from outlast.model.structure import top_level
from outlast.model.upkeep import is_repairable
from outlast.solvers.accounts import member_in
from outlast.system.study import MOST_GATES, Study

_MOST_BLOCKS = 60
_ROUGH = 1.0
"""An unavailability whose interval is wider than this share of it rests on too few outages to be shared out."""
KEYS = ("downtime_importance", "downtime_by_type", "downtime_by_block", "downtime_spent_on")


@dataclass(frozen=True, slots=True)
class DowntimeShare:
    """`criticality` is the share of the long-run unavailability that would go if it were perfect.

    `outages` is the share of the system's failures that it begins.
    """

    component: str
    criticality: float | None
    outages: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class DowntimeFigures:
    downtime_importance: tuple[DowntimeShare, ...] | None = field(default=None, metadata=ON_REQUEST)
    downtime_by_type: tuple[DowntimeShare, ...] | None = field(default=None, metadata=ON_REQUEST)
    downtime_by_block: tuple[DowntimeShare, ...] | None = field(default=None, metadata=ON_REQUEST)
    downtime_spent_on: Mapping[str, float] | None = field(default=None, metadata=ON_REQUEST)
    downtime_first_order: tuple[str, ...] | None = field(default=None, metadata=ON_REQUEST)
    """The modules within which a criticality rests on the states in which they are down."""


def add_downtime(study: Study) -> None:
    if "importance" not in study.wanted or not is_repairable(study.model.blocks):
        return
    if "availability" in study.wanted and not study.figures.values.get("unavailability"):
        return  # a warning has said why there is none, or a finding that it is never down
    with study.figures.attempt(*KEYS):
        _add(study)


def _add(study: Study) -> None:
    from outlast.solvers.blame import blame

    long_run = study.long_run.as_numbers()
    if long_run.interval and abs(long_run.interval[1].down - long_run.interval[0].down) > _ROUGH * long_run.down:
        raise NoAnswerError(msg("simulation saw too few outages or failures."))
    blocks = _blocks(study.operated)
    found, names = blame(study.availability.assembly, blocks), labels(blocks)
    by_block = sorted(((names[block], own) for block, own in found.by_block.items()), key=lambda row: -(row[1][0] or 0))
    tables = [found.by_part.items(), found.by_type.items(), by_block]
    rows = [tuple(DowntimeShare(name, *share) for name, share in table) for table in tables]
    method = SIMULATED if found.is_simulated else weakest(long_run.method, *[NUMERICAL] * bool(found.first_order))
    study.figures.add(method, long_run.tolerance, **dict(zip(KEYS, [*rows, found.spent_on or None], strict=True)))
    is_whole = len(study.availability.assembly.units) == 1
    if found.first_order:
        where = (msg("the whole system"),) if is_whole else tuple(labels(found.first_order).values())
        study.figures.add(method, downtime_first_order=where)
    if found.doubtful:
        study.figures.warn(
            msg(
                "Some shares of the down time within {names} are to first order only, and may be off by a third, above"
                " all for single copies and trains. To check one, give it a very long life with --set.",
                names=msg("the whole system") if is_whole else listed(found.doubtful),
            )
        )


def _blocks(system: Block) -> list[Block]:
    """Those at the top, then the named ones below, the outermost first. The gates of a large tree are left out."""
    blocks = walk([system])
    if sum(isinstance(block, Gate) for block in blocks) > MOST_GATES:
        return []
    named = [block for block in reversed(blocks) if block.name and block.parts and not member_in(block)]
    chosen = dict.fromkeys([*top_level(system), *sorted(named, key=lambda block: "#" in (block.name or ""))])
    return [block for block in chosen if block.parts and block is not system and not member_in(block)][:_MOST_BLOCKS]
