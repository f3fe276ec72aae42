"""The ages between which a unit had to fail to be in the records: its late entry, and its right truncation."""

import math

import numpy as np

from outlast._base.arguments import Duration, Lifetime, Range, accept
from outlast._base.arrays import Floats
from outlast._base.doubts import Choice, sentences
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.formats.records.lives import Lives, refuse_rows
from outlast.formats.tables import Table

_LIMIT = Range(0, ends="(]", power=1)
_ROUNDING = 1e-12
"""A failure at the very limit may come out this much later when their units differ."""
_FAR_BEYOND = 3.0
"""Times the last failure. A truncation that bites has failures close to it, and no two units of time are so near."""


def read_entry(table: Table, lives: Lives) -> Floats | None:
    if "entry" not in table:
        return None
    entry: Floats = lives.spread(table.numbers("entry", Duration, blank=0.0, unit=lives.unit))
    lower, upper = lives.lower, lives.upper
    at_once = (entry == lower) & (lower == upper) & (entry > 0)
    at_once &= bool(((entry < lower) & (lives.count > 0)).any())  # some unit must have been watched for a while
    late = (entry >= upper) & (entry > 0) | (entry > lower) & ((lower > 0) | (upper == np.inf))
    text = msg("the unit enters observation only after its time. Give an earlier entry.")
    if (entry >= upper).all() and table.profile("entry").says("trunc|усечен"):
        text = msg(
            '"{name}" is read as the age of entry, but no unit outlasts it. If units are in the records only because'
            " they failed by then, give {flags}.",
            name=table.headers["entry"], flags=table.spelt(table.naming({"right truncation": "entry"})),
        )  # fmt: skip
    refuse_rows(table, late & ~at_once, text, lives.rows)
    if at_once.any():
        question = msg(
            'the unit failed at the very age under "{name}", and counts as a failure with no time at risk. If it was'
            " found failed, the fit is too pessimistic. Such rows: {n}.",
            name=table.headers["entry"], n=int(at_once.sum()),
        )  # fmt: skip
        table.ask(question, ["entry"], [], row=int(lives.spread(np.arange(len(table)))[np.argmax(at_once)]))
    return entry if entry.any() else None


def read_right_truncation(table: Table, lives: Lives, common: float | str | None) -> Floats | None:
    """From its column, in which an empty cell is a unit that is not truncated; or one `common` age for every row."""
    if common is not None:
        if "right truncation" in table:
            text = msg(
                'right truncation is given twice, by --right-truncation and by "{name}". Give it once.',
                name=table.headers["right truncation"],
            )
            raise InputError(text, table.source)
        limits = np.full(len(lives.count), accept(common, Lifetime, "right_truncation", lives.unit))
    elif "right truncation" in table:
        limits = lives.spread(table.numbers("right truncation", _LIMIT, blank=math.inf, unit=lives.unit))
    else:
        return None
    truncated = (limits < np.inf) & (lives.count > 0)
    text = msg(
        "the unit has not failed, but right truncation says that it is in the records only because it did. If the"
        " records hold the survivors too, they are not truncated: leave the truncation out."
    )
    refuse_rows(table, truncated & (lives.upper == np.inf), text, lives.rows)
    text = msg("the unit's time runs past its right truncation, the age by which it must have failed. Check both.")
    if common is not None:
        taken = msg("The truncation is taken as {age}.", age=quantity(float(limits[0]), lives.unit))
        text = sentences([text, taken])
    refuse_rows(table, truncated & (lives.upper > limits * (1 + _ROUNDING)), text, lives.rows)
    if truncated.any():
        limit, last = float(limits[truncated].min()), float(lives.upper[truncated].max())
        _ask_about_a_far_limit(table, lives, limit, last, common)
    return np.where(truncated, np.maximum(limits, lives.upper), np.inf) if truncated.any() else None


def _ask_about_a_far_limit(table: Table, lives: Lives, limit: float, last: float, common: float | str | None) -> None:
    """A bare number is in the unit of the results, which --time-unit may have made another than the table's."""
    if limit <= _FAR_BEYOND * last:
        return
    question = msg(
        "the right truncation, {age}, lies far beyond the last failure, {last}, and so may change next to nothing.",
        age=quantity(limit, lives.unit), last=quantity(float(f"{last:.4g}"), lives.unit),
    )  # fmt: skip
    written = next(filter(None, map(table.unit, ("time", "upper", "lower"))), None)
    if common is not None and written and written != lives.unit and not any(map(str.isalpha, str(common))):
        answer = msg("it is in the unit of the table")
        table.ask(question, [], [Choice(answer, arguments={"right_truncation": f"{limit:.15g} {written}"})])
    else:
        table.ask(question, [], [], advice=msg("Check its unit."))


def read_truncations(table: Table, lives: Lives, common: float | str | None) -> tuple[Floats | None, Floats | None]:
    entry, limits = read_entry(table, lives), read_right_truncation(table, lives, common)
    if entry is not None and limits is not None:
        text = msg("the unit enters observation only at its right truncation. Give an earlier entry.")
        refuse_rows(table, entry >= limits, text, lives.rows)
    return entry, limits
