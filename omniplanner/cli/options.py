"""Options that several commands share."""

import argparse
import re
from datetime import date
from pathlib import Path

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.sources import OWN_FILE_KINDS

_BAD_OUTPUT_NAME = ProblemKind.of("bad_output_name", "The name after -o must end in .xlsx or .csv.")
_OUTPUT_IS_AN_INPUT = ProblemKind.of(
    "output_is_an_input", "That is one of the input files, which would be lost. Choose another name."
)


def add_date(parser: argparse.ArgumentParser, meaning: str = "the morning to plan") -> None:
    parser.add_argument(
        "--date", type=day, default=date.today(), metavar="YYYY-MM-DD", help=f"{meaning}; default today"
    )


def add_sku(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sku", action="append", help="only this product; may be repeated")


def add_solving(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--coverage", type=_coverage, metavar="0.999", help="where demand distributions are cut"
    )
    parser.add_argument("--workers", type=count, metavar="N", help="solver threads; default all cores")


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write the result to OUT.xlsx or OUT.csv"
    )


def check_output(args: argparse.Namespace) -> None:
    """Refuse a name for -o that cannot be used, before any long work."""
    output = args.output
    if output is None:
        return
    if output.suffix.lower() not in (".xlsx", ".csv"):
        raise UserError(_BAD_OUTPUT_NAME(), str(output))
    given = [*args.files, *(path for kind in OWN_FILE_KINDS for path in getattr(args, kind))]
    if output.exists() and any(path.exists() and output.samefile(path) for path in given):
        raise UserError(_OUTPUT_IS_AN_INPUT(), str(output))


def day(text: str) -> date:
    try:
        found = date.fromisoformat(text)
    except ValueError:
        written_well = re.fullmatch(r"\d{4}-\d\d-\d\d", text)
        why = "is no day of the calendar" if written_well else "is not a date; write it like 2027-01-04"
        raise argparse.ArgumentTypeError(f"{text!r} {why}") from None
    if not 1900 <= found.year <= 2999:
        raise argparse.ArgumentTypeError(f"{text!r} is too far away; give a date in the years 1900 to 2999")
    return found


def _coverage(text: str) -> float:
    try:
        if 0 < float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a probability above 0 and up to 1, such as 0.999")


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)
