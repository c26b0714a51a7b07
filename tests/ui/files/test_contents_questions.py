from datetime import timedelta

from omniplanner.ui.files.contents_question import ContentsDialog
from tests.ui.conftest import MONDAY

STOCK = "SKU,Price,Cost,On hand,Lead time,Order days\nA,10,4,5,2,Mon\nB,10,4,5,2,Mon\n"


def sales(units):
    days = [MONDAY - timedelta(back) for back in range(1, 41)]
    return "Date,SKU,Units\n" + "".join(f"{day},{sku},{units}\n" for day in days for sku in "AB")


def total(manager):
    return manager.session.store.site.sales.store.sum()


def shrink_the_past(manager):
    manager.window.opener.open_files([manager.write(STOCK, "stock.csv"), manager.write(sales(5), "sales.csv")])
    manager.settle()
    manager.skip_first_questions()
    manager.write(sales(1), "sales.csv", hour=8)
    manager.window.opener.refresher.refresh()
    manager.settle()
    return manager.dialog(ContentsDialog)


def test_without_an_answer_the_store_keeps_what_it_had(manager):
    dialog = shrink_the_past(manager)
    assert "400" in " ".join(each.text() for each in dialog.answers.values())
    dialog.reject()
    manager.settle()
    assert total(manager) == 400
    assert "Nothing was refreshed" in manager.window.opener.refresher.failure


def test_the_chosen_answer_is_followed(manager):
    dialog = shrink_the_past(manager)
    dialog.answers["replace"].click()
    manager.click(dialog.go_button)
    manager.settle()
    # A file's first day may be only a part of it, so that day keeps its 10 units.
    assert total(manager) == 10 + 39 * 2 and not manager.dialog(ContentsDialog)


def test_a_first_import_asks_once_and_remembers(manager):
    stock = manager.write("SKU,Supplier,Price,Cost,On hand,Store demand\nA,Leaf,10,4,5,1\n", "stock.csv")
    manager.window.opener.open_files(
        [stock, manager.write("Supplier,Minimum order\nLeaf,250\n", "suppliers.csv")]
    )
    manager.settle()
    manager.skip_first_questions()
    dialog = manager.dialog(ContentsDialog)
    dialog.answers["value"].setChecked(True)
    manager.click(dialog.go_button)
    manager.settle()
    manager.skip_first_questions()
    manager.window.opener.refresher.refresh()
    manager.settle()
    assert not manager.dialog(ContentsDialog)
    assert manager.session.store.catalogue.suppliers["Leaf"].values["minimum_order_value"] == 250
