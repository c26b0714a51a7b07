"""Reads the files that a command or a program names, of which one may be a store file. Changes none."""

from dataclasses import replace

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.sources import Sources
from omniplanner.spreadsheets.reading import Reading, read_store
from omniplanner.workspace.file_changes import FileChange
from omniplanner.workspace.refreshing.lost_orders import orders_of_other_lists
from omniplanner.workspace.refreshing.report import Report, uncured_problems
from omniplanner.workspace.refreshing.sales_sources import with_fresh_sales
from omniplanner.workspace.storage import is_store_file, load

_SEVERAL_STORE_FILES = ProblemKind(
    "several_store_files", "Several store files", "Give one store file at a time."
)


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
    read = reading.store
    if read.site.orders is not store.site.orders:
        read = read.with_site(orders=read.site.orders + orders_of_other_lists(store, read.site.orders))
    if read.site.memory.sales_tables:  # they join the history as in a refresh
        files = FileChange(store.memory.sources or Sources(), sources)
        read = read.with_site(sales=with_fresh_sales(store, read, files, report).site.sales)
    return Reading(read, uncured_problems(store) + reading.problems + report.problems)
