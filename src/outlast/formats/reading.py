"""Bytes to text, the options that settle an ambiguous file, and the log of how each file was read."""

import codecs
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from outlast._base.arguments import accept, parameters
from outlast._base.errors import InputError
from outlast._base.files import reason_of
from outlast._base.messages import msg
from outlast._base.provenance import record
from outlast._base.spelling import meant_by
from outlast.formats.accounts import TableAccount


class Request(NamedTuple):
    """One thing that the user said of a table. For `where`, `meaning` is the value; for words, `header` lists them."""

    kind: Literal["columns", "ignore", "where", "words"]
    header: str
    meaning: str = ""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Each option is worked out from the file when it is None. `log` gets each table, or a sentence for a file.

    `in_model` is set while the options come from a model file's keys, so that a remedy can be written as keys too.
    `accounting` gathers the tables of the question that is being read.
    """

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None
    status_one: Literal["failed", "suspended"] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    returns: Literal["per-period", "cumulative"] | None = None
    returns_by: Literal["calendar", "age"] | None = None
    return_age: Literal["interval", "period-end"] | None = None
    failed_words: tuple[str, ...] = ()
    suspended_words: tuple[str, ...] = ()
    requests: tuple[Request, ...] = ()
    in_model: bool = False
    accounting: Any = None
    log: list[Any] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name in ("decimal", "status_one", "dates", "returns", "returns_by", "return_age"):
            if (value := getattr(self, name)) is not None:
                accept(value, parameters(Reading)[name].hint, name)

    @property
    def is_plain(self) -> bool:
        """Whether every file is read as it would be with no options."""
        return not self.requests and not any(isinstance(option, str) for option in vars(self).values())


class ReadingLog:
    """What `reading` gives: how each table inside it was read, even if it was then refused."""

    def __init__(self, log: list[Any]) -> None:
        self._log, self._start = log, len(log)
        self._end: int | None = None

    @property
    def tables(self) -> tuple[TableAccount, ...]:
        entries = self._log[self._start : self._end]
        return tuple(entry.as_data() for entry in entries if not isinstance(entry, str))

    def close(self) -> None:
        self._end = len(self._log)


_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


def current() -> Reading:
    return _current.get() or Reading()


@contextmanager
def reading(
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    status_one: Literal["failed", "suspended"] | None = None,
    dates: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] | str | None = None,
    failed_words: Sequence[str] | str | None = None,
    suspended_words: Sequence[str] | str | None = None,
    where: Mapping[str, object] | None = None,
    returns: Literal["per-period", "cumulative"] | None = None,
    returns_by: Literal["calendar", "age"] | None = None,
    return_age: Literal["interval", "period-end"] | None = None,
) -> Iterator[ReadingLog]:
    """Read files with these options, on top of any already in force. `status_one` is what a status of 1 means.

    `columns` maps a meaning to the header that has it, and `ignore` lists headers that do not matter. `failed_words`
    and `suspended_words` are those of a status. `where` keeps the rows with this value under this header. The `tables`
    of what this gives say how each table was read. In a warranty table, `returns` says whether the counts are running
    totals, `returns_by` what numbers over them mean, and `return_age` when in its period a return failed.
    """
    outer = current()
    plain = {"encoding": encoding, "delimiter": delimiter, "decimal": decimal, "sheet": sheet, "dates": dates}
    plain |= {"returns": returns, "returns_by": returns_by, "return_age": return_age}
    given: dict[str, Any] = {name: x for name, x in (plain | {"status_one": status_one}).items() if x is not None}
    for name, value in ("columns", columns), ("where", where):
        if value is not None and not isinstance(value, Mapping):
            raise InputError(msg("{what} is not a mapping. Write it as key: value pairs.", what=name))
    requests = [Request("columns", str(header), str(meaning)) for meaning, header in (columns or {}).items()]
    requests += [Request("ignore", str(header)) for header in ([ignore] if isinstance(ignore, str) else ignore or ())]
    requests += [Request("where", str(header), str(value)) for header, value in (where or {}).items()]
    failed, suspended = _words(failed_words), _words(suspended_words)
    requests += [Request("words", ", ".join(failed + suspended))] if failed or suspended else []
    inner = replace(
        outer, **given, requests=tuple(dict.fromkeys([*outer.requests, *requests])),
        failed_words=outer.failed_words + failed, suspended_words=outer.suspended_words + suspended,
    )  # fmt: skip
    log = ReadingLog(inner.log)
    with in_force(inner):
        try:
            yield log
        finally:
            log.close()


def _words(given: Sequence[str] | str | None) -> tuple[str, ...]:
    return tuple(str(word).strip() for word in (given.split(",") if isinstance(given, str) else given or ()))


@contextmanager
def reading_for_model(**keys: Any) -> Iterator[None]:
    """The same, with the keys that stand beside a table's name in a model file."""
    with reading(**keys), in_force(replace(current(), in_model=True)):
        yield


@contextmanager
def in_force(options: Reading) -> Iterator[None]:
    token = _current.set(options)
    try:
        yield
    finally:
        _current.reset(token)


def read_bytes(path: Path, most: int) -> bytes:
    """A file, or standard input for "-"."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(most + 1)
        elif path.is_file() and path.stat().st_size <= most:
            data = path.read_bytes()
        else:
            with path.open("rb") as file:
                data = b"" if path.is_file() else file.read(most + 1)
    except FileNotFoundError:
        others = sorted(path.parent.glob("*")) if path.parent.is_dir() else []
        stems = {other.stem: other.name for other in sorted(others, key=lambda other: other.suffix == path.suffix)}
        stem = meant_by(path.stem, stems)  # by whole names, the ending alone would make any two alike
        remedy = msg('Did you mean "{name}"?', name=stems[stem]) if stem else msg("Check its path.")
        raise InputError(msg("there is no such file. {remedy}", remedy=remedy), str(path)) from None
    except (OSError, ValueError) as error:
        reason = reason_of(error)
        raise InputError(msg("it cannot be read ({reason}). Check its path.", reason=reason), str(path)) from None
    if len(data) > most or (path.is_file() and path.stat().st_size > most):
        raise InputError(msg("it is larger than {size} MB. Split it, or cut it down.", size=most >> 20), str(path))
    if path.is_file():
        current().paths.append(path)
    record("<stdin>" if str(path) == "-" else str(path), data)
    return data


def is_xml(path: Path) -> bool:
    """By its name, or for standard input by its first character."""
    if str(path) == "-" and hasattr(sys.stdin.buffer, "peek"):
        return bool(sys.stdin.buffer.peek(1).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"))
    return path.suffix.lower() in (".xml", ".opsa")


_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_RUSSIAN_BY_FREQUENCY = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"
_SIGNS = "\xa0°№«»–—µ±·€’“”…²³½"
_ACCENTED = re.compile("[À-ÖØ-öø-ÿŒœŠšŽž]+")
_UTF8_LETTER = re.compile("[À-žЁ-џ]")
_UNSPEAKABLE = re.compile(
    "^[ьъы]|[аеёиоуыэюяй][ьъы]|ъ(?![еёюя])|^й[^оеа]|[^аеёиоуыэюя]й|й[аиуыэю]|[жчшщц][яю]|[чщ]ы|[гкх][ыья]"
    "|[фх][бгджзпфхцчшщ]|[бгжчшщц][пфх]|п[бвгджзмфх]"
)
_ABBREVIATION = re.compile("[А-ИК-ЩЭ]{2,4}")
_UNIT = re.compile("(к|м|мк|н|п|М|Г)(А|В|ВА|Вт|Ом|Ф|Гн|Гц|Па|Н)")


def decode(data: bytes) -> tuple[str, str]:
    """The text with its line ends made uniform, and the name of its encoding."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or current().encoding or _guess(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(
            msg('"{name}" is not an encoding. Try utf-8 or cp1251.', name=encoding), "--encoding"
        ) from None
    except UnicodeError:
        raise InputError(msg("it is not {name} text. Save it again, or give --encoding.", name=encoding)) from None
    if "\0" in text:
        raise InputError(msg("it is not a text file. Save it as text, or give --encoding."))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding.removesuffix("-sig")


def _guess(data: bytes) -> str:
    head = data[:4000]
    if head.count(0) > len(head) / 16:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.isascii() or data.decode("utf-8")
    except UnicodeDecodeError as error:
        mixed = data[:1_000_000].decode("utf-8", "replace")
        if len(_UTF8_LETTER.findall(mixed)) >= 3 + mixed.count("\ufffd"):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                msg("it is UTF-8 but for line {line}. Type that line again, or give --encoding.", line=line)
            ) from None
        start = max(0, re.search(rb"[\x80-\xff]", data).start() - 20)  # type: ignore[union-attr]
        sample = b" ".join(set(re.findall(rb"[@-\xff]+\d?", re.sub(rb"\d", b"0", data[start : start + 20_000]))))
        scores = {name: _plausibility(sample, name) for name in ("cp1252", "cp1251", "cp866", "koi8-r")}
        if max(scores.values()) < 0.7 * sum(byte > 127 for byte in sample) and _is_double_byte(data):
            raise InputError(
                msg("its encoding is not clear. Save it as UTF-8, or give --encoding, such as gbk, cp932 or cp949.")
            ) from None
        return max(scores, key=scores.__getitem__)
    return "utf-8"


def _is_double_byte(data: bytes) -> bool:
    """Whether it can be read as Chinese, Japanese or Korean. These are too alike to choose among."""
    for name in ("gbk", "cp932", "cp949", "big5"):
        with suppress(UnicodeDecodeError):
            if len(data.decode(name)) < len(data) - 1:
                return True
    return False


def _plausibility(sample: bytes, encoding: str) -> float:
    """Tables hold too few words for general detectors. This scores each word as Russian or as accented Latin."""
    score = 0.0
    for word, digit in sorted(
        re.findall(r"([A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*)(\d?)", sample.decode(encoding, "replace"))
    ):
        foreign = [letter for letter in word if not letter.isascii() and letter not in _SIGNS]
        ranks = [_RUSSIAN_BY_FREQUENCY.find(letter.lower()) for letter in foreign]
        latin = sum(letter.isascii() for letter in word)
        if not foreign or word in "àè":
            score += 0.5 if foreign else 1
        elif min(ranks) >= 0 and len(word) == 1:  # alone, a letter is most often a status or the hour
            score += 1.4 if word.lower() in "опч" and not digit else 0.6
        elif _ABBREVIATION.fullmatch(word) and encoding == "cp1251":  # the far rarer KOI8-R reads it as a short word
            score += 2 * len(word)
        elif min(ranks) >= 0 and not latin:
            tidy = word.islower() or word.istitle() or _UNIT.fullmatch(word)
            # Small letters in cp1251 are capitals in KOI8-R, and the other way round. The commoner page gets the doubt.
            weight = 1 if tidy else 0.2 if not word.isupper() else 0.8 if encoding == "koi8-r" else 0.95
            score += sum(2 - rank / 18 for rank in ranks) * weight / (1 + len(_UNSPEAKABLE.findall(word.lower())))
        elif _ACCENTED.fullmatch("".join(foreign)) and 2 * latin >= len(foreign):
            score += 2 * len(foreign)
        else:
            score -= len(foreign)
    return score
