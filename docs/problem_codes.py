"""Rewrite the table in `problems.md` from the kinds of problem in the source. Run it before a release."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from omniplanner.domain.problems import ProblemKind

PAGE = Path(__file__).with_name("problems.md")
PACKAGE = PAGE.parents[1] / "omniplanner"
_TABLE = "| Code | Kind of problem, where the code does not say it |\n|---|---|\n"


class Declared(NamedTuple):
    code: str
    heading: str
    wording: str
    module: Path  # relative to the package


def declared() -> Iterator[Declared]:
    """Every `ProblemKind`, found without importing anything."""
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("ProblemKind", "ProblemKind.of"):
                make = ProblemKind if len(node.args) == 3 else ProblemKind.of
                kind = make(*map(ast.literal_eval, node.args))
                yield Declared(kind.code, kind.heading, kind.wording, path.relative_to(PACKAGE))


def documented() -> list[str]:
    return re.findall(r"^\| `(\w+)` \|", PAGE.read_text("utf-8").split(_TABLE)[1], re.MULTILINE)


def _row(kind: Declared) -> str:
    """A heading that only repeats the code is left out."""
    repeats = set(kind.heading.casefold().split()) <= {
        *kind.code.split("_"),
        "a",
        "an",
        "the",
        "that",
        "is",
        "are",
    }
    return f"| `{kind.code}` |{'' if repeats else f' {kind.heading}'} |\n"


if __name__ == "__main__":
    rows = [_row(each) for each in sorted(declared()) if each.module.parts[0] != "ui"]
    PAGE.write_text(PAGE.read_text("utf-8").split(_TABLE)[0] + _TABLE + "".join(rows), "utf-8")
