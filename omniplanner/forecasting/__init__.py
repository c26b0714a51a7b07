"""Demand forecasts from recorded sales. Other packages import only the names below.

A `Model` turns a `SalesHistory` into arrays over its products. `predict` is the model that the plan, `demand`,
the backtest and the charts use, and `cross_validate` scores any model on the history's earlier weeks.
`with_estimates` puts the `Prediction` into a store, and `Forecasts` reads one product's back, by day and with
whatever the manager gave.

The stages that `fit` runs, and `channel` for each channel:

| Modules | Job |
|---|---|
| `daily_sales`, `opening_hours`, `days`, `stockouts` | sales by day, and which days are censored |
| `weeks`, `pattern`, `noise` | weekday pattern and daily dispersion |
| `calendars`, `aligned`, `season` | yearly seasonality, on weeks that line up from year to year |
| `level`, `drift`, `launches`, `styles`, `silence`, `surges` | the level, and its course over the horizon |
| `error_variance` | forecast error variance |

Those are the rules. On their `panel` of weekly sales, `learned` trains trees and `selling_life` fits hazards.
`blend` mixes the trees with the rules. In a chain, `sites` mixes each site's rules with its `site_shares` of
the forecast for all. For many products, independent parts run in `threads`.
"""

from omniplanner.forecasting.blend import predict
from omniplanner.forecasting.days import net_of_returns
from omniplanner.forecasting.estimates import with_estimates
from omniplanner.forecasting.fitted_sales import ChannelHistory, LeftOut, band_around, product_history
from omniplanner.forecasting.model import Estimates, Model, Prediction, SalesHistory
from omniplanner.forecasting.product_forecast import BAND, Forecasts, band
from omniplanner.forecasting.promotions import Lift, PriceResponse, price_responses, promotion_lift
from omniplanner.forecasting.quantiles import pinball, quantile
from omniplanner.forecasting.validation import Fold, cross_validate, normal_baseline

__all__ = [
    "BAND",
    "ChannelHistory",
    "Estimates",
    "Fold",
    "Forecasts",
    "LeftOut",
    "Lift",
    "Model",
    "Prediction",
    "PriceResponse",
    "SalesHistory",
    "band",
    "band_around",
    "cross_validate",
    "net_of_returns",
    "normal_baseline",

    "pinball",
    "predict",
    "price_responses",
    "product_history",
    "promotion_lift",
    "quantile",
    "with_estimates",
]  # fmt: skip
