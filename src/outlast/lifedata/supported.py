"""A method lists the fields of records and of a plan that it allows for, so that a new one cannot be passed over."""

from collections.abc import Set
from dataclasses import MISSING, fields

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.records import Records

PLAIN_RECORDS = frozenset(
    {"lower", "upper", "count", "entry", "mode", "modes", "time_unit", "source", "lines", "warnings"}
)
"""Censored lives, with counts and late entry."""
_AS_GIVEN = {"stresses": "--stress", "fixed": "--fix"}
"""What users know a field as, unless that is the flag of the same name."""


def refuse_unsupported(given: Records | Plan, supported: Set[str], flag: str) -> None:
    """Refuse any other field that is not at its default."""
    if isinstance(given, Records) and "right_truncation" not in supported:
        given.refuse_right_truncation(flag)
    for field in fields(given):
        value = getattr(given, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.name not in supported and (isinstance(value, np.ndarray) or value != default):
            raise not_together(flag, _AS_GIVEN.get(field.name, "--" + field.name.replace("_", "-")))


def not_together(flag: str, other: str) -> InputError:
    return InputError(msg("{flag} does not go with {other}. Leave out one of them.", flag=flag, other=other))
