"""Both channels' weekly sales side by side: what the selling life and the learned model are fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from omniplanner.domain.arrays import Floats, Ints, ratio
from omniplanner.forecasting.aligned import AlignedWeeks
from omniplanner.forecasting.calendars import YEAR
from omniplanner.forecasting.model import ChannelPrediction


@dataclass(frozen=True, slots=True)
class Panel:
    """Arrays are by week, oldest first, and by product. Units are purchases, with events divided out.

    A suspected stock-out counts as `exposure`: while it lasts, it cannot be told from the end of sales.
    """

    edges: Ints  # each week's first day as an ordinal, and the day after the last
    units: Floats
    exposure: Floats  # time on sale, in weeks
    stocked: Floats  # the same without the suspected stock-outs that a later sale has confirmed
    selling_days: Floats
    top_day: Floats  # the most units on one day
    season: Floats  # 1 is an average week
    coming_season: Floats  # the same for the coming year
    noise: Floats  # by product: variance ÷ mean of a day
    weekly: bool  # False if the sales are mostly totals of longer periods

    @classmethod
    def of(cls, edges: Ints, weeks: Sequence[AlignedWeeks], forecasts: Sequence[ChannelPrediction]) -> "Panel":
        """From each channel's weeks and forecast."""
        sizes = np.array([each.units.sum(axis=0) for each in weeks]) + 1e-6
        shares = (sizes / sizes.sum(axis=0)).astype(np.float32)
        coming = np.sum([share * each.season.T for share, each in zip(shares, forecasts, strict=True)], axis=0)
        units = np.sum([each.units for each in weeks], axis=0)
        detail = np.sum([(each.units * each.detail).sum() for each in weeks])
        exposure = np.max([each.exposure + each.silent for each in weeks], axis=0)
        sold_later = np.logical_or.accumulate(units[::-1] > 0)[::-1]
        return cls(
            edges,
            units,
            exposure,
            np.where(sold_later, np.max([each.exposure for each in weeks], axis=0), exposure),
            np.sum([each.selling_days for each in weeks], axis=0),
            np.max([each.top_day for each in weeks], axis=0),
            coming[np.arange(-len(units), 0) % YEAR],
            coming,
            (shares * [each.noise for each in forecasts]).sum(axis=0),
            bool(ratio(np.array(detail), np.array(units.sum())) > 0.9),
        )

    def without_season(self) -> "Panel":
        return replace(self, season=np.ones_like(self.season), coming_season=np.ones_like(self.coming_season))
