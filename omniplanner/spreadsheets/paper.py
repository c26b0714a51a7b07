"""The size of paper, which workbooks, PDFs and printers share."""

import locale
import os
import re

_LETTER = re.compile(r"_(US|CA|United States|Canada)\b")
_system_locale = ""


def set_system_locale(name: str) -> None:
    """The window gives Qt's name for it, such as `en_US`, since on macOS only a terminal tells Python."""
    global _system_locale
    _system_locale = name


def uses_letter() -> bool:
    """Whether the computer is set to the United States or Canada. Elsewhere paper is A4."""
    names = (_system_locale, *map(os.environ.get, ("LC_ALL", "LC_PAPER", "LANG")))
    return bool(_LETTER.search(next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)))
