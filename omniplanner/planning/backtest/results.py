"""What a backtest found, with the sentences that tell a manager."""

from dataclasses import dataclass
from datetime import date

from omniplanner.domain.problems import Problem, counted
from omniplanner.planning.wording import percent

TUNED_RULES = (
    "Each rule has the one setting that turned out best for this period, which nobody could have known "
    "beforehand. Stock left at the end gets half a year to sell at cost, as fast as such products have sold "
    "before. The rest is Never sold, and fetches its Leftover value."
)
UNDERSTATED = (
    "Recorded sales understate demand: a customer who found nothing left is not in them. So the true "
    "lost sales are higher than shown here, and stock is worth more than it seems."
)
WASTED = "Wasted units"
REPLAY_TITLES = (
    *("Policy", "Profit", "Spent", "Stock left", "Never sold"),
    *("Lost units", WASTED, "Demand met", "Average stock", "Setting"),
)


@dataclass(frozen=True, slots=True)
class Week:
    start: date
    forecasts: int
    coverage: float
    expected: float  # units, of all these products
    sold: float


@dataclass(frozen=True, slots=True)
class Calibration:
    """The 95% bound on a product's next 7 days, beside a normal fit to its last 56 days."""

    forecasts: int
    coverage: float  # the share of them in which sales stayed within the bound
    pinball_loss: float  # units, per forecast
    baseline_coverage: float
    baseline_pinball_loss: float
    weeks: tuple[Week, ...]

    @property
    def verdict(self) -> str:
        if self.coverage < 0.92:
            verdict = "That is too seldom: your sales jump more than the estimates allow for."
        elif self.coverage > 0.975:
            verdict = "That is on the safe side, as it must be for products that sell only a few units a week."
        else:
            verdict = "That is as it should be."
        if self.forecasts < 100:
            verdict = "Those are too few forecasts to judge by."
        return (
            f"Next week's sales stayed within the 95% bound in {self.coverage:.1%} of "
            f"{counted(self.forecasts, 'forecast')}. {verdict}"
        )

    @property
    def about_loss(self) -> str:
        return (
            f"The bound's pinball loss, which counts both shortage and excess, is {self.pinball_loss:,.3f} "
            "units. Lower is better: a textbook bound from the last 8 weeks has "
            f"{self.baseline_pinball_loss:,.3f}, and holds in {self.baseline_coverage:.1%}."
        )


@dataclass(frozen=True, slots=True)
class PolicyOutcome:
    """One policy's totals. Stock is at cost, and `profit` counts `never_sold` at its Leftover value."""

    policy: str  # "omniplanner", "days_of_cover" or "min_max"
    setting: str
    profit: float
    sold_units: int
    lost_units: int
    lost_revenue: float
    average_stock: float
    average_stock_units: float
    closing_stock: float  # with what is on its way
    wasted_units: int = 0  # thrown away at the end of their shelf life
    waste: float = 0.0  # what they cost to buy and to throw away
    spent: float = 0.0  # on the units ordered
    never_sold: float = 0.0  # the part of `closing_stock` that is left after the run-off

    @property
    def is_plan(self) -> bool:
        """Whether this is the plan's own outcome, and not a rule's."""
        return self.policy == "omniplanner"

    @property
    def title(self) -> str:
        return {"days_of_cover": "Days of cover", "min_max": "Min/max"}.get(self.policy, self.policy)

    @property
    def fill_rate(self) -> float:
        return self.sold_units / (self.sold_units + self.lost_units) if self.lost_units else 1.0

    @property
    def cells(self) -> tuple[str, ...]:
        """Its row under REPLAY_TITLES."""
        return (
            self.title,
            *(f"{each:,.2f}" for each in (self.profit, self.spent, self.closing_stock, self.never_sold)),
            f"{self.lost_units:,}",
            f"{self.wasted_units:,}",
            percent(self.fill_rate),
            f"{self.average_stock:,.2f}",
            self.setting,
        )


@dataclass(frozen=True, slots=True)
class Replay:
    products: int
    outcomes: tuple[PolicyOutcome, ...]  # ours first

    @property
    def has_waste(self) -> bool:
        """Without any, the column `WASTED` is not shown."""
        return any(each.wasted_units for each in self.outcomes)

    @property
    def verdict(self) -> str:
        ours, *rules = self.outcomes
        gaps = []
        for rule in rules:
            gap = ours.profit - rule.profit
            share = f" ({abs(gap) / rule.profit:.1%})" if rule.profit > 0 else ""
            gaps.append(f"{abs(gap):,.2f}{share} {'more' if gap >= 0 else 'less'} than {rule.title.lower()}")
        verdict = (
            f"On the recorded sales of {counted(self.products, 'product')}, omniplanner would have earned "
            f"{' and '.join(gaps)}."
        )
        if self.has_waste:
            others = " and ".join(f"{rule.waste:,.2f} with {rule.title.lower()}" for rule in rules)
            verdict += f" Waste would have cost {ours.waste:,.2f}, against {others}."
        return verdict


@dataclass(frozen=True, slots=True)
class Backtest:
    first: date
    last: date
    products: int  # that were tested
    available: int  # that could have been
    calibration: Calibration
    replay: Replay | None  # None without products that have a price and a cost
    problems: list[Problem]
    about_sites: str = ""  # for a chain: which sites were tested, and how

    @property
    def sentences(self) -> list[str]:
        """Everything but the table of `replay.outcomes`."""
        products = counted(self.products, "product")
        if self.products < self.available:
            products = f"a random {self.products:,} of your {self.available:,} products"
        no_replay = (
            "To see what the plan would have earned, also give the products, with their prices and costs."
        )
        return [
            f"Tested on {products} from {self.first} to {self.last}, using only what was known on each date.",
            *filter(None, [self.about_sites]),
            self.calibration.verdict,
            self.calibration.about_loss,
            *([no_replay] if self.replay is None else [self.replay.verdict, TUNED_RULES]),
            UNDERSTATED,
        ]
