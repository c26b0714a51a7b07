"""The What if dialog: other terms or a service target, tried on some products."""
