"""From the arguments that `fit` and `forecast` share to the records that were read and the plan for fitting them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from outlast._base import units
from outlast._base.arguments import Confidence, accept
from outlast.formats.fit_options import listed, plan_for, relations
from outlast.formats.records import read_records
from outlast.formats.records.factors import Asked
from outlast.formats.records.service import Service
from outlast.formats.shape_priors import with_shape_prior
from outlast.lifedata.model_selection import Bounds, Form, Method, Plan
from outlast.lifedata.moments_and_regression import Regress
from outlast.lifedata.records import Records
from outlast.lifedata.sides import Sides


def records_and_plan(
    records: Any,
    laws: Sequence[str] | str | None = None,
    *,
    method: Method = "mle",
    form: Form = "plain",
    shape: float | None = None,
    shape_prior: Any = None,
    fixed: Mapping[str, float] | None = None,
    stress: Mapping[str, str] | Sequence[str] | str | None = None,
    use: Mapping[str, float | str] | float | str | None = None,
    confidence: float = 0.9,
    bounds: Bounds = "auto",
    sides: Sides = "both",
    regress: Regress | None = None,
    time_unit: str | None = None,
    as_of: str | dt.date | None = None,
    right_truncation: float | str | None = None,
    asked: Asked | None = None,
    service: Service | None = None,
) -> tuple[Records, Plan]:
    """Each argument is that of `outlast.fit`, with the same default, so a caller passes only those that it takes.

    `asked` is for a caller that can compare groups, and `service` for one that forecasts.
    """
    stresses = relations(stress)
    read = read_records(
        records,
        unit=time_unit and units.time_unit(time_unit),
        stresses=list(stresses),
        as_of=as_of,
        service=service,
        right_truncation=right_truncation,
        asked=asked,
    )
    plan = plan_for(
        read, listed(laws), shape, fixed or {}, stresses, use, method=accept(method, Method, "method"),
        form=accept(form, Form, "form"), bounds=accept(bounds, Bounds, "bounds"),
        confidence=accept(confidence, Confidence, "confidence"), sides=accept(sides, Sides, "sides"),
        regress=None if regress is None else accept(regress, Regress, "regress"),
    )  # fmt: skip
    return read, plan if shape_prior is None else with_shape_prior(plan, shape_prior)
