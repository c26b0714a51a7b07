"""Where several files count a product, the newest count wins, whatever the order of the files."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from omniplanner.domain.columns import STOCK_COUNTS
from omniplanner.domain.inputs import Inputs, without
from omniplanner.domain.site_rows import only
from omniplanner.domain.sources import Sources
from omniplanner.domain.store import Store
from omniplanner.workspace.file_changes import FileChange, path_of
from omniplanner.workspace.refreshing.evidence import file_figures
from omniplanner.workspace.source_files import CLOCK_SLACK, arrived_at


def with_newest_counts(old: Store, fresh: Store, files: FileChange, read: Callable[[Sources], Store]) -> Store:
    """`fresh` with each product's newest count, and with the times that the next refresh needs.

    `read` is called if the files have to be read again in another order.
    """
    sources = files.now
    counting = {
        origin.file
        for each in fresh.products.values()
        for origin in each.origins
        if "on_hand" in origin.letters
    }
    given = {path_of(file, sources.files) for file in counting}
    paths = [path for path in sources.files if path in given and not sources.choices_for(path).adds_stock]
    if len(paths) < 2 or len({path.name for path in paths}) < len(paths):
        return fresh
    times = _times(paths, old, files)
    by_age = sorted(paths, key=lambda path: times[path.name])
    if by_age != paths:
        turns = iter(by_age)
        again = read(replace(sources, files=tuple(next(turns) if p in paths else p for p in sources.files)))
        products = {
            sku: _counted_as(each, again.products.get(sku, each)) for sku, each in fresh.products.items()
        }
        fresh = fresh.with_catalogue(products=products)
    return _with_later_counts_kept(old, fresh.with_memory(count_times=times), files)


def _times(paths: list[Path], old: Store, files: FileChange) -> dict[str, datetime]:
    """The time of each file's count, by name. Of files saved within minutes, the last one read is newer."""
    saved = {path: arrived_at(path) for path in paths}
    known = {
        path.name: saved[path] for path in paths if path in files.before.paths and not old.memory.count_times
    }
    known |= old.memory.count_times
    times = {path.name: known[path.name] for path in paths if saved[path] <= known.get(path.name, datetime.min)}
    for path in (each for each in paths if each.name not in times):
        close = (each for each in times.values() if timedelta() <= each - saved[path] <= CLOCK_SLACK)
        times[path.name] = max((each + timedelta(microseconds=1) for each in close), default=saved[path])
    return times


def _counted_as(inputs: Inputs, counted: Inputs) -> Inputs:
    """With the counts of `counted`, and their file as the last that gives On hand."""
    if inputs.origins == counted.origins:
        return inputs
    counts, last = only(counted, set(STOCK_COUNTS)), counted.count_origin
    read = {**without(inputs.read, STOCK_COUNTS), **counts.read}
    faults = {**without(inputs.unreadable, STOCK_COUNTS), **counts.unreadable}
    origins = [last._replace(letters={"on_hand": last.letters["on_hand"]})] if last else []
    return replace(inputs, read=read, unreadable=faults, origins=(*inputs.origins, *origins))


def _with_later_counts_kept(old: Store, fresh: Store, files: FileChange) -> Store:
    """Keep a count whose file has dropped the product, if the file that now gives its stock is older."""
    if files.removed or not old.memory.count_times:
        return fresh
    products, kept = dict(fresh.products), {}
    # A site has none of a product that only another site's file lists, however old that file is.
    own = {file_of(each) for each in products.values() if each.read.get("on_hand") or not fresh.site.name}
    for sku, figure in file_figures(old).items():
        if sku in products and "on_hand" in products[sku].read and file_of(products[sku]) in own:
            before = old.memory.kept_counts.get(sku) or _time_of(old.products[sku], old.memory.count_times)
            now = _time_of(products[sku], fresh.memory.count_times)
            if before and now and now < before and file_of(products[sku]) in old.memory.count_times:
                products[sku] = products[sku].with_read({"on_hand": figure})
                kept[sku] = before
    return fresh.with_catalogue(products=products).with_memory(kept_counts=kept)


def file_of(inputs: Inputs) -> str:
    """The name of the file that gives On hand."""
    return inputs.count_origin.file.split("/")[0] if inputs.count_origin else ""


def _time_of(inputs: Inputs, times: Mapping[str, datetime]) -> datetime | None:
    return times.get(file_of(inputs))
