"""The Track record page: the owner's report, and the plan tested on the store's own history."""
