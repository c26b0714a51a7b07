"""How the estimates and the plan would have done on the store's own history. Private API."""

from collections.abc import Collection
from datetime import date

from omniplanner.domain.progress import Progress
from omniplanner.domain.store import Store
from omniplanner.planning.backtest.calibration import calibrate
from omniplanner.planning.backtest.past import Past
from omniplanner.planning.backtest.replay import replay_policies
from omniplanner.planning.backtest.results import Backtest
from omniplanner.planning.plan import Options

WEEKS = 52
SAMPLE = 300
_DEFAULTS = Options()


def backtest(
    store: Store,
    today: date,
    options: Options = _DEFAULTS,
    progress: Progress | None = None,
    weeks: int = WEEKS,
    sample: int = SAMPLE,
    skus: Collection[str] | None = None,
) -> Backtest:
    """Go through the last `weeks` of sales before `today`, for `skus` or for at most `sample` products.

    Raises `UserError` if there is too little history.
    """
    progress = progress or Progress()
    past = Past(store, today, weeks, sample, skus)
    calibration = calibrate(past, progress)
    outcome, problems = replay_policies(past, options, progress)
    tested = int(past.tested.sum())
    return Backtest(
        past.date_of(0), past.date_of(past.days - 1), tested, past.available, calibration, outcome, problems
    )
