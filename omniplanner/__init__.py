"""What to order, and how to split one stock between the shelf and online orders.

The names in `__all__` are public, and docs/python.md describes them. They load on first use, so that the
window and the commands start without them; `__init__.pyi` shows them to editors and type checkers.
"""

__version__ = "2.0.0"

__all__ = [
    "Error",
    "Figures",
    "Line",
    "Plan",
    "Policy",
    "PolicyDay",
    "Problem",
    "Store",
    "Transfer",
    "from_rows",
    "plan",
    "read",
    "solve",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("omniplanner._api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
