"""What a terminal's code page cannot show is spelt in ASCII, and so stays readable."""

import codecs
import sys
import unicodedata
from contextlib import suppress

_LATIN = "a b v g d e yo zh z i j k l m n o p r s t u f kh ts ch sh shch ' y ' e yu ya"
_LETTERS = dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", _LATIN.split(), strict=True))
_SIGNS = dict.fromkeys("«»“”", '"') | dict.fromkeys("—–−", "-") | {"·": "*", "×": "x", "±": "+/-", "≥": ">=", "≤": "<="}
_PLAIN = (
    _SIGNS
    | _LETTERS
    | {letter.upper(): text.capitalize() for letter, text in _LETTERS.items()}
    | {"°": "deg ", "∞": "inf"}
)


def _plain(letter: str) -> str:
    if letter in _PLAIN:
        return _PLAIN[letter]
    if (name := unicodedata.name(letter, "")).startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower()
    return unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode() or "?"


def _respelt(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end]
    # An argument that the locale could not decode is most likely UTF-8.
    with suppress(UnicodeError):
        text = text.encode(errors="surrogateescape").decode()
    return "".join(map(_plain, text)), error.end


def respell_for_terminal() -> None:
    codecs.register_error("outlast", _respelt)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="outlast")
