"""The Sites table: each site's settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from omniplanner.domain.columns import SITE_COLUMNS, Value
from omniplanner.domain.inputs import WHOLE_ROW, Inputs
from omniplanner.domain.network import site_named, sites_listed, split_transfer_cost
from omniplanner.domain.problems import Finding, ProblemKind, UserError
from omniplanner.spreadsheets.reading.builders.inputs import overlaid, records
from omniplanner.spreadsheets.reading.parsing.text import listed, quoted
from omniplanner.spreadsheets.reading.table.typed_table import Table

_ROW_WITHOUT_SITE = ProblemKind(
    "row_without_site", "Rows without a site", "This row has no Site. Enter one, or delete the row."
)
_REPEATED_SITE = ProblemKind(
    "repeated_site", "Repeated sites", "{name} is also in row {row}. Make one row of the two."
)
_UNKNOWN_SITE = ProblemKind(
    "unknown_site", "Unknown sites", "{title} names {name}, which is no site. The sites are {sites}."
)
_BAD_TRANSFER_COST = ProblemKind(
    "bad_transfer_cost",
    "Transfer costs that cannot be read",
    "Transfer cost is {text}. Enter an amount, such as 0.20, or a share of Cost, such as 2%.",
)
_COST_READ_AS_AMOUNT = ProblemKind(
    "transfer_cost_read_as_amount",
    "Transfer costs that may be percentages",
    "Transfer cost is read as the amount {amount}. For {rate} of Cost, type an apostrophe first: '{rate}.",
)
_SUPPLY_CIRCLE = ProblemKind(
    "supply_circle",
    "Sites that supply each other",
    "{name} is supplied, through other sites, from itself. Leave Supplied from blank where suppliers deliver.",
)


def read_sites(tables: Sequence[Table], base: Mapping[str, Inputs]) -> dict[str, Inputs]:
    """The settings of each site in `base`. A fault raises `UserError`: the whole plan rests on them."""
    settings, names = dict(base), list(base)
    for table in tables:
        seen: dict[str, int] = {}
        for index, row in enumerate(records(table, None)):
            for key, fault in row.unreadable.items():
                if key in SITE_COLUMNS or key == WHOLE_ROW:
                    raise UserError(fault.finding, fault.file, fault.sheet, fault.cell)
            name = str(table.fields["site"][index])
            read = {key: value for key, value in row.read.items() if key != "site"}
            if not name or name in seen:
                repeated = name and _REPEATED_SITE(name=quoted(name), row=seen[name])
                raise _fault(table, index, "site", repeated or _ROW_WITHOUT_SITE())
            seen[name] = row.origins[0].row
            if objection := _objection(read, names):
                raise _fault(table, index, *objection)
            cell = table.fields["transfer_cost"][index] if "transfer_cost" in read else None
            if isinstance(cell, float) and 0 < cell < 1:  # a workbook stores 2% as 0.02
                finding = _COST_READ_AS_AMOUNT(amount=f"{cell:g}", rate=f"{cell * 100:g}%")
                table.note(finding, table.cell(index, "transfer_cost"))
            if "supplied_from" in read:
                read["supplied_from"] = site_named(str(read["supplied_from"]), names) or ""
            settings[name] = overlaid(settings[name], replace(row, read=read))
            if _is_in_circle(name, settings):
                raise _fault(table, index, "supplied_from", _SUPPLY_CIRCLE(name=quoted(name)))
    return settings


def _fault(table: Table, index: int, role: str, finding: Finding) -> UserError:
    return UserError(finding, table.file, table.sheet, table.cell(index, role))


def _objection(read: Mapping[str, Value], names: Sequence[str]) -> tuple[str, Finding] | None:
    hub = str(read.get("supplied_from", ""))
    is_direct = hub.casefold() in ("", "supplier", "suppliers", "none")
    unknown = {
        "supplied_from": [] if is_direct or site_named(hub, names) else [hub],
        "sends_to": sites_listed(str(read.get("sends_to", "")), names)[1],
    }
    for key, found in unknown.items():
        if found:
            title = SITE_COLUMNS[key].title
            return key, _UNKNOWN_SITE(title=title, name=quoted(found[0]), sites=listed(names, 20))
    if "transfer_cost" in read and split_transfer_cost(read["transfer_cost"]) is None:
        return "transfer_cost", _BAD_TRANSFER_COST(text=quoted(str(read["transfer_cost"])))
    return None


def _is_in_circle(name: str, settings: Mapping[str, Inputs]) -> bool:
    """A site that names only itself is supplied by suppliers."""
    path = [name]
    while (hub := str(settings[path[-1]].values.get("supplied_from", ""))) in settings and hub not in path:
        path.append(hub)
    return hub == name and len(path) > 1
