"""Sorting text as people do."""

import re
import unicodedata
from functools import lru_cache

_DIGITS = re.compile(r"([0-9]{1,30})")
_LETTER_SIZE = r"(?:([0-9])X|(X{0,9}))(S|L)|M"
_SIZE_IN_NAME = re.compile(rf"(?<=[ /(_-])(?<![0-9] )(?:{_LETTER_SIZE})(?=$|[/),_-]| [/-])")  # not 1 L
_MEDIUM = 10  # so that the smallest size is no negative number


@lru_cache(maxsize=4096)
def natural_key(text: str) -> tuple[bool, tuple[str | int, ...]]:
    """`Aisle 2` before `aisle 10`, whatever the case, accents and spacing. A blank comes last."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    parts = _DIGITS.split(plain)
    return not text.strip(), tuple(
        int(part) if at % 2 else "".join(part.split()) for at, part in enumerate(parts)
    )


def name_key(text: str) -> tuple[bool, tuple[str | int, ...]]:
    """Like `natural_key`, for a product's name or SKU: `Tee - S` comes before `Tee - M` and `Tee - XL`."""
    return natural_key(_SIZE_IN_NAME.sub(lambda size: f"#{_MEDIUM + (size_steps(size[0]) or 0)}", text))


def size_steps(size: str) -> int | None:
    """How far a size in letters is from M, such as -2 for XS. None for other text."""
    if not (letters := re.fullmatch(_LETTER_SIZE, size.upper())):
        return None
    steps = 1 + int(letters[1] or len(letters[2] or ""))
    return {"S": -steps, "L": steps, None: 0}[letters[3]]
