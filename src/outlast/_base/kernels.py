"""One source for each hot loop: interpreted while the work is small, compiled by Numba once it is not.

Loading Numba costs about 0.2 s, so a kernel stays interpreted until the process has asked for about that much
interpreted work. Compiled code is cached on disk, keyed on all that it takes in from any module: see `kernel_cache`.
"""

import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from outlast._base import kernel_cache
from outlast._base.memory import collector_paused
from outlast._base.messages import msg
from outlast._base.progress import task

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_CHECKED_NUMBA = (0, 68)
"""The last version whose private cache calls are known. A later one is loaded in its own, slower way. Before raising
it, run the tests twice: the second time, every kernel comes from the cache."""
_HELPER_OPTIONS = {"error_model": "numpy"}
_ALLOWANCE = 170_000.0
"""Microseconds of interpreted work that cost about as much as loading Numba."""
_SMALL_JOB = 2000.0
"""Microseconds. Such a job stays interpreted even after Numba is loaded: a kernel's first use may cost a compile."""
_MANY_SMALL_JOBS = 500_000.0
"""Microseconds. A kernel whose small jobs have come to this much is in a loop, and is compiled after all."""
_opening = threading.Lock()
_waiting_helpers: list[Callable[..., Any]] = []
_allowance = {"always": 0.0, "never": float("inf")}.get(os.environ.get("OUTLAST_COMPILE", ""), _ALLOWANCE)


def helper(function: F) -> F:
    """Mark a plain function that kernels call. Use no decorator of Numba's: the cache would not see through it."""
    _waiting_helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    """Use as a decorator, then call `kernel.sized(work)(...)`. `work` is the interpreted cost in microseconds.

    An `inlined` kernel has its helpers compiled into it, and no reference counts, which would cost more than its work
    at each call of a helper. It must make no arrays.
    """

    def __init__(self, function: Callable[P, R], *, inlined: bool = False) -> None:
        self.interpreted = function
        self._options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
        if inlined:
            self._options |= {"_nrt": False, "forceinline": True}
        self._dispatcher: Any = None
        self._files: kernel_cache.CacheFiles | None = None
        self._signatures_met = 0
        self._overdrawn = 0.0

    def worth_compiling(self, work: float) -> bool:
        """Whether to run this much work compiled. If not, it is charged to the process's allowance."""
        global _allowance
        if self._dispatcher is not None or (work > _allowance and (work > _SMALL_JOB or _allowance <= 0)):
            return True
        self._overdrawn += max(work - _allowance, 0.0)
        if self._overdrawn > _MANY_SMALL_JOBS:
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
            with _opening:
                if self._dispatcher is None:
                    self._open((*args, *kwargs.values()))
        dispatcher = self._dispatcher
        result: R = dispatcher(*args, **kwargs) if self._signatures_met else _first_call(dispatcher, args, kwargs)
        if len(dispatcher.overloads) > self._signatures_met:
            self._signatures_met = len(dispatcher.overloads)
            if self._files and dispatcher.stats.cache_misses:
                self._files.note_written()
        return result

    @collector_paused()
    def _open(self, args: tuple[Any, ...]) -> None:
        import numba.extending

        while _waiting_helpers:
            numba.extending.register_jitable(**_HELPER_OPTIONS)(_waiting_helpers.pop())
        code = self.interpreted.__code__
        settings = repr((self._options, _HELPER_OPTIONS, code.co_firstlineno))  # the line is in the files' names
        digest = kernel_cache.fingerprint(self.interpreted, settings, *kernel_cache.record_types(args))
        function = kernel_cache.named_for(self.interpreted, digest)
        try:
            dispatcher = numba.njit(function, cache=True, **self._options)
            folder = Path(dispatcher.stats.cache_path)
            files = kernel_cache.CacheFiles(folder, Path(code.co_filename), function.__qualname__)
            files.discard_if_damaged()
        except (RuntimeError, OSError):  # no folder that Numba may write its cache to, or none that can be mended
            self._dispatcher = numba.njit(function, **self._options)
            return
        if numba.version_info.short <= _CHECKED_NUMBA and hasattr(dispatcher, "_cache"):
            _load_without_compiler(dispatcher._cache)
        self._files, self._dispatcher = files, dispatcher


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
