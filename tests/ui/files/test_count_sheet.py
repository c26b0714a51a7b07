"""What the window says of a count, and the count sheet."""

from omniplanner.ui.files.refresh_report import ChangesDialog
from omniplanner.ui.pages.floor.count_sheet import CountSheetDialog
from omniplanner.workspace.refreshing.report import Certainty, Report, StockDifference

STOCK = (
    "SKU,Name,Price,Cost,On hand,Store demand,Lead time,Location\nA,Tea,10,6,10,1,2,B10\nB,Mug,9,4,-2,1,2,B2\n"
)


def test_a_typed_count_is_told_with_its_value_and_leaves_the_sheet(manager):
    manager.open(STOCK)
    told = []
    manager.session.message.connect(lambda message: told.append(message.text))
    assert [each.sku for each in CountSheetDialog(manager.window, manager.session).table.rows] == ["B", "A"]
    manager.type_in("A", "on_hand", "7")
    assert any("3 units short (18.00 at cost)" in text for text in told)
    assert [each.sku for each in CountSheetDialog(manager.window, manager.session).table.rows] == ["B"]


def test_the_list_of_changes_has_the_differences(manager):
    manager.open(STOCK)
    report = Report(differences=[StockDifference("A", -3, "", -18, Certainty.SURE)])
    assert "1 product short (18.00 at cost)" in report.summary("Monday")
    (row,) = ChangesDialog(manager.window, manager.session, report).table.rows
    assert (row.what, row.detail) == ("Stock lost", "3 units short, 18.00 at cost")
