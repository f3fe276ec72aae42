"""Rigorous bounds on a system whose decision diagram is over budget."""

import numpy as np

from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import BOUNDS, Interval
from outlast.laws.batch import Batch
from outlast.logic.diagram import Chances, Diagram
from outlast.logic.graph import Graph
from outlast.logic.networks import Rough
from outlast.logic.tables import OutOfNodesError
from outlast.model.block import walk
from outlast.model.structure import failure, is_unit
from outlast.system.study import Study


def add_bounds(study: Study, cause: LimitError) -> None:
    blocks = walk([study.system], lambda block: not is_unit(block))
    units = [block for block in blocks if is_unit(block)]
    batch = Batch([study.laws[unit] for unit in units])
    failed, working, _ = (table[batch.row] for table in batch.state(study.times))
    graph = Graph()
    literal = {unit: graph.variable() for unit in units}
    chance, usual = dict(zip(graph.variables, failed[:, -1].tolist(), strict=True)), float(failed[:, -1].mean())
    rough = Rough(graph.variable(), lambda x: chance.get(x, usual))
    for block in blocks:
        if not is_unit(block):
            parts = [literal[part] for part in block.parts]
            try:
                literal[block] = failure(graph, block, parts, study.max_nodes // 16)
            except OutOfNodesError:
                literal[block] = failure(graph, block, parts, study.max_nodes, rough)
    diagram = Diagram(graph, [literal[study.system]], study.max_nodes, np.append(failed[:, -1], 0.0))
    low, high = diagram.bounds(Chances(failed, working))
    study.figures.add(BOUNDS, reliability=None, unreliability=None)
    study.figures.bounds["reliability"] = Interval(low.false[0].tolist(), high.false[0].tolist())
    study.figures.bounds["unreliability"] = Interval(low.true[0].tolist(), high.true[0].tolist())
    study.figures.warn(msg("Reliability is given as rigorous bounds, not as a value: {reason}", reason=cause.text))
