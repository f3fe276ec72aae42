"""Which part is to blame, at the last time of an analysis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST
from outlast.laws.traits import method_of, tolerance_of
from outlast.logic.diagram import Diagram
from outlast.logic.fussell_vesely import union_chances
from outlast.logic.graph import Graph
from outlast.logic.sensitivity import sensitivity
from outlast.model.block import Block
from outlast.model.structure import failure, is_unit
from outlast.system.study import Study


@dataclass(frozen=True, slots=True)
class Importance:
    """With Q the system's unreliability and q the component's:

    `birnbaum` is dQ/dq, and `criticality` is the share of Q that a perfect component would remove. `fussell_vesely`
    is the chance that a minimal cut set with this component has occurred, over Q. `raw` is how many times greater Q is
    with the component failed, and `rrw` how many times smaller with it perfect.
    """

    component: str
    birnbaum: float
    criticality: float
    fussell_vesely: float | None
    raw: float
    rrw: float


@dataclass(frozen=True, kw_only=True, repr=False)
class ImportanceFigures:
    importance: tuple[Importance, ...] | None = field(default=None, metadata=ON_REQUEST)
    _survival: float = field(default=1.0, metadata=HIDDEN, compare=False)


def survival_behind_importance(figures: ImportanceFigures) -> float:
    """The reliability at the last time, which the importance needs even where it was not asked for."""
    return figures._survival


def unit_chances(study: Study) -> tuple[Floats, Floats]:
    """Each unit's unreliability and reliability at the last time."""
    batch = study.law.batch
    failed, working, _ = batch.state(study.times[-1:])
    return failed[batch.row, 0], working[batch.row, 0]


def add_importance(study: Study) -> None:
    law = study.law
    failed, working = unit_chances(study)
    total, birnbaum, if_failed, if_working = sensitivity(law.diagram, failed, working)
    with np.errstate(all="ignore"):
        criticality = np.minimum(birnbaum * failed / total, 1.0)
        vesely = [None if math.isnan(share) else share for share in (_unions(study, criticality) / total).tolist()]
        columns = [
            birnbaum.tolist(),
            criticality.tolist(),
            vesely,
            (if_failed / total).tolist(),
            (total / if_working).tolist(),
        ]
    rows = [Importance(study.labels[unit], *row) for unit, *row in zip(law.structure.units, *columns, strict=True)]
    # Rounded, so that like components stay in the model's order whatever their last digits.
    order = np.argsort(-np.nan_to_num(criticality if total else birnbaum).astype(np.float32), kind="stable")
    study.figures.add(method_of(law), tolerance_of(law), importance=tuple(rows[i] for i in order))
    study.figures.values["_survival"] = 1 - total


def _unions(study: Study, criticality: Floats) -> Floats:
    """For each unit, the probability of any minimal cut set that holds it; NaN where the budget did not reach."""
    try:
        found = union_chances(study.minimal_sets(), *unit_chances(study), np.nan_to_num(criticality), study.max_nodes)
    except LimitError:
        found = np.full(len(criticality), np.nan)
    if missing := int(np.isnan(found).sum()):
        study.figures.warn(
            msg(
                "Fussell-Vesely importance is over budget for {n} of the {total} parts. Raise --max-nodes.",
                n=missing,
                total=len(found),
            )
        )
    return found


def block_importance(study: Study, blocks: Sequence[Block]) -> dict[Block, dict[str, float]]:
    """Birnbaum importance and criticality of whole blocks.

    Each block gets two switches that are never thrown: one forces it to fail and one to work. The derivatives with
    respect to them are what forcing it would change, even if it shares parts with the rest.
    """
    if not blocks:
        return {}
    structure, graph = study.law.structure, Graph()
    if all(map(is_unit, wanted := set(blocks))):
        failed, working = unit_chances(study)
        total, slope, *_ = sensitivity(study.law.diagram, failed, working, given=False)
        return {
            unit: {
                "birnbaum": float(slope[i]),
                "criticality": min(float(slope[i] * failed[i]) / total, 1.0) if total else np.nan,
            }
            for i, unit in enumerate(structure.units)
            if unit in wanted
        }
    literal = {unit: graph.variable() for unit in structure.units}
    switches = {block: (graph.variable(), graph.variable()) for block in blocks}
    for block in structure.literal:
        if not is_unit(block):
            literal[block] = failure(graph, block, [literal[part] for part in block.parts], study.max_nodes)
        if block in switches:
            fail, work = switches[block]
            literal[block] = graph.any_of([fail, graph.all_of([literal[block], work ^ 1])])
    failed, working = unit_chances(study)
    never = np.zeros(2 * len(blocks))
    diagram = Diagram(graph, [literal[study.system]], min(study.max_nodes, 8 * len(study.law.diagram) + 500_000))
    total, derivative, *_ = sensitivity(diagram, np.append(failed, never), np.append(working, never + 1), given=False)
    return {
        block: {"birnbaum": harm - gain, "criticality": min(0.0 - gain / total, 1.0) if total else np.nan}
        for block, (harm, gain) in zip(blocks, derivative[len(failed) :].reshape(-1, 2).tolist(), strict=True)
    }
