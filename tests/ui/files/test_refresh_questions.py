from datetime import date, timedelta

from omniplanner.ui.files.contents_question import ContentsDialog
from omniplanner.workspace.refreshing.sales_overlap import total_units

MONDAY = date(2027, 1, 4)
STOCK = "SKU,Name,Price,Cost,On hand,Lead time,Order days\nTEA,Tea,10,5,20,3,daily\n"


def sales(units):
    return "Date,SKU,Units\n" + "".join(f"{MONDAY - timedelta(n)},TEA,{units}\n" for n in range(1, 61))


def test_the_window_asks_before_a_download_shrinks_the_past(manager):
    manager.chosen = [manager.write(STOCK), manager.write(sales(8), "sales.csv")]
    manager.press("Ctrl+O")
    manager.settle()
    manager.skip_first_questions()
    manager.write(sales(1), "sales (1).csv", hour=8)
    for answer, units in ((None, 480), ("add", 540)):
        manager.window.opener.refresher.refresh()
        manager.settle()
        dialog = manager.dialog(ContentsDialog)
        assert "480" in dialog.answers["keep"].text() and "67" in dialog.answers["replace"].text()
        if answer:
            dialog.answers[answer].setChecked(True)
        dialog.done(bool(answer))
        manager.settle()
        assert total_units(manager.session.store.site.sales) == units
    manager.window.opener.refresher.refresh()
    manager.settle()
    assert manager.dialog(ContentsDialog) is None and total_units(manager.session.store.site.sales) == 540
    manager.session.undo.setIndex(0)
    assert (
        total_units(manager.session.store.site.sales) == 480
        and not manager.session.store.site.memory.source_sales
    )
