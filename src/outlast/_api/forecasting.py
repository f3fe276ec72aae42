"""Forecasting from records, wherever they are kept."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from outlast._api.fit_plans import records_and_plan
from outlast._base import units
from outlast._base.arguments import Lifetime, accept
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.provenance import keeps_inputs
from outlast.formats.fit_options import listed
from outlast.formats.records.service import Service
from outlast.lifedata.forecast.forecasting import forecast_records
from outlast.lifedata.forecast.results import Forecast
from outlast.lifedata.model_selection import Form, Method


@keeps_inputs
def forecast(
    records: Any,
    laws: Sequence[str] | str | None = None,
    *,
    ahead: float | str,
    limit: float | str | None = None,
    step: float | str | None = None,
    renewals: bool = False,
    removed_words: Sequence[str] | str | None = None,
    all_in_service: bool = False,
    method: Method = "mle",
    form: Form = "plain",
    shape: float | None = None,
    shape_prior: Any = None,
    fixed: Mapping[str, float] | None = None,
    confidence: float = 0.9,
    time_unit: str | None = None,
    as_of: str | dt.date | None = None,
) -> Forecast:
    """How many of the units in service will fail within `ahead`. The result's `predictive` is the interval to plan on.

    Failures past the age `limit`, such as a warranty's end, do not count. `step` is the length of the result's
    `periods`. With `renewals`, failed units are replaced and their replacements' failures count too. `removed_words`
    mark suspended units that left service, and `all_in_service` says that none did. The rest is as in `fit`.
    """
    if all_in_service and removed_words:
        text = msg(
            "{name} does not go with {other}. Remove one of them.", name="--removed-words", other="--all-in-service"
        )
        raise InputError(text)
    read, plan = records_and_plan(
        records, laws, method=method, form=form, shape=shape, shape_prior=shape_prior, fixed=fixed,
        confidence=confidence, time_unit=time_unit, as_of=as_of, service=Service(listed(removed_words), all_in_service),
    )  # fmt: skip

    def time(value: float | str | None, name: str) -> Any:
        found = None if value is None else accept(value, Lifetime, name, read.time_unit)
        if isinstance(found, units.InHours):
            text = msg("{name} has a unit, and the records have none. Give theirs with --time-unit.", name=name)
            raise InputError(text)
        return found

    return forecast_records(
        read, plan, time(ahead, "ahead"),
        limit=time(limit, "limit"), step=time(step, "step"), renewals=accept(renewals, bool, "renewals"),
    )  # fmt: skip
