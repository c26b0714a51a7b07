"""Finds the files that ship with the program."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    """The path of a shipped file, named as in the checkout: `resources/icon.svg`, `docs/guide.md`.

    A wheel and the executable hold these folders inside the package; a checkout holds them beside it.
    """
    inside = _PACKAGE / name
    return inside if inside.exists() else _PACKAGE.parent / name
