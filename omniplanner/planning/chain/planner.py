"""From each site's products to the chain's plan: transfers, orders, overrides, suppliers' terms, the budget."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from omniplanner.domain.network import site_terms
from omniplanner.domain.problems import Finding, Problem, ProblemKind, Severity
from omniplanner.domain.product import Product
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.cautions import in_a_chain
from omniplanner.planning.chain.measures import in_one_measure
from omniplanner.planning.chain.ordering import Demanded, Ordering
from omniplanner.planning.chain.results import ChainPlan, PlannedTransfer
from omniplanner.planning.chain.routes import Routes
from omniplanner.planning.chain.stock import ChainStock
from omniplanner.planning.chain.transfers import Transfers
from omniplanner.planning.engine import plan_products
from omniplanner.planning.plan import Line, Options, Plan
from omniplanner.planning.purchasing.final import FinalPlan
from omniplanner.planning.purchasing.overrides import counted_out, in_force
from omniplanner.solvers.results import Method

_STOCK_ELSEWHERE = ProblemKind(
    "stock_elsewhere",
    "Orders that count on other sites' stock",
    "Other sites have at least {units} to spare, which is used before more is bought.",
)
_ORDER_AT_SUPPLIED_SITE = ProblemKind(
    "order_at_supplied_site",
    "Orders at a site that does not order",
    "{site} is supplied from {hub}, so your order there is left out. Set a transfer, or the order at {hub}.",
)
# Codes of what a site's own inputs and stock say, which mislead where others' demand takes that stock.
_ABOUT_NO_DEMAND = {"not_sold", "no_demand", "implausible_stock", "smallest_order_exceeds_cover"}


class SiteInputs(NamedTuple):
    """One site, before anything is planned for the chain."""

    shop: Store
    products: Mapping[str, Product]
    problems: Sequence[Problem]
    own: Mapping[str, Line]  # its lines as a single shop, where they are known. Their methods are kept


# Applies overrides, suppliers' terms and the budget to the ordering sites' lines, by site.
Finish = Callable[[dict[str, Plan]], dict[str, FinalPlan]]


class ChainPlanner:
    """Keeps the last lines that it solved, so that after an edit only the changed products are solved."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._solved: dict[tuple[str, bool], dict[str, tuple[Method, Line]]] = defaultdict(dict)

    def plan(
        self, store: Store, today: date, sites: Mapping[str, SiteInputs], finish: Finish, progress: Progress
    ) -> ChainPlan:
        skus = [sku for sku in store.products if any(sku in each.products for each in sites.values())]
        if not skus:
            empty = {name: Plan(today, {}, list(each.problems)) for name, each in sites.items()}
            finals = {name: FinalPlan(plan, {}, {}, None) for name, plan in empty.items()}
            return ChainPlan(finals, [], _told_once(finals))
        routes = Routes(site_terms(store), today)
        progress.report("Planning transfers")
        rows = [in_one_measure([sites[name].products.get(sku) for name in routes.names]) for sku in skus]
        chain = ChainStock(rows, routes)
        transfers = Transfers(chain, store, {sku: at for at, sku in enumerate(skus)}, progress)
        after = [transfers.after(row) for row in range(len(rows))]
        ordering = Ordering(chain, transfers, after)
        demanded = {routes.names[site]: list(ordering.at(site)) for site in ordering.sites}
        planned: list[PlannedTransfer] = list(transfers.planned())
        sold = {sku for sku, rate in zip(skus, chain.rate.sum(axis=1).tolist(), strict=True) if rate}
        problems = transfers.problems
        del chain, transfers, ordering  # large arrays, which the solvers do not need

        ordered = finish(
            {name: self._orders(name, sites[name], each, today, progress) for name, each in demanded.items()}
        )
        finals = {}
        for at, name in enumerate(routes.names):
            products = {each.sku: each for row in after if (each := row[at])}
            root = routes.names[routes.paths[at][0]]
            if name == root and not routes.below[at]:
                final = _at_own_stock(ordered[name], products)
            else:
                final = self._split(routes, at, sites[name], products, ordered[root], progress)
            finals[name] = _for_the_manager(final, sites[name], sold, routes.terms[at].is_warehouse)
        lines = {name: each.plan.lines for name, each in ordered.items()}
        return ChainPlan(finals, planned, _told_once(finals) + problems, lines)

    def _lines(
        self,
        key: tuple[str, bool],
        asked: Sequence[tuple[Product, Method]],
        own: Mapping[str, Line],
        progress: Progress,
    ) -> tuple[dict[str, Line], list[Problem]]:
        """Each product's own best line by its method. `own` may have it already."""
        solved, lines, problems = self._solved[key], {}, []
        unsolved: dict[Method, list[Product]] = defaultdict(list)
        for product, method in asked:
            line, last = own.get(product.sku), solved.get(product.sku)
            if line and line.product == product:
                lines[product.sku] = line.relabelled(product)
            elif last and last[0] is method and last[1].product == product:
                lines[product.sku] = last[1].relabelled(product)
            else:
                unsolved[method].append(product)
        for method, products in unsolved.items():
            found, failed = plan_products(products, replace(self._options, method=method), progress)
            problems += failed
            for line in found:
                lines[line.sku], solved[line.sku] = line, (method, line)
        return lines, problems

    def _orders(
        self, name: str, site: SiteInputs, demanded: Sequence[Demanded], today: date, progress: Progress
    ) -> Plan:
        def method(sku: str) -> Method:
            return site.own[sku].method if sku in site.own else self._options.method

        asked = [(each.to_solve, method(each.product.sku)) for each in demanded]
        solved, problems = self._lines((name, True), asked, site.own, progress)
        lines = {}
        for product, to_solve, elsewhere in demanded:
            if line := solved.get(product.sku):
                if to_solve is not product:
                    line = replace(line, product=product, weekly_profit=None)
                if elsewhere:
                    note = _STOCK_ELSEWHERE(units=product.measure.words(elsewhere))
                    line = replace(line, warnings=(*line.warnings, note))
                lines[product.sku] = line
        return Plan(today, lines, [*site.problems, *problems])

    def _split(
        self,
        routes: Routes,
        at: int,
        site: SiteInputs,
        products: Mapping[str, Product],
        ordered: FinalPlan,
        progress: Progress,
    ) -> FinalPlan:
        """The plan of a hub or a site that it supplies: its own shelf, and at the hub the orders for all."""
        name, hub, today = routes.names[at], routes.terms[at].supplied_from or "", routes.today
        asked = [(each.with_order_placed(0), Method.HEURISTIC) for each in products.values()]
        splits, problems = self._lines((name, False), asked, {}, progress)
        overrides, lines, changes = in_force(site.shop, today), {}, {}
        for sku, product in products.items():
            if (split := splits.get(sku)) is None:
                continue
            pool = ordered.plan.lines.get(sku)
            line = Line(product, (pool or split).method, 0, split.shelf, None, split.warnings, None, hub)
            if pool and not hub:
                warnings = in_a_chain(split.warnings, pool.warnings)
                line = replace(line, order=pool.order, interval=pool.interval, warnings=warnings)
            if sku in overrides:
                order, shelf = counted_out(overrides[sku], product)
                if shelf is not None:
                    line = replace(line, shelf=min(shelf, product.stock))
                if order and hub:
                    finding = _ORDER_AT_SUPPLIED_SITE(site=name, hub=routes.names[routes.paths[at][0]])
                    problems.append(Problem(Severity.WARNING, finding, sku=sku))
            if not hub and (change := ordered.changes.get(sku)):
                changes[sku] = replace(change, own=replace(line, order=change.own.order, shelf=split.shelf))
            lines[sku] = line
        if hub:
            return FinalPlan(Plan(today, lines, [*site.problems, *problems]), {}, {}, None)
        return replace(ordered, plan=Plan(today, lines, ordered.plan.problems + problems), changes=changes)


def _at_own_stock(final: FinalPlan, products: Mapping[str, Product]) -> FinalPlan:
    """With the products as they really are, without the surplus that an order counts on."""
    lines = {
        sku: line if line.product is products[sku] else replace(line, product=products[sku])
        for sku, line in final.plan.lines.items()
    }
    return replace(final, plan=replace(final.plan, lines=lines))


def _for_the_manager(final: FinalPlan, site: SiteInputs, sold: set[str], is_warehouse: bool) -> FinalPlan:
    """A site that does not sell a product which others do has nothing to check. A warehouse has no shelf."""

    def misleads(finding: Finding, sku: str | None) -> bool:
        if is_warehouse and finding.kind.code == "no_demand":  # if none has any, the other sites say so
            return True
        if finding.kind.code not in _ABOUT_NO_DEMAND or sku not in sold or sku not in site.products:
            return False
        return is_warehouse or not site.products[sku].daily_demand

    lines = {}
    for sku, line in final.plan.lines.items():
        if any(misleads(each, sku) for each in line.warnings):
            line = replace(line, warnings=tuple(each for each in line.warnings if not misleads(each, sku)))
        lines[sku] = replace(line, shelf=0) if is_warehouse and line.shelf else line
    problems = [each for each in final.plan.problems if not misleads(each.finding, each.sku)]
    return replace(final, plan=Plan(final.plan.date, lines, problems), alone=site.own)


def _told_once(finals: Mapping[str, FinalPlan]) -> list[Problem]:
    """Every site's problems. One that holds at only some of them says where."""
    places: defaultdict[Problem, dict[str, None]] = defaultdict(dict)
    for name, final in finals.items():
        for problem in final.plan.problems:
            places[problem][name] = None
    accounts = {each.problem for final in finals.values() for each in (final.budget, final.month) if each}
    return [
        problem
        if len(names) == len(finals) or problem in accounts
        else replace(problem, finding=problem.finding.adding(f"({', '.join(names)})"))
        for problem, names in places.items()
    ]
