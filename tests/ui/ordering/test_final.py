from dataclasses import replace

from PySide6.QtWidgets import QLabel

from omniplanner.domain.store import Override
from omniplanner.ui.shell.install_ordering import cache_of, final_of
from omniplanner.workspace.edits import set_overrides


def test_the_finished_plan_is_shown_and_goes_with_its_store(shop):
    session, cache = shop.session, cache_of(shop.session)
    session.change(set_overrides(session.store, {"A2": Override(session.today, 12)}), "override")
    shop.settle()
    assert session.lines["A2"].order == 12 and session.own_lines["A2"].order == 0
    assert list(final_of(session).changes) == ["A2"] and cache_of(session) is cache
    session.close()
    assert final_of(session) is None and cache_of(session) is not cache


def test_the_total_says_when_the_budget_is_not_in_it_yet(shop):
    def notes():
        totals.refresh()
        return [each.text() for each in totals.value.findChildren(QLabel)]

    totals = shop.page.totals
    shop.session.change(replace(shop.session.store, budget=50.0), "budget")
    shop.settle()
    assert "not final yet" not in notes()
    shop.session.type_in(["0017"], "on_hand", 0.0)
    assert "not final yet" in notes()
