"""Users' names in order."""

import re
from collections.abc import Iterable


def in_order(names: Iterable[str]) -> list[str]:
    """Each name once, with any numbers in it compared as numbers: y2 comes before y10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        parts = re.split(r"(\d+)", name)
        return [(len(part) * (i % 2), part) for i, part in enumerate(parts)], name

    return sorted(set(names), key=key)
