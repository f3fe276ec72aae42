"""Figures for a system that is repaired."""

from dataclasses import dataclass

from outlast.system.study import Study


@dataclass(frozen=True, kw_only=True, repr=False)
class RepairFigures:
    pass


def add_repair(study: Study) -> None:
    pass
