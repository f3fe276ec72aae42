"""How far the limits of the data carry into the system's figures."""

from dataclasses import dataclass

from outlast.system.study import Study


@dataclass(frozen=True, kw_only=True, repr=False)
class UncertaintyFigures:
    pass


def add_uncertainty(study: Study) -> None:
    pass
