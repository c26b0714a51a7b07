"""The one way from a store to the plan that a manager acts on, for the window, the commands and Python.

1. `domain.resolve` turns each product's inputs into a `Product`.
2. `engine` gives each product its own best line, as if there were no other product.
3. `purchasing.final` applies the manager's overrides, times each supplier's order for its fee or minimum,
   then fits the orders to those and to the budget.

A command takes all three steps at once, with `Pipeline.plan`. The window keeps the lines of step 2 between
edits (see `replanning`), and calls `Pipeline.finish` whenever they change.

A chain has `plan_chain` and `finish_chain`, which put transfers between steps 1 and 2: see `chain`.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from omniplanner.domain.layers import Layers, supplier_key
from omniplanner.domain.progress import Progress
from omniplanner.domain.resolve import resolve
from omniplanner.domain.store import Store
from omniplanner.planning.chain import ChainPlan, shops_to_plan
from omniplanner.planning.engine import Deliver, plan_store
from omniplanner.planning.plan import Options, Plan
from omniplanner.planning.purchasing.final import FinalPlan, finalise_sites
from omniplanner.planning.purchasing.open_to_buy import monthly_budget
from omniplanner.planning.purchasing.styles import minimum_per_style
from omniplanner.planning.purchasing.supplier_terms import order_charges
from omniplanner.planning.purchasing.valuing import ValueCache

if TYPE_CHECKING:  # a single shop starts sooner without it
    from omniplanner.planning.chain.planner import ChainPlanner, SiteInputs


class Pipeline:
    """Plans one store. It owns the solvers' `values`, so a second plan asks only about what has changed.

    `budget`, if given, takes the place of the store's own.
    """

    def __init__(self, options: Options | None = None, budget: float | None = None) -> None:
        self._options, self._budget = options or Options(), budget
        self.values = ValueCache(self._options)
        self.site_values: defaultdict[str, ValueCache] = defaultdict(partial(ValueCache, self._options))
        self._chain: ChainPlanner | None = None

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
        return self._finish([(own, store, self.values)], progress or Progress())[0]

    def plan_chain(
        self,
        store: Store,
        today: date,
        skus: Collection[str] | None = None,
        progress: Progress | None = None,
        deliver: Deliver | None = None,
    ) -> ChainPlan:
        """As `plan`, for any number of sites. A chain is planned whole, since its products share trips.

        Only a single shop's lines go to `deliver`.
        """
        if not store.is_chain:
            final = self.plan(store, today, skus, progress, deliver)
            name = store.site.name
            return ChainPlan({name: final}, [], final.plan.problems, {name: final.plan.lines})
        from omniplanner.planning.chain.planner import SiteInputs

        sites = {}
        for name, shop in shops_to_plan(store).items():
            resolved = resolve(shop, today)
            sites[name] = SiteInputs(shop, resolved.products, resolved.problems, {})
        return self._plan_sites(store, today, sites, progress or Progress())

    def finish_chain(
        self, own: Mapping[str, Plan], store: Store, progress: Progress | None = None
    ) -> ChainPlan:
        """The chain's plan, from each site's own lines as one of `shops_to_plan`."""
        from omniplanner.planning.chain.planner import SiteInputs

        sites = {}
        for name, shop in shops_to_plan(store).items():
            products = {sku: line.product for sku, line in own[name].lines.items()}
            sites[name] = SiteInputs(shop, products, own[name].problems, own[name].lines)
        return self._plan_sites(store, own[store.sites[0].name].date, sites, progress or Progress())

    def _plan_sites(
        self, store: Store, today: date, sites: Mapping[str, "SiteInputs"], progress: Progress
    ) -> ChainPlan:
        from omniplanner.planning.chain.planner import ChainPlanner

        def finish(own: dict[str, Plan]) -> dict[str, FinalPlan]:
            # A site that orders nothing today may have placed orders, which the budgets count.
            plans = [
                (own.get(name, Plan(today)), each.shop, self.site_values[name]) for name, each in sites.items()
            ]
            finals = zip(sites, self._finish(plans, progress), strict=True)
            return {name: final for name, final in finals if name in own}

        self._chain = self._chain or ChainPlanner(self._options)
        return self._chain.plan(store, today, sites, finish, progress)

    def _finish(self, sites: Sequence[tuple[Plan, Store, ValueCache]], progress: Progress) -> list[FinalPlan]:
        shops = [shop for _, shop, _ in sites]
        budget = shops[0].catalogue.budget if self._budget is None else self._budget
        within = partial(finalise_sites, sites, progress=progress)
        if monthly_budget(shops[0]) is None:
            finals = within(budget)
        else:
            from omniplanner.planning.monthly_budget import within_month

            finals = within_month(within, shops, budget, progress)
        if not shops[0].catalogue.offers:
            return finals
        from omniplanner.planning.other_suppliers import better_offers

        return [
            replace(
                final, plan=replace(final.plan, problems=final.plan.problems + better_offers(final.plan, shop))
            )
            for final, shop in zip(finals, shops, strict=True)
        ]

    def _scope(self, store: Store, skus: Collection[str] | None) -> list[str] | None:
        """The products to plan, so that asking for only `skus` changes none of their orders. None is all.

        The store's budgets are shared by all its products, and one that is given by those that are asked for.
        """
        daily = self._budget is None and store.catalogue.budget is not None
        if skus is None or daily or monthly_budget(store) is not None:
            return None
        layers, asked = Layers(store), set(skus)

        def supplier(sku: str) -> str:
            return supplier_key(layers.supplier_name(sku))

        names = set(map(supplier, asked)) if self._budget is None else set()
        shared = {name for name in names if order_charges(layers, name) or minimum_per_style(layers, name)}
        return [sku for sku in store.products if sku in asked or (shared and supplier(sku) in shared)]
