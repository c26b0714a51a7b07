"""Turning the records of an older store file into those of the current format.

A step changes the records in memory; `database.migrate` then writes the difference in one transaction. It
works on plain JSON, never with the domain's classes, which will change while a released step must not.
A new field with a default needs no step.
"""

import json
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from omniplanner.workspace.storage.codec import encode

Records: TypeAlias = dict[str, dict[str, bytes]]  # section → key → value
Step: TypeAlias = Callable[[Records], None]

# The codes of format 2 that are gone, or whose wording needs figures that were not saved.
_REWORDED = (
    *("column_left_the_files", "stock_expired", "repeated_event"),
    *("minimum_order_in_units", "order_status_ignored"),
)


def rewrite(records: Records, section: str, change: Callable[[Any], Any], key: str | None = None) -> None:
    """Apply `change` to the parsed JSON of one record, or with no `key` of every record in the section."""
    values = records[section]
    for each in list(values) if key is None else values.keys() & {key}:
        values[each] = encode(change(json.loads(values[each])))


def _drop_empty_fields(records: Records) -> None:
    """Format 1 has a record for every field. Format 2 has none for a field at its default."""
    empty = (b"[]", b"null", b"false", b'""', b"[{},{},{},[]]")
    records["store"] = {name: value for name, value in records["store"].items() if value not in empty}


def _unwrap_sources_and_mappings(records: Records) -> None:
    """Format 1 keeps each as a text that holds JSON. It ignored a mapping that was incomplete."""
    rewrite(records, "store", json.loads, "sources")
    rewrite(records, "mappings", json.loads)
    parts = {"choices", "names", "channels", "confirmed"}
    kept = {key: value for key, value in records["mappings"].items() if json.loads(value).keys() == parts}
    records["mappings"] = kept
    rewrite(records, "store", lambda keys: [key for key in keys if key in kept], "mappings")


def _give_problems_codes(records: Records) -> None:
    """Format 1 has only a problem's sentence, whose ending marks a row that the plan is made without."""
    ending = " The plan is made without it, and may be wrong."
    kind = {"code": "uncoded", "heading": "Other problems", "wording": "{text}"}

    def coded(problem: dict[str, Any]) -> dict[str, Any]:
        text = problem.pop("message")
        finding = {"kind": kind, "figures": [["text", text.removesuffix(ending)]]}
        return problem | {"finding": finding} | ({"omitted": True} if text.endswith(ending) else {})

    _rewrite_problems(records, coded)


def _rewrite_problems(records: Records, change: Callable[[Any], Any]) -> None:
    """Change every problem in records of format 1 or 2."""

    def in_inputs(record: list[Any]) -> list[Any]:
        record[2] = {key: change(problem) for key, problem in record[2].items()}
        return record

    rewrite(records, "store", lambda problems: list(map(change, problems)), "problems")
    rewrite(records, "store", in_inputs, "settings")
    for section in ("products", "suppliers"):
        for key in [key for key, value in records[section].items() if b'"severity"' in value]:
            rewrite(records, section, in_inputs, key)


def _drop_wordings(records: Records) -> None:
    """Format 2 keeps a heading and a wording beside each code. Those that must stay become figures."""

    def with_code(problem: dict[str, Any]) -> dict[str, Any]:
        finding = problem["finding"]
        kind, figures = finding["kind"], finding.setdefault("figures", [])
        finding["kind"] = kind["code"]
        if kind["code"] in _REWORDED:
            figures += [["saved_heading", kind["heading"]], ["saved_wording", kind["wording"]]]
        if kind["code"] == "figures_replaced" and "effect" not in dict(figures):
            figures.append(["effect", "changes"])  # format 2 has this word in the wording
        return problem

    _rewrite_problems(records, with_code)


def _mark_guessed_costs(records: Records) -> None:
    """An order placed in format 1 does not say that a cost was guessed, but its product still has none."""

    def values(record: bytes | None) -> dict[str, Any]:
        read, typed, *_ = json.loads(record or b"[{},{}]")
        return {**read, **typed}

    settings = values(records["store"].get("settings"))
    settings.pop("exchange_rate", None)  # no supplier inherits it
    suppliers = {tuple(name.casefold().split()): values(each) for name, each in records["suppliers"].items()}

    @cache
    def is_guessed(sku: str) -> bool:
        own = values(records["products"][sku])
        supplier = own.get("supplier") or settings.get("supplier", "")
        given = settings | suppliers.get(tuple(supplier.casefold().split()), {}) | own
        has_cost = given.get("cost") or (given.get("foreign_cost") and given.get("exchange_rate"))
        return "assumed_margin" in given and not has_cost

    def marked(order: dict[str, Any]) -> dict[str, Any]:
        for line in order["lines"]:
            if line["sku"] in records["products"] and is_guessed(line["sku"]):
                line["guessed"] = True
        return order

    rewrite(records, "purchase_orders", marked)


def _gather_tables(records: Records) -> None:
    """Format 2 has a field of `Sources` for each kind of table."""

    def gathered(sources: dict[str, Any]) -> dict[str, Any]:
        kinds = ("orders", "events", "sales", "suppliers", "expiries", "kits", "supplier_list")
        tables = {kind: path for kind in kinds if (path := sources.pop(kind, None))}
        return sources | {"tables": tables}

    rewrite(records, "store", gathered, "sources")


_PARTS_OF_FORMAT_3 = {
    "catalogue": "products suppliers settings events kits typed_kits budget optimise_after_refresh web_shop",
    "sites/0": "orders sales overrides ordered_on expiries own_batches waste purchase_orders receipts unclear "
    "counted_at",
    "sites/0/memory": "file_orders file_on_order write_offs sales_sources",
    "memory": "sources mappings file_events count_times kept_counts missing deleted_products deleted_suppliers",
}


def _move_fields_to_parts(records: Records) -> None:
    """Format 2 has every field in the section `store`, and names a mapping's section after the field alone."""
    for part, names in _PARTS_OF_FORMAT_3.items():
        for name in names.split():
            if name in records["store"]:
                records[part][name] = records["store"].pop(name)
            records[f"{part}/{name}"] = records.pop(name, {})
    for key, value in records.pop("source_sales", {}).items():
        till, column = key.split("/")
        records[f"sites/0/memory/source_sales/{till}"][column] = value
        if column == "skus":
            memory = records["sites/0/memory"]
            memory["source_sales"] = encode(int(memory.get("source_sales", 0)) + 1)


# The steps at index n turn format n + 1 into format n + 2.
MIGRATIONS: list[list[Step]] = [
    [_drop_empty_fields, _give_problems_codes, _unwrap_sources_and_mappings],
    [_drop_wordings, _mark_guessed_costs, _gather_tables, _move_fields_to_parts],
]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def upgrade(records: Records, version: int) -> None:
    """Change `records`, which are in format `version`, to the current format."""
    for steps in MIGRATIONS[version - 1 :]:
        for step in steps:
            step(records)
