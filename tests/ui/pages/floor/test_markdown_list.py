from omniplanner.ui.what_if.dialog import WhatIfDialog
from tests.cli.test_markdowns_command import EXPORTS, TILL
from tests.ui.pages.conftest import Desk


def test_a_markdown_is_accepted_uploaded_and_undone(manager):
    manager.open(TILL)
    desk = Desk(manager)
    desk.go("Floor")
    tab = desk.go("Floor", "Throw away and mark down")
    card, before = tab.markdowns, manager.session.store
    assert not tab.expired.isVisible() and not card.prices_button.isVisible()
    assert [desk.column(card.table, key) for key in ("name", "from", "new_price")] == [
        ["Coat S"],
        ["Today"],
        ["25.00"],
    ]
    manager.click(card.accept_button)
    desk.settle()
    assert manager.session.products["C-S"].discontinued and not card.table.rows
    manager.chosen = [manager.write(EXPORTS["square"][0], "export.csv")]
    manager.click(card.prices_button)
    manager.chosen = [manager.folder / "prices.csv"]
    desk.settle()
    assert "C-S,25.00" in manager.chosen[0].read_text()
    manager.session.undo.undo()
    desk.settle()
    assert manager.session.store.catalogue == before.catalogue and len(card.table.rows) == 1


def test_what_if_tries_a_price_until_the_season_ends(manager):
    manager.open(TILL)
    manager.click_cell("C-S")
    manager.press("Ctrl+T")
    dialog = manager.window.findChild(WhatIfDialog)
    dialog.terms.fields["price"].setText("-40%")
    manager.click(dialog.compare_button)
    manager.settle()
    assert dialog.outcome.figures.rows[2][:3] == ["Left over, in units", "30.0", "12.3"]
    manager.click(dialog.adopt_button)
    assert [each.discount for each in manager.session.store.catalogue.events] == [0.4]
