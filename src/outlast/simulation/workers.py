"""Playing a job's chunks on threads or on a Dask cluster. They are handed back in order, whoever played them."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from outlast._base.errors import InputError, LimitError
from outlast._base.messages import msg
from outlast.simulation.job import Job
from outlast.simulation.tally import Tally

_Pool: TypeAlias = tuple[Callable[[int, int], Any], int]
"""A way to start a chunk, which gives its future, and how many can be played at once."""
_PATIENCE = 20


def played(job: Job, sizes: Iterable[int], jobs: int, scheduler: str | None) -> Generator[Tally, None, None]:
    """Close it to drop the chunks that are still in hand."""
    waiting = deque[Any]()
    with _threads(job, jobs) if scheduler is None else _cluster(job, scheduler) as (start, width):
        for index, runs in enumerate(sizes):
            waiting.append(start(index, runs))
            while len(waiting) >= 3 * width:
                yield _result(waiting.popleft())
        while waiting:
            yield _result(waiting.popleft())


def _result(future: Any) -> Tally:
    while True:
        with suppress(TimeoutError):  # on Windows, Ctrl-C does not end a wait that has no limit
            return future.result(timeout=0.25)  # type: ignore[no-any-return]


@contextmanager
def _threads(job: Job, count: int) -> Iterator[_Pool]:
    """The kernel holds no lock, so threads do as well as processes, and start at once."""
    job.chunk(0, 0)
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda index, runs: pool.submit(job.chunk, index, runs), count
    finally:
        job.halt[0] = 1
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(job: Job, address: str) -> Iterator[_Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(msg('a cluster needs Dask. Install it with: pip install "dask[distributed]"')) from None
    try:
        client = Client(address, timeout=_PATIENCE / 2, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(msg("no Dask scheduler answers here. Start one, or check the address."), address) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise LimitError(msg("the scheduler has no workers. Start some with dask worker."), address) from None
        # As the result of a task, the job is sent once, and is made again if the workers that hold it die.
        placed, width = client.submit(_unwrapped, lambda: job, pure=False), max(sum(client.nthreads().values()), 2)
        try:
            yield lambda index, runs: client.submit(Job.chunk, placed, index, runs, pure=False), width
        except Exception as error:
            raise LimitError(
                msg(
                    "the cluster failed ({cause}). See that it is up, and that every worker has this version of"
                    " Outlast.",
                    cause=repr(error)[:200],
                ),
                address,
            ) from error


def _unwrapped(wrapped: Callable[[], Job]) -> Job:
    """Dask would look inside a bare job for tasks of its own."""
    return wrapped()
