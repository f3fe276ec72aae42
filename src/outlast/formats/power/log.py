"""A utility's log of outages."""

import math
from typing import Any

import numpy as np

from outlast._base.arguments import Count
from outlast._base.messages import msg
from outlast.formats.cells import alike
from outlast.formats.power.columns import MEGAWATTS, amounts, places, refuse, spelt, texts, words
from outlast.formats.stoppages import read_stoppages
from outlast.formats.tables import Table, read_table
from outlast.power.outages import Log

_COLUMNS = {
    "start": "start time|started|begin|began|outage start|time off|начало|время начала|время отключения"
    "|дата отключения|отключение|~start date|~дата начала",
    "end": "end time|ended|restored|restoration|outage end|time on|конец|окончание|время окончания|время включения"
    "|дата включения|время восстановления|включение|~end date|~дата окончания",
    "date": "~дата",
    "duration": "длительность|продолжительность",
    "customers": "customers affected|customers interrupted|customers out|consumers|потребители|число потребителей"
    "|абоненты|точки поставки",
    "location": "node|load point|customer|customer id|meter|transformer|место|узел|тп|потребитель",
    "feeder": "circuit|фидер|линия",
    "cause": "reason|причина",
    "planned": "плановое",
    "load_mw": spelt("load|load lost|нагрузка|отключенная мощность", MEGAWATTS),
}
_PLANNED = {"yes": "y|true|1|x|planned|да|плановое", "no": "|n|false|0|forced|unplanned|нет|аварийное|внеплановое"}


def read_log(source: Any) -> Log:
    table = read_table(source, _COLUMNS)
    start, hours = read_stoppages(table)
    refuse(table, np.isnan(start + hours), msg("the outage has no start or no end. Fill it in, or remove the row."))
    refuse(table, hours < 0, msg("the outage ends before it starts. Check both dates."))
    location = table.headers.get("location", "").lower()
    one_each = "customers" not in table and location.startswith(("cust", "meter", "потр"))
    if one_each:
        _refuse_counts(table)
    table.awaited |= {name: None for name in ("location", "feeder", "cause", "planned") if name not in table}
    return Log(
        start,
        hours,
        np.ones(len(table)) if one_each else table.numbers("customers", Count),
        places(table),
        location=alike(texts(table, "location")) if "location" in table and any(table.text("location")) else None,
        feeder=alike(table.text("feeder")) if "feeder" in table else None,
        cause=alike(table.text("cause")) if "cause" in table else None,
        planned=np.array(words(table, "planned", _PLANNED)) == "yes" if "planned" in table else None,
        load_mw=amounts(table, "load_mw", MEGAWATTS, blank=math.nan) if "load_mw" in table else None,
    )


def _refuse_counts(table: Table) -> None:
    """A row is one customer only if nothing counts them."""
    for name in table.others:
        if (profile := table.profile(name)).holds_counts and not profile.names_a_label and not profile.is_numbering:
            question = msg('each row is taken as one customer, but "{name}" may count them.', name=profile.header)
            table.refuse(question, [name], [table.naming({"customers": name}), table.ignoring([name])])
