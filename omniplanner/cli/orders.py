"""`omniplanner orders`: a draft purchase order for each supplier."""

import argparse
import math
from pathlib import Path

from omniplanner.cli import plan as plan_command
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError, counted
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.spreadsheets.documents import OrderDocument, file_names, order_document, write_purchase_order
from omniplanner.spreadsheets.documents.shop_orders import ORDER_FORMATS, NothingToImport, write_shop_order

NO_RESULT: dict[str, object] = {"date": None, "orders": []}

_BAD_FOLDER = ProblemKind(
    "bad_output_folder", "Bad output folder", "The folder cannot be made: {why}. Choose another after -o."
)
_DRAFTS_NOT_RECORDED = ProblemKind(
    "drafts_not_recorded",
    "Drafts are not recorded",
    "These are drafts. Enter what you send under Open orders, or it will be ordered again.",
)
_EARLIER_DRAFTS = ProblemKind(
    "earlier_drafts",
    "Earlier drafts in the folder",
    "The folder also holds {files:# earlier draft} for this day, such as {name}. This plan lacks them.",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    plan_command.add_planning(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FOLDER", help="made if it is missing"
    )
    parser.add_argument(
        "--format",
        choices=("xlsx", "csv", *ORDER_FORMATS),
        default="xlsx",
        help="a document for the supplier, or a file that this shop imports; default xlsx",
    )


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    store, plan = plan_command.make_plan(args, terminal)
    if not plan.lines:
        return terminal.fail(plan.problems)
    documents = [order_document(order, store) for order in supplier_orders(plan, store) if order.items]
    try:
        args.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(_BAD_FOLDER(why=error.strerror), str(args.output)) from None
    problems, written = list(plan.problems), []
    ending = ".xlsx" if args.format == "xlsx" else ".csv"
    for document, name in zip(documents, file_names(documents), strict=True):
        try:
            paths, warnings = _write(args.output / f"{name}{ending}", document, args.format, terminal)
        except NothingToImport as error:
            problems.append(error.problem)
            continue
        written.append((document, paths))
        problems += [Problem(Severity.WARNING, each, paths[0].name) for each in (*document.warnings, *warnings)]
    fresh = {path for _, paths in written for path in paths}
    if earlier := sorted(set(args.output.glob(f"Order draft {plan.date} *{ending}")) - fresh):
        problems.append(Problem(Severity.WARNING, _EARLIER_DRAFTS(files=len(earlier), name=earlier[0].name)))
    if written:
        problems.append(Problem(Severity.NOTE, _DRAFTS_NOT_RECORDED()))
    _print(terminal, written, args.output)
    return terminal.finish(problems, {"date": plan.date, "orders": [_as_json(*each) for each in written]})


def _write(
    path: Path, document: OrderDocument, form: str, terminal: Terminal
) -> tuple[list[Path], list[Finding]]:
    if form in ORDER_FORMATS:
        return write_shop_order(path, document, form)
    write_purchase_order(path, document, terminal.progress)
    return [path], []


def _as_json(document: OrderDocument, paths: list[Path]) -> dict[str, object]:
    order = document.order
    return {
        "supplier": order.supplier or None,
        "files": list(map(str, paths)),
        "products": len(order.items),
        "delivery_fee": order.fee,
        "total": order.total,
    }


def _print(terminal: Terminal, written: list[tuple[OrderDocument, list[Path]]], folder: Path) -> None:
    if not written:
        terminal.say("No purchase order was written.")
        return
    rows = (
        (each.seller.name, f"{len(each.lines):,}", f"{each.order.total:,.2f}", paths[0].name)
        for each, paths in written
    )
    terminal.table(("Supplier", "Products", "Total", "File"), rows, "<>><")
    total = math.fsum(each.order.total for each, _ in written)
    terminal.say(f"\nSaved {counted(len(written), 'draft')} for {total:,.2f} in {folder}.")
