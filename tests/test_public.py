"""What programs rely on. Run this file as a script to add new names to public.txt; a line there is never removed."""

import dataclasses
import inspect
from pathlib import Path

import click

import outlast
from outlast._base.calculators import every
from outlast.cli import _outlast

KEPT = Path(__file__).with_name("public.txt")


def arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_"):
            yield f"{name}({parameter.name})" + f" at {position}" * (parameter.kind < parameter.VAR_POSITIONAL)


def python_names():
    for name in outlast.__all__:
        yield name
        thing = getattr(outlast, name)
        if not isinstance(thing, type) or (
            dataclasses.is_dataclass(thing) and name != "Fit" and not issubclass(thing, outlast.Result)
        ):
            yield from arguments(name, thing)
        if isinstance(thing, type) and not issubclass(thing, Exception):
            own = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
            inherited = set(dir(outlast.Law)) if issubclass(thing, outlast.Law) and name != "Law" else set()
            yield from (f"{name}.{attribute}" for attribute in own - inherited if attribute[0] != "_")


def flags(command, path):
    yield path
    yield from (f"{path} {flag}" for option in command.params for flag in option.opts if flag.startswith("--"))
    if isinstance(command, click.Group) and path != "outlast calc":
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from flags(command.get_command(context, name), f"{path} {name}")


def surface():
    calculators = (f"calc {one.name} {name}" for one in every() for name in one.parameters)
    return {*python_names(), *flags(_outlast, "outlast"), *calculators}


def test_nothing_public_has_gone():
    assert sorted(set(KEPT.read_text().splitlines()) - surface()) == []


def test_nothing_has_become_public_unnoticed():
    assert sorted(surface() - set(KEPT.read_text().splitlines())) == []


if __name__ == "__main__":
    KEPT.write_text("".join(f"{line}\n" for line in sorted(surface() | set(KEPT.read_text().splitlines()))))
