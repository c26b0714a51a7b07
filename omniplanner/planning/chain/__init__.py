"""Plans several sites together. `Pipeline` calls `planner`; docs/model.md has the method.

| Module | Job |
|---|---|
| `shops`, `results` | what goes in, and what comes out |
| `routes` | who may send to whom, when and at what cost, as arrays over sites |
| `measures` | one step for a product by weight at all sites |
| `shortage` | the chance that demand passes a supply |
| `stock` | every product at every site as arrays |
| `values` | what moving one more pack gains |
| `transfers` | today's transfers: the manager's own, then those that pay for the unit and the trip |
| `pooling` | a hub and the sites that it supplies as one product |
| `ordering` | the product for which each order is worked out |
| `planner` | all of these in turn, and then suppliers' terms and the budget |

This file loads only the first two, so a single shop starts no later.
"""

from omniplanner.planning.chain.results import ChainPlan, PlannedTransfer
from omniplanner.planning.chain.shops import shops_to_plan

__all__ = ["ChainPlan", "PlannedTransfer", "shops_to_plan"]
