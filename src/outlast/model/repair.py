"""How repairs are organised."""

from dataclasses import dataclass
from typing import Literal

from outlast._base.arguments import PositiveCount, check_fields


@dataclass(frozen=True, kw_only=True)
class RepairPolicy:
    """Without `crews`, every component has its own. `while_down` says whether sound parts age in a failed system."""

    crews: PositiveCount | None = None
    order: Literal["first_come", "priority", "shared"] = "first_come"
    while_down: Literal["age", "stop"] = "age"

    def __post_init__(self) -> None:
        check_fields(self)
