"""The dates of a log, which are kept as hours since 1970."""

import numpy as np


def date_text(hours: float) -> str:
    """To the minute, with no time of day at midnight."""
    return str(np.datetime64(round(60 * hours), "m")).replace("T", " ").removesuffix(" 00:00")
