"""`omniplanner template`: an empty workbook that explains itself."""

import argparse
from pathlib import Path

from omniplanner.cli.terminal import Terminal
from omniplanner.spreadsheets.writing import write_template


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="OUT.xlsx", help="the workbook to write")


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    write_template(args.output)
    terminal.say(f"Wrote {args.output}. Fill in its Products sheet; its Help sheet explains every column.")
    return terminal.finish([], {"file": str(args.output)})
