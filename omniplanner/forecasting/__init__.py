"""From recorded sales to demand. Private API.

`ledger` lays the sales out by day, and `opening_hours`, `days` and `stockouts` decide which days count. `weeks`
sums them for `pattern` and `noise`. `aligned` sums them by the weeks of `calendars`, which line up from year to
year, for `season`, `level`, `drift`, `newcomers`, `styles` and `spread`. `channel` runs those for one channel,
and `fit` runs it all. `estimates` turns a fit into a store's columns. `coming` gives a product's coming days,
`history` its past ones, and `promotions` what past events did.
"""

from datetime import date

from omniplanner.domain.problems import Problem
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store


def with_estimates(store: Store, today: date, progress: Progress | None = None) -> tuple[Store, list[Problem]]:
    """The store with `estimates` from its sales before `today`, and what a manager should know about them.

    The fit is kept for as long as the sales, the events and the products' `Traits` stay the same, so call this
    again after any edit.
    """
    from omniplanner.forecasting.borrowing import with_borrowed

    if store.site.sales is None:
        estimates, problems = with_borrowed(store, {}, {})
    else:
        from omniplanner.forecasting.estimates import from_sales

        own, days_known, found = from_sales(store, today, progress or Progress())
        estimates, problems = with_borrowed(store, own, days_known)
        problems = found + problems
    return (store.with_site(estimates=estimates) if estimates or store.site.estimates else store), problems
