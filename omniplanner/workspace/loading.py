"""Reads the files that a command or a program names, of which one may be a store file. Changes none."""

from dataclasses import replace

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.spreadsheets.reading import Reading, read_store
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.refreshing.lost_orders import orders_of_other_lists
from omniplanner.workspace.refreshing.report import Report, uncured_problems
from omniplanner.workspace.refreshing.sales_sources import with_fresh_sales
from omniplanner.workspace.storage import is_store_file, load

_SEVERAL_STORE_FILES = ProblemKind.of("several_store_files", "Give one store file at a time.")


def read_files(sources: Sources, progress: Progress | None = None) -> Reading:
    """What the files say, on top of the store file among them, if there is one."""
    stores = [path for path in sources.files if is_store_file(path)]
    if not stores:
        return read_store(sources, progress)
    if len(stores) > 1:
        raise UserError(_SEVERAL_STORE_FILES(), stores[1].name)
    store = load(stores[0])
    others = tuple(path for path in sources.files if path != stores[0])
    sources = replace(sources, files=others)
    reading, report = read_store(sources, progress, store), Report()
    read, files = reading.store, FileChange(store.memory.sources or Sources(), sources)
    if not store.is_chain:
        read = _with_history(store, read, files, report)
    for name in read.site_names if store.is_chain else ():
        if name in store.site_names:
            read = read.with_shop(name, _with_history(store.at(name), read.at(name), files, report))
    return Reading(read, uncured_problems(store) + reading.problems + report.problems)


def _with_history(saved: Store, read: Store, files: FileChange, report: Report) -> Store:
    """One shop as it was read, with the open orders and past sales that only the saved one has."""
    if read.site.orders is not saved.site.orders:
        read = read.with_site(orders=read.site.orders + orders_of_other_lists(saved, read.site.orders))
    if read.site.memory.sales_tables:  # they join the history as in a refresh
        read = read.with_site(sales=with_fresh_sales(saved, read, files, report).site.sales)
    return read
