"""`omniplanner template`: an empty workbook that explains itself."""

import argparse
from pathlib import Path

from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.spreadsheets.writing.template import would_lose_work, write_template

NO_RESULT: dict[str, object] = {"file": None}

_TEMPLATE_EXISTS = ProblemKind.of(
    "template_exists",
    "This file exists, and an empty template would erase it. Choose another name, or add --force.",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="OUT.xlsx", help="the workbook to write")
    parser.add_argument("--force", action="store_true", help="replace a file that has something in it")


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    if not args.force and would_lose_work(args.output):
        raise UserError(_TEMPLATE_EXISTS(), file=str(args.output))
    write_template(args.output)
    terminal.say(f"Wrote {args.output}. Fill in its Products sheet; its Help sheet explains every column.")
    return terminal.finish([], {"file": str(args.output)})
