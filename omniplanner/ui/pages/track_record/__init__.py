"""The Track record page: the estimates and the plan, tested on the store's own history."""
