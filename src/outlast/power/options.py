"""The choices and ranges of the power studies, apart so that the command line has them without the engines."""

from typing import Annotated, Literal, TypeAlias

from outlast._base.arguments import Range

Feature: TypeAlias = Literal["disconnectors", "fuses", "ties", "generators", "planned"]
Measure: TypeAlias = Literal["saifi", "saidi", "ens", "cost"]
"""In the order of the rows of `Exposure.by_fault`."""
Risk: TypeAlias = Literal["lole", "eens"]
Years: TypeAlias = Annotated[int, Range(100, 10_000_000, "[]", whole=True)]
Variation: TypeAlias = Annotated[float, Range(0, 10, "[]")]
