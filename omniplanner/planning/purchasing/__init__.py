"""From each product's own best order to what is bought: overrides, supplier minimums, the budget. Private."""
