"""`omniplanner orders`: a draft purchase order for each supplier and site, and a chain's pick lists."""

import argparse
import math
from pathlib import Path

from omniplanner.cli import plan as plan_command
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity, UserError, counted
from omniplanner.domain.store import Store
from omniplanner.planning.chain import ChainPlan
from omniplanner.planning.purchasing.suppliers import supplier_orders
from omniplanner.spreadsheets.documents.order_document import OrderDocument, file_names, order_document
from omniplanner.spreadsheets.documents.pick_list import pick_lists, write_pick_list
from omniplanner.spreadsheets.documents.purchase_order import write_purchase_order
from omniplanner.spreadsheets.documents.shop_imports import (
    ORDER_FORMATS,
    TRANSFER_FORMATS,
    NothingToImport,
    write_shop_order,
    write_shop_transfer,
)

NO_RESULT: dict[str, object] = {"date": None, "orders": [], "pick_lists": []}

_BAD_FOLDER = ProblemKind.of("bad_output_folder", "The folder cannot be made: {why}. Choose another after -o.")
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
    store, plans = plan_command.make_plans(args, terminal)
    if not any(each.plan.lines for each in plans.sites.values()):
        return terminal.fail(plans.problems)
    documents = []
    for site, final in plans.sites.items():
        shop = store.at(site)
        documents += [order_document(order, shop) for order in supplier_orders(final.plan, shop) if order.items]
    try:
        args.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(_BAD_FOLDER(why=error.strerror), str(args.output)) from None
    problems, written = list(plans.problems), []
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
    if earlier := sorted(set(args.output.glob(f"Order draft {args.date} *{ending}")) - fresh):
        problems.append(Problem(Severity.WARNING, _EARLIER_DRAFTS(files=len(earlier), name=earlier[0].name)))
    if written:
        problems.append(Problem(Severity.NOTE, _DRAFTS_NOT_RECORDED()))
    _print(terminal, written, args.output, store.is_chain)
    picked = _write_transfers(args, store, plans, terminal, problems)
    orders = [_as_json(*each, store.is_chain) for each in written]
    return terminal.finish(problems, {"date": args.date, "orders": orders, "pick_lists": picked})


def _write_transfers(
    args: argparse.Namespace, store: Store, plans: ChainPlan, terminal: Terminal, problems: list[Problem]
) -> list[dict[str, object]]:
    """Save each route's pick list, or its file for the shop to import, and add any `problems`."""
    lists = pick_lists(store, plans.transfers, args.date) if plans.transfers else []
    written: list[dict[str, object]] = []
    for each, name in zip(lists, file_names(lists), strict=True):
        path = args.output / f"{name}{'.xlsx' if args.format == 'xlsx' else '.csv'}"
        if args.format in TRANSFER_FORMATS:
            try:
                warnings = write_shop_transfer(path, each, args.format)
            except NothingToImport as error:
                problems.append(error.problem)
                continue
            problems += [Problem(Severity.WARNING, warning, path.name) for warning in warnings]
        else:
            write_pick_list(path, each)
        written.append(
            {"from": each.source, "to": each.destination, "file": str(path), "products": len(each.lines)}
        )
        terminal.say(f"Saved {counted(len(each.lines), 'transfer')} as {path.name}.")
    return written


def _write(
    path: Path, document: OrderDocument, form: str, terminal: Terminal
) -> tuple[list[Path], list[Finding]]:
    if form in ORDER_FORMATS:
        return write_shop_order(path, document, form)
    write_purchase_order(path, document, terminal.progress)
    return [path], []


def _as_json(document: OrderDocument, paths: list[Path], is_chain: bool) -> dict[str, object]:
    order = document.order
    return {
        "supplier": order.supplier or None,
        "site": order.site if is_chain else None,
        "files": list(map(str, paths)),
        "products": len(order.items),
        "delivery_fee": order.fee,
        "total": order.total,
    }


def _print(
    terminal: Terminal, written: list[tuple[OrderDocument, list[Path]]], folder: Path, is_chain: bool
) -> None:
    if not written:
        terminal.say("No purchase order was written.")
        return
    rows = (
        (
            each.seller.name,
            *[each.order.site] * is_chain,
            f"{len(each.lines):,}",
            f"{each.order.total:,.2f}",
            paths[0].name,
        )
        for each, paths in written
    )
    terminal.table(
        ("Supplier", *["Site"] * is_chain, "Products", "Total", "File"), rows, "<" * is_chain + "<>><"
    )
    total = math.fsum(each.order.total for each, _ in written)
    terminal.say(f"\nSaved {counted(len(written), 'draft')} for {total:,.2f} in {folder}.")
