"""Comparing with a figure as it is printed in a reference."""

from decimal import Decimal

import pytest


def printed(text):
    """Equal to whatever rounds to this text."""
    return pytest.approx(float(text), abs=0.5001 * 10.0 ** Decimal(text).as_tuple().exponent, rel=0)


def close(value, rel=1e-12):
    """Relative however small the value, unlike a bare `approx`."""
    return pytest.approx(float(value), rel=rel, abs=0)
