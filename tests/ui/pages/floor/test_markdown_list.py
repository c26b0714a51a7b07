from datetime import timedelta

from omniplanner.domain.store import Store
from omniplanner.ui.what_if.dialog import WhatIfDialog
from tests.cli.test_markdowns_command import EXPORTS, TILL
from tests.planning.test_markdown_list import TODAY
from tests.planning.test_markdown_list import shop as coats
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


def test_in_a_chain_only_the_shown_site_is_marked_down(manager):
    season = {"season_ends": TODAY + timedelta(56)}
    north, south = (coats(c=season | {"on_hand": units}) for units in (300.0, 2.0))
    manager.session.open(Store.joined({"North": north, "South": south}), "Chain")
    desk, session = Desk(manager), manager.session
    assert session.whole.site_names == ("North", "South")
    desk.go("Floor")
    card = desk.go("Floor", "Throw away and mark down").markdowns
    manager.until(lambda: card.table.rows)
    assert card.table.rows[0].products[0].elsewhere > 0
    manager.click(card.accept_button)
    desk.settle()
    assert [each.site for each in session.whole.catalogue.events] == ["North"]
    assert [each.products["c"].discontinued for each in session.sites.values()] == [True, False]
