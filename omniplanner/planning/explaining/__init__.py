"""Why a number is what it is, what lies ahead, and what other inputs would earn. Private."""
