"""What a store is: frozen values, no I/O. Private."""
