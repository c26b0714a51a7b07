from omniplanner.domain.inputs import Inputs
from omniplanner.domain.store import Store
from omniplanner.ui.widgets.forms import Form

TERMS = {"price": 60.0, "cost": 25.0, "on_hand": 0.0, "store_demand": 0.2, "lead_time": 28}


def test_a_categorys_selling_life_is_typed_in_one_step(manager):
    kinds = {"A": "Coats", "B": "coats", "C": "Basics"}
    session = manager.session
    session.open(Store.of({sku: Inputs(TERMS | {"category": each}) for sku, each in kinds.items()}), "Shop")
    manager.settle()
    manager.page.group_menu.category_life.trigger()
    form = manager.window.findChild(Form)
    form.fields["Category"].setCurrentText("Coats")
    form.fields["Selling life"].setText("soon")
    form.confirm_button.click()
    assert not form.error.isHidden()
    form.fields["Selling life"].setText("4 weeks")
    form.fields["Demand uncertainty"].setText("50%")
    form.confirm_button.click()
    manager.settle()
    found = [(each.selling_life, each.demand_uncertainty) for each in map(session.products.get, kinds)]
    assert found == [(28, 0.5), (28, 0.5), (None, None)]
    session.undo.undo()
    assert not any(each.typed for each in session.store.products.values())
