"""A saved problem has a code and figures. This finds the kind that words them."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from omniplanner.domain.problems import KINDS, Finding, ProblemKind

# The packages that declare the problems which a store keeps.
_PACKAGES = ("omniplanner.spreadsheets.reading", "omniplanner.workspace", "omniplanner.domain")

UNCODED = ProblemKind("uncoded", "Other problems", "{text}")  # format 1 has only a problem's sentence


class _StandIn(ProblemKind):
    """For a code that is not declared, or figures that do not fit its wording. It is not entered in `KINDS`."""

    def __post_init__(self) -> None:
        pass


def saved_finding(code: str, figures: list[list[Any]], remark: str) -> Finding:
    pairs = tuple((name, figure) for name, figure in figures)
    own = dict(pairs)
    if "saved_wording" in own:  # see `migrations._drop_wordings`
        return Finding(_StandIn(code, own["saved_heading"], own["saved_wording"]), pairs, remark)
    kind = _declared(code)
    if kind and _can_be_worded(finding := Finding(kind, pairs, remark)):
        return finding
    heading = kind.heading if kind else code.replace("_", " ").capitalize()
    listed = "; ".join(f"{name.replace('_', ' ')}: {{{name}}}" for name, figure in pairs if figure != "")
    wording = f"{heading}{f' ({listed})' if listed else ''}. Refresh to see the whole message."
    return Finding(_StandIn(code, heading, wording), pairs, remark)


def _can_be_worded(finding: Finding) -> bool:
    try:
        str(finding)
    except (KeyError, ValueError):
        return False
    return True


@cache
def _declared(code: str) -> ProblemKind | None:
    """A kind is entered in `KINDS` when its module loads, so this imports modules until the code is there."""
    modules = (
        module.name
        for package in _PACKAGES
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    )
    while code not in KINDS and (name := next(modules, None)):
        import_module(name)
    return KINDS.get(code)
