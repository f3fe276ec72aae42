"""The entries for lives that come from records, a parts list or wear. All the files are made up.

They only make a law, so they are drawn alone.
"""

import io
import math
from datetime import datetime, timedelta

import xlsxwriter
from conformance.entries import life, logged

_LIVES = [round(90 * (-math.log(1 - (k + 0.5) / 24)) ** 0.4, 1) for k in range(24)]
"""Evenly spaced quantiles of a Weibull law."""


def _table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def _workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.add_worksheet("other").write_column(0, 0, ["time", 1, 2, 3])
        book.add_worksheet("units").write_column(0, 0, ["time", *_LIVES])
    return content.getvalue()


def _fitted(name, header, rows, **keys):
    files = {"records.csv": _table(header, rows)}
    return life(name, lambda mean: {"fit": "records.csv", "law": "weibull", **keys}, files=files, paired=False)


def _stressed(relation):
    rows = [(time * factor, level) for time in _LIVES for level, factor in ((60, 0.7), (90, 0.4))]
    return _fitted(f"fit, {relation}", "time,celsius", rows, stress={"celsius": relation}, use={"celsius": 45})


def _worn(name, causes, law):
    return life(name, lambda mean: {"wear": causes, "interval": 15, "law": law}, paired=False)


_START = datetime(2020, 1, 1)
_DATES = [(_START, _START + timedelta(hours=round(time))) for time in _LIVES] + [(_START, "")]
_WARRANTIES = [
    (
        "lot,shipped,40,80,120",
        [("A", 100, 12, 52, 87), ("B", 100, 13, 53, "")],
        {"returns": "cumulative", "returns_by": "age", "return_age": "period-end"},
    ),
    (
        "period,shipped,80,120,160",
        [(40, 100, 12, 40, 35), (80, 100, "", 13, 40)],
        {"returns": "per-period", "returns_by": "calendar", "return_age": "interval"},
    ),
]
_PARTS = {
    "parts.csv": _table("name,count,rate", [("relay", 2, 2e-4), ("lamp", 1, 3e-4)]),
    "phases.csv": _table("name,duration,factor", [("day", 16, 2), ("night", 8, 0.5)]),
    "tables/humidity.csv": _table("low,high,warmest,factor", [(0, 100, 50, 1.2)]),
}
_CONDITIONS = {"environment": "railway", "temperature": 40, "humidity": 65, "altitude_km": 1}
_ABRASION = {"wall_mm": 0.05, "dust_mg_m3": 2500, "air_speed": 18, "abrasiveness": 1e-10, "hit_share": 0.6}


def _orders():
    """Two pumps that each go through all the lives, and a fan. Repairs take 4 to 15 h."""
    for asset, turn in (("P1", 7), ("P2", 11), ("F1", 5)):
        clock = _START
        for k in range(24):
            start = clock + timedelta(hours=_LIVES[k * turn % 24])
            clock = start + timedelta(hours=4 + k * 5 % 12)
            yield asset, "Z2" if k == 9 else "Z1", start, clock, "ab"[k % 8 == 0], "day", k % 3


_LOG = {
    "orders.csv": _table("Plate,type,start,restored,mode,shift,gang", _orders()),
    "assets.csv": _table("Plate,class", [("P1", "pump"), ("P2", "pump"), ("F1", "fan")]),
    "ages.csv": _table("asset,age,status,downtime", [("P", 70 * k + t, 1, t / 9) for k, t in enumerate(_LIVES)]),
    "early.csv": _table("asset,age,status,downtime", [("Q", 60, 1, 7), ("Q", 110, 0, "")]),
}
_MARKED = {"marked.csv": _table("gap,status,downtime", [*((t, 0, t / 9) for t in _LIVES), (50, 1, "")])}
_FROM_ORDERS = {
    "log": "orders.csv", "assets": "assets.csv", "class": "pump", "mode": "a", "since": "2020-01-01",
    "as_of": "2020-03-20", "law": "weibull", "repair_law": "lognormal", "columns": {"asset": "Plate"},
    "ignore": ["gang"], "where": {"shift": "day"}, "failed_words": ["Z1"], "suspended_words": ["Z2"],
}  # fmt: skip

SOURCES = [
    logged("from_log", _FROM_ORDERS, _LOG),
    logged("from_log, ages", {"log": ["ages.csv", "early.csv"], "status_one": "failed"}, _LOG),
    logged("from_log, survivors marked", {"log": "marked.csv", "status_one": "suspended"}, _MARKED),
    _fitted("fit", "time,status", [(time, int(time < 120)) for time in _LIVES], status_one="failed", form="plain"),
    _fitted("fit, dates", "installed,failure date", _DATES, as_of="2020-01-09", shape=2),
    _fitted("fit, shifted", "time", [(time + 25,) for time in _LIVES], form="shifted"),
    _fitted(
        "fit, limited failure",
        "time,status",
        [*((time, 0) for time in _LIVES), *[(900, 1)] * 24],
        status_one="suspended",
        form="limited-failure",
    ),
    _fitted("fit, two populations", "time", [(time * k,) for time in _LIVES for k in (0.2, 2)], form="two-population"),
    _fitted("fit, by mode", "time,mode", [(time, "ab"[k % 2]) for k, time in enumerate(_LIVES)], form="by-mode"),
    _fitted(
        "fit, named columns",
        "ran,outcome,site,bay",
        [
            (time * factor, "broke" if time < 120 else "kept", site, k % 2)
            for k, time in enumerate(_LIVES)
            for site, factor in (("east", 1), ("west", 5))
        ],
        columns={"time": "ran", "status": "outcome"},
        failed_words=["broke"],
        suspended_words=["kept"],
        where={"site": "east"},
        ignore=["bay"],
    ),
    *(
        _fitted(f"fit, warranty, {', '.join(keys.values())}", header, rows, **keys)
        for header, rows, keys in _WARRANTIES
    ),
    *map(_stressed, ("arrhenius", "power", "eyring", "linear")),
    life(
        "fit, workbook",
        lambda mean: {"fit": "records.xlsx", "sheet": "units", "law": "weibull"},
        files={"records.xlsx": _workbook()},
        paired=False,
    ),
    life(
        "parts list",
        lambda mean: {"parts": "parts.csv", "phases": "phases.csv", "coefficients": "tables", **_CONDITIONS},
        files=_PARTS,
        paired=False,
    ),
    life(
        "parts list, named columns",
        lambda mean: {
            "parts": "boards.csv",
            "columns": {"count": "fitted"},
            "where": {"board": "a"},
            "ignore": ["bin"],
        },
        files={"boards.csv": _table("board,bin,fitted,rate", [("a", 7, 3, 6e-3), ("b", 8, 1, 1e-1)])},
        paired=False,
    ),
    _worn("corrosion", {"corrosion": {"wall_mm": 1, "mm_per_year": 110}}, "by-number"),
    _worn("abrasion", {"abrasion": _ABRASION}, "gamma"),
    _worn("build_up", {"build_up": {"passage_mm": 1, "mm_per_year": 110}}, "normal"),
    _worn(
        "leakage and damage",
        {"leakage": {"limit": 7, "per_interval": 1}, "damage": {"limit": 9, "per_interval": 1}},
        "lognormal",
    ),
]
