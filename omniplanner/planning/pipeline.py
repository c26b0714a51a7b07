"""The one way from a store to the plan that a manager acts on, for the window, the commands and Python.

1. `domain.resolve` turns each product's inputs into a `Product`.
2. `engine` gives each product its own best line, as if there were no other product.
3. `purchasing.final` applies the manager's overrides, times each supplier's order for its fee or minimum,
   then fits the orders to those and to the budget.

A command takes all three steps at once, with `Pipeline.plan`. The window keeps the lines of step 2 between
edits (see `replanning`), and calls `Pipeline.finish` whenever they change.
"""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from functools import partial

from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.engine import Deliver, plan_store
from omniplanner.planning.plan import Options, Plan
from omniplanner.planning.purchasing.final import FinalPlan, finalise
from omniplanner.planning.purchasing.open_to_buy import monthly_budget
from omniplanner.planning.purchasing.styles import minimum_per_style
from omniplanner.planning.purchasing.supplier_terms import order_charges
from omniplanner.planning.purchasing.valuing import ValueCache


class Pipeline:
    """Plans one store. It owns the solvers' `values`, so a second plan asks only about what has changed.

    `budget`, if given, takes the place of the store's own.
    """

    def __init__(self, options: Options | None = None, budget: float | None = None) -> None:
        self._options, self._budget = options or Options(), budget
        self.values = ValueCache(self._options)

    def plan(
        self,
        store: Store,
        today: date,
        skus: Collection[str] | None = None,
        progress: Progress | None = None,
        deliver: Deliver | None = None,
    ) -> FinalPlan:
        """The final plan of the products `skus`, or of all. `store` must hold its estimates for `today`.

        The result also has the lines of any other product that shares a limit with those. `deliver` gets the
        products' own lines as they are found.
        """
        own = plan_store(store, today, self._options, self._scope(store, skus), progress, deliver)
        return self.finish(own, store, progress)

    def finish(self, own: Plan, store: Store, progress: Progress | None = None) -> FinalPlan:
        """The final plan, from each product's own best line."""
        budget = store.catalogue.budget if self._budget is None else self._budget
        within = partial(finalise, own, store, cache=self.values, progress=progress)
        if monthly_budget(store) is None:
            final = within(budget)
        else:
            from omniplanner.planning.monthly_budget import within_month

            final = within_month(within, store, budget, progress or Progress())
        if store.catalogue.offers:
            from omniplanner.planning.other_suppliers import better_offers

            problems = final.plan.problems + better_offers(final.plan, store)
            final = replace(final, plan=replace(final.plan, problems=problems))
        return final

    def _scope(self, store: Store, skus: Collection[str] | None) -> list[str] | None:
        """The products to plan, so that asking for only `skus` changes none of their orders. None is all.

        The store's budgets are shared by all its products, and one that is given by those that are asked for.
        """
        daily = self._budget is None and store.catalogue.budget is not None
        if skus is None or daily or monthly_budget(store) is not None:
            return None
        layers, asked = Layers(store), set(skus)

        def supplier(sku: str) -> str:
            return supplier_key(str(layers.lookup(sku, "supplier")[0] or ""))

        names = set(map(supplier, asked)) if self._budget is None else set()
        shared = {name for name in names if order_charges(layers, name) or minimum_per_style(layers, name)}
        return [sku for sku in store.products if sku in asked or (shared and supplier(sku) in shared)]
