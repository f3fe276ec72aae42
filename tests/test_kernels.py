import json
import os
import subprocess
import sys

from pytest import approx

PROGRAM = """
import outlast
a, b, c = (outlast.Component(name, probability=0.1) for name in "abc")
system = outlast.series(outlast.parallel(a, b), outlast.parallel(a, c), outlast.parallel(b, c))
print(outlast.analyze(system, only="reliability").unreliability[0])
"""


def test_a_kernel_gives_the_same_answer_interpreted_compiled_and_from_the_cache(tmp_path):
    for mode in ("never", "always", "always"):
        settings = os.environ | {"OUTLAST_COMPILE": mode, "NUMBA_CACHE_DIR": str(tmp_path)}
        before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
        out = subprocess.run([sys.executable, "-c", PROGRAM], env=settings, capture_output=True, check=True).stdout
        assert json.loads(out) == approx(3 * 0.1**2 - 2 * 0.1**3, rel=1e-14)
    assert before
    assert before == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
