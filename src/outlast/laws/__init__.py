"""Life laws, vectorised over time and accurate far into both tails."""

from outlast.laws.bounded import Triangular, Uniform
from outlast.laws.composite import Competing, Mixture
from outlast.laws.deterministic import Fixed
from outlast.laws.gamma import Gamma
from outlast.laws.gaussian import DN, Lognormal, Normal, TruncatedNormal
from outlast.laws.hazards import Exponential, Gompertz, Loglogistic, Piecewise, Rayleigh, Weibull
from outlast.laws.law import Law

__all__ = [
    "DN", "Competing", "Exponential", "Fixed", "Gamma", "Gompertz", "Law", "Loglogistic", "Lognormal", "Mixture",
    "Normal", "Piecewise", "Rayleigh", "Triangular", "TruncatedNormal", "Uniform", "Weibull",
]  # fmt: skip
