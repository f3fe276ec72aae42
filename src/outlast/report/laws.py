"""Laws in words."""

from outlast._base.messages import msg
from outlast.laws import Law
from outlast.laws.catalogue import law_title


def law_text(law: Law) -> str:
    """Its name and parameters. The parameters go by their keys in a model file, in every language."""
    if not hasattr(law, "__dataclass_fields__"):
        return msg("a subsystem") if law._is_life else msg("a probability at each time")
    given = {key: value for key, value in law.parameters.items() if value != float("inf")}
    inner = given.pop("of", ())
    parts = [msg("{key} {value}", key=key, value=value) for key, value in given.items()]
    if isinstance(inner, Law):
        return msg("{names}", names=[law_text(inner), *parts])
    return msg("{law} ({parameters})", law=law_title(law.name), parameters=[*map(law_text, inner), *parts])
