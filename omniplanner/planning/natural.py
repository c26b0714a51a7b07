"""Sorting text as people do."""

import re
import unicodedata
from functools import lru_cache

_DIGITS = re.compile(r"([0-9]{1,30})")


@lru_cache(maxsize=4096)
def natural_key(text: str) -> tuple[bool, tuple[str | int, ...]]:
    """`Aisle 2` before `aisle 10`, whatever the case, accents and spacing. A blank comes last."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    parts = _DIGITS.split(plain)
    return not text.strip(), tuple(
        int(part) if at % 2 else "".join(part.split()) for at, part in enumerate(parts)
    )
