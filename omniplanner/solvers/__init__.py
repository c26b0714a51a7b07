"""One product → a decision, a policy and its figures. Private."""
