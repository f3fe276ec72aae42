"""A page turns a result into a document. Those for the results of the package `x` are registered in `pages.x`."""

from functools import singledispatch
from importlib import import_module
from importlib.util import find_spec

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.results import Result
from outlast.report.document import Document


@singledispatch
def page(result: object) -> Document:
    raise InputError(msg("{value} has no report. Give the result of an analysis.", value=repr(result)[:60]))


def document_of(result: Result) -> Document:
    package, _, inside = type(result).__module__.partition(".")
    if package == "outlast" and find_spec(home := f"{__name__}.{inside.partition('.')[0]}"):
        import_module(home)
    return page(result)
