"""The examples and documented calls of the first release still give the JSON that they gave.

`released/examples` holds that release's example files, which must open for ever. A call's output may gain keys and
warnings. To record a new call, add it to `released/calls.jsonl` with `"json": null` and run this file as a script. To
accept a corrected result, do the same to its line, and say in the commit why the old one was wrong.
"""

import contextlib
import io
import json
import math
import os
import shlex
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pytest

import outlast
from outlast.cli import run

RELEASED = Path(__file__).with_name("released")
RECORD = RELEASED / "calls.jsonl"
CALLS = [json.loads(line) for line in RECORD.read_text("utf-8").splitlines()]
ROUNDING = 1e-6
"""Processors round differently, and an optimiser or an adaptive rule then stops at a slightly different point."""
LONGEST = 40
"""Of a longer list, about this many evenly spaced items are recorded."""


def thinned(value):
    if isinstance(value, dict):
        return {key: thinned(item) for key, item in value.items() if key != "tolerances"}
    if isinstance(value, list) and len(value) > LONGEST:
        return {"length": len(value), "some": [thinned(item) for item in value[:: -(len(value) // LONGEST + 1)]]}
    return [thinned(item) for item in value] if isinstance(value, list) else value


def answer(call, folder):
    """The JSON of each command of a call, or of each result that its Python code names."""
    shutil.copytree(RELEASED / "examples", folder / "examples")
    for name, text in call.get("files", {}).items():
        (folder / name).write_text(text, encoding="utf-8")
    with contextlib.chdir(folder), mock.patch.dict(os.environ, LANGUAGE="en"):
        if "python" in call:
            names = {}
            with contextlib.redirect_stdout(io.StringIO()):
                exec(call["python"], names)
            results = {name: thing for name, thing in names.items() if isinstance(thing, outlast.Result)}
            return thinned({name: result.to_dict() for name, result in results.items()})
        found = []
        for command in call["commands"]:
            with contextlib.redirect_stdout(io.StringIO()) as out:
                status = run([*shlex.split(command), "--json"])
            found.append({"status": status, **thinned(json.loads(out.getvalue() or "{}"))})
        return found


def differences(now, then, path=""):
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(now.get(key, "(gone)"), value, f"{path}.{key}")
    elif path.endswith(".warnings") and isinstance(now, list):
        yield from (f"{path}: lacks {warning!r}" for warning in then if warning not in now)
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        for i, pair in enumerate(zip(now, then, strict=True)):
            yield from differences(*pair, f"{path}[{i}]")
    elif isinstance(then, float) and isinstance(now, int | float):
        if not math.isclose(now, then, rel_tol=ROUNDING):
            yield f"{path}: {now!r}, was {then!r}"
    elif now != then and not (then is None and path.endswith(".bounds")):  # a figure may gain bounds
        yield f"{path}: {now!r}, was {then!r}"


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call["name"])
def test_a_released_call_gives_what_it_gave(call, tmp_path):
    assert list(differences(answer(call, tmp_path), call["json"])) == []


def test_a_changed_figure_or_a_lost_key_is_a_difference():
    then = {"rows": [{"x": 1e-18}], "label": "exact"}
    assert list(differences({"rows": [{"x": 1.0000001e-18, "new": 1}], "label": "exact"}, then)) == []
    assert len(list(differences({"rows": [{"x": 1.00001e-18}]}, then))) == 2
    assert len(list(differences({"warnings": ["new", "kept"]}, {"warnings": ["kept", "lost"]}))) == 1


if __name__ == "__main__":
    for call in CALLS:
        if call["json"] is None:
            with tempfile.TemporaryDirectory() as folder:
                call["json"] = answer(call, Path(folder))
    lines = (json.dumps(call, ensure_ascii=False, separators=(",", ":")) + "\n" for call in CALLS)
    RECORD.write_text("".join(lines), encoding="utf-8")
