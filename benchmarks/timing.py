"""What the benchmarks share. Peers live in an environment of their own, named by PEERS_PYTHON (default: this one)."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
PEERS = os.environ.get("PEERS_PYTHON", sys.executable)
OUTLAST = (sys.executable, "-m", "outlast")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    processor_seconds: float

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def command(*arguments: object, repeats: int = 1, allowed: int = 0) -> Run:
    """The fastest of some runs of a whole command, with its peak memory. It may end with the status `allowed`."""

    def once() -> Run:
        with tempfile.TemporaryFile("w+") as out:
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(list(map(str, arguments)), stdout=out).pid, 0)
            seconds = time.perf_counter() - start
            if os.waitstatus_to_exitcode(status) not in (0, allowed):
                raise ChildProcessError(f"{arguments[0]} ended with status {os.waitstatus_to_exitcode(status)}")
            out.seek(0)
            return Run(seconds, usage.ru_maxrss / 1024, out.read(), usage.ru_utime + usage.ru_stime)

    return min(once() for _ in range(repeats))


def best(function: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter) -> float:
    """The shortest time of some calls, in seconds."""
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)
