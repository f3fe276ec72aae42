"""Structure formulas such as 19/19/19-14-(6-16)/(6-16): "-" is series, and "/" is parallel and binds tighter."""

import re
from collections.abc import Callable, Iterable, Mapping

from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg
from outlast.model.arrangements import Parallel, Series, copy_of
from outlast.model.block import Block

_TOKEN = re.compile(r"(\d+(?!\w)|[^\W\d]\w*)|\w+|\S")
_DASHES = "-–—−"


def formula(text: str, types: Iterable[Block] | Mapping[str, Block], *, name: str | None = None) -> Block:
    """The block that a structure formula describes. Each mention of one of `types` is a new, independent copy."""
    known = types if isinstance(types, Mapping) else {str(block.name): block for block in types}

    def atom(word: str) -> Block:
        if word not in known:
            raise unknown_name(word, known)
        return copy_of(known[word])

    block = parse_formula(text, atom)
    return block if name is None else Series(block.of if isinstance(block, Series) else (block,), name=name)


def unknown_name(name: str, known: Iterable[str]) -> InputError:
    return InputError(msg('no component or block is named "{name}". {remedy}', name=name, remedy=suggest(name, known)))


def parse_formula(text: str, atom: Callable[[str], Block]) -> Block:
    # Each open bracket has its column and the series so far; the last item of that is the parallel group being read.
    brackets: list[tuple[int, list[list[Block]]]] = [(0, [[]])]
    after_operand = False
    for token in _TOKEN.finditer(text):
        word, column, chain = token[0], token.start(), brackets[-1][1]
        if token[1] or word == "(":
            if after_operand:
                raise _error(text, column, msg('an operator is missing before "{word}". Put - or / there.', word=word))
            if token[1]:
                chain[-1].append(atom(word))
            else:
                brackets.append((column, [[]]))
            after_operand = word != "("
        elif word not in ("/", ")", *_DASHES):
            raise _error(
                text, column, msg('"{word}" has no meaning. Use numbers, names, -, / and brackets.', word=word)
            )
        elif not after_operand:
            raise _error(text, column, msg('an element is missing before "{word}". Add one.', word=word))
        elif word == ")":
            if len(brackets) == 1:
                raise _error(text, column, msg("this bracket closes nothing. Remove it, or open one."))
            brackets.pop()
            brackets[-1][1][-1].append(_joined(chain))
        else:
            after_operand = False
            if word != "/":
                chain.append([])
    if not after_operand:
        raise _error(text, len(text), msg("an element is missing at the end. Add one."))
    if len(brackets) > 1:
        raise _error(text, brackets[-1][0], msg("this bracket is never closed. Close it."))
    return _joined(brackets[0][1])


def _joined(chain: list[list[Block]]) -> Block:
    links = [group[0] if len(group) == 1 else Parallel(tuple(group)) for group in chain]
    return links[0] if len(links) == 1 else Series(tuple(links))


def _error(text: str, column: int, cause: str) -> InputError:
    start = max(0, column - 40)
    return InputError(
        msg(
            "at column {column} of the formula, {cause}\n  {excerpt}\n  {pointer}",
            column=column + 1, cause=cause,
            excerpt=re.sub(r"\s", " ", text[start : column + 36]), pointer=" " * (column - start) + "^",
        )
    )  # fmt: skip
