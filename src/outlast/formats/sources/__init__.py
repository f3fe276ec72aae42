"""Lives that come from somewhere other than a law's parameters, such as `life: {fit: pumps.csv}`.

Each module here is named after its key, and has a function `law(binder, <key>, ...)`. The annotated arguments after
the binder are the keys of the mapping; the result is a law, in the binder's unit or tagged with its own.
"""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module

from outlast.laws import Law


@cache
def source_keys() -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(__path__))


def source(key: str) -> Callable[..., Law]:
    return import_module(f"{__name__}.{key}").law  # type: ignore[no-any-return]
