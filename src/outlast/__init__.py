"""Outlast: how long a system lasts, how often it is down, which part is to blame and what to do about it.

The names here are the public API, with the documented functions of the subject packages. They load on first use.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "_base.errors": "InputError LimitError NoAnswerError OutlastError",
    "_api.calculators": "calc",
    "_api.fitting": "fit growth survival",
    "_api.models": "export load",
    "_api.power": "adequacy feeder outages",
    "_api.prediction": "predict",
    "_api.reports": "write_report",
    "_api.saving": "save",
    "formats.reading": "reading",
    "improvement.improving": "Improvement improve",
    "laws": "Competing DN Exponential Fixed Gamma Gompertz Law Loglogistic Lognormal Mixture Normal Piecewise Rayleigh"
    " TruncatedNormal Weibull",
    "maintenance.planning": "Maintenance maintain",
    "model.arrangements": "copies fails_when network parallel series standby vote",
    "model.block": "Block",
    "model.chain": "state_graph",
    "model.common_cause": "CommonCause",
    "model.component": "Component",
    "model.formula": "formula",
    "model.model": "Model",
    "model.repair": "RepairPolicy SparePool",
    "simulation.result": "Simulation",
    "simulation.simulating": "simulate",
    "system.analysis": "Analysis analyze",
}
_HOME = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'outlast' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"outlast.{_HOME[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
