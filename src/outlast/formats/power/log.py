"""A utility's log of outages."""

from typing import Any

import numpy as np

from outlast._base.arguments import Count, Duration
from outlast._base.messages import msg
from outlast.formats.cells import alike
from outlast.formats.power.columns import MEGAWATTS, amounts, places, refuse, spelt, texts, words
from outlast.formats.tables import read_table
from outlast.power.outages import Log

_COLUMNS = {
    "start": "start time|started|begin|began|outage start|time off|начало|время начала|время отключения"
    "|дата отключения|отключение",
    "end": "end time|ended|restored|restoration|outage end|time on|конец|окончание|время окончания|время включения"
    "|дата включения|время восстановления|включение",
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
    if "end" not in table and "duration" in table:
        (start,), hours = table.dates("start"), table.numbers("duration", Duration, unit="h")
    else:
        start, end = table.dates("start", "end")
        hours = np.round((end - start) * 3600, 3) / 3600  # hours since 1970 are good to a microsecond only
    refuse(table, np.isnan(start + hours), msg("the outage has no start or no end. Fill it in, or remove the row."))
    refuse(table, hours < 0, msg("the outage ends before it starts. Check both dates."))
    one_each = "customers" not in table and table.headers.get("location", "").lower().startswith(
        ("cust", "meter", "потр")
    )
    return Log(
        start,
        hours,
        np.ones(len(table)) if one_each else table.numbers("customers", Count),
        places(table),
        location=alike(texts(table, "location")) if "location" in table and any(table.text("location")) else None,
        feeder=alike(table.text("feeder")) if "feeder" in table else None,
        cause=alike(table.text("cause")) if "cause" in table else None,
        planned=np.array(words(table, "planned", _PLANNED)) == "yes" if "planned" in table else None,
        load_mw=amounts(table, "load_mw", MEGAWATTS) if "load_mw" in table else None,
    )
