"""Laws in words."""

from collections.abc import Mapping
from typing import Any

from outlast._base.messages import msg
from outlast.laws import Law
from outlast.laws.catalogue import law_title
from outlast.laws.traits import is_life
from outlast.model.component import INSTANT


def parameter_title(key: str) -> str:
    """In English, the key in a model file. It may begin with a failure mode, or end with a population or a stress."""
    titles = {
        "activation_energy": msg("activation energy (eV)"), "mean": msg("mean"), "sd": msg("sd"), "rate": msg("rate"),
        "scale": msg("scale"), "shape": msg("shape"), "mu": msg("mu"), "sigma": msg("sigma"), "cv": msg("cv"),
        "shift": msg("shift"), "growth": msg("growth"), "time": msg("time"), "lower": msg("lower"),
        "upper": msg("upper"), "slope": msg("slope"), "intercept": msg("intercept"), "total": msg("total"),
        "mtbf": msg("MTBF"), "weights": msg("weights"), "rates": msg("rates"), "times": msg("times"),
        "mode": msg("mode"), "factor": msg("factor"), "failed": msg("unreliability"), "working": msg("reliability"),
    }  # fmt: skip
    if key in titles:
        return titles[key]
    (mode, _, last), (first, _, tail) = key.rpartition("."), key.partition("_")
    name, of = (last, mode) if last in titles else (first, tail)
    return msg("{name} ({of})", name=titles[name], of=of) if name in titles else key


def spelled(parameters: Mapping[str, Any]) -> list[str]:
    return [msg("{key} {value}", key=parameter_title(key), value=value) for key, value in parameters.items()]


def law_text(law: Law) -> str:
    """Its name and parameters."""
    if law == INSTANT:
        return msg("at once")
    if not hasattr(law, "__dataclass_fields__"):
        return msg("a subsystem") if is_life(law) else msg("a probability at each time")
    given = {key: value for key, value in law.parameters.items() if value != float("inf")}
    inner = given.pop("of", ())
    parts = spelled(given)
    if isinstance(inner, Law):
        return msg("{names}", names=[law_text(inner), *parts])
    return msg("{law} ({parameters})", law=law_title(law.name), parameters=[*map(law_text, inner), *parts])
