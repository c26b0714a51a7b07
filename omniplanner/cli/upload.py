"""`omniplanner upload`: the web shop's own export, filled in with what it may sell today."""

import argparse
from dataclasses import replace
from pathlib import Path

from omniplanner.cli import inputs, options
from omniplanner.cli import plan as plan_command
from omniplanner.cli.terminal import Terminal
from omniplanner.domain.network import online_site, site_named
from omniplanner.domain.problems import Problem, ProblemKind, Severity, counted
from omniplanner.spreadsheets.documents.shop_export import read_export
from omniplanner.spreadsheets.documents.web_shop import TRANSFER, fill_in_export
from omniplanner.spreadsheets.reading.parsing.text import fold, listed
from omniplanner.spreadsheets.reading.table.locations import LOCATION_NOT_USED

NO_RESULT: dict[str, object] = {"date": None, "file": None, "shop": None, "location": None, "products": 0}

_LOCATION_GUESSED = ProblemKind(
    "upload_location_guessed",
    "The web shop's location was guessed",
    "The file sets the stock of “{location}”. The locations are {locations}: choose with --web-location NAME.",
)
_COUNT_ASSUMED_OWN = ProblemKind(
    "web_shop_count_assumed",
    "The web shop is taken to keep its own count",
    "Upload this only if the web shop keeps a count of its own. If your till follows it, the shelf's units "
    "would be erased.",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    plan_command.add_planning(parser)
    add = parser.add_argument
    add("--like", type=Path, required=True, metavar="EXPORT", help="the web shop's latest export of its stock")
    add(
        "--web-location",
        metavar="NAME",
        help="the location in EXPORT to fill in; default the online site, --add-location or --location",
    )
    add("-o", "--output", type=Path, required=True, metavar="F", help="the file to upload, such as stock.csv")


def run(args: argparse.Namespace, terminal: Terminal) -> int:
    options.check_output(args)
    chain, plans = plan_command.make_plans(args, terminal)
    site = site_named(args.web_location or "", chain.site_names) or online_site(chain)
    store = chain.at(site)
    plan = replace(plans.sites[site].plan, problems=plans.problems)
    if not plan.lines:
        return terminal.fail(plan.problems)
    sources = [inputs.sources(args), *filter(None, [store.memory.sources])]
    added = [each.added_location for each in sources if each.added_location]
    usual = [*added, *filter(None, [args.location])]
    export = read_export(args.like, args.web_location, usual, terminal.progress, site if chain.is_chain else "")
    upload = fill_in_export(args.output, export, plan, store, sources, terminal.progress)
    named = fold(export.location or "") in map(fold, usual)
    problems = [each for each in plan.problems if not (named and each.kind == LOCATION_NOT_USED)]
    if len(export.locations) > 1 and not (named or args.web_location or chain.is_chain):
        guessed = _LOCATION_GUESSED(location=export.location, locations=listed(export.locations))
        problems.append(Problem(Severity.WARNING, guessed, args.like.name))
    if added:
        problems.append(Problem(Severity.WARNING, TRANSFER()))
    elif store.catalogue.web_shop is None:
        problems.append(Problem(Severity.NOTE, _COUNT_ASSUMED_OWN()))
    saved = counted(upload.products, "product") + f" at {site}" * chain.is_chain
    terminal.say(f"Saved the stock of {saved} as {args.output}. {upload.where}")
    result = {"date": plan.date, "file": str(args.output), "shop": export.shop, "location": export.location}
    return terminal.finish(problems + upload.warnings, result | {"products": upload.products})
