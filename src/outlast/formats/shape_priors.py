"""A prior on the Weibull shape, as people write it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from outlast._base.arguments import Finite, Positive, accept
from outlast._base.errors import InputError, at
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast.formats.fit_options import listed, pairs
from outlast.laws import Lognormal
from outlast.laws.catalogue import law_named
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.shape_prior import ShapePrior
from outlast.lifedata.supported import not_together, refuse_unsupported

_KEYS = "median", "error_factor", "mu", "sigma", "mean", "sd"
_RANGE = re.compile(r"\s*(\d*\.?\d+)\s*(?:\.\.+|to|-|–|,|:)\s*(\d*\.?\d+)\s*")
_SUPPORTED = frozenset({"laws", "confidence", "sides"})
"""The fields of a plan that may differ from their defaults."""
_SHAPES, _SIGMAS = (0.05, 50.0), (1e-4, 3.0)
"""No life has a shape outside the first. A narrower prior is a known shape, and a wider one says nothing."""


def with_shape_prior(plan: Plan, given: Any) -> Plan:
    if "shape" in plan.fixed:
        raise not_together("--shape-prior", "--shape")
    refuse_unsupported(plan, _SUPPORTED, "--shape-prior")
    if any(name == "all" or law_named(name).name != "weibull" for name in plan.laws):
        raise InputError(msg("it is for the Weibull law alone. Leave out --laws."), "--shape-prior")
    with at("--shape-prior"):
        return replace(plan, laws=["weibull"], shape_prior=_checked(_prior(given)))


def _prior(given: Any) -> ShapePrior:
    if isinstance(given, str):
        if found := _RANGE.fullmatch(given):
            given = found.groups()
        elif "=" in given:
            given = pairs(listed(given.removeprefix("lognormal:")), "=", "median=2.5,error_factor=1.6")
    if isinstance(given, Mapping):
        keys = {str(key).replace("-", "_").replace(" ", "_"): value for key, value in given.items()}
        if set(keys) <= set(_KEYS):
            given = Lognormal(
                **{key: accept(value, Finite if key == "mu" else Positive, key) for key, value in keys.items()}
            )
    if isinstance(given, Lognormal):
        return ShapePrior(given.mu, given.sigma)
    if isinstance(given, Sequence) and not isinstance(given, str) and len(given) == 2:
        low, high = (math.log(accept(end, Positive, "shape")) for end in given)
        if low < high:
            return ShapePrior((low + high) / 2, (high - low) / 2 / normal_score(0.9))
    raise InputError(
        msg(
            '"{text}" is not a prior. Give a 90% range such as 1.5..4, or median=2.5,error_factor=1.6, or'
            " mu=0.9,sigma=0.3 of the log. For a known shape, give --shape.",
            text=str(given)[:60],
        )
    )


def _checked(prior: ShapePrior) -> ShapePrior:
    if not math.log(_SHAPES[0]) <= prior.mu <= math.log(_SHAPES[1]):
        text = msg("its median must lie from {low} to {high}. Check it.", low=_SHAPES[0], high=_SHAPES[1])
        raise InputError(text)
    if prior.sigma < _SIGMAS[0]:
        raise InputError(msg("so narrow a prior is a known shape. Give --shape."))
    if prior.sigma > _SIGMAS[1]:
        raise InputError(msg("so wide a prior says nothing. Narrow it, or leave it out."))
    return prior
