"""Which fits a law comes from. Nothing that fits is loaded unless there is one."""

from typing import TYPE_CHECKING

from outlast.laws import Law
from outlast.laws.traits import origin_of

if TYPE_CHECKING:
    from outlast.lifedata.fitted import Fit


def fits_in(law: object) -> list["Fit"]:
    """The fits that a law is made from, through any shift or mixture."""
    if not isinstance(law, Law):
        return []
    if origin_of(law) is None:
        inner = getattr(law, "of", ())
        return [fit for part in (inner if isinstance(inner, tuple) else (inner,)) for fit in fits_in(part)]
    from outlast.lifedata.fitted import Fit

    return [origin] if isinstance(origin := origin_of(law), Fit) else []
