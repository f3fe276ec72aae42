import pytest

from outlast import Component, InputError, copies, series


def test_copies_of_a_large_block_are_refused_before_they_are_made():
    row = series(copies(Component("cell", mttf=1), 1000))
    with pytest.raises(InputError, match="the copies come to more than 3000000"):
        copies(row, 1_000_000)
