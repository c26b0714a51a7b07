"""The dialog that types Selling life and Demand uncertainty for every product of a category."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from omniplanner.domain.columns import PRODUCT_COLUMNS
from omniplanner.domain.layers import supplier_key
from omniplanner.domain.problems import counted
from omniplanner.ui.state.session import Session, Tone
from omniplanner.ui.widgets.forms import Form
from omniplanner.ui.widgets.input_cells import parse
from omniplanner.workspace.edits import set_product_value

_EXAMPLES = {"selling_life": "days, such as 120", "demand_uncertainty": "such as 30%"}
_TEXT = (
    "The plan buys less where demand may soon end, or its level is in doubt. Give core lines a long Selling "
    "life, and seasonal ones a short one. A blank goes back to the estimate from your sales. This sets the "
    "products that the category has today."
)


def categories(session: Session) -> dict[str, list[str]]:
    """The products of each category, under the first spelling of its name."""
    names: dict[str, str] = {}
    found: dict[str, list[str]] = {}
    for sku in session.store.products:
        if name := str(session.layers.lookup(sku, "category")[0] or ""):
            found.setdefault(names.setdefault(supplier_key(name), name), []).append(sku)
    return dict(sorted(found.items(), key=lambda each: each[0].casefold()))


def ask_category_life(parent: QWidget, session: Session, selected: Sequence[str]) -> Form | None:
    """Opens at the category of the first `selected` product."""
    if not (members := categories(session)):
        session.tell("No product has a Category yet. Type one under Product details > Inputs.", Tone.NOTE)
        return None
    which, boxes = QComboBox(maxVisibleItems=16), {key: QLineEdit() for key in _EXAMPLES}
    shown: dict[str, str] = {}

    def products() -> list[str]:
        return [sku for sku in members[which.currentText()] if sku in session.store.products]

    def show() -> None:
        for key, box in boxes.items():
            typed = {session.store.products[sku].typed.get(key) for sku in products()}
            shown[key] = PRODUCT_COLUMNS[key].show(typed.pop()) if len(typed) == 1 else ""
            box.setText(shown[key])
            box.setPlaceholderText("varies; a blank keeps that" if typed else _EXAMPLES[key])
            box.setToolTip(PRODUCT_COLUMNS[key].help)

    def apply() -> None:
        store, skus = session.store, products()
        for key, box in boxes.items():
            if box.text().strip() != shown[key]:
                store = set_product_value(store, skus, key, parse(PRODUCT_COLUMNS[key], box.text()))
        if store is not session.store:
            session.change(store, f"change to the category {which.currentText()}")
            session.tell(f"It is set for {counted(len(skus), 'product')}.", Tone.DONE)

    which.addItems(list(members))
    which.setCurrentText(next((name for name, skus in members.items() if selected and selected[0] in skus), ""))
    which.currentIndexChanged.connect(show)
    show()
    fields = {"Category": which} | {PRODUCT_COLUMNS[key].title: box for key, box in boxes.items()}
    form = Form(parent, "How long does a category sell?", _TEXT, fields, "Set", apply)
    form.open()
    return form
