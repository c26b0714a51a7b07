"""How the estimates and the plan would have done on the store's own history. Private API."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from omniplanner.domain.problems import Problem, Severity, UserError
from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.backtest.calibration import calibrate
from omniplanner.planning.backtest.past import Past
from omniplanner.planning.backtest.replay import replay_policies
from omniplanner.planning.backtest.results import Backtest
from omniplanner.planning.backtest.sites import added, shops_to_test
from omniplanner.planning.plan import Options

WEEKS = 52
SAMPLE = 300
_LEAST_SAMPLE = 60  # products at each of several sites, which share the sample
_DEFAULTS = Options()


def backtest(
    store: Store,
    today: date,
    options: Options = _DEFAULTS,
    progress: Progress | None = None,
    weeks: int = WEEKS,
    sample: int = SAMPLE,
    skus: Collection[str] | None = None,
    site: str | None = None,
) -> Backtest:
    """Go through the last `weeks` of sales before `today`, for `skus` or for at most `sample` products.

    A chain is tested whole, or at one `site`. Raises `UserError` if there is too little history.
    """
    progress = progress or Progress()
    if not store.is_chain:
        return _of_shop(store, today, options, progress, weeks, sample, skus)
    shops, about = shops_to_test(store, site)
    selling = {name: shop for name, shop in shops.items() if shop.site.sales is not None} or shops
    share = max(sample // len(selling), min(sample, _LEAST_SAMPLE))
    tests, failures = [], list[Problem]()
    for name, shop in selling.items():
        try:
            tests.append(_of_shop(shop, today, options, progress, weeks, share, skus))
        except UserError as error:
            if len(failures) + 1 == len(selling):
                raise
            left_out = error.problem.finding.adding(f"{name} is left out of the test.")
            failures.append(replace(error.problem, severity=Severity.WARNING, finding=left_out))
    return added(tests, failures, about)


def _of_shop(
    store: Store,
    today: date,
    options: Options,
    progress: Progress,
    weeks: int,
    sample: int,
    skus: Collection[str] | None,
) -> Backtest:
    past = Past(store, today, weeks, sample, skus)
    calibration = calibrate(past, progress)
    outcome, problems = replay_policies(past, options, progress)
    tested = int(past.tested.sum())
    return Backtest(
        past.date_of(0), past.date_of(past.days - 1), tested, past.available, calibration, outcome, problems
    )
