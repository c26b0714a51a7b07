import pytest

from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.planning.explaining.what_if import what_if, with_supplier_values
from omniplanner.solvers.results import Method
from omniplanner.ui.what_if.dialog import WhatIfDialog


@pytest.fixture
def dialog(shop):
    shop.click_cell("A2")
    shop.press("Ctrl+T")
    return shop.window.findChild(WhatIfDialog)


def compare(shop, dialog, **texts):
    for key, text in texts.items():
        dialog.tabs.currentWidget().fields[key].setText(text)
    shop.click(dialog.compare_button)
    shop.settle()
    return {row[0]: row[1:] for row in dialog.outcome.figures.rows}


def test_comparing_changes_nothing_and_adopting_can_be_undone(shop, dialog):
    session, before = shop.session, shop.session.store
    assert dialog.terms.fields["order_days"].placeholderText() == "now Mon"
    rows = compare(shop, dialog, lead_time="2 weeks", price="+10%")
    right = what_if(before, session.today, ["A2"], {"lead_time": 14, "price": 22.0})
    assert rows["Profit a week"][:2] == [f"{each.weekly_profit:.2f}" for each in (right.now, right.then)]
    assert session.store is before
    shop.click(dialog.adopt_button)
    assert (session.products["A2"].lead_time, session.products["A2"].price) == (14, 22)
    session.undo.undo()
    assert session.store.products == before.products


def test_a_suppliers_terms_go_to_the_supplier(shop, dialog):
    dialog.scope.setCurrentText("Pots: 2 products")
    assert dialog.terms.fields["price"].placeholderText() == "now various"
    compare(shop, dialog, lead_time="5", cost="-10%")
    assert sorted(dialog.outcome.table.rows) == ["A10", "A2"]
    shop.click(dialog.adopt_button)
    shop.settle()
    assert shop.session.store.catalogue.suppliers["Pots"].typed == {"lead_time": 5}
    found = {sku: (each.lead_time, each.cost) for sku, each in shop.session.products.items()}
    assert found == {"0017": (2, 6), "A2": (5, 8.1), "A10": (5, 18), "B1": (2, 1)}


def test_a_service_target_shows_its_price_and_is_optimised_when_adopted(shop, dialog):
    dialog.tabs.setCurrentWidget(dialog.target)
    rows = compare(shop, dialog, online="99.99%")
    assert rows["Online: demand met"][1] in ("99.99%", "100.00%")
    assert "Profit would fall" in dialog.outcome.sentence.text()
    shop.click(dialog.adopt_button)
    shop.settle()
    assert shop.session.products["A2"].online_lost_sale_cost > 0
    assert shop.session.lines["A2"].method is Method.EXACT


def test_bad_input_is_refused_and_an_old_result_cannot_be_adopted(shop, dialog):
    compare(shop, dialog)
    assert "at least one thing" in dialog.error.text()
    for text, words in {"5%": "up or down", "-100%": "cannot fall", "dear": "dear"}.items():
        compare(shop, dialog, price=text)
        assert dialog.error.isVisible() and words in dialog.error.text()
    compare(shop, dialog, price="25")
    assert dialog.adopt_button.isEnabled()
    dialog.terms.fields["price"].setText("26")
    assert not dialog.adopt_button.isEnabled() and not dialog.outcome.isVisible()
    dialog.tabs.setCurrentWidget(dialog.target)
    compare(shop, dialog, store="0.98")
    assert "such as 98%" in dialog.error.text()


def test_only_products_with_terms_of_their_own_get_a_suppliers_typed_in():
    products = {"plain": Inputs({"supplier": "pots"}), "own": Inputs({"supplier": "Pots", "order_every": 14})}
    store = Store.of(products, suppliers={"POTS": Inputs({"lead_time": 3})})
    typed = {sku: {"lead_time": 5, "order_days": (1,), "order_every": None} for sku in products}
    changed = with_supplier_values(store, "Pots", typed)
    assert changed.catalogue.suppliers["POTS"].values == {"lead_time": 5, "order_days": (1,)}
    assert [each.typed for each in changed.products.values()] == [{}, {"order_days": (1,)}]
