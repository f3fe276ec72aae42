"""The languages of the output. Each is a folder of gettext catalogues, one for each subject."""

import locale
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

from outlast._base.arguments import accept
from outlast._base.messages import ENGLISH, Language

Code: TypeAlias = Literal["en", "ru"]


@cache
def language(code: str) -> Language:
    if accept(code, Code, "lang") == "en":
        return ENGLISH
    from babel.messages.pofile import read_po

    catalogue: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / "locale" / code).glob("*.po")):
        with path.open("rb") as file:
            catalogue |= {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}
    return Language(code, ",", catalogue)


def from_locale() -> Code:
    name = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), None)
    with suppress(ValueError):
        name = name or locale.getlocale()[0]  # Windows sets none of those variables, and says "Russian_Russia"
    return "ru" if (name or "").lower().startswith("ru") else "en"
