"""One source for each hot loop: interpreted while the work is small, compiled by Numba once it is not.

Loading Numba costs about 0.2 s, so a kernel stays interpreted until the process has asked for about that much
interpreted work. Compiled code is cached on disk, keyed on the kernel's own file: keep its helpers in that file.
"""

import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from outlast._base.messages import msg
from outlast._base.progress import task

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_CHECKED_NUMBA = (0, 68)
"""The last version whose private cache calls are known. A later one is loaded in its own, slower way. Before raising
it, run the tests twice: the second time, every kernel comes from the cache."""
_waiting_helpers: list[Callable[..., Any]] = []
_allowance = {"always": 0.0, "never": float("inf")}.get(os.environ.get("OUTLAST_COMPILE", ""), 170_000.0)


def helper(function: F) -> F:
    """Mark a plain function that kernels call."""
    _waiting_helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    """Use as a decorator, then call `kernel.sized(work)(...)`. `work` is the interpreted cost in microseconds.

    A kernel that `spans_package` may have helpers anywhere in its folder. It must make no arrays: it is compiled
    without reference counts, which would cost more than its work at each call of a helper.
    """

    def __init__(self, function: Callable[P, R], *, spans_package: bool = False) -> None:
        self.interpreted = function
        self._spans_package = spans_package
        self._dispatcher: Any = None

    def worth_compiling(self, work: float) -> bool:
        """Whether to run this much work compiled. If not, it is charged to the process's allowance."""
        global _allowance
        # Small jobs stay interpreted even after Numba is loaded: a kernel's first use may still cost a compile.
        if self._dispatcher is not None or (work > _allowance and (work > 2000 or _allowance <= 0)):
            return True
        _allowance = max(_allowance - work, 1.0)
        return False

    def sized(self, work: float) -> Callable[P, R]:
        return self.compiled if self.worth_compiling(work) else self.interpreted

    def on_arrays(self, work: float, *args: Any) -> R:
        """Call a kernel that only indexes its arrays. Interpreted, it gets memory views, which index much faster."""
        if self.worth_compiling(work):
            return self.compiled(*args)  # type: ignore[call-arg]
        return self.interpreted(*(arg.data if isinstance(arg, np.ndarray) else arg for arg in args))  # type: ignore[call-arg,arg-type]

    def compiled(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._dispatcher is None:
            self._dispatcher = _dispatcher(self.interpreted, self._spans_package)
        if self._dispatcher.signatures:
            return self._dispatcher(*args, **kwargs)  # type: ignore[no-any-return]
        return _first_call(self._dispatcher, args, kwargs)  # type: ignore[no-any-return]


def _dispatcher(function: Callable[..., Any], spans_package: bool) -> Any:
    import numba.extending

    while _waiting_helpers:
        numba.extending.register_jitable(error_model="numpy")(_waiting_helpers.pop())
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    if spans_package:  # the cache goes by the function's name, so that is made to depend on all the sources
        sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
        function.__qualname__ += f"_{zlib.crc32(b''.join(path.read_bytes() for path in sources)):x}"
        options |= {"_nrt": False, "forceinline": True}
    try:
        dispatcher = numba.njit(function, cache=True, **options)
    except RuntimeError:  # no folder that Numba may write its cache to
        return numba.njit(function, **options)
    if numba.version_info.short <= _CHECKED_NUMBA and hasattr(dispatcher, "_cache"):
        _load_without_compiler(dispatcher._cache)
    return dispatcher


def _load_without_compiler(cache: Any) -> None:
    """Before it reads its cache, Numba imports all that it could compile, and SciPy's BLAS: half of its start-up.

    Finished code needs only the runtime, as long as it does not call `hash`. A kernel that is not in the cache is
    compiled as usual.
    """
    from numba.core.runtime import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


def _first_call(dispatcher: Any, args: Any, kwargs: Any) -> Any:
    """Call a kernel, and say so if it turns out not to be in the cache."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, happening: Any) -> None:
            if happening.data["dispatcher"] is dispatcher:
                with task(msg("Compiling a kernel for this machine. This takes a few seconds, once.")):
                    pass

        def on_end(self, happening: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        return dispatcher(*args, **kwargs)
