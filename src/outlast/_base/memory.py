"""Keeping Python's garbage collector out of the way of large models."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and no cycles. Each full collection would walk the whole model for nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                gc.freeze()  # this pair moves them all to the oldest generation, without looking at any
                gc.unfreeze()
            gc.enable()
